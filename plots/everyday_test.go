package plots_test

import (
	"bytes"
	"image"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"piclab/plots"
)

// inAxes gives the bounds of the first series' colour, in data from 0 to 10 on both axes.
func inAxes(t *testing.T, draw func(f *plots.Figure) *plots.Figure) (left, right, bottom, top float64) {
	t.Helper()
	bounds := func(f *plots.Figure) image.Rectangle {
		r, _ := find(picture(t, f.XRange(0, 10).YRange(0, 10)), blue, anywhere)
		return r
	}
	whole, r := bounds(plots.New().Line("", []float64{0, 10}, []float64{0, 10})), bounds(draw(plots.New()))
	along := func(pixels, of int) float64 { return math.Round(50*float64(pixels)/float64(of)) / 5 }
	return along(r.Min.X-whole.Min.X, whole.Dx()), along(r.Max.X-whole.Min.X, whole.Dx()),
		along(whole.Max.Y-r.Max.Y, whole.Dy()), along(whole.Max.Y-r.Min.Y, whole.Dy())
}

func TestMarksAreWhereTheirDataSay(t *testing.T) {
	one, nan := []float64{1}, math.NaN()
	for name, c := range map[string]struct {
		draw func(f *plots.Figure) *plots.Figure
		want [4]float64
	}{
		"error bars": {func(f *plots.Figure) *plots.Figure {
			return f.ErrorBars("", []float64{5}, []float64{4}, []float64{2}).XErrors(one, []float64{3})
		}, [4]float64{4, 8, 2, 6}},
		"a histogram": {func(f *plots.Figure) *plots.Figure { return f.Histogram("", []float64{2, 3, 4, 5, 5, 6}, 2) }, [4]float64{2, 6, 0, 4}},
		"whole bins":  {func(f *plots.Figure) *plots.Figure { return f.Histogram("", []float64{2, 3, 3, 4}, 0) }, [4]float64{1.5, 4.5, 0, 2}},
		"a density":   {func(f *plots.Figure) *plots.Figure { return f.Density("", []float64{1, 1.1, 1.25}, 1) }, [4]float64{1, 1.25, 0, 4}},
		"bars": {func(f *plots.Figure) *plots.Figure {
			return f.Bars("", []string{"a", "b", "c"}, []float64{nan, 7, 3}).Bars("", []string{"c"}, one)
		}, [4]float64{0.6, 2, 0, 7}},
		"integers": {func(f *plots.Figure) *plots.Figure { return f.Graph("", nil, []uint8{3, 9, 5}) }, [4]float64{0, 2, 3, 9}},
	} {
		left, right, bottom, top := inAxes(t, c.draw)
		for i, got := range []float64{left, right, bottom, top} {
			if math.Abs(got-c.want[i]) > 0.16 {
				t.Errorf("%s cover %g, %g, %g, %g; want %g", name, left, right, bottom, top, c.want)
				break
			}
		}
	}
}

func TestGapsAreNotBridged(t *testing.T) {
	x := []float64{1, 2, 3, 4, 5}
	for note, f := range map[string]*plots.Figure{
		"<figure>":                 plots.New().Line("", x, []float64{1, 2, math.NaN(), 2, 1}),
		"1 value ≤ 0 is not shown": plots.New().Line("", x, []float64{1, 2, -7, 2, 1}).LogY(),
		"2 values of NaN":          plots.New().Scatter("", x, []float64{1, math.NaN(), math.NaN(), 2, 1}),
		"[1 value ≤ 0":             plots.Panels(1, plots.New().Line("", x, []float64{1, 2, 0, 2, 1}), plots.New().Line("", x, x).Color(red)).LogY().ShareY(),
	} {
		img := picture(t, f)
		whole, _ := find(img, blue, anywhere)
		left, _ := find(img, blue, whole.Min.X+whole.Dx()*7/10)
		if whole.Empty() || left.Dx() > whole.Dx()*3/10 || !strings.Contains(f.String(), note) {
			t.Errorf("%v covers %v, and left of its gap %v", f, whole, left)
		}
	}
}

func TestBandFillsItsArea(t *testing.T) {
	shaded := func(low, high []float64) (n float64) {
		img := picture(t, plots.New().Band("", []float64{0, 1, 2}, low, high).Color(red).YRange(0, 4))
		for y := range img.Bounds().Dy() {
			for x := range img.Bounds().Dx() {
				if r, g, _, _ := img.At(x, y).RGBA(); r > g+0x2000 {
					n++
				}
			}
		}
		return n
	}
	floor := []float64{1, 1, 1}
	if ratio := shaded(floor, []float64{1, 3, math.NaN()}) / shaded(floor, []float64{3, 3, 3}); math.Abs(ratio-0.25) > 0.01 {
		t.Errorf("a triangle on half of the base has %g of the area", ratio)
	}
}

func TestMatrixIsDrawnAsItIsPrinted(t *testing.T) {
	m := mat.NewDense(2, 2, []float64{0, 1, 2, 0.5})
	img := picture(t, plots.New().Matrix(m, plots.ColorScale{}).Equal())
	first, _ := find(img, lowest, leftOfBar)
	beside, _ := find(img, middle, leftOfBar)
	under, _ := find(img, top, leftOfBar)
	if first.Empty() || beside.Min.X != first.Max.X || under.Min.Y != first.Max.Y {
		t.Errorf("its entries are at %v, %v and %v", first, beside, under)
	}
	if z := (plots.Area{}).Matrix(m); z.Z(1, 0) != 1 {
		t.Errorf("over an area, the second cell along x has %g", z.Z(1, 0))
	}
}

func TestTeXReachesThePage(t *testing.T) {
	var svg bytes.Buffer
	f := plots.New().XLabel(`$\omega/\omega_\mathrm{pe}$`).YLabel(`$\nosuch$`)
	if err := f.Encode(&svg, "svg"); err != nil {
		t.Fatal(err)
	}
	if text := svg.String(); strings.Count(text, ">ω<") != 2 || !strings.Contains(text, ">pe<") || !strings.Contains(text, `\nosuch is not known`) {
		t.Errorf("the page is %s", text)
	}
}

func TestBadEverydayInputIsExplained(t *testing.T) {
	for want, f := range map[string]*plots.Figure{
		"[]string is not a slice of real": plots.New().Graph("", nil, []string{"a"}),
		"2 points, and 1 and 1 errors":    plots.New().ErrorBars("", unit, unit, unit[:1]),
		"the errors -1 and -1":            plots.New().ErrorBars("", unit, unit, []float64{0, -1}),
		"has -1 bins":                     plots.New().Histogram("", unit, -1),
		"no value that is a number":       plots.New().Histogram("", nil, 0),
		"logarithmic bins cannot":         plots.New().LogX().Histogram("", unit, 0),
		"has a label twice":               plots.New().Bars("", []string{"a", "a"}, unit),
		"2 values of x and 1 of y":        plots.New().Band("", unit, unit[:1], unit),
		"NaN in every point":              plots.New().Line("", []float64{1, math.NaN()}, []float64{math.NaN(), 1}),
		"is a nil matrix":                 plots.New().Matrix((*mat.Dense)(nil), plots.ColorScale{}),
	} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
