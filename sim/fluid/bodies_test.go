package fluid_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"piclab/sim/bslqb"
	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/transfer"
)

var slipWalls = []cases.Boundary{cases.Slip(cases.AllSides)}

func centred(dim int, half float64) geom.Box {
	if dim == 2 {
		return geom.Square(-half, half)
	}
	return geom.Cube(-half, half)
}

func gliding(v geom.Vec) func(float64) geom.Pose { return geom.Steady(v, geom.Vec{}, geom.Vec{}) }

// A ball in the middle of a fixed one has a known added mass (Lamb, §93). A free one rises at
// g (ρV - m)/(m + added), however light it is.
func TestAddedMass(t *testing.T) {
	const inner, outer = 0.4, 0.95
	for dim, cells := range map[int]int{2: 48, 3: 30} {
		d := float64(dim)
		volume, ratio := math.Pi*math.Pow(inner, d)*(d+1)/3, math.Pow(inner/outer, d)
		added := volume * (1 + (d-1)*ratio) / (1 - ratio) / (d - 1)
		c := cases.Case{Domain: centred(dim, 1), Boundaries: slipWalls, Obstacles: []cases.Obstacle{
			{Shape: geom.Ball(geom.Vec{}, inner), Motion: func(t float64) geom.Pose { return geom.Pose{Offset: geom.Vec{t * t / 2}} }},
			{Shape: geom.Ball(geom.Vec{}, outer).Outside()},
		}}
		setup := fluid.Setup{Case: c, Cells: cells, Dt: 0.02}
		near(t, "added mass", -reference.Must(run(t, setup, 0.06).Force(0))[0]/added, 1, 0.03)

		setup.Case.Gravity, c.Obstacles[0].Motion, c.Obstacles[0].Density = geom.Vec{0, -1}, nil, 0.001
		rising := reference.Must(run(t, setup, 0.06).Body(0))
		near(t, "rise", rising.Velocity[1]/0.06/(0.999*volume/(0.001*volume+added)), 1, 0.03)
		near(t, "mass", rising.Mass/(0.001*volume), 1, 0.02)
	}
}

func couette(nu float64) cases.Case {
	return cases.Case{Domain: centred(2, 1), KinematicViscosity: nu, Density: 3, Boundaries: slipWalls, Obstacles: []cases.Obstacle{
		{Shape: geom.Ball(geom.Vec{}, 0.4), NoSlip: true, Motion: geom.Steady(geom.Vec{}, geom.Vec{0, 0, 1}, geom.Vec{})},
		{Shape: geom.Ball(geom.Vec{}, 0.9).Outside(), NoSlip: true},
	}}
}

// The torque is 4πμ Ω a² b²/(b² - a²), by either form of the viscous force.
func TestCouetteTorque(t *testing.T) {
	const nu = 0.5
	want := 4 * math.Pi * 3 * nu * 0.16 * 0.81 / (0.81 - 0.16)
	full := couette(0)
	full.KinematicViscosityAt = func(geom.Vec) float64 { return nu }
	for _, setup := range []fluid.Setup{
		{Case: couette(nu)}, {Case: full}, {Case: couette(nu), SecondOrder: true}, {Case: full, SecondOrder: true, Scheme: transfer.FLIP(0.9)},
	} {
		setup.Cells, setup.Dt = 24, 0.025
		flow := run(t, setup, 0.6)
		near(t, "inner torque", reference.Must(flow.Torque(0, geom.Vec{}))[2]/want, -1, 0.02)
		near(t, "outer torque", reference.Must(flow.Torque(1, geom.Vec{5, 1}))[2]/want, 1, 0.1)
		near(t, "velocity in the disc", probe(flow, 0.1, 0).Sub(geom.Vec{0, 0.1}).Norm(), 0, 1e-9)
	}
}

// In a drum that turns, all ends in rigid rotation, a very light free disc too.
func TestFreeDiscSpinsUp(t *testing.T) {
	c := couette(1)
	c.Obstacles[1].Motion, c.Obstacles[0].Motion, c.Obstacles[0].Density = c.Obstacles[0].Motion, nil, 0.003
	flow := run(t, fluid.Setup{Case: c, Cells: 24, Dt: 0.04}, 1)
	near(t, "spin", reference.Must(flow.Body(0)).Spin[2], 1, 0.01)
}

// A stream that carries a body along does not feel it, through a periodic side either.
func TestBodyGoesWithTheStream(t *testing.T) {
	stream := geom.Vec{1, -0.4}
	hull := geom.Box{Min: geom.Vec{0.3, -0.3}, Max: geom.Vec{0.83, 0.12}}.Shape()
	for _, o := range []cases.Obstacle{
		{Motion: gliding(stream)}, {Motion: gliding(stream), NoSlip: true}, {Density: 0.2, Velocity: stream}, {Density: 5, Velocity: stream, NoSlip: true},
	} {
		o.Shape = hull
		c := cases.Case{Domain: centred(2, 1), Obstacles: []cases.Obstacle{o}, Velocity: func(geom.Vec, float64) geom.Vec { return stream }}
		if o.NoSlip {
			c.KinematicViscosity = 0.01
		}
		for _, setup := range variants(fluid.Setup{Case: c, Cells: 16, Dt: 0.06}) {
			setup.SecondOrder, setup.Reflection = setup.Reflection, false
			flow := run(t, setup, 0.6)
			near(t, describe(setup)+": force", reference.Must(flow.Force(0)).Norm(), 0, 1e-6)
			near(t, describe(setup)+": way", reference.Must(flow.Body(0)).Pose.Apply(geom.Vec{}).Sub(stream.Scale(0.6)).Norm(), 0, 1e-6)
			near(t, describe(setup)+": stream", probe(flow, 0, 0.5).Sub(stream).Norm(), 0, 1e-6)
		}
	}
}

func TestDragIsTheSameInTheBodysFrame(t *testing.T) {
	stream := geom.Vec{1, 0.3}
	fixed := cases.Case{
		Domain: centred(2, 1), KinematicViscosity: 0.02, Velocity: func(geom.Vec, float64) geom.Vec { return stream },
		Obstacles: []cases.Obstacle{{Shape: geom.Ball(geom.Vec{}, 0.3), NoSlip: true}},
	}
	towed := fixed
	towed.Velocity, towed.Obstacles = nil, []cases.Obstacle{{Shape: fixed.Obstacles[0].Shape, NoSlip: true, Motion: gliding(stream.Scale(-1))}}
	impulse := func(c cases.Case) (sum geom.Vec) {
		run(t, fluid.Setup{Case: c, Cells: 40, Dt: 0.02, OnStep: func(f *fluid.Sim) error {
			if f.Time() > 0.21 {
				sum = sum.Add(reference.Must(f.Force(0)))
			}
			return nil
		}}, 1)
		return sum
	}
	want := impulse(fixed)
	near(t, "drag", impulse(towed).Sub(want).Norm()/want.Norm(), 0, 0.03)
}

func TestFloatingBoxFindsItsDraught(t *testing.T) {
	const height, density = 0.3, 0.43
	c := cases.Tank(geom.Square(0, 1), below(0.5))
	hull := geom.Box{Min: geom.Vec{0.21, 0.41}, Max: geom.Vec{0.79, 0.41 + height}}
	c.KinematicViscosity, c.Obstacles = 0.02, []cases.Obstacle{{Shape: hull.Shape(), Density: density, NoSlip: true}}
	flow := run(t, fluid.Setup{Case: c, Cells: 24, CFL: 0.5}, 10)
	box, level := reference.Must(flow.Body(0)), 0.2+reference.Must(flow.PressureAt(geom.Vec{0.1, 0.2}))
	near(t, "draught", (level-box.Center[1]+height/2)/(density*height), 1, 0.02)
	near(t, "upthrust", reference.Must(flow.Force(0))[1]/box.Mass, 1, 0.002)
	near(t, "load on the floor", reference.Must(flow.WallForce(cases.Bottom))[1], -level, 0.005)
	near(t, "load on a side", reference.Must(flow.WallForce(cases.Right))[0], level*level/2, 0.002)
}

// The upthrust on a box is its volume wherever its sides lie among the cells.
func TestUpthrustOnABox(t *testing.T) {
	for _, top := range []float64{0.5, 0.51, 0.525} {
		hull := geom.Box{Min: geom.Vec{0.2, 0.26}, Max: geom.Vec{0.8, top}}
		c := cases.Case{Domain: geom.Square(0, 1), Gravity: geom.Vec{0, -1}, Boundaries: slipWalls, Obstacles: []cases.Obstacle{{Shape: hull.Shape()}}}
		flow, volume := run(t, fluid.Setup{Case: c, Cells: 32, Dt: 0.01}, 0.02), 0.6*(top-0.26)
		near(t, "upthrust", reference.Must(flow.Force(0))[1]/volume, 1, 0.01)
		near(t, "its moment", reference.Must(flow.Torque(0, geom.Vec{}))[2]/volume, 0.5, 0.005)
	}
}

// A plunger comes in through the lid from outside, and raises the level by its volume.
func TestPlungerThroughASurface(t *testing.T) {
	c := cases.Tank(geom.Square(0, 1), below(0.5))
	rod := geom.Box{Min: geom.Vec{0.4, 0.6}, Max: geom.Vec{0.6, 3}}.Shape().Union(geom.Ball(geom.Vec{0.2, 1.2}, 0.1))
	c.Obstacles = []cases.Obstacle{{Shape: rod, Motion: func(t float64) geom.Pose { return geom.Pose{Offset: geom.Vec{0, -0.05 * min(t, 8)}} }}}
	flow := run(t, fluid.Setup{Case: c, Cells: 32}, 8)
	near(t, "volume", flow.Volume(), 0.5, 0.005)
	near(t, "level", 0.1+reference.Must(flow.PressureAt(geom.Vec{0.1, 0.1})), 0.575, 0.01)
	near(t, "the part that came in late", probe(flow, 0.2, 0.8)[1], -0.05, 1e-6)
}

// harbour has a paddle, a float, a slip obstacle, walls that let go and a side that is no whole number of cells.
func harbour(nu float64) fluid.Setup {
	c := cases.Tank(geom.Box{Max: geom.Vec{1, 0.9}}, below(0.55))
	c.Boundaries, c.KinematicViscosity = []cases.Boundary{cases.Separating(cases.AllSides)}, nu
	paddle := geom.Box{Min: geom.Vec{0.2, 0.2}, Max: geom.Vec{0.35, 0.7}}.Shape()
	c.Obstacles = []cases.Obstacle{
		{Shape: paddle, Separates: true, Motion: geom.Steady(geom.Vec{}, geom.Vec{0, 0, 1}, geom.Vec{0.3, 0.45})},
		{Shape: geom.Ball(geom.Vec{0.75, 0.55}, 0.13), Density: 0.3, NoSlip: true},
	}
	return fluid.Setup{Case: c, Cells: 16, SecondOrder: nu == 0}
}

func TestMovingBodiesResumeExactly(t *testing.T) {
	stirred := fluid.Setup{Case: couette(0.05), Cells: 16, SecondOrder: true, Advection: transfer.RK2}
	periodic := fluid.Setup{Case: cases.TaylorGreen(), Cells: 12, SecondOrder: true}
	for _, setup := range []fluid.Setup{harbour(0), harbour(0.01), stirred, periodic} {
		checkResumes(t, setup, 0, 1, 2, 9, 3)
	}
}

func TestMovingStepIsWholeOrNothing(t *testing.T) {
	for _, setup := range []fluid.Setup{harbour(0), harbour(0.01)} {
		want, flow := run(t, setup, 0), run(t, setup, 0)
		for step := range 5 {
			for patience := 1; ; patience += 1 + patience/8 {
				ctx := impatient{context.Background(), make(chan struct{}, patience)}
				for range patience {
					ctx.left <- struct{}{}
				}
				if err := flow.Step(ctx); err == nil {
					break
				} else if !errors.Is(err, context.Canceled) || !sameState(flow, want) || reference.Must(flow.Force(1)) != reference.Must(want.Force(1)) {
					t.Fatalf("step %d left a trace when it stopped with %v", step, err)
				}
			}
			if err := want.Step(t.Context()); err != nil || !sameState(flow, want) {
				t.Fatalf("step %d differs after interruptions: %v", step, err)
			}
		}
	}
}

func TestBodiesThatCannotGoOn(t *testing.T) {
	disc, piston := geom.Ball(geom.Vec{0.5, 0.5}, 0.15), geom.Box{Min: geom.Vec{0.4, -1}, Max: geom.Vec{0.6, 2}}.Shape()
	floor := cases.Obstacle{Shape: geom.Ball(geom.Vec{0.5, 0}, 0.2)}
	for want, obstacles := range map[string][]cases.Obstacle{
		"obstacle 0 has left the domain":       {{Shape: geom.Ball(geom.Vec{0.5, 0.9}, 0.15), Motion: gliding(geom.Vec{0, 0.5})}},
		"obstacle 0 is leaving the domain":     {{Shape: disc, Density: 8}},
		"obstacle 1 has run into obstacle 0":   {floor, {Shape: disc, Density: 8}},
		"obstacle 1 would cross":               {floor, {Shape: disc, Motion: func(t float64) geom.Pose { return geom.Pose{Offset: geom.Vec{math.Floor(t) / 3}} }}},
		"obstacle 0 stretches a sealed region": {{Shape: piston, Motion: func(t float64) geom.Pose { return geom.Pose{Offset: geom.Vec{max(0, t-0.1)}} }}},
	} {
		c := cases.Case{Domain: geom.Square(0, 1), Gravity: geom.Vec{0, -1}, Boundaries: slipWalls, Obstacles: obstacles}
		if len(obstacles) == 1 && obstacles[0].Shape(geom.Vec{0.5, 0.9}) < 0 && obstacles[0].Shape(geom.Vec{0.5, 0.1}) > 0 {
			c.Liquid = below(0.3)
		}
		setup := fluid.Setup{Case: c, Cells: 20, Dt: 0.03}
		flow := run(t, setup, 0)
		reference.Refused(t, flow.RunUntil(t.Context(), 3), want)
		if twin := takeSteps(t, run(t, setup, 0), flow.Steps()); fingerprint(flow) != fingerprint(twin) {
			t.Errorf("after %q the flow is not at its last whole step", want)
		}
	}
}

func TestBadBodiesAreRefused(t *testing.T) {
	disc, moving := geom.Ball(geom.Vec{0.5, 0.5}, 0.2), gliding(geom.Vec{1})
	with := func(o cases.Obstacle, s fluid.Setup) fluid.Setup {
		s.Case, s.Cells, s.Dt = cases.Case{Domain: geom.Square(0, 1), Boundaries: slipWalls, Obstacles: []cases.Obstacle{o}}, 16, 0.01
		return s
	}
	squashed := func(float64) geom.Pose { return geom.Pose{Rotation: geom.Identity().Scale(2)} }
	for want, setup := range map[string]fluid.Setup{
		"leave one unset":       with(cases.Obstacle{Shape: disc, Motion: moving, Density: 1}, fluid.Setup{}),
		"its Density is -1":     with(cases.Obstacle{Shape: disc, Density: -1}, fluid.Setup{}),
		"only a free body":      with(cases.Obstacle{Shape: disc, Velocity: geom.Vec{1}}, fluid.Setup{}),
		"finite and rigid":      with(cases.Obstacle{Shape: disc, Motion: squashed}, fluid.Setup{}),
		"holds no node":         with(cases.Obstacle{Shape: geom.Ball(geom.Vec{3}, 1), Motion: moving}, fluid.Setup{}),
		"no Liquid to leave it": with(cases.Obstacle{Shape: disc, Separates: true}, fluid.Setup{}),
		"set SecondOrder":       with(cases.Obstacle{Shape: disc, Motion: moving}, fluid.Setup{Reflection: true}),
		"use the MAC solver":    with(cases.Obstacle{Shape: disc, Motion: moving}, fluid.Setup{Method: bslqb.Backward(1)}),
	} {
		_, err := fluid.New(setup)
		reference.Refused(t, err, want)
	}
}
