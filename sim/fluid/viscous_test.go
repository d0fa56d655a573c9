package fluid_test

import (
	"math"
	"testing"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/transfer"
)

// A shear wave is an eigenvector of the discrete Laplacian, and PolyPIC with all its modes
// transfers it without loss.
func TestImplicitDiffusionOfAWave(t *testing.T) {
	const cells, nu, dt = 12, 0.3, 0.05
	c := cases.Case{Domain: geom.Square(0, 2*math.Pi), KinematicViscosity: nu, Velocity: func(x geom.Vec, _ float64) geom.Vec { return geom.Vec{math.Sin(2 * x[1])} }}
	setup := fluid.Setup{Case: c, Scheme: transfer.PolyPIC(9), Cells: cells, Dt: dt, Tolerance: 1e-12}
	dx := 2 * math.Pi / cells
	decay := 1 / (1 + nu*dt*(2-2*math.Cos(2*dx))/(dx*dx))
	near(t, "energy", run(t, setup, 10*dt).Energy()/run(t, setup, dt).Energy(), math.Pow(decay, 18), 1e-10)
}

func TestChannelFlow(t *testing.T) {
	c := cases.Case{
		Domain: geom.Box{Max: geom.Vec{0.125, 1}}, KinematicViscosity: 1, Gravity: geom.Vec{8}, Exact: true,
		Boundaries: []cases.Boundary{cases.NoSlip(cases.Bottom), cases.Moving(cases.Top, geom.Vec{0.5})},
		Velocity:   func(x geom.Vec, _ float64) geom.Vec { return geom.Vec{4*x[1]*(1-x[1]) + 0.5*x[1]} },
	}
	for _, setup := range variants(fluid.Setup{Case: c, Cells: 4, Dt: 0.02}) {
		// PIC's transfers add a viscosity of dx²/(4 dt), which is 1.2% of the case's.
		near(t, describe(setup), reference.Must(run(t, setup, 1).Error(fluid.GridLinf)), 0, 0.015)
	}
}

func TestSquareDuct(t *testing.T) {
	const cells = 16
	c := cases.Case{
		Domain: geom.Box{Max: geom.Vec{1, 1, 2. / cells}}, KinematicViscosity: 0.5, Gravity: geom.Vec{0, 0, 1},
		Boundaries: []cases.Boundary{cases.NoSlip(cases.Left | cases.Right | cases.Bottom | cases.Top)},
	}
	flux := 0.0
	for _, w := range run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: cells, Dt: 0.1}, 2).Velocity().Component(2) {
		flux += w / (2 * cells * cells)
	}
	near(t, "flux", flux/(0.035144254/0.5), 1, 0.02)
}

// The values are those of Ghia, Ghia and Shin 1982.
func TestCavity(t *testing.T) {
	want := []float64{.84123, .68717, .23151, .00332, -.13641, -.20581, -.21090, -.15662, -.10150, -.06434, -.03717}
	for _, reflection := range []bool{false, true} {
		flow := run(t, fluid.Setup{Case: cases.Cavity(100), Scheme: transfer.APIC(), Cells: 32, CFL: 1, Reflection: reflection}, 12)
		for i, y := range []float64{.9766, .9531, .8516, .7344, .6172, .5, .4531, .2813, .1719, .1016, .0547} {
			near(t, "u on the centre line", probe(flow, 0.5, y)[0], want[i], 0.02)
		}
		near(t, "u on the lid", probe(flow, 0.5, 1)[0], 1, 1e-14)
	}
}

// Sangani and Acrivos 1982, table 1: discs that cover a tenth of the plane, in a square
// array, each feel 24.83 μ times the mean velocity, the mean pressure gradient included.
func TestStokesFlowThroughAnArray(t *testing.T) {
	const cells, density = 32, 2
	c := cases.Case{
		Domain: geom.Square(0, 1), KinematicViscosity: 1, Density: density, Gravity: geom.Vec{1},
		Obstacles: []cases.Obstacle{{Shape: geom.Ball(geom.Vec{0.5, 0.5}, math.Sqrt(0.1/math.Pi)), NoSlip: true}},
	}
	flow, mean := run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: cells, Dt: 0.01}, 0.4), 0.0
	for j := range cells {
		mean += probe(flow, 0, (float64(j)+0.5)/cells)[0] / cells
	}
	near(t, "drag coefficient", 1/mean, 24.83, 0.25)
	near(t, "force", reference.Must(flow.Force(0)).Sub(geom.Vec{0.9 * density}).Norm(), 0, 0.02*density)
}

// A film of depth h under a force g along it has the surface speed g h²/(2ν).
func TestViscousFilm(t *testing.T) {
	c := cases.Case{
		Domain: geom.Box{Max: geom.Vec{0.125, 1}}, KinematicViscosity: 1, Gravity: geom.Vec{1, -1},
		Boundaries: []cases.Boundary{cases.NoSlip(cases.Bottom)}, Liquid: geom.HalfSpace(geom.Vec{0, 0.5}, geom.Vec{0, 1}),
	}
	flow := run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 4, Dt: 0.05}, 2)
	near(t, "surface speed", probe(flow, 0.06, 0.49).Sub(geom.Vec{0.125}).Norm(), 0, 0.001)
}
