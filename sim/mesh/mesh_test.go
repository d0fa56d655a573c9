package mesh_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/mesh"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func Example() {
	box, _ := mesh.Box(geom.Cube(-1, 1), 2)
	box = box.Rotate(geom.Vec{0, 0, 1}, math.Pi/4).Move(geom.Vec{0, 0, 1})
	fmt.Println(box)
	shape, _ := box.Shape()
	fmt.Printf("%.4f %.4f\n", shape(geom.Vec{0, 0, 0.5}), shape(geom.Vec{2, 0, 1}))
	// Output:
	// 3D mesh of 27 vertices and 48 tetrahedra, from [-1.414 -1.414 0] to [1.414 1.414 2]
	// -0.5000 0.5858
}

// signed sums the signed measures of the elements, or of the cones from the origin to them.
func signed(m mesh.Mesh) (sum float64) {
	x := m.Vertices
	for _, c := range m.Tetrahedra {
		sum += x[c[1]].Sub(x[c[0]]).Cross(x[c[2]].Sub(x[c[0]])).Dot(x[c[3]].Sub(x[c[0]])) / 6
	}
	planar := m.Dim() == 2
	for _, c := range m.Triangles {
		if normal := x[c[1]].Sub(x[c[0]]).Cross(x[c[2]].Sub(x[c[0]])); planar {
			sum += normal[2] / 2
		} else {
			sum += normal.Dot(x[c[0]]) / 6
		}
	}
	for _, c := range m.Segments {
		sum += x[c[0]].Cross(x[c[1]])[2] / 2
	}
	return sum
}

func TestSolidsAgainstClosedForms(t *testing.T) {
	centre := geom.Vec{0.25, -0.125}
	slab, sheet := geom.Box{Min: geom.Vec{-1, -0.5, 0}, Max: geom.Vec{1, 1, 0.5}}, geom.Square(-0.5, 1)
	torus := func(x geom.Vec) float64 {
		x = x.Sub(centre)
		return math.Hypot(math.Hypot(x[0], x[1])-0.75, x[2]) - 0.25
	}
	for name, c := range map[string]struct {
		mesh              mesh.Mesh
		exact             geom.Shape
		volume, tolerance float64
	}{
		"slab":  {must(mesh.Box(slab, 4)), slab.Shape(), 1.5, 1e-14},
		"sheet": {must(mesh.Box(sheet, 3, 6)), sheet.Shape(), 2.25, 1e-14},
		"disc":  {must(mesh.Disc(centre, 1, 16)), geom.Ball(centre, 1), math.Pi, 1e-3},
		"ball":  {must(mesh.Ball(centre, 1, 8)), geom.Ball(centre, 1), 4 * math.Pi / 3, 6e-3},
		"torus": {must(mesh.Torus(centre, 0.75, 0.25, 4)), torus, 2 * math.Pi * math.Pi * 0.75 / 16, 1e-2},
	} {
		// Equal sums show that the elements tile the solid, none folded, and that the boundary faces out.
		inside, round := signed(c.mesh), signed(c.mesh.Boundary())
		if math.Abs(inside/c.volume-1) > c.tolerance || math.Abs(inside-round) > 1e-11 {
			t.Errorf("%s: volume %g, %g by its boundary, want %g", name, inside, round, c.volume)
		}
		if n := c.mesh.Boundary().Boundary().Len(); n != 0 {
			t.Errorf("%s: the boundary has %d open edges", name, n)
		}
		shape, near := must(c.mesh.Shape()), must(c.mesh.Boundary().ShapeWithin(0.2))
		random := rand.New(rand.NewPCG(1, 2))
		for p := range 4000 {
			var x geom.Vec
			for a := range c.mesh.Dim() {
				if x[a] = 3*random.Float64() - 1.5; p%2 == 0 {
					x[a] = math.Round(8*x[a]) / 8 // rays through vertices, and along edges and faces
				}
			}
			if got := shape(x); math.Abs(got-c.exact(x)) > c.tolerance || math.Abs(near(x)-max(-0.2, min(got, 0.2))) > 1e-15 {
				t.Fatalf("%s at %v: %g, cut off %g, want %g", name, x, got, near(x), c.exact(x))
			}
		}
	}
}

func join(a, b mesh.Mesh, flip bool) mesh.Mesh {
	n := len(a.Vertices)
	a.Vertices, a.Triangles = slices.Concat(a.Vertices, b.Vertices), slices.Clone(a.Triangles)
	for _, c := range b.Triangles {
		if flip {
			c[0], c[1] = c[1], c[0]
		}
		a.Triangles = append(a.Triangles, [3]int{c[0] + n, c[1] + n, c[2] + n})
	}
	return a
}

func TestUntidySurfaces(t *testing.T) {
	box := geom.Cube(-1, 1)
	cube := must(mesh.Box(box, 2)).Boundary()
	var soup, mixed mesh.Mesh
	for e, c := range cube.Triangles {
		one := mesh.Mesh{Vertices: []geom.Vec{cube.Vertices[c[0]], cube.Vertices[c[1]], cube.Vertices[c[2]]}, Triangles: [][3]int{{0, 1, 2}}}
		soup, mixed = join(soup, one.Move(geom.Vec{1e-9 * float64(e)}), false), join(mixed, one, e%3 == 0)
	}
	needles := cube
	needles.Triangles = append(slices.Clone(cube.Triangles), [3]int{0, 0, 1}, [3]int{0, 1, 2}, [3]int{2, 1, 0})
	shift := geom.Vec{0.6, 0.3, 0.1}
	for name, c := range map[string]struct {
		mesh  mesh.Mesh
		exact geom.Shape
	}{
		"soup":       {soup, box.Shape()},
		"mixed":      {mixed, box.Shape()},
		"needles":    {needles, box.Shape()},
		"inside out": {join(mesh.Mesh{}, cube, true), box.Shape()},
		"cavity":     {join(cube, cube.Scale(0.5), true), box.Shape().Minus(geom.Cube(-0.5, 0.5).Shape())},
		"overlap":    {join(cube, cube.Move(shift), false), box.Shape().Union(func(x geom.Vec) float64 { return box.Shape()(x.Sub(shift)) })},
	} {
		shape, random := must(c.mesh.Shape()), rand.New(rand.NewPCG(3, 4))
		for range 2000 {
			x := geom.Vec{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
			got, want := shape(x), c.exact(x)
			if got*want < 0 || (name != "overlap" || want > 0) && math.Abs(got-want) > 1e-7 {
				t.Fatalf("%s at %v: %g, want %g", name, x, got, want)
			}
		}
	}
	cube.Triangles = cube.Triangles[1:]
	_, err := cube.Shape()
	if open, ok := errors.AsType[*mesh.OpenError](err); !ok || open.Count != 3 {
		t.Errorf("a cube with a hole gave %v", err)
	}
}

// Rays that graze the vertices of a turned mesh are where inexact predicates lose a crossing.
func TestSignBehindEveryVertex(t *testing.T) {
	m := must(mesh.Ball(geom.Vec{}, 1, 6)).Rotate(geom.Vec{1, 2, 3}, 0.7).Boundary()
	shape := must(m.ShapeWithin(0.01))
	for _, c := range m.Triangles {
		a, b := m.Vertices[c[0]], m.Vertices[c[1]]
		for _, x := range []geom.Vec{a, a.Add(b).Scale(0.5), {0, math.Nextafter(a[1], 2), a[2]}} {
			if x[0] = -2; shape(x) < 0 {
				t.Fatalf("%v is taken to be inside", x)
			}
			if x[0] = 0; x.Norm() < 0.95 && shape(x) > 0 {
				t.Fatalf("%v is taken to be outside", x)
			}
		}
	}
}

func TestFit(t *testing.T) {
	got := must(mesh.Box(geom.Box{Max: geom.Vec{4, 2}}, 2)).Fit(geom.Square(1, 2)).Bounds()
	if want := (geom.Box{Min: geom.Vec{1, 1.25}, Max: geom.Vec{2, 1.75}}); got != want {
		t.Errorf("fitted to %v, want %v", got, want)
	}
}

func TestErrors(t *testing.T) {
	x := []geom.Vec{{0, 0}, {1, 0}, {0, 1}, {2, 0}}
	second := func(_ mesh.Mesh, err error) error { return err }
	_, outline := mesh.Mesh{Vertices: x, Segments: [][2]int{{0, 1}, {1, 2}}}.Shape()
	for want, err := range map[string]error{
		"no elements":                    mesh.Mesh{Vertices: x}.Check(),
		"triangle 1 of the mesh, with":   mesh.Mesh{Vertices: x, Triangles: [][3]int{{0, 1, 2}, {0, 1, 3}}}.Check(),
		"has no volume":                  mesh.Mesh{Vertices: x, Tetrahedra: [][4]int{{0, 1, 2, 3}}}.Check(),
		"names vertex 4":                 mesh.Mesh{Vertices: x, Triangles: [][3]int{{0, 1, 4}}}.Check(),
		"keep one kind":                  mesh.Mesh{Vertices: x, Triangles: [][3]int{{0, 1, 2}}, Segments: [][2]int{{0, 1}}}.Check(),
		"vertex 0 of the mesh is [NaN":   mesh.Mesh{Vertices: x, Triangles: [][3]int{{0, 1, 2}}}.Rotate(geom.Vec{}, 1).Check(),
		"give 1 or 3":                    second(mesh.Box(geom.Cube(0, 1), 1, 2)),
		"at least 1":                     second(mesh.Ball(geom.Vec{}, 1, 0)),
		"the limit is":                   second(mesh.Box(geom.Cube(0, 1), math.MaxInt)),
		"the smaller":                    second(mesh.Torus(geom.Vec{}, 1, 1, 2)),
		"open at 2 ends, such as that o": outline,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkShape asks for the distance at a lattice of points over the bounds, as filling does.
func BenchmarkShape(b *testing.B) {
	for _, cells := range []int{3, 10} {
		m := must(mesh.Torus(geom.Vec{}, 1, 0.4, cells)).Rotate(geom.Vec{1, 1, 0}, 0.3).Boundary()
		box := m.Bounds()
		for _, reach := range []float64{math.Inf(1), 0.05} {
			shape := must(m.ShapeWithin(reach))
			b.Run(fmt.Sprintf("triangles=%d/reach=%g", m.Len(), reach), func(b *testing.B) {
				for p := 0; b.Loop(); p++ {
					x := box.Min
					for a, i := range [3]int{p, p / 32, p / 1024} {
						x[a] += box.Size()[a] * float64(i%32) / 32
					}
					shape(x)
				}
			})
		}
	}
}
