package mesh_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/mesh"
)

// windingNumber is the solid angle of the triangles over 4π (Van Oosterom and Strackee 1983).
func windingNumber(m mesh.Mesh, x geom.Vec) (w float64) {
	for _, t := range m.Triangles {
		a, b, c := m.Vertices[t[0]].Sub(x), m.Vertices[t[1]].Sub(x), m.Vertices[t[2]].Sub(x)
		w += math.Atan2(a.Dot(b.Cross(c)), a.Norm()*b.Norm()*c.Norm()+a.Dot(b)*c.Norm()+b.Dot(c)*a.Norm()+c.Dot(a)*b.Norm()) / (2 * math.Pi)
	}
	return w
}

func without(m mesh.Mesh, hole func(centre geom.Vec) bool) mesh.Mesh {
	m.Triangles = slices.DeleteFunc(slices.Clone(m.Triangles), func(c [3]int) bool {
		return hole(m.Vertices[c[0]].Add(m.Vertices[c[1]]).Add(m.Vertices[c[2]]).Scale(1.0 / 3))
	})
	return m
}

func TestHolesAgreeWithTheWindingNumber(t *testing.T) {
	ball, random := must(mesh.Ball(geom.Vec{}, 1, 16)).Boundary(), rand.New(rand.NewPCG(1, 2))
	for name, hole := range map[string]func(geom.Vec) bool{
		"caps":        func(x geom.Vec) bool { return math.Abs(x[0]) > 0.97 },
		"a horseshoe": func(x geom.Vec) bool { return x[2] > 0.9 && x[2] < 0.93 && x[0] < 0.3 },
		"scattered":   func(geom.Vec) bool { return random.IntN(20) == 0 },
	} {
		open := without(ball, hole)
		shape := must(open.Shape())
		for range 300 {
			x := geom.Vec{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}.Scale(0.6)
			w, d := windingNumber(open, x), shape(x)
			if math.Abs(w-0.5) > 0.2 && (w > 0.5) != (d < 0) || math.Abs(d-(x.Norm()-1)) > 0.05 {
				t.Fatalf("%s: at %v the distance is %g, and the winding number %g", name, x, d, w)
			}
		}
		if w := windingNumber(must(open.FillHoles(0.02)), geom.Vec{0.1}); open.CheckClosed() == nil || math.Abs(w-1) > 1e-9 {
			t.Errorf("%s: once filled, it has the winding number %g", name, w)
		}
	}
}

func TestLargeHolesAreFilledOnlyOnRequest(t *testing.T) {
	cup := without(must(mesh.Box(geom.Cube(0, 1), 30)).Boundary(), func(x geom.Vec) bool { return x[2] > 0.999 })
	_, err := cup.Shape()
	if open, ok := errors.AsType[*mesh.OpenError](err); !ok || open.Count != 120 {
		t.Errorf("a cup gave %v", err)
	}
	if d := must(must(cup.FillHoles(1)).Shape())(geom.Vec{0.4, 0.5, 0.9}); math.Abs(d+0.1) > 1e-12 {
		t.Errorf("under its lid the distance is %g", d)
	}
}
