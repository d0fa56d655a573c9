package plots_test

import (
	"image"
	"image/color"
	"image/draw"
	"io"
	"math"
	"strings"
	"testing"

	"piclab/plots"
	"piclab/sim/geom"
	"piclab/sim/mesh"
)

var orange = color.RGBA{0xD5, 0x5E, 0x00, 255} // of the second series

func svgOf(t *testing.T, f *plots.Figure) string {
	return string(must(io.ReadAll(encode(t, f, "svg"))))
}

// findShaded is find for a colour in any light.
func findShaded(img image.Image, c color.RGBA) (bounds image.Rectangle, n int) {
	want := geom.Vec{float64(c.R), float64(c.G), float64(c.B)}
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() {
			p := img.(*image.RGBA).RGBAAt(x, y)
			if got := (geom.Vec{float64(p.R), float64(p.G), float64(p.B)}); got.Dot(want) > 0.999*got.Norm()*want.Norm() {
				bounds, n = bounds.Union(image.Rect(x, y, x+1, y+1)), n+1
			}
		}
	}
	return bounds, n
}

func ballAt(x geom.Vec, radius float64) mesh.Mesh { return must(mesh.Ball(x, radius, 6)) }

// offset returns how far right and up the middle of b is from that of a, in widths of a.
func offset(a, b image.Rectangle) geom.Vec {
	d := b.Min.Add(b.Max).Sub(a.Min).Sub(a.Max)
	return geom.Vec{float64(d.X), -float64(d.Y)}.Scale(0.5 / float64(a.Dx()))
}

func TestTheCameraGoesRightAndUp(t *testing.T) {
	const sin, cos = 0.5, 0.8660254
	for _, c := range []struct {
		turn, tilt float64
		zUp        bool
		want       geom.Vec // where (1, 2, 3) is seen
	}{
		{0, 0, false, geom.Vec{1, 2}}, {90, 0, false, geom.Vec{-3, 2}}, {0, 90, false, geom.Vec{1, -3}}, {0, 0, true, geom.Vec{1, 3}},
		{-30, 30, false, geom.Vec{cos + 3*sin, 2*cos - sin*(3*cos-sin)}},
	} {
		f := plots.New().Surface(ballAt(geom.Vec{}, 0.5)).Surface(ballAt(geom.Vec{1, 2, 3}, 0.5)).View(c.turn, c.tilt)
		if c.zUp {
			f.ZUp()
		}
		img := picture(t, f)
		first, n := findShaded(img, blue)
		second, _ := findShaded(img, orange)
		if round := float64(n) / float64(first.Dx()*first.Dy()); offset(first, second).Sub(c.want).Norm() > 0.06 || math.Abs(round-math.Pi/4) > 0.02 {
			t.Errorf("%+v: the ball is seen at %v, and the first fills %v of its square", c, offset(first, second), round)
		}
	}
}

func TestWhatIsNearerHidesTheRestAndTheBoxCuts(t *testing.T) {
	// A dot is behind a ball, which is behind a larger one.
	scene := func() *plots.Figure {
		return plots.New().Surface(ballAt(geom.Vec{0, 0, 2}, 1)).Surface(ballAt(geom.Vec{}, 0.5)).Particles([]geom.Vec{{0, 0, -1}}).
			Domain(geom.Cube(-2, 4))
	}
	_, hidden := findShaded(picture(t, scene().View(0, 0)), orange)
	_, bared := findShaded(picture(t, scene().View(0, 0).ZRange(-2, 0.9)), orange)
	_, dotted := findShaded(picture(t, scene().View(180, 0)), orange)
	_, halved := findShaded(picture(t, scene().View(0, 0).ZRange(-2, 0.9).XRange(0, 6)), orange)
	if share := float64(dotted) / float64(bared); hidden > 0 || share < 0.7 || share > 0.98 || math.Abs(float64(halved)/float64(bared)-0.5) > 0.03 {
		t.Errorf("of %d pixels, %d show from the front, %d from behind and %d when cut in half", bared, hidden, dotted, halved)
	}
}

func TestSurfacesAreLitFromTheUpperLeft(t *testing.T) {
	img := picture(t, plots.New().Surface(ballAt(geom.Vec{}, 1)))
	at, _ := findShaded(img, blue)
	light := func(p image.Point) uint8 { return img.(*image.RGBA).RGBAAt(p.X, p.Y).B }
	if upper, lower := light(at.Min.Add(at.Size().Div(4))), light(at.Max.Sub(at.Size().Div(4))); upper < 160 || lower > 130 {
		t.Errorf("the ball's blue is %d at the upper left and %d at the lower right", upper, lower)
	}
}

func TestA3DFigureGoesWhereverAnotherDoes(t *testing.T) {
	frame := func(z float64) *plots.Figure {
		x := []geom.Vec{{0, 0, z}, {1, 1, z}}
		return plots.Panels(2, plots.New().ColorParticles(x, unit, zeroOne).Velocities(x, x, 0).Edges(ballAt(geom.Vec{0, 0, z}, 1)).View(90, 0).XLabel("east"),
			plots.New().Line("", unit, unit))
	}
	if svg := svgOf(t, frame(7)); !strings.Contains(svg, ">z<") || !strings.Contains(svg, ">7") || strings.Contains(svg, "east") {
		t.Error("seen along x, the SVG should label z, round 7, and not x")
	}
	if n := encode(t, frame(0), "pdf").Len(); n > 500_000 {
		t.Errorf("the PDF has %d bytes", n)
	}
	alone := func(z float64) *plots.Figure { return plots.New().Surface(ballAt(geom.Vec{0, 0, z}, 1)).View(90, 0) }
	var file strings.Builder
	if err := plots.NewAnimation(alone(0), alone(6)).Encode(&file, "png"); err != nil {
		t.Fatal(err)
	}
	first, _, err := image.Decode(strings.NewReader(file.String()))
	if err != nil {
		t.Fatal(err)
	}
	if at, _ := findShaded(inRGBA(first), blue); at.Min.X < first.Bounds().Dx()*2/3 {
		t.Errorf("the first frame's ball is at %v, so its box leaves no room for the second's", at)
	}
}

func inRGBA(img image.Image) *image.RGBA {
	full := image.NewRGBA(image.Rectangle{Max: img.Bounds().Size()})
	draw.Draw(full, full.Rect, img, img.Bounds().Min, draw.Src)
	return full
}

func TestAnArrowIsTheTravelInItsTime(t *testing.T) {
	black, start := color.RGBA{A: 255}, []geom.Vec{{0.2, 0.5, 0.5}}
	ruler := mesh.Mesh{Vertices: []geom.Vec{{0.2, 0.7, 0.5}, {0.8, 0.7, 0.5}}, Segments: [][2]int{{0, 1}}}
	for _, deep := range []bool{false, true} {
		f := plots.New().Surface(ruler).Velocities(start, []geom.Vec{{3}}, 0.1).Domain(geom.Cube(0, 1))
		if deep {
			f.View(0, 0)
		}
		img := must(f.Image(288)).(*image.RGBA)
		long, _ := find(img, blue, anywhere)
		below := image.Rect(long.Min.X-20, long.Max.Y, long.Max.X, long.Max.Y+long.Dx()/2)
		if arrow, _ := find(inRGBA(img.SubImage(below)), black, anywhere); math.Abs(float64(arrow.Dx())/float64(long.Dx())-0.5) > 0.02 {
			t.Errorf("in 3D %v: the arrow covers %v, beside a line twice as long at %v", deep, arrow, long)
		}
	}
	many := scattered(7000)
	if got := plots.New().Velocities(many, many, 0.25).String(); !strings.Contains(got, "velocity × 0.25, for one particle in 3") {
		t.Error(got)
	}
}

func TestAFlatMeshShowsItsEdgesOrItsOutline(t *testing.T) {
	square := must(mesh.Box(geom.Square(0, 1), 2))
	moves := func(f *plots.Figure) int {
		return strings.Count(svgOf(t, f.Domain(geom.Square(-1, 2))), "M")
	}
	none := moves(plots.New())
	if edges, outline := moves(plots.New().Edges(square))-none, moves(plots.New().Surface(square))-none; edges != 16 || outline != 8 {
		t.Errorf("2 × 2 cells of triangles have %d edges, and %d on the outline", edges, outline)
	}
}

func TestBad3DInputIsExplained(t *testing.T) {
	x, ball := []geom.Vec{{1, 1, 1}}, ballAt(geom.Vec{}, 1)
	for want, f := range map[string]*plots.Figure{
		"tilt is from -90 to 90":  plots.New().View(0, 91),
		"in another panel":        plots.New().Surface(ball).Line("", unit, unit),
		"on linear axes":          plots.New().Particles(x).LogX().ZUp(),
		"the z range 1 to 0":      plots.New().ZRange(1, 0),
		"has no elements":         plots.New().Surface(mesh.Mesh{}),
		"names vertex 5":          plots.New().Edges(mesh.Mesh{Vertices: x, Segments: [][2]int{{0, 5}}}),
		"1 particles and 0 veloc": plots.New().Velocities(x, nil, 0),
		"time is -1":              plots.New().Velocities(x, x, -1),
		"with the velocity [NaN":  plots.New().Velocities(x, []geom.Vec{{math.NaN()}}, 1),
	} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	for _, f := range []*plots.Figure{plots.New().View(0, 0), plots.New().Particles(nil).Velocities(nil, nil, 0).ZUp(), plots.New().Particles(x).Velocities(x, []geom.Vec{{1e30}}, 1).ZUp()} {
		picture(t, f)
	}
}
