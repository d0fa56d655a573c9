package cpic

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/mesh"
)

// The signed distance of package mesh finds its sign in another way, by counting crossings.
func TestSheetSides(t *testing.T) {
	torus, _ := mesh.Torus(geom.Vec{}, 0.6, 0.3, 1)
	star := mesh.Mesh{Vertices: []geom.Vec{{-1, -1}, {0, -0.1}, {1, -1}, {0, 1}}, Segments: [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}}}
	random := rand.New(rand.NewPCG(1, 2))
	for i, m := range []mesh.Mesh{star, torus.Boundary()} {
		s, err := newSheet(m, 2+i, 1e-12)
		want, other := m.Shape()
		if err := errors.Join(err, other); err != nil {
			t.Fatal(err)
		}
		for range 2000 {
			x := geom.Vec{random.NormFloat64(), random.NormFloat64(), float64(i) * random.NormFloat64() / 3}
			at, _ := s.locate(x, 100)
			if at.beyond || math.Abs(at.height-want(x)) > 1e-12 || math.Abs(want(x.Sub(at.normal.Scale(at.height)))) > 1e-12 {
				t.Fatalf("%v at %v: %+v, but the distance is %g", m, x, at, want(x))
			}
		}
	}
}

func TestSheetRim(t *testing.T) {
	line := mesh.Mesh{Vertices: []geom.Vec{{0}, {0.5}, {1}}, Segments: [][2]int{{0, 1}, {1, 2}}}
	strip := mesh.Mesh{
		Vertices:  []geom.Vec{{0, 0, -1}, {0, 0, 1}, {0.5, 0, -1}, {0.5, 0, 1}, {1, 0, -1}, {1, 0, 1}},
		Triangles: [][3]int{{0, 2, 3}, {0, 3, 1}, {2, 4, 5}, {2, 5, 3}},
	}
	for i, m := range []mesh.Mesh{line, strip} {
		s, err := newSheet(m, 2+i, 1e-12)
		if err != nil {
			t.Fatal(err)
		}
		for x, want := range map[float64]bool{-0.1: true, 0: false, 0.5: false, 0.7: false, 1: false, 1.1: true} {
			if at, _ := s.locate(geom.Vec{x, -0.1}, 1); at.beyond != want || at.height <= 0 {
				t.Errorf("at x = %g: %+v", x, at)
			}
		}
	}
}
