package mpm_test

import (
	"strings"
	"testing"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/progress"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// These steps are far too long, and put most of what they gain into the mesh's strain.
func TestAnUnstableMeshIsNeverReturnedInSilence(t *testing.T) {
	for _, c := range []struct {
		scheme transfer.Scheme
		kernel spline.Kernel
		factor float64
	}{{transfer.ASFLIP(0.99, 0, 1), spline.Linear(), 5}, {transfer.PolyPIC(4), spline.Quadratic(), 12}, {transfer.APIC(), spline.Quadratic(), 20}} {
		setup := mpm.Setup{Domain: geom.Square(0, 1), Cells: 20, Walls: mpm.Slip(), Scheme: c.scheme, Kernel: c.kernel, Method: mpm.Classic, Bodies: []mpm.Body{
			{Mesh: must(mesh.Box(geom.Square(0.3, 0.6), 12)), Material: material.Corotated(1000, 1e5, 0.3), Velocity: geom.Vec{0.5, -2}, Spin: geom.Vec{0, 0, 5}},
		}}
		setup.Dt = c.factor * start(t, setup).StableDt()
		sim, warned := start(t, setup), false
		ctx := progress.WithWarnings(t.Context(), func(m string) { warned = warned || strings.Contains(m, "from nowhere") })
		first, beyond := sim.Energy(), 0
		err := sim.Step(ctx)
		for ; err == nil && sim.Steps() < 1000; err = sim.Step(ctx) {
			// The audit takes the kinetic energy on the grid, which has a little less.
			gain := sim.Energy() / first
			if !(gain < 5) {
				beyond++
			}
			if !(gain < 2) && !warned || beyond > 1 {
				t.Fatalf("%v: step %d left %.3g times the energy; warned is %v", c.scheme, sim.Steps(), gain, warned)
			}
		}
		wantError(t, err, "unstable")
	}
}

func TestEnergyThatHasASourceDrawsNoWarning(t *testing.T) {
	ball, centre := geom.Ball(geom.Vec{0.5, 0.5}, 0.2), geom.Vec{0.5, 0.5}
	disc, stretch := must(mesh.Disc(centre, 0.2, 6)), geom.Mat{{1.2}, {0, 0.9}, {0, 0, 1}}
	offset := jelly
	offset.Energy = func(F formula.Matrix, q []formula.Scalar) formula.Scalar {
		return jelly.Energy(F, q).Add(formula.Const(100))
	}
	for name, setup := range map[string]mpm.Setup{
		"at rest":          {Bodies: []mpm.Body{{Shape: ball, Material: material.NeoHookean(1000, 1e9, 0.3)}}},
		"a mesh at rest":   {Bodies: []mpm.Body{{Mesh: disc, Material: material.NeoHookean(1000, 1e9, 0.3)}}},
		"stretched":        {Bodies: []mpm.Body{{Shape: ball, Material: jelly, Deformation: stretch}}},
		"a stretched mesh": {Bodies: []mpm.Body{{Mesh: disc, Material: jelly, Deformation: stretch}}},
		"a falling mesh":   {Bodies: []mpm.Body{{Mesh: disc, Material: jelly}}, Gravity: geom.Vec{0, -1}},
		"born with energy": {Emitters: []mpm.Emitter{{Material: offset, Center: centre, Radius: 0.1, Velocity: geom.Vec{0.1}}}},
	} {
		for _, setup.Integrator = range []solver.Integrator{solver.SymplecticEuler(), solver.Midpoint()} {
			setup.Domain, setup.Cells, setup.Walls, setup.CFL, setup.Dt = geom.Square(0, 1), 16, mpm.Slip(), 0.5, 0.01
			ctx := progress.WithWarnings(t.Context(), func(m string) { t.Errorf("%s, %v: %s", name, setup.Integrator, m) })
			for sim := start(t, setup); sim.Steps() < 130; {
				if err := sim.Step(ctx); err != nil {
					t.Fatalf("%s, %v: %v", name, setup.Integrator, err)
				}
			}
		}
	}
}
