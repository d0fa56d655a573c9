package plots_test

import (
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/plotter"

	"piclab/plots"
	"piclab/sim/geom"
	"piclab/sim/grid"
)

var (
	stone    = color.RGBA{0xA0, 0xA3, 0xA8, 255}
	twoByTwo = plots.Area{XMin: -1, XMax: 1, YMin: -1, YMax: 1}
	zeroOne  = plots.ColorScale{Min: 0, Max: 1}
)

const leftOfBar = 590 // pixels, in a figure of the default size

func one(_, _ float64) float64 { return 1 }

// cube returns samples of f at the centres of n³ cells of the unit cube.
func cube(n int, f func(geom.Vec) float64) grid.Samples {
	h := 1 / float64(n)
	s := grid.Samples{Name: "f", Axes: [3]string{"x", "y", "z"}, Size: [3]int{n, n, n}, First: geom.Vec{h / 2, h / 2, h / 2}, Step: h}
	for i := range n * n * n {
		s.Values = append(s.Values, f(s.First.Add(geom.Vec{float64(i % n), float64(i / n % n), float64(i / n / n)}.Scale(h))))
	}
	return s
}

func TestBadFlowInputIsExplained(t *testing.T) {
	nan, flat := math.NaN(), twoByTwo.Sample(4, one)
	solid, layer := cube(2, func(geom.Vec) float64 { return 1 }), cube(1, func(geom.Vec) float64 { return math.Inf(1) })
	var h plots.Recorder
	h.Add("a", 0, 1)
	for want, f := range map[string]*plots.Figure{
		"every cell is masked":    plots.New().Heatmap(plots.Masked(flat, func(_, _ float64) bool { return true }), zeroOne),
		"outside its mask":        plots.New().Heatmap(plots.Masked(twoByTwo.Sample(4, math.Pow), func(_, y float64) bool { return y > 0 }), zeroOne),
		"nil function":            plots.New().Solid(plots.Masked(flat, nil)),
		"a level set that is nil": plots.New().Heatmap(plots.Inside(flat, nil), zeroOne),
		"is +Inf at":              plots.New().Heatmap(layer, zeroOne),
		"streamlines' v is nil":   plots.New().Streamlines(flat, nil),
		"particle 1 is at":        plots.New().Particles([]geom.Vec{{}, {0, nan}}),
		"1 particles and 2":       plots.New().ColorParticles([]geom.Vec{{}}, unit, zeroOne),
		"values[0] = NaN":         plots.New().ColorParticles([]geom.Vec{{}}, []float64{nan}, zeroOne),
		"not 3D":                  plots.Planes(layer, zeroOne, geom.Vec{}),
		"no axis 3":               plots.Layers(solid, zeroOne, 3, 0),
		"y = 2 is outside":        plots.Layers(solid, zeroOne, 1, 2),
		"coordinates, not 0":      plots.Layers(solid, zeroOne, 1),
		"recorder is empty":       new(plots.Recorder).Figure(),
		`no "b"; it has ["a"]`:    h.Figure("b"),
		"not two finite numbers":  plots.New().Domain(geom.Box{}),
	} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestGapsAreBlankAndOutOfTheScale(t *testing.T) {
	layer, err := cube(4, func(x geom.Vec) float64 {
		if x[1] > 0.5 {
			return math.NaN()
		}
		return math.Floor(2 * x[0])
	}).Slice(2, 0)
	if err != nil {
		t.Fatal(err)
	}
	steps := twoByTwo.Sample(4, func(x, y float64) float64 { return math.Floor(x+1) + 1e9*math.Floor(y+1) })
	own := plots.Masked(steps, func(_, y float64) bool { return y > 0 })
	wet := plots.Inside(steps, twoByTwo.Sample(7, func(_, y float64) float64 { return y }))
	for _, z := range []plotter.GridXYZ{layer, own, wet} {
		img := picture(t, plots.New().Heatmap(z, plots.ColorScale{}).Equal())
		left, _ := find(img, lowest, leftOfBar)
		right, _ := find(img, top, leftOfBar)
		if left.Empty() || math.Abs(float64(left.Dx()-left.Dy())) > 3 || right.Min.Y != left.Min.Y || left.Min.Y < left.Dy() {
			t.Errorf("the two lower quarters are drawn at %v and %v", left, right)
		}
	}
	if err := plots.New().Contours(layer, 0.5).Arrows(layer, layer).Streamlines(layer, layer).Solid(layer).Err(); err != nil {
		t.Error(err)
	}
}

func TestSolidHasTheAreaOfItsShape(t *testing.T) {
	disc := twoByTwo.Sample(32, func(x, y float64) float64 { return math.Hypot(x-0.3, y-0.4) - 0.5 })
	img := picture(t, plots.New().Heatmap(twoByTwo.Sample(2, one), plots.ColorScale{Max: 2}).Solid(disc).Equal())
	box, _ := find(img, middle, anywhere) // as wide as the axes and the bar, but as tall as the axes
	at, inside := find(img, stone, anywhere)
	if share := float64(inside) / float64(box.Dy()*box.Dy()); math.Abs(share-math.Pi/16) > 0.005 {
		t.Errorf("the disc covers %g of the square, want π/16", share)
	}
	if bottom := float64(box.Max.Y-at.Max.Y) / float64(box.Dy()); math.Abs(bottom-0.45) > 0.01 {
		t.Errorf("the disc starts %g of the way up, want 0.45", bottom)
	}
}

// In rigid rotation the speed is the radius, so a line's colour says how far out it must lie.
func TestStreamlinesOfARotationAreCircles(t *testing.T) {
	u := plots.Area{XMin: -1.05, XMax: 0.95, YMin: -1, YMax: 1}.Sample(20, func(_, y float64) float64 { return -y })
	v := plots.Area{XMin: -1, XMax: 1, YMin: -1.05, YMax: 0.95}.Sample(20, func(x, _ float64) float64 { return x })
	img := picture(t, plots.New().ColorStreamlines(u, v, plots.ColorScale{Min: 0.8, Max: 0.801}).Equal())
	slow, _ := find(img, lowest, leftOfBar)
	frame, _ := find(picture(t, plots.New().Heatmap(twoByTwo.Sample(2, one), plots.ColorScale{Label: "speed", Min: 0.8, Max: 0.801}).Equal()), top, leftOfBar)
	off := slow.Min.Add(slow.Max).Sub(frame.Min).Sub(frame.Max)
	if radius := float64(slow.Dx()) / float64(frame.Dx()); radius < 0.7 || radius > 0.82 || math.Abs(float64(slow.Dx()-slow.Dy())) > 5 || math.Hypot(float64(off.X), float64(off.Y)) > 8 {
		t.Errorf("the lines slower than 0.8 fill %v of the axes %v", slow, frame)
	}
	still := twoByTwo.Sample(4, func(_, _ float64) float64 { return 0 })
	if err := plots.New().ColorStreamlines(still, still, plots.ColorScale{}).Err(); err != nil {
		t.Errorf("fluid at rest: %v", err)
	}
}

func TestNearerParticlesHideFartherOnes(t *testing.T) {
	at := []geom.Vec{{0.25, 0.75, 1}, {0.25, 0.75, 0}, {0.75, 0.25, 0}, {5, 5, 0}}
	img := picture(t, plots.New().ColorParticles(at, []float64{1, 0, 0.5, 0}, zeroOne).Domain(geom.Square(0, 1)))
	near, n := find(img, top, leftOfBar)
	other, _ := find(img, middle, leftOfBar)
	if _, hidden := find(img, lowest, leftOfBar); hidden > 0 || n == 0 || near.Max.X > other.Min.X || near.Max.Y > other.Min.Y {
		t.Errorf("%d pixels should be hidden; the upper left dot is at %v and the lower right at %v", hidden, near, other)
	}
}

func scattered(n int) []geom.Vec {
	r, at := rand.New(rand.NewPCG(1, 2)), make([]geom.Vec, n)
	for i := range at {
		at[i] = geom.Vec{r.Float64(), r.Float64() / 2}
	}
	return at
}

func TestManyParticlesMakeASmallFile(t *testing.T) {
	f := plots.New().Particles(append(scattered(200_000), geom.Vec{0.5, 0.9})).Domain(geom.Square(0, 1))
	if box, _ := find(picture(t, f), blue, anywhere); math.Abs(float64(box.Dy())/float64(box.Dx())-0.9) > 0.01 {
		t.Errorf("the dots fill %v: the stray one is lost", box)
	}
	for _, format := range []string{"svg", "pdf"} {
		if n := encode(t, f, format).Len() - encode(t, plots.New().Domain(geom.Square(0, 1)), format).Len(); n > 200_000 {
			t.Errorf("the particles add %d bytes to the %s", n, format)
		}
	}
}

func TestCutsShareAScaleAndNameTheirLayers(t *testing.T) {
	height := cube(5, func(x geom.Vec) float64 { return x[2] })
	f := plots.Layers(height, plots.ColorScale{}, 2, 0, 0.52, 1)
	if want := "<figure: [z = 0.1] [z = 0.5] [z = 0.9]>"; f.String() != want {
		t.Errorf("got %v, want %s", f, want)
	}
	img, last := picture(t, f), 0
	for _, c := range []color.RGBA{lowest, middle, top} {
		box, n := find(img, c, 1250)
		if n < 50_000 || box.Min.X < last {
			t.Errorf("%v has %d pixels in %v", c, n, box)
		}
		last = box.Max.X
	}
	if got := plots.Planes(height, zeroOne, geom.Vec{0.1, 0.3, 0.7}).String(); got != "<figure: [z = 0.7] [y = 0.3] [x = 0.1]>" {
		t.Error(got)
	}
}

func TestHistoryKeepsItsQuantitiesApart(t *testing.T) {
	var h plots.Recorder
	for _, time := range unit {
		h.Add("rising", time, 2*time)
		h.Add("falling", time, -time)
	}
	if times, values, err := h.Series("rising"); err != nil || !slices.Equal(times, unit) || !slices.Equal(values, []float64{0, 2}) {
		t.Error(times, values, err)
	}
	if got := h.Figure().String() + h.Figure("falling").String(); got != "<figure: x: t; rising; falling><figure: x: t; y: falling>" {
		t.Error(got)
	}
}

func BenchmarkParticles(b *testing.B) {
	at := scattered(100_000)
	var x, y []float64
	var deep []geom.Vec
	for i, p := range at {
		x, y, deep = append(x, p[0]), append(y, p[1]), append(deep, geom.Vec{p[0], p[1], float64(i) / float64(len(at))})
	}
	for name, f := range map[string]func() *plots.Figure{
		"ColorParticles": func() *plots.Figure { return plots.New().ColorParticles(at, x, zeroOne) },
		"View":           func() *plots.Figure { return plots.New().ColorParticles(deep, x, zeroOne).View(30, 20) },
		"ColorScatter":   func() *plots.Figure { return plots.New().ColorScatter(x, y, x, zeroOne).Equal() },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := f().Image(192); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
