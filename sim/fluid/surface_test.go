package fluid_test

import (
	"math"
	"testing"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/solver"
	"piclab/sim/transfer"
)

func below(y float64) geom.Shape { return geom.HalfSpace(geom.Vec{0, y}, geom.Vec{0, 1}) }

func TestStillPoolStaysStill(t *testing.T) {
	thick := cases.Tank(geom.Square(0, 1), below(0.53))
	thick.KinematicViscosity, thick.Boundaries = 0.1, []cases.Boundary{cases.NoSlip(cases.AllSides)}
	for _, c := range []cases.Case{cases.Sloshing(0), thick, cases.Tank(geom.Box{Max: geom.Vec{0.25, 1, 0.25}}, below(0.5))} {
		for _, setup := range variants(fluid.Setup{Case: c, Cells: int(16 * c.Domain.Max[0])}) {
			flow := run(t, setup, 2)
			_, v := flow.Particles()
			for _, v := range v {
				if !(v.Norm() < 1e-6) {
					t.Fatalf("%s: a particle moves at %v", describe(setup), v)
				}
			}
			near(t, describe(setup)+" pressure", flow.Pressure().At(1, 2, 0), flow.Volume()/c.Domain.Max[0]/math.Pow(0.25, float64(c.Domain.Dim()-2))-2.5/16, 0.002)
		}
	}
}

func TestBuoyancy(t *testing.T) {
	for _, box := range []geom.Box{geom.Square(0, 1), geom.Cube(0, 1)} {
		c, z := cases.Tank(box, below(0.85)), box.Max[2]/2
		c.Density, c.Obstacles = 3, []cases.Obstacle{{Shape: geom.Ball(geom.Vec{0.27, 0.4, z}, 0.2)}, {Shape: geom.Ball(geom.Vec{0.73, 0.3, z}, 0.17), NoSlip: true}}
		flow := run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 72 - 16*box.Dim(), Reflection: z == 0}, 0.3)
		for i, r := range []float64{0.2, 0.17} {
			weight := 3 * math.Pi * r * r * math.Pow(4*r/3, float64(box.Dim()-2))
			near(t, "upthrust", reference.Must(flow.Force(i)).Sub(geom.Vec{0, weight}).Norm()/weight, 0, 0.04)
		}
		near(t, "energy", flow.Totals().Kinetic, 0, 1e-12)
	}
}

func TestDropsFallFreely(t *testing.T) {
	for _, radius := range []float64{0.15, 0.02} { // the second is spray, with no wet cell
		c := cases.Tank(geom.Square(0, 1), geom.Ball(geom.Vec{0.3, 0.75}, radius))
		c.Velocity = func(geom.Vec, float64) geom.Vec { return geom.Vec{0.4} }
		for _, setup := range variants(fluid.Setup{Case: c, Cells: 24, Dt: 0.04}) {
			start, _ := run(t, setup, 0).Particles()
			x, v := run(t, setup, 0.6).Particles()
			for p := range x {
				near(t, describe(setup)+" velocity", v[p].Sub(geom.Vec{0.4, -0.6}).Norm(), 0, 1e-9)
				near(t, describe(setup)+" position", x[p].Sub(start[p]).Sub(geom.Vec{0.24, -0.18}).Norm(), 0, 0.025)
			}
		}
	}
}

func TestSprayComesToRestOnALedge(t *testing.T) {
	c := cases.Tank(geom.Square(0, 1), geom.Ball(geom.Vec{0.5, 0.8}, 0.02))
	c.Obstacles = []cases.Obstacle{{Shape: below(0.4)}}
	x, v := run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 24, Dt: 0.02}, 10).Particles()
	near(t, "height", x[0][1], 0.42, 0.02)
	near(t, "speed", v[0].Norm(), 0, 0.1)
}

// The values are those of Martin and Moyce 1952. With slip walls, finer grids run further
// ahead of the experiment than these: see docs/validation.md.
func TestDamBreak(t *testing.T) {
	slab, rough := cases.DamBreak(), cases.DamBreak()
	slab.Domain.Max[2], rough.Boundaries = 0.25, []cases.Boundary{cases.NoSlip(cases.AllSides)}
	for _, setup := range []fluid.Setup{{Case: cases.DamBreak(), Cells: 64}, {Case: slab, Cells: 64}, {Case: rough, Cells: 128}} {
		setup.Scheme = transfer.APIC()
		flow := run(t, setup, 0)
		volume, column := flow.Volume(), flow.Extent()
		near(t, "the column", column.Min.Norm()+column.Max.Sub(geom.Vec{1, 2, setup.Case.Domain.Max[2]}).Norm(), 0, 0.001)
		for i, time := range []float64{.832, 1.219, 1.997, 2.547, 3.345, 4.034} {
			if err := flow.RunUntil(t.Context(), time/math.Sqrt2); err != nil {
				t.Fatal(err)
			}
			near(t, "front", flow.Extent().Max[0]/[]float64{1.217, 1.474, 2.292, 2.995, 4.134, 4.944}[i], 1, 0.15)
		}
		near(t, "volume", flow.Volume()/volume, 1, 0.01)
	}
}

// Whatever the scheme, a splash over an obstacle keeps its volume and gains no energy.
func TestSplash(t *testing.T) {
	c := cases.Tank(geom.Box{Max: geom.Vec{3, 3}}, geom.Box{Max: geom.Vec{1, 2}}.Shape())
	c.Obstacles = []cases.Obstacle{{Shape: geom.Ball(geom.Vec{2, 0}, 0.4)}}
	for _, setup := range variants(fluid.Setup{Case: c, Cells: 30}) {
		flow := run(t, setup, 8)
		x, _ := flow.Particles()
		energy := flow.Totals().Kinetic
		for _, at := range x {
			if energy += 2 * at[1] / float64(len(x)); c.Obstacles[0].Shape(at) < -0.01 {
				t.Fatalf("%s: a particle is at %v", describe(setup), at)
			}
		}
		near(t, describe(setup)+" volume", flow.Volume(), 2, 0.08)
		if !(energy < 2) {
			t.Errorf("%s: the energy has gone from 2 to %g", describe(setup), energy)
		}
	}
}

func TestSloshing(t *testing.T) {
	period := 2 * math.Pi / math.Sqrt(math.Pi*math.Tanh(math.Pi/2))
	for i, amplitude := range []float64{0.03, 0.06, 0.15} {
		var times, signal []float64
		var energy [11]float64 // the most in each period
		run(t, fluid.Setup{Case: cases.Sloshing(amplitude), Scheme: transfer.APIC(), Cells: 32, Reflection: i == 1, OnStep: func(f *fluid.Sim) error {
			n := int(f.Time() / period)
			energy[n] = max(energy[n], f.Totals().Kinetic)
			times, signal = append(times, f.Time()), append(signal, probe(f, 0.5, 0.3)[0])
			near(t, "volume", f.Volume()/0.5, 1, 0.03)
			return nil
		}}, 10*period)
		near(t, "period", 1/reference.Must(solver.Frequency(times, signal))/period, 1, 0.03)
		if kept := energy[9] / energy[0]; !(kept > 0.5 && kept < 1) {
			t.Errorf("a wave of amplitude %g keeps %g of its energy", amplitude, kept)
		}
	}
}

func TestTankFillsAndDrains(t *testing.T) {
	c := cases.Tank(geom.Square(0, 1), below(-1))
	hole := geom.Box{Min: geom.Vec{0.25, -1}, Max: geom.Vec{0.5, 0}}.Shape()
	c.Boundaries = append(c.Boundaries, cases.Inflow(cases.Bottom, geom.Vec{0, 0.2}).On(hole).During(0, 8), cases.Outflow(cases.Bottom).During(10, 0))
	flow := run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 24}, 10)
	near(t, "volume", flow.Volume()/(0.25*0.2*8), 1, 0.03)
	if err := flow.RunUntil(t.Context(), 14); err != nil || flow.Len() != 0 || flow.Volume() != 0 || flow.Totals().Kinetic != 0 {
		t.Errorf("%d particles are left after draining: %v", flow.Len(), err)
	}

	c.Boundaries = []cases.Boundary{cases.Slip(cases.AllSides), cases.Inflow(cases.Bottom, geom.Vec{0, 0.2})}
	flow = run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 12}, 0)
	reference.Refused(t, flow.RunUntil(t.Context(), 10), "sealed region")
	near(t, "the time at which the tank is full", flow.Time(), 5, 0.3)
}
