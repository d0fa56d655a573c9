package bslqb_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/transfer"
)

// bowl is a round tank, half full, with a ball under the surface.
func bowl(dim int) cases.Case {
	z := 0.5 * float64(dim-2)
	c := cases.Tank(geom.Box{Max: geom.Vec{1, 1, 2 * z}}, geom.HalfSpace(geom.Vec{0, 0.5}, geom.Vec{0, 1}))
	c.Density, c.Obstacles = 2, []cases.Obstacle{{Shape: geom.Ball(geom.Vec{0.5, 0.53, z}, 0.47).Outside()}, {Shape: geom.Ball(geom.Vec{0.45, 0.3, z}, 0.11)}}
	return c
}

func TestAPoolStaysStillInACurvedTank(t *testing.T) {
	shallow := bowl(2)
	shallow.Liquid, shallow.Obstacles = geom.HalfSpace(geom.Vec{0, 0.14}, geom.Vec{0, 1}), shallow.Obstacles[:1]
	band, random := setupOf(bowl(2), 48), setupOf(bowl(2), 30)
	band.Method.Band, random.Layout = 3, particles.Jittered(3, 1)
	for _, setup := range []fluid.Setup{band, random, setupOf(shallow, 37), setupOf(shallow, 40), setupOf(bowl(3), 12)} {
		setup.Tolerance = 1e-10
		flow := run(t, setup, 1)
		near(t, fmt.Sprint("the top speed on ", flow.Grid()), largest(flow.Speed()), 0, 1e-8)
	}
	flow := run(t, band, 0.1)
	near(t, "pressure", reference.Must(flow.PressureAt(geom.Vec{0.7, 0.3})), 2*0.2, 1e-5)
	near(t, "buoyancy", reference.Must(flow.Force(1))[1]/(2*math.Pi*0.11*0.11), 1, 0.01)
	near(t, "weight", reference.Must(flow.Force(0)).Add(reference.Must(flow.Force(1)))[1]/(2*flow.Volume()), -1, 0.002)
}

func TestADropFallsFreely(t *testing.T) {
	for _, c := range []cases.Case{cases.Splash2D(), cases.Splash3D()} {
		c.Liquid = geom.Ball(geom.Vec{0.5, 1.6, c.Domain.Max[2] / 2}, 0.3)
		setup := setupOf(c, 48/c.Domain.Dim()/c.Domain.Dim()*2)
		setup.Method.Band, setup.Dt = 3, 0.2
		flow := run(t, setup, 1.2)
		_, velocities := flow.Particles()
		for _, v := range append(velocities, reference.Must(flow.VelocityAt(geom.Vec{0.5, 1, c.Domain.Max[2] / 2}))) {
			if v.Sub(geom.Vec{0, -1.2}).Norm() > 1e-6 {
				t.Fatalf("%v: a velocity is %v", c, v)
			}
		}
		near(t, "the top of the drop", flow.Extent().Max[1], 1.9-0.6, 1.01*flow.Grid().Dx())
	}
}

func TestADamBreaksAsOnTheMACGrid(t *testing.T) {
	setup := setupOf(cases.DamBreak(), 64)
	setup.CFL, setup.Tolerance = 1, 1e-4
	mac := run(t, fluid.Setup{Case: setup.Case, Scheme: transfer.APIC(), Cells: 64, CFL: 1}, 2.5)
	front := func(f *fluid.Sim) float64 {
		x, _ := f.Particles()
		return slices.MaxFunc(x, func(p, q geom.Vec) int { return cmp.Compare(p[0], q[0]) })[0]
	}
	for _, band := range []float64{0, 3} {
		setup.Method.Band = band
		flow := run(t, setup, 2.5)
		near(t, "the front", front(flow), front(mac), 0.5) // of 4.8
		near(t, "energy", flow.Totals().Kinetic/mac.Totals().Kinetic, 1, 0.06)
	}
	// Spray on the walls must gain neither energy nor volume.
	setup.Cells, setup.Tolerance = 48, 1e-2
	flow := run(t, setup, 15)
	near(t, "volume", flow.Volume(), 2, 0.1)
	near(t, "the top speed", largest(flow.Speed()), 0, 4)
}

func TestANarrowBandFollowsTheFullParticles(t *testing.T) {
	setup := setupOf(cases.Splash2D(), 24)
	setup.CFL, setup.Tolerance = 1, 1e-4
	full := run(t, setup, 1.3)
	setup.Method.Band = 4
	band := run(t, setup, 1.3)
	near(t, "energy", band.Totals().Kinetic/full.Totals().Kinetic, 1, 0.03)
	near(t, "volume", band.Volume()/full.Volume(), 1, 0.005)
	level := band.Liquid()
	positions, _ := band.Particles()
	for _, x := range positions {
		if depth := -level.At(int(x[0]*24), int(x[1]*24), 0) * 24; depth < 0 || depth > 5 {
			t.Fatalf("a particle is %g cells deep", depth)
		}
	}
	if band.Len() > full.Len()/3 {
		t.Errorf("the band has %d of %d particles", band.Len(), full.Len())
	}
}

func TestAnInletFillsATankAndAnOutletDrainsIt(t *testing.T) {
	c := cases.Tank(geom.Square(0, 1), func(geom.Vec) float64 { return 1 })
	c.Boundaries = append(c.Boundaries,
		cases.Inflow(cases.Left, geom.Vec{0.5, 0}).On(geom.Ball(geom.Vec{0, 0.75}, 0.125)).During(0, 4),
		cases.Outflow(cases.Bottom).On(geom.Ball(geom.Vec{0.5, 0}, 0.125)).During(8, 0))
	setup := setupOf(c, 16)
	setup.Method.Band, setup.Dt, setup.Tolerance = 3, 0.04, 1e-4
	flow := run(t, setup, 8)
	near(t, "volume", flow.Volume(), 0.5, 0.02)
	reference.Must(0, flow.RunUntil(t.Context(), 10))
	// By Torricelli's law, with the jet's contraction from 0.6 to 1, from 0.11 to 0.25 is left.
	near(t, "what is left", flow.Volume(), 0.2, 0.09)
}
