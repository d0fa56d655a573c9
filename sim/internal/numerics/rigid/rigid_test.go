package rigid

import (
	"math"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/mesh"
)

func apart(m, n geom.Mat) float64 { return math.Sqrt(m.Sub(n).Dot(m.Sub(n))) }

func TestBoxesHaveTheTextbookInertia(t *testing.T) {
	far := geom.Vec{1e3, -2e3}
	for dim, c := range map[int]struct {
		size geom.Vec
		mass float64
		want geom.Mat // for a mass of 12
	}{2: {geom.Vec{1, 2}, 2, geom.Identity().Scale(5)}, 3: {geom.Vec{1, 2, 3}, 6, geom.Mat{{13}, {0, 10}, {0, 0, 5}}}} {
		m := reference.Must(mesh.Box(geom.Box{Min: far, Max: far.Add(c.size)}, []int{1, 1, 1}[:dim]...))
		for _, w := range []Weight{Elements(m), Enclosed(m.Boundary(), dim)} {
			reference.Near(t, "the mass", w.Mass, c.mass, 1e-12)
			reference.Near(t, "the centre's error", w.Center().Sub(far.Add(c.size.Scale(0.5))).Norm(), 0, 1e-12)
			reference.Near(t, "the inertia's error", apart(w.Inertia(dim).Scale(12/c.mass), c.want), 0, 1e-12)
		}
	}
}

func TestTurnsAgreeWithRodrigues(t *testing.T) {
	axis, from := geom.Vec{2, -1, 2}.Scale(1./3), geom.Rotation(geom.Vec{1, 1}, 2)
	for _, angle := range []float64{0, 1e-9, 0.0099, 0.0101, 1, 3.1} { // the series ends at 0.01
		w, want := axis.Scale(angle), geom.Rotation(axis, angle)
		turn, slope := Exponential(w)
		reference.Near(t, "the rotation's error", apart(turn, want), 0, 1e-14)
		reference.Near(t, "the spin's error", steadySpin(from, want.Mul(from), 0.5).Sub(w.Scale(2)).Norm(), 0, 1e-13)
		differences := geom.Jacobian(func(x geom.Vec) geom.Vec { return steadySpin(want, geom.Rotation(x, x.Norm()), 1) }, w, 3, 1e-5)
		reference.Near(t, "the slope's error", apart(slope, differences), 0, 1e-9)
	}
}
