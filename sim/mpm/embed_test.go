package mpm

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/step"
	"piclab/sim/material"
	"piclab/sim/solver"
)

// A step solved from outside must be the simulation's own, and the operators must agree with each other.
func TestEmbeddedStep(t *testing.T) {
	for _, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.Midpoint(), solver.BackwardEuler()} {
		t.Run(integrator.String(), func(t *testing.T) {
			ctx, must := t.Context(), func(err error) {
				if t.Helper(); err != nil {
					t.Fatal(err)
				}
			}
			setup := Setup{Domain: geom.Square(0, 1), Cells: 16, Dt: 1e-3, Integrator: integrator, Gravity: geom.Vec{1, -9}, Bodies: []Body{{
				Shape: geom.Ball(geom.Vec{0.5, 0.5}, 0.2), Material: material.Corotated(1, 1e2, 0.3), Spin: geom.Vec{0, 0, 3}, Deformation: geom.Mat{{1.1, 0.1}, {0, 0.9}},
			}}}
			own, err := New(setup)
			must(err)
			s, err := New(setup)
			must(err)
			m, err := s.state().Couple()
			must(err)
			must(m.Begin(ctx, 5e-4, 5e-4)) // abandoned
			for step := range 3 {
				must(own.Step(ctx))
				must(m.Begin(ctx, setup.Dt, float64(step+1)*setup.Dt))
				v, g := append([]float64(nil), m.Start()...), make([]float64, len(m.Start()))
				for range 40 { // the step is short enough for this to converge
					m.Residual(ctx, g, v)
					floats.Div(g, m.Masses())
					floats.Sub(v, g)
				}
				checkOperators(t, s, m, v)
				must(m.Check(ctx, v, 0))
				must(m.Commit(ctx))
			}
			x := make([]geom.Vec, s.Len())
			m.Positions(x)
			_, v := s.Particles()
			wantX, wantV := own.Particles()
			for p := range x {
				if miss := x[p].Sub(wantX[p]).Norm() + v[p].Sub(wantV[p]).Norm(); !(miss < 1e-7) {
					t.Fatalf("particle %d is off by %g", p, miss)
				}
			}
		})
	}
}

func checkOperators(t *testing.T, s *Sim, m *step.Coupled, v []float64) {
	t.Helper()
	const h = 1e-4
	ctx, random, n := t.Context(), rand.New(rand.NewPCG(1, 2)), len(v)
	dv, dg, ahead, behind := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range dv {
		dv[i] = random.NormFloat64()
	}
	m.Residual(ctx, ahead, floats.AddScaledTo(dg, v, h, dv))
	m.Residual(ctx, behind, floats.AddScaledTo(dg, v, -h, dv))
	floats.Scale(0.5/h, floats.SubTo(ahead, ahead, behind))
	m.Linearise(ctx, v)
	if m.Product(ctx, dg, dv); !(floats.Distance(dg, ahead, 2) < 1e-7*floats.Norm(dg, 2)) {
		t.Errorf("the product is off its difference by %g", floats.Distance(dg, ahead, 2)/floats.Norm(dg, 2))
	}

	moves, forces := make([]geom.Vec, s.Len()), make([]geom.Vec, s.Len())
	forces[3] = geom.Vec{1, 2}
	clear(dg)
	m.Gather(ctx, moves, dv)
	if m.Scatter(ctx, dg, forces); !(math.Abs(floats.Dot(dg, dv)-moves[3].Dot(forces[3])) < 1e-12) {
		t.Errorf("a force does the work %g on the grid, and %g on its particle", floats.Dot(dg, dv), moves[3].Dot(forces[3]))
	}
}
