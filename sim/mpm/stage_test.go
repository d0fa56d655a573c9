package mpm_test

import (
	"math"
	"slices"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mpm"
)

// soil is a layer 1 deep between smooth walls, with a constrained modulus of 1e3.
func soil() mpm.Setup {
	return mpm.Setup{
		Domain: geom.Box{Max: geom.Vec{0.25, 2}}, Cells: 4, Walls: mpm.Slip(), Gravity: geom.Vec{0, -1},
		Bodies: []mpm.Body{{Shape: rectangle(0, 0, 0.25, 1), Material: material.Linear(1, 900, 0.2)}},
	}
}

func settled(t *testing.T, sim *mpm.Sim) *mpm.Sim {
	t.Helper()
	if err := sim.Settle(t.Context(), 10); err != nil {
		t.Fatal(err)
	}
	return sim
}

func TestAStageGoesOnAsTheRunWould(t *testing.T) {
	setup := crowded(2)
	setup.Dt = 1e-3
	sim := runTo(t, start(t, setup), 0.03)
	next := must(sim.Continue(t.Context(), sim.Setup()))
	want, got := runTo(t, sim, 0.05).Totals(), runTo(t, next, 0.05).Totals()
	reference.Near(t, "the mass", got.Mass, want.Mass, 1e-12)
	reference.Near(t, "the energy", got.Energy(), want.Energy(), 1e-3*math.Abs(want.Energy()))
	if !slices.Equal(next.Variables(), sim.Variables()) {
		t.Errorf("the history has %q, and had %q", next.Variables(), sim.Variables())
	}
}

func TestStagesAddLoadsAndBodies(t *testing.T) {
	first := settled(t, start(t, soil()))
	x, _ := centre(first)
	reference.Near(t, "the settlement of the centre under its weight", 0.5-x[1], 1.0/3e3, 0.01/3e3)

	setup := first.Setup()
	setup.Bodies[0].Loads = []mpm.SurfaceLoad{{Facing: geom.Vec{0, 1}, Pressure: 2}}
	loaded := settled(t, must(first.Continue(t.Context(), setup)))
	y, _ := centre(loaded)
	reference.Near(t, "and under a load", x[1]-y[1], 1e-3, 1e-5)

	setup = first.Setup()
	setup.Bodies = slices.Insert(setup.Bodies, 0, mpm.Body{Shape: rectangle(0, 1, 0.25, 1.5), Material: material.Linear(4, 900, 0.2)})
	filled := settled(t, must(first.Continue(t.Context(), setup)))
	y, _, _ = filled.Center(1)
	reference.Near(t, "and under a fill", x[1]-y[1], 1e-3, 2e-5)

	setup.Bodies = setup.Bodies[1:]
	y, _ = centre(settled(t, must(filled.Continue(t.Context(), setup))))
	reference.Near(t, "and once that is dug away", x[1]-y[1], 0, 2e-5)

	setup.Bodies[0].Material = material.Linear(2, 900, 0.2)
	_, err := first.Continue(t.Context(), setup)
	wantError(t, err, "body 0", "another density")
	setup.Cells = 8
	_, err = first.Continue(t.Context(), setup)
	wantError(t, err, "a stage must keep both")
}

func TestABodyThatStartsWithItsGeostaticStressStaysAtRest(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		setup := soil()
		setup.Domain.Max[2] = 0.125 * float64(dim-2)
		geostatic := func(k0 float64) func(X geom.Vec) geom.Mat {
			return func(X geom.Vec) geom.Mat { return geom.Mat{{k0}, {0, 1}, {0, 0, k0}}.Scale(X[1] - 1) }
		}
		setup.Bodies[0] = mpm.Body{
			Shape: geom.Box{Max: flat(dim, geom.Vec{0.25, 1, 0.125})}.Shape(), Material: material.Sand(1, 900, 0.2, 30), Stress: geostatic(0.6),
		}
		sim := start(t, setup)
		X, _ := sim.Particles()
		first, _ := centre(sim)
		for p, sigma := range sim.Stress() {
			reference.Near(t, "the horizontal stress", sigma[0][0], 0.6*(X[p][1]-1), 1e-9)
		}
		x, _ := centre(runTo(t, sim, 0.065)) // half of the period with which it would ring
		reference.Near(t, "the settlement", first[1]-x[1], 0, 0.02/3e3)

		setup.Bodies[0].Stress = geostatic(0.1)
		_, err := mpm.New(setup)
		wantError(t, err, "beyond its yield")
	}
}

func TestSettleSaysWhenNothingHoldsTheMaterial(t *testing.T) {
	setup := pebble(2)
	setup.Gravity = geom.Vec{0, -1}
	wantError(t, start(t, setup).Settle(t.Context(), 1), "still moving")
}
