package mpm_test

import (
	"fmt"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/particles"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func box(dim int, lo, hi float64) geom.Box {
	if dim == 2 {
		return geom.Square(lo, hi)
	}
	return geom.Cube(lo, hi)
}

// flat drops z in 2D.
func flat(dim int, v geom.Vec) geom.Vec {
	v[2] *= float64(dim - 2)
	return v
}

var jelly = material.NeoHookean(1, 20, 0.3)

// impact is two spinning balls that meet askew at once, far from the origin.
func impact(dim int) mpm.Setup {
	spin := geom.Vec{0.4 * float64(dim-2), 0, 1.5}
	return mpm.Setup{Domain: box(dim, -1, 3), Cells: []int{48, 28}[dim-2], Layout: particles.Jittered(2, 5), Bodies: []mpm.Body{
		{Material: jelly, Shape: geom.Ball(flat(dim, geom.Vec{0.7, 0.9, 1}), 0.3), Velocity: flat(dim, geom.Vec{0.8, 0.1, 0.1}), Spin: spin},
		{Material: material.Corotated(2, 30, 0.2), Shape: geom.Ball(flat(dim, geom.Vec{1.3, 1.1, 1.1}), 0.28), Velocity: geom.Vec{-0.6}},
	}}
}

// meshed gives the first ball a mesh.
func meshed(setup mpm.Setup) mpm.Setup {
	first := &setup.Bodies[0]
	if first.Shape = nil; setup.Domain.Dim() == 2 {
		first.Mesh = must(mesh.Disc(geom.Vec{0.7, 0.9}, 0.3, 12))
	} else {
		first.Mesh = must(mesh.Ball(geom.Vec{0.7, 0.9, 1}, 0.3, 6))
	}
	return setup
}

// uneven is a smooth kernel whose inertia varies with the particle's place: the quadratic
// B-spline, plus a little of a second difference.
var uneven = must(spline.Func(1.5, func(x float64) float64 {
	bump := func(t float64) float64 { return 0.1 * (1 - 4*t*t) * (1 - 4*t*t) }
	if x < 0.5 {
		return spline.Quadratic().Weight(x) - 2*bump(x)
	}
	return spline.Quadratic().Weight(x) + bump(x-1)
})).Named("uneven")

func schemes() []transfer.Scheme {
	return []transfer.Scheme{
		transfer.PIC(), transfer.FLIP(1), transfer.FLIP(0.95), transfer.RPIC(), transfer.APIC(), transfer.PolyPIC(4), transfer.XPIC(2),
		transfer.FMPM(2), transfer.AFLIP(0.9), transfer.ASFLIP(0.9, 0, 1),
	}
}

func label(s mpm.Setup) string {
	return fmt.Sprintf("%dD %v, %v, %v, %v", s.Domain.Dim(), s.Method, s.Integrator, s.Scheme, s.Kernel)
}

func start(t testing.TB, setup mpm.Setup) *mpm.Sim {
	t.Helper()
	sim, err := mpm.New(setup)
	if err != nil {
		t.Fatalf("%s: %v", label(setup), err)
	}
	return sim
}

func runTo(t testing.TB, sim *mpm.Sim, end float64) *mpm.Sim {
	t.Helper()
	if err := sim.RunUntil(t.Context(), end); err != nil {
		t.Fatalf("%s: %v", label(sim.Setup()), err)
	}
	return sim
}

// state is all that a simulation shows of its particles, to the last bit.
func state(sim *mpm.Sim) string {
	x, v := sim.Particles()
	return fmt.Sprint(sim.Time(), sim.Steps(), sim.Dt(), x, v, sim.Deformation(), sim.Totals(), sim.WallForce(), sim.History())
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v; want an error with %q", err, part)
		}
	}
}
