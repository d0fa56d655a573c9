package cases_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
)

func ExampleTaylorGreen() {
	c := cases.TaylorGreen()
	fmt.Printf("%v %.4f\n", c, c.Velocity(geom.Vec{1, 0.5}, 0))
	// Output: Taylor-Green [-0.7385 0.2590 0.0000]
}

func gradient(f func(geom.Vec) geom.Vec, x geom.Vec) (m geom.Mat) {
	for b := range x {
		var h geom.Vec
		h[b] = 1e-5
		for a, d := range f(x.Add(h)).Sub(f(x.Sub(h))) {
			m[a][b] = d / 2e-5
		}
	}
	return m
}

func TestCasesSolveEuler(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []cases.Case{cases.TaylorGreen(), cases.TaylorGreen3D(), cases.ABC()} {
		velocity := func(x geom.Vec) geom.Vec { return c.Velocity(x, 0) }
		for range 20 {
			x := geom.Vec{random.Float64(), random.Float64(), random.Float64()}.Scale(3)
			g := c.Gradient(x)
			for a, row := range gradient(velocity, x) {
				reference.Near(t, c.Name+" gradient", row.Sub(g[a]).Norm(), 0, 1e-9)
			}
			reference.Near(t, c.Name+" divergence", g[0][0]+g[1][1]+g[2][2], 0, 1e-15)
			// A flow is steady when a pressure can balance (v·∇)v, which then has no curl.
			m := gradient(func(x geom.Vec) geom.Vec { return c.Gradient(x).Apply(velocity(x)) }, x)
			if curl := (geom.Vec{m[2][1] - m[1][2], m[0][2] - m[2][0], m[1][0] - m[0][1]}).Norm(); curl < 1e-9 != c.Exact {
				t.Errorf("%v: the curl of the acceleration is %g, and Exact is %v", c, curl, c.Exact)
			}
		}
	}
}

// The values are from SymPy.
func TestManufacturedSolutions(t *testing.T) {
	for _, c := range []struct {
		cases.Case
		at, velocity, force geom.Vec
	}{
		{cases.Square(), geom.Vec{0.3, 0.6}, geom.Vec{0.34713252, 0.826956}, geom.Vec{3.6604863299787995, -0.46935527202591953}},
		{cases.Circle(), geom.Vec{1.2, 0.7}, geom.Vec{0.018264443435049873, -0.029914889454896045}, geom.Vec{0.09920326671050997, 0.0663862386082865}},
	} {
		reference.Near(t, c.Name+" velocity", c.Velocity(c.at, 0.5).Sub(c.velocity).Norm(), 0, 1e-14)
		reference.Near(t, c.Name+" force", c.Force(c.at, 0.5).Sub(c.force).Norm(), 0, 1e-14)
		for a, row := range gradient(func(x geom.Vec) geom.Vec { return c.Velocity(x, 0) }, c.at) {
			reference.Near(t, c.Name+" gradient", row.Sub(c.Gradient(c.at)[a]).Norm(), 0, 1e-9)
		}
	}
}

func ExampleSides() {
	fmt.Println(cases.Outflow(cases.Top|cases.Left).During(0, 5).Sides, cases.Sides(0))
	// Output: Left|Top Sides(0)
}
