package fluid_test

import (
	"cmp"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"piclab/sim/bslqb"
	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/transfer"
)

func turning(x geom.Vec, _ float64) geom.Vec { return geom.Vec{-x[1], x[0]} }

// A rigid rotation has no strain rate, so neither a free surface nor a slip wall slows it.
func TestRigidRotationFeelsNoViscosity(t *testing.T) {
	for dim, cells := range map[int]int{2: 32, 3: 16} {
		drum := cases.Case{Domain: centred(dim, 0.5), Boundaries: slipWalls, KinematicViscosity: 0.1, Velocity: turning}
		drop := drum
		drum.Obstacles = []cases.Obstacle{{Shape: geom.Ball(geom.Vec{}, 0.42).Outside()}}
		drop.Liquid, drop.SteadyForce = geom.Ball(geom.Vec{}, 0.35), true
		drop.Force = func(x geom.Vec, _ float64) geom.Vec { return geom.Vec{-2 * x[0], -2 * x[1], -x[2]} }
		for _, c := range []cases.Case{drum, drop} {
			setup := fluid.Setup{Case: c, Cells: cells, Dt: 0.04, Tolerance: 1e-5}
			near(t, "angular momentum", run(t, setup, 0.48).Totals().Angular[2]/run(t, setup, 0.04).Totals().Angular[2], 1, 0.025)
		}
	}
}

// For this wave, Lamb's relation (§349) gives 0.925 of the rate 2νk².
func TestWaveDecaysAtLambsRate(t *testing.T) {
	const k, nu = math.Pi, 0.002
	w := math.Sqrt(k * math.Tanh(k))
	c := cases.Tank(geom.Box{Max: geom.Vec{1, 1.25}}, below(1))
	c.KinematicViscosity = nu
	c.Velocity = func(x geom.Vec, _ float64) geom.Vec {
		return geom.Vec{-math.Sin(k*x[0]) * math.Cosh(k*x[1]), math.Cos(k*x[0]) * math.Sinh(k*x[1])}.Scale(0.02 * w / math.Sinh(k))
	}
	flow := run(t, fluid.Setup{Case: c, Cells: 32, Dt: math.Pi / w / 24}, math.Pi/w)
	first := flow.Totals().Kinetic
	reference.Must(0, flow.RunUntil(t.Context(), 6*math.Pi/w))
	near(t, "rate", math.Log(first/flow.Totals().Kinetic)/(10*math.Pi/w)/(2*nu*k*k), 0.925, 0.05)
}

// A block of thick liquid slumps with Trouton's viscosity, 4μ in 2D and 3μ in 3D, however long the step. Its top
// sinks at g h²/2 over that. A split step would find 2μ.
func TestTroutonsViscosity(t *testing.T) {
	const nu, height = 50, 0.75
	for dim, trouton := range map[int]float64{2: 4, 3: 3} {
		depth := float64(dim - 2)
		c := cases.Tank(geom.Box{Max: geom.Vec{0.25, 1, 0.25 * depth}}, geom.Box{Min: geom.Vec{-1, -1, -depth}, Max: geom.Vec{0.125, height, 0.125 * depth}}.Shape())
		c.KinematicViscosity = nu
		flow, y := run(t, fluid.Setup{Case: c, Cells: 8, Dt: 0.1}, 0.3), 0.5
		near(t, "sinking", -probe(flow, 0.02, y, 0.02*depth)[1]/((height*y-y*y/2)/(trouton*nu)), 1, 0.03)
	}
}

// Layers between a wall at rest and one that slides share one shear stress.
func TestViscosityThatVaries(t *testing.T) {
	c := cases.Case{
		Domain: geom.Box{Max: geom.Vec{0.125, 1}}, Boundaries: []cases.Boundary{cases.NoSlip(cases.Bottom), cases.Moving(cases.Top, geom.Vec{1})},
		KinematicViscosityAt: func(x geom.Vec) float64 { return 10 + 90*math.Floor(2*x[1]) },
	}
	flow, stress := run(t, fluid.Setup{Case: c, Cells: 4, Dt: 0.02}, 0.4), 1/(0.5/10+0.5/100)
	near(t, "velocity", probe(flow, 0, 0.25)[0], stress*0.25/10, 1e-3)
	near(t, "drag on the floor", reference.Must(flow.WallForce(cases.Bottom))[0]/(0.125*stress), 1, 2e-3)
	near(t, "drag on the lid", reference.Must(flow.WallForce(cases.Top))[0]/(0.125*stress), -1, 2e-3)

	c.KinematicViscosityAt = func(x geom.Vec) float64 { return x[1] - 0.5 }
	_, err := fluid.New(fluid.Setup{Case: c, Cells: 4})
	reference.Refused(t, err, "make it positive")
}

func TestViscousIterationsStayLevel(t *testing.T) {
	c := cases.DamBreak()
	c.KinematicViscosity, c.Boundaries = 1, []cases.Boundary{cases.NoSlip(cases.AllSides)}
	iterations := func(cells int) float64 {
		return float64(takeSteps(t, run(t, fluid.Setup{Case: c, Cells: cells, CFL: 0.5}, 0), 3).LastSolve().Linear)
	}
	near(t, "iterations on four times the cells", iterations(256)/iterations(64), 1, 0.5)
}

// The series solution of plane Poiseuille flow from rest has 0.076919 on the centre line at t = 0.1.
func TestDefaultStepFollowsAViscousStart(t *testing.T) {
	c := cases.Case{
		Domain: geom.Box{Max: geom.Vec{0.125, 1}}, KinematicViscosity: 1, Gravity: geom.Vec{1},
		Boundaries: []cases.Boundary{cases.NoSlip(cases.Top | cases.Bottom)},
	}
	near(t, "speed", probe(run(t, fluid.Setup{Case: c, Cells: 4}, 0.1), 0.1, 0.5)[0]/0.076919, 1, 0.006)
}

// A force of cos ωt sin πy drives the speed (λ cos ωt + ω sin ωt)/(λ² + ω²) on the centre line, with λ = ν π².
func TestDefaultStepFollowsAnOscillation(t *testing.T) {
	const w, rate = 4, math.Pi * math.Pi
	c := cases.Case{
		Domain: geom.Box{Max: geom.Vec{0.125, 1}}, KinematicViscosity: 1, Boundaries: []cases.Boundary{cases.NoSlip(cases.Top | cases.Bottom)},
		Force: func(x geom.Vec, t float64) geom.Vec { return geom.Vec{math.Cos(w*t) * math.Sin(math.Pi*x[1])} },
	}
	flow := run(t, fluid.Setup{Case: c, Cells: 4}, 4)
	for flow.Time() < 5 {
		sin, cos := math.Sincos(w * takeSteps(t, flow, 1).Time())
		near(t, "speed", probe(flow, 0.1, 0.5)[0]*math.Hypot(rate, w), (rate*cos+w*sin)/math.Hypot(rate, w), 0.012)
	}
	checkResumes(t, flow.Setup(), 3, 60, 5)
}

// The channel is 18.6 cells high, and one wall or both slide.
func TestSideBetweenGridLines(t *testing.T) {
	const height = 0.93
	for _, floor := range []float64{0, -0.25} {
		c := cases.Case{
			Domain: geom.Box{Max: geom.Vec{0.2, height}}, KinematicViscosity: 1, Gravity: geom.Vec{8},
			Boundaries: []cases.Boundary{cases.Moving(cases.Bottom, geom.Vec{floor}), cases.Moving(cases.Top, geom.Vec{0.5})},
		}
		flow := run(t, fluid.Setup{Case: c, Cells: 4, Dt: 0.02}, 1)
		for _, y := range []float64{0.1, 0.5, 0.85} {
			near(t, "velocity", probe(flow, 0.1, y)[0], 4*y*(height-y)+floor+(0.5-floor)*y/height, 0.006)
		}
		near(t, "volume", flow.Volume(), 0.2*height, 1e-9)
		near(t, "drag on the walls", reference.Must(flow.WallForce(cases.AllSides))[0]/(8*0.2*height), 1, 0.005)
	}
	_, err := fluid.New(fluid.Setup{Case: cases.Case{Domain: geom.Box{Max: geom.Vec{0.2, height}}}, Cells: 4, Dt: 0.02})
	reference.Refused(t, err, "whole number of cells")
}

// Schäfer and Turek's steady case has the coefficients 5.58 and 0.0106. Here the channel is short, and the disc
// only 15 cells across.
func TestForceIsSteadyInASteadyFlow(t *testing.T) {
	in := func(x geom.Vec, _ float64) geom.Vec { return geom.Vec{4 * 0.3 * x[1] * (0.41 - x[1]) / (0.41 * 0.41)} }
	c := cases.Case{
		Domain: geom.Box{Max: geom.Vec{0.66, 0.41}}, KinematicViscosity: 1e-3, Velocity: in,
		Boundaries: []cases.Boundary{cases.NoSlip(cases.AllSides), cases.Inflow(cases.Left, geom.Vec{}).With(in), cases.Outflow(cases.Right)},
		Obstacles:  []cases.Obstacle{{Shape: geom.Ball(geom.Vec{0.2, 0.2}, 0.05), NoSlip: true}},
	}
	flow := run(t, fluid.Setup{Case: c, Cells: 96, Tolerance: 1e-6}, 3)
	var drag, lift []float64
	for range 80 {
		force := reference.Must(takeSteps(t, flow, 1).Force(0)).Scale(500)
		drag, lift = append(drag, force[0]), append(lift, force[1])
	}
	near(t, "drag", stat.Mean(drag, nil)/5.58, 1, 0.04)
	near(t, "lift", stat.Mean(lift, nil), 0.0106, 0.01)
	near(t, "its deviation", stat.StdDev(lift, nil), 0, 0.005)
}

func TestSecondOrder(t *testing.T) {
	const nu = 0.05
	drifting := cases.Case{Domain: centred(2, math.Pi), KinematicViscosity: nu, Exact: true, DtPerDx: 0.25}
	walled := drifting
	vortices := func(stream geom.Vec) func(geom.Vec, float64) geom.Vec {
		return func(x geom.Vec, t float64) geom.Vec {
			return stream.Add(cases.TaylorGreen().Velocity(x.Sub(stream.Scale(t)), 0).Scale(math.Exp(-2 * nu * t)))
		}
	}
	drifting.Velocity, walled.Velocity, walled.Boundaries = vortices(geom.Vec{1, 0.5}), vortices(geom.Vec{}), slipWalls
	for _, setup := range []fluid.Setup{
		{Case: drifting}, {Case: walled}, {Case: drifting, Advection: transfer.RK3}, {Case: drifting, Scheme: transfer.FLIP(1)},
		{Case: drifting, Scheme: transfer.PolyPIC(9)}, {Case: cases.TaylorGreen()}, {Case: cases.Square()},
	} {
		setup.SecondOrder = true
		study := reference.Must(fluid.Convergence(t.Context(), setup, 32, 64))
		if order := study.Order(fluid.GridL2); !(order >= 1.8) {
			t.Errorf("%s: the order is %.2f, of the errors %.2g", describe(setup), order, study.Errors(fluid.GridL2))
		}
	}
}

// The liquid falls freely.
func TestSlabLeavesTheLid(t *testing.T) {
	const dt, steps = 0.02, 30
	ceiling := cases.Obstacle{Shape: below(0.9).Outside(), Separates: true}
	wide, narrow := below(0.7).Outside(), geom.Box{Min: geom.Vec{0.03, 0.7}, Max: geom.Vec{0.19, 1}}.Shape()
	for i, obstacles := range [][]cases.Obstacle{nil, {ceiling}, nil} {
		c := cases.Tank(geom.Box{Max: geom.Vec{0.25, 1}}, []geom.Shape{wide, wide, narrow}[i])
		c.Boundaries, c.Obstacles = []cases.Boundary{cases.Separating(cases.AllSides)}, obstacles
		for _, setup := range variants(fluid.Setup{Case: c, Cells: 8, Dt: dt}) {
			totals := run(t, setup, steps*dt).Totals()
			near(t, describe(setup), -totals.Momentum[1]/totals.Mass/(steps*dt), 1, 0.02)
		}
	}
}

func TestWallsThatSeparateHoldAPool(t *testing.T) {
	c := cases.Tank(geom.Square(0, 1), below(0.5))
	c.Boundaries = []cases.Boundary{cases.Separating(cases.AllSides)}
	flow := run(t, fluid.Setup{Case: c, Cells: 16}, 2)
	near(t, "speed", largest(flow.Speed().Values), 0, 1e-6)
	near(t, "volume", flow.Volume(), 0.5, 1e-3)
}

// A tank whose height and depth are no whole numbers of cells holds its pool, by either solver.
func TestPoolBetweenGridLines(t *testing.T) {
	for _, box := range []geom.Box{{Max: geom.Vec{1, 0.83}}, {Max: geom.Vec{1, 0.83, 0.41}}} {
		c := cases.Tank(box, nil)
		for _, setup := range []fluid.Setup{{Case: c}, {Case: c, Method: bslqb.Backward(1)}, {Case: cases.Tank(box, below(0.5))}} {
			setup.Cells, setup.Dt, setup.Tolerance = 12, 0.05, 1e-8
			flow, volume := run(t, setup, 0.5), 0.83*cmp.Or(box.Max[2], 1)
			if setup.Case.Liquid != nil {
				volume *= 0.5 / 0.83
			}
			near(t, "speed", largest(flow.Speed().Values), 0, 1e-5)
			near(t, "volume", flow.Volume()/volume, 1, 0.012) // where two such walls meet, the corner is cut off
			_, err := flow.VelocityAt(geom.Vec{0.5, 0.85})
			reference.Refused(t, err, "outside the domain")
		}
	}
}
