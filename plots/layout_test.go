package plots_test

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strings"
	"testing"

	"piclab/plots"
	"piclab/sim/cases"
	"piclab/sim/converge"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/mesh"
	"piclab/sim/transfer"
)

func exactly(texts []string, want string) int {
	return len(slices.DeleteFunc(slices.Clone(texts), func(s string) bool { return s != want }))
}

func TestPanelsShareOnlyAxesThatAreTheSame(t *testing.T) {
	graph := func(right, top float64) *plots.Figure {
		return plots.New().XLabel("across").YLabel("up").XRange(0, right).YRange(0, top)
	}
	barred := graph(7, 300).Heatmap(twoByTwo.Sample(2, math.Max), plots.ColorScale{})
	for name, c := range map[string]struct {
		figure               *plots.Figure
		across, up, hundreds int
	}{
		"all alike":           {plots.Panels(2, graph(7, 300), graph(7, 300), graph(7, 300), graph(7, 300)), 2, 2, 2},
		"other ranges":        {plots.Panels(2, graph(7, 300), graph(7, 310), graph(8, 300), graph(8, 310)), 4, 4, 4},
		"a gap below":         {plots.Panels(2, graph(7, 300), graph(7, 300), graph(7, 300)), 2, 2, 2},
		"a bar between":       {plots.Panels(2, barred, graph(7, 300)), 2, 2, 2},
		"another kind of one": {plots.Panels(2, graph(7, 300).YRange(100, 300), graph(7, 300).YRange(100, 300).LogY()), 2, 2, 2},
	} {
		all := texts(t, c.figure)
		if across, up, hundreds := exactly(all, "across"), exactly(all, "up"), exactly(all, "200"); across != c.across || up != c.up || hundreds != c.hundreds {
			t.Errorf("%s: x is named %d times and y %d times, and 200 stands %d times", name, across, up, hundreds)
		}
	}
}

func TestOneLegendServesPanelsThatLackSomeEntries(t *testing.T) {
	both := func() *plots.Figure { return plots.New().Line("first", unit, unit).Line("second", unit, unit) }
	if n := exactly(texts(t, plots.Panels(2, plots.New().Line("first", unit, unit), both())), "first"); n != 1 {
		t.Errorf("a name that the panels agree on stands %d times", n)
	}
	if n := exactly(texts(t, plots.Panels(2, plots.New().Line("second", unit, unit), both())), "second"); n != 2 {
		t.Errorf("a name that has two colours stands %d times", n)
	}
}

// A marker that is as near to the name before it as to its own could belong to either.
func TestLegendMarkerIsNearestItsOwnName(t *testing.T) {
	f := plots.New().Scatter("MMMM", unit, unit).Scatter("MMMM", unit, unit).Color(red).XRange(2, 3)
	img := picture(t, plots.Panels(2, f, f))
	marker, _ := find(img, red, anywhere)
	gap := func(from, step int) (n int) {
		for x := from; ; x, n = x+step, n+1 {
			for y := marker.Min.Y; y < marker.Max.Y; y++ {
				if img.At(x, y) == (color.RGBA{A: 255}) || x <= 0 || x >= img.Bounds().Dx() {
					return n
				}
			}
		}
	}
	if before, after := gap(marker.Min.X, -1), gap(marker.Max.X, 1); before < 2*after {
		t.Errorf("the marker is %d pixels from its name, and %d from the one before", after, before)
	}
}

func TestSharedBarStandsBesideThePanelsThatItServes(t *testing.T) {
	flat := func() *plots.Figure {
		return plots.New().Heatmap(twoByTwo.Sample(2, func(_, _ float64) float64 { return 0.5 }), zeroOne).Equal()
	}
	for name, f := range map[string]*plots.Figure{
		"under a row of graphs": plots.Panels(2, plots.New(), plots.New(), flat(), flat()),
		"with height to spare":  plots.Panels(2, flat(), flat()).Size(6, 5),
	} {
		img := picture(t, f)
		data, _ := find(img, middle, anywhere)
		var bar image.Rectangle
		for y := range img.Bounds().Dy() {
			if r, g, b, _ := img.At(data.Max.X-6, y).RGBA(); r != g || g != b {
				bar = bar.Union(image.Rect(0, y, 1, y+1))
			}
		}
		if math.Abs(float64(bar.Min.Y-data.Min.Y)) > 3 || math.Abs(float64(bar.Max.Y-data.Max.Y)) > 3 {
			t.Errorf("%s: the data cover %v, and the bar runs from %d to %d", name, data, bar.Min.Y, bar.Max.Y)
		}
	}
}

func TestLowPicturesGetAWidePage(t *testing.T) {
	box := func(width float64) *plots.Figure { return plots.New().Domain(geom.Box{Max: geom.Vec{width, 1}}) }
	square, low, stacked := picture(t, box(1)), picture(t, box(3)), picture(t, plots.Panels(1, box(3), box(3)))
	if square.Bounds().Dx() != 5*144 || low.Bounds().Dx() != 8.5*144 || stacked.Bounds().Dx() != 8.5*144 {
		t.Errorf("the pages are %v, %v and %v", square.Bounds(), low.Bounds(), stacked.Bounds())
	}
}

func TestCutsKeepYUpright(t *testing.T) {
	img := picture(t, plots.Layers(cube(5, func(x geom.Vec) float64 { return x[1] }), plots.ColorScale{}, 0, 0.5))
	high, _ := find(img, top, leftOfBar)
	low, _ := find(img, lowest, leftOfBar)
	if high.Max.Y >= low.Min.Y || high.Dx() < 3*high.Dy() {
		t.Errorf("the highest layer covers %v, and the lowest %v", high, low)
	}
}

func TestSurfaceTakesAColourThatMeansNothingElse(t *testing.T) {
	ring, x := must(mesh.Disc(geom.Vec{}, 1, 2)), []geom.Vec{{}}
	if _, n := find(picture(t, plots.New().Particles(x).Surface(ring)), orange, anywhere); n < 500 {
		t.Errorf("round blue particles, the outline has %d pixels of the second colour", n)
	}
	if _, n := find(picture(t, plots.New().ColorParticles(x, unit[:1], zeroOne).Surface(ring)), stone, anywhere); n < 500 {
		t.Errorf("beside a colour bar, the outline has %d grey pixels", n)
	}
}

func TestEachAxisOfABoxHasTwoNumbers(t *testing.T) {
	for width := 2.5; width < 4; width += 0.25 {
		for _, turn := range []float64{15, 35} {
			box := geom.Box{Min: geom.Vec{10, 20, -0.01}, Max: geom.Vec{11, 21, 0.61}}
			all := texts(t, plots.New().Domain(box).View(turn, 20).Size(width, 0))
			if n := len(slices.DeleteFunc(all, func(s string) bool { return !strings.HasPrefix(s, "0.") })); n < 2 {
				t.Errorf("at %.1f inches and %g°, z has %d numbers", width, turn, n)
			}
		}
	}
}

func TestTheNearCornerOfABoxHasTheLastNumberOfX(t *testing.T) {
	box := geom.Box{Min: geom.Vec{10, 20, 0}, Max: geom.Vec{12, 21, 1}}
	if all := texts(t, plots.New().Domain(box).View(20, 25).Size(4, 0)); !slices.Contains(all, "12.0") {
		t.Errorf("got %q", all)
	}
}

func TestErrorAxisSaysSo(t *testing.T) {
	for norm, want := range map[converge.Norm]string{"L∞": "L∞ error", "RMS error": "RMS error"} {
		study := must(converge.New("", []int{4, 8}, converge.Series{Norm: norm, Errors: []float64{2, 1}}))
		if got := plots.Convergence(study).Plot().Y.Label.Text; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAFlatFaceHasOneShade(t *testing.T) {
	img := picture(t, plots.New().Surface(must(mesh.Box(geom.Cube(0, 1), 1))).View(0, 0))
	face, _ := findShaded(img, blue)
	face = face.Inset(12)
	if _, n := find(img, img.At(face.Min.X, face.Min.Y).(color.RGBA), anywhere); n < face.Dx()*face.Dy() {
		t.Errorf("%d pixels of the face %v have the shade of its corner", n, face)
	}
}

func TestPlanesHaveOneScaleOfLength(t *testing.T) {
	long := cube(4, func(geom.Vec) float64 { return 0 })
	long.Size[0], long.Values = 8, make([]float64, 8*4*4)
	img := picture(t, plots.Planes(long, plots.ColorScale{Min: -1, Max: 1}, geom.Vec{0.5, 0.5, 0.5}))
	all, _ := find(img, middle, 1200)
	var widths []int // of the runs of the field's colour, along a row through all three
	for x, run := 0, 0; x < 1240; x++ {
		if img.At(x, (all.Min.Y+all.Max.Y)/2) == middle {
			run++
			continue
		}
		if run > 50 {
			widths = append(widths, run)
		}
		run = 0
	}
	if len(widths) != 3 || math.Abs(float64(widths[0]-widths[1])) > 2 || math.Abs(float64(widths[0]-2*widths[2])) > 5 {
		t.Errorf("sides of 2, 2 and 1 are %v pixels long", widths)
	}
}

func TestALiquidsOutlineStopsAtAnObstacle(t *testing.T) {
	pool := cases.Tank(geom.Square(0, 1), geom.HalfSpace(geom.Vec{0, 0.5}, geom.Vec{0, 1}))
	pool.Obstacles = []cases.Obstacle{{Shape: geom.Square(0.3, 0.7).Shape()}}
	img := picture(t, plots.Scene(must(fluid.New(fluid.Setup{Case: pool, Scheme: transfer.APIC(), Cells: 16}))))
	block, _ := find(img, stone, anywhere)
	block = block.Inset(6)
	for y := block.Min.Y; y < block.Max.Y; y++ {
		for x := block.Min.X; x < block.Max.X; x++ {
			if img.At(x, y) != stone {
				t.Fatalf("the obstacle %v is %v at (%d, %d)", block, img.At(x, y), x, y)
			}
		}
	}
}
