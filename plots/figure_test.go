package plots_test

import (
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"piclab/plots"
)

var (
	blue   = color.RGBA{0x00, 0x72, 0xB2, 255} // of the first series
	lowest = color.RGBA{0x44, 0x01, 0x54, 255} // of a colour scale
	middle = color.RGBA{0x21, 0x91, 0x8C, 255}
	top    = color.RGBA{0xFD, 0xE7, 0x25, 255}
	red    = color.RGBA{255, 0, 0, 255}

	unit = []float64{0, 1}
)

func picture(t *testing.T, f *plots.Figure) image.Image {
	t.Helper()
	img, err := f.Image(144)
	if err != nil {
		t.Fatal(err)
	}
	return img
}

// find returns the bounds and the number of the pixels of a colour, among those left of x = limit.
func find(img image.Image, c color.RGBA, limit int) (bounds image.Rectangle, n int) {
	for y := range img.Bounds().Dy() {
		for x := range min(limit, img.Bounds().Dx()) {
			if img.At(x, y) == c {
				bounds, n = bounds.Union(image.Rect(x, y, x+1, y+1)), n+1
			}
		}
	}
	return bounds, n
}

const anywhere = math.MaxInt

func TestBadInputIsExplained(t *testing.T) {
	nan, square := math.NaN(), plots.Area{}.Values([][]float64{{0, 1}, {2, 3}})
	gonum := plot.New()
	gonum.X.Min, gonum.X.Max, gonum.Y.Min, gonum.Y.Max = -1, 1, 0, 1
	gonum.Add(plotter.NewFunction(math.Sqrt))
	noise := make([]float64, 400_001)
	for i := range noise {
		noise[i] = float64(i % 2)
	}
	for want, f := range map[string]*plots.Figure{
		`series "a" has y[1] = +Inf`:         plots.New().Line("a", unit, []float64{1, math.Inf(1)}).Line("b", nil, nil),
		"2 values of x and 1 of y":           plots.New().Scatter("", unit, unit[:1]),
		"no points":                          plots.New().Line("", nil, nil),
		"y[0] = 0, which a logarithmic axis": plots.New().Line("", unit, []float64{0, -1}).LogY(),
		"x[0] = 0, which a logarithmic axis": plots.New().PowerLaw("", unit, unit),
		"x axis reaches -1":                  plots.New().LogX().XRange(-1, 1),
		"rising order":                       plots.New().YRange(1, 1),
		"two different values":               plots.New().PowerLaw("", []float64{1}, []float64{1}),
		"y[0] = -Inf":                        plots.New().Func("", 0, 1, math.Log),
		"is nil":                             plots.New().Func("", 0, 1, nil),
		"over 1e300":                         plots.New().Line("", unit, []float64{-1e308, 1e308}),
		"no series to style":                 plots.New().Dashed(),
		"no style -1":                        plots.New().Style(-1),
		"ragged":                             plots.New().Heatmap(plots.Area{}.Values([][]float64{{1}, {}}), plots.ColorScale{}),
		"is NaN at (1, 0)":                   plots.New().Heatmap(plots.Area{}.Values([][]float64{{1}, {nan}}), plots.ColorScale{}),
		"from 1 to 16777216":                 plots.New().Heatmap(plots.Area{}.Sample(1<<20, math.Max), plots.ColorScale{}),
		"logarithmic colour scale":           plots.New().Heatmap(square, plots.ColorScale{Log: true}),
		"Min must be below Max":              plots.New().Heatmap(square, plots.ColorScale{Min: 1}),
		"each Min must be below":             plots.New().Contours(plots.Area{XMax: 1}.Sample(2, math.Max), 1),
		"levels":                             plots.New().Contours(square),
		"one colour bar":                     plots.New().Heatmap(square, plots.ColorScale{}).ColorScatter(unit, unit, unit, plots.ColorScale{}),
		"1 values to colour":                 plots.New().ColorScatter(unit, unit, unit[:1], plots.ColorScale{}),
		"but their v covers":                 plots.New().Arrows(square, plots.Area{}.Sample(9, math.Max)),
		"panel 1: a series has no points":    plots.Panels(2, plots.New(), plots.New().Line("", nil, nil)),
		"panel 1: a series has y[0] = 0":     plots.Panels(2, plots.New(), plots.New().Line("", unit, []float64{0, 0}).LogY()),
		"columns, not 0":                     plots.Panels(0, plots.New()),
		"panels, not 0":                      plots.Panels(1, nil),
		"no panel 3":                         plots.New().Panel(3),
		"from 1 to 40 inches":                plots.New().Size(nan, 3),
		"no room for the data":               plots.Panels(3, plots.New(), plots.New(), plots.New()).Size(1, 1),
		"the limit is 1000":                  plots.New().Title(strings.Repeat("a", 2000)),
		"separate marks":                     plots.New().Line("", noise, noise),
		"the plot is nil":                    plots.From(nil),
		"NaN, infinite or far off the page":  plots.From(gonum),
	} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAwkwardDataAreDrawn(t *testing.T) {
	for name, f := range map[string]*plots.Figure{
		"one point":     plots.New().Line("a", unit[1:], unit[1:]).LogLog(),
		"constant":      plots.New().Line("", unit, []float64{0, 0}),
		"one ulp":       plots.New().Line("", unit, []float64{1, math.Nextafter(1, 2)}),
		"600 decades":   plots.New().Line("", unit, []float64{1e-300, 1e300}).LogY(),
		"mostly hidden": plots.New().Line("", []float64{0, 1, 2}, []float64{0, 1, 1e12}).YRange(0, 1),
		"zero figure":   new(plots.Figure).Line("", unit, unit),
		"thin":          plots.New().Line("", unit, []float64{0, 1e-3}).Equal(),
		"nested":        plots.Panels(1, plots.Panels(2, nil, plots.New().Line("", unit, unit)).Title("a"), nil, plots.New()).Size(6, 8),
	} {
		if _, n := find(picture(t, f), blue, anywhere); n == 0 {
			t.Errorf("%s: nothing is drawn", name)
		}
	}
}

func TestFirstIndexOfAFieldIsX(t *testing.T) {
	area := plots.Area{XMin: 0, XMax: 2, YMin: 0, YMax: 2}
	img := picture(t, plots.New().Heatmap(area.Values([][]float64{{0, 1}, {2, 0.5}}), plots.ColorScale{}).Equal())
	origin, _ := find(img, lowest, leftOfBar)
	above, _ := find(img, middle, leftOfBar)
	right, _ := find(img, top, leftOfBar)
	if origin.Empty() || above.Max.Y != origin.Min.Y || right.Min.X != origin.Max.X || math.Abs(float64(origin.Dx()-origin.Dy())) > 2 {
		t.Errorf("z[0][0] is at %v, z[0][1] at %v and z[1][0] at %v", origin, above, right)
	}
}

func TestZoomedHeatmapKeepsItsEdges(t *testing.T) {
	f := plots.New().Heatmap(plots.Area{}.Values([][]float64{{0}, {1}}), plots.ColorScale{}).XRange(0.4, 0.8).Size(5, 3)
	img := picture(t, f)
	left, _ := find(img, lowest, 400)
	if got := img.At(left.Min.X+39*left.Dx()/10, left.Min.Y+20); got != top {
		t.Errorf("the first cell covers %v, which is over a quarter of the axes", left)
	}
	if got := img.At(left.Min.X+41*left.Dx()/10, left.Min.Y+20); got == top {
		t.Errorf("the first cell covers %v, which is under a quarter of the axes", left)
	}
}

func TestSpikeSurvivesInAMillionPoints(t *testing.T) {
	x, y := make([]float64, 1_000_000), make([]float64, 1_000_000)
	for i := range x {
		x[i] = float64(i)
	}
	y[654_321] = 1
	if r, _ := find(picture(t, plots.New().Line("", x, y)), blue, anywhere); r.Dy() < 300 {
		t.Errorf("the line covers %v", r)
	}
}

// Naming a black series adds a legend, which must hide no pixel of the red one.
func TestLegendCoversNoData(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	inside := 0
	for n := 2; n < 60; n += 4 {
		x, y := make([]float64, n), make([]float64, n)
		for i := range x {
			x[i], y[i] = random.Float64(), random.Float64()
		}
		figure := func(name string) image.Image {
			f := plots.New().Line(name, x[:1], y[:1]).Color(color.Black)
			line, err := plotter.NewLine(pairs{x, y})
			if err != nil {
				t.Fatal(err)
			}
			line.Color, line.Width = red, 2
			f.Plot().Add(line)
			return picture(t, f)
		}
		bare, named := figure(""), figure("a rather long name")
		_, want := find(bare, red, anywhere)
		if _, got := find(named, red, anywhere); want == 0 || math.Abs(float64(got-want)) > 3 {
			t.Errorf("%d points: %d pixels of data without the legend, and %d with it", n, want, got)
		}
		if named.Bounds() == bare.Bounds() {
			inside++
		}
	}
	if inside == 0 || inside == 15 {
		t.Errorf("the legend was inside the axes in %d figures of 15", inside)
	}
}

func TestArrowsWidenAxesThatWouldHideThem(t *testing.T) {
	u := plots.Area{XMax: 10, YMax: 10}.Sample(5, math.Max)
	if p := plots.New().ColorScatter(unit, unit, unit, plots.ColorScale{}).Arrows(u, u).Plot(); p.X.Max != 10 || p.Y.Max != 10 {
		t.Errorf("the axes end at %g and %g", p.X.Max, p.Y.Max)
	}
}

func TestBackgroundLiesBehindTheLabels(t *testing.T) {
	f := plots.New().Title("title").YLabel("label")
	f.Plot().BackgroundColor = red
	img := picture(t, f)
	if r, _ := find(img, red, anywhere); r.Min != (image.Point{}) || r.Dx() != img.Bounds().Dx() {
		t.Errorf("the background covers %v of %v", r, img.Bounds())
	}
}

type pairs struct{ x, y []float64 }

func (p pairs) Len() int                    { return len(p.x) }
func (p pairs) XY(i int) (float64, float64) { return p.x[i], p.y[i] }

func TestFigureKeepsItsOwnData(t *testing.T) {
	y := []float64{0, 1}
	f := plots.New().Line("", unit, y)
	before, _ := find(picture(t, f), blue, anywhere)
	y[1] = math.NaN()
	if after, _ := find(picture(t, f), blue, anywhere); after != before {
		t.Errorf("the line covered %v, and then %v", before, after)
	}
}

func TestContourOfAConeIsACircle(t *testing.T) {
	area := plots.Area{XMin: -1, XMax: 1, YMin: -1, YMax: 1}
	ring := func(f *plots.Figure) image.Image { return picture(t, f.XRange(-1, 1).YRange(-1, 1).Equal()) }
	contour := ring(plots.New().Contours(area.Sample(64, math.Hypot), 0.6))
	var x, y []float64
	for a := 0.0; a < 6.3; a += 0.01 {
		x, y = append(x, 0.6*math.Cos(a)), append(y, 0.6*math.Sin(a))
	}
	circle, empty := ring(plots.New().Line("", x, y)), ring(plots.New())
	dark := func(img image.Image, x, y int) bool { r, _, _, _ := img.At(x, y).RGBA(); return r < 0x8000 }
	on, off := 0, 0
	for y := range contour.Bounds().Dy() {
		for x := range contour.Bounds().Dx() {
			switch {
			case !dark(contour, x, y) || dark(empty, x, y):
			case dark(circle, x, y):
				on++
			default:
				off++
			}
		}
	}
	if on < 1000 || off > 0 {
		t.Errorf("%d pixels of the contour are on the circle, and %d off it", on, off)
	}
}

func TestStyleSetsDashesUnlessTheyWereChosen(t *testing.T) {
	ink := func(hidden int, restyle func(*plots.Figure) *plots.Figure) int {
		f := plots.New().YRange(0, 1)
		for range hidden {
			f.Line("", unit, []float64{5, 5})
		}
		_, n := find(picture(t, restyle(f.Line("", unit, unit))), blue, anywhere)
		return n
	}
	first := func(f *plots.Figure) *plots.Figure { return f.Style(0) }
	solid, late, chosen := ink(0, first), ink(9, first), ink(0, func(f *plots.Figure) *plots.Figure { return f.Dashed().Style(0) })
	if late != solid || chosen >= solid {
		t.Errorf("a solid line has %d pixels, a tenth series in its style %d, and a dashed one %d", solid, late, chosen)
	}
}

func TestPanelsThatShareYHaveOneScale(t *testing.T) {
	img := picture(t, plots.Panels(2, plots.New().Line("", unit, unit), plots.New().Line("", unit, []float64{1, 4}).Color(red)).ShareY())
	low, _ := find(img, blue, anywhere)
	high, _ := find(img, red, anywhere)
	if math.Abs(float64(high.Dy())/float64(low.Dy())-3) > 0.1 || math.Abs(float64(high.Max.Y-low.Min.Y)) > 4 {
		t.Errorf("a line from 0 to 1 covers %v, and one from 1 to 4 covers %v", low, high)
	}
}
