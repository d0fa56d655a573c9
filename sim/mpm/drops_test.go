package mpm_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// A drop of water, of radius 1 mm, has a pressure of σ/R in 2D.
func ExampleCapillarity() {
	sim := must(mpm.New(mpm.Setup{
		Domain: geom.Square(-0.002, 0.002), Cells: 48, Integrator: solver.BackwardEuler(), Dt: 2e-4, Tolerance: 1e-3,
		Bodies: []mpm.Body{{Material: material.Fluid(1000, 1e4, 0.05), Tension: 0.072, Shape: geom.Ball(geom.Vec{}, 0.001)}},
	}))
	err := sim.RunUntil(context.Background(), 0.004)
	fmt.Printf("%.0f Pa %v\n", floats.Sum(sim.Pressure())/float64(sim.Len()), err)
	// Output: 72 Pa <nil>
}

// droplet is one of unit radius, density and tension at the origin, with so many cells to its radius.
func droplet(dim, cells int, viscosity float64) mpm.Setup {
	return mpm.Setup{Domain: box(dim, -4, 4), Cells: 8 * cells, Bodies: []mpm.Body{
		{Material: material.Fluid(1, 100, viscosity), Shape: geom.Ball(geom.Vec{}, 1), Tension: 1},
	}}
}

// laplaceRatio returns the mean pressure at a time, over (d - 1) σ/R for the drop's volume.
func laplaceRatio(t *testing.T, setup mpm.Setup, at float64) float64 {
	sim, dim := runTo(t, start(t, setup), at), float64(setup.Domain.Dim())
	volume := floats.Sum(sim.Volumes())
	return floats.Dot(sim.Volumes(), sim.Pressure()) / volume * math.Pow(volume/(math.Pi*(dim+1)/3), 1/dim) / (dim - 1)
}

// rayleighRatio returns the frequency of a 2D drop's second mode, over √(6σ/ρR³).
func rayleighRatio(t *testing.T, setup mpm.Setup) float64 {
	setup.Bodies[0].Flow = func(x geom.Vec) geom.Vec { return geom.Vec{0.2 * x[0], -0.2 * x[1]} }
	sim, last, crossings := start(t, setup), 0.0, 0
	for at := 0.05; at < 5; at += 0.05 {
		x, _ := runTo(t, sim, at).Particles()
		stretch := 0.0
		for _, x := range x {
			stretch += x[0]*x[0] - x[1]*x[1]
		}
		if stretch*last < 0 {
			if crossings++; crossings == 2 {
				return 2 * math.Pi / (at - 0.05*stretch/(stretch-last)) / math.Sqrt(6)
			}
		}
		last = stretch
	}
	return math.NaN()
}

// sessile is half a drop of unit radius on a floor at y = 0.
func sessile(dim, cells int, floor mpm.Surface) mpm.Setup {
	setup, below := droplet(dim, cells, 0), geom.HalfSpace(geom.Vec{}, geom.Vec{0, 1})
	setup.Bodies[0].Shape, setup.Obstacles = setup.Bodies[0].Shape.Minus(below), []mpm.Obstacle{{Shape: below, Surface: floor}}
	setup.Bodies[0].Material = material.Fluid(1, 40, 0.2)
	return setup
}

// contactAngle fits a ball to the outline, clear of a floor through the origin, and returns the angle in
// degrees at which the two meet.
func contactAngle(sim *mpm.Sim, up geom.Vec) float64 {
	var rows, squares []float64
	dim := sim.Grid().Dim()
	for _, x := range must(sim.Outline()).Vertices {
		if x.Dot(up) > 2*sim.Grid().Dx() {
			rows, squares = append(append(rows, x[:dim]...), 1), append(squares, x.Dot(x))
		}
	}
	var fit mat.VecDense
	if len(squares) == 0 || fit.SolveVec(mat.NewDense(len(squares), dim+1, rows), mat.NewVecDense(len(squares), squares)) != nil {
		return math.NaN()
	}
	centre := flat(dim, geom.Vec{fit.AtVec(0), fit.AtVec(1), fit.AtVec(2)}).Scale(0.5)
	return math.Acos(max(-1, -centre.Dot(up)/math.Sqrt(fit.AtVec(dim)+centre.Dot(centre)))) * 180 / math.Pi
}

func TestADropAtRestHasLaplacesPressure(t *testing.T) {
	for dim, cells := range map[int][2]int{2: {4, 12}, 3: {3, 6}} {
		var errors [2]float64
		for i, n := range cells {
			setup := droplet(dim, n, 0.5)
			setup.Integrator, setup.Tolerance, setup.Dt = solver.BackwardEuler(), 1e-4, 0.1
			errors[i] = math.Abs(laplaceRatio(t, setup, 0.5) - 1)
		}
		if !(errors[1] < []float64{0.02, 0.08}[dim-2] && errors[1] < errors[0]/2) {
			t.Errorf("%dD: with %v cells to the radius, the errors are %.3g", dim, cells, errors)
		}
	}
	if got := laplaceRatio(t, droplet(2, 12, 0.5), 2); !(math.Abs(got-1) < 0.03) {
		t.Errorf("explicit steps give %.3g times the pressure", got)
	}
}

// Moving split particles with their groups' velocity would stir this drop, and crowd its surface.
func TestADropStaysAtRestThroughLongSteps(t *testing.T) {
	setup := droplet(2, 16, 0.3)
	setup.Integrator, setup.Dt, setup.Tolerance = solver.BackwardEuler(), 0.1, 1e-2
	if end := runTo(t, start(t, setup), 4).Totals(); !(end.Kinetic < 3e-5 && end.Elastic < 1.5*math.Pi/200) {
		t.Errorf("it ends with %+v", end)
	}
}

func TestADropRingsAtRayleighsFrequency(t *testing.T) {
	coarse, fine := rayleighRatio(t, droplet(2, 5, 0)), rayleighRatio(t, droplet(2, 12, 0))
	if !(math.Abs(fine-1) < 0.03 && math.Abs(fine-1) < math.Abs(coarse-1)) {
		t.Errorf("the frequency is %.3g and then %.3g times the exact one", coarse, fine)
	}
	for _, change := range []func(*mpm.Setup){
		func(s *mpm.Setup) { s.Capillarity = mpm.Capillarity{Spheres: true, Random: 8} },
		func(s *mpm.Setup) { s.Capillarity.Massless, s.Scheme = true, transfer.FLIP(0.98) },
		func(s *mpm.Setup) { s.Method, s.Kernel = mpm.Classic, spline.Cubic() },
		func(s *mpm.Setup) { s.Integrator, s.Dt, s.Tolerance = solver.Midpoint(), 0.025, 1e-4 },
		func(s *mpm.Setup) { s.Integrator, s.Dt, s.Tolerance = solver.BackwardEuler(), 0.025, 1e-4 },
	} {
		setup := droplet(2, 8, 0)
		change(&setup)
		if got := rayleighRatio(t, setup); !(math.Abs(got-1) < 0.1) {
			t.Errorf("%s, %+v: the frequency is %.3g times the exact one", label(setup), setup.Capillarity, got)
		}
	}
}

func TestADropSettlesAtYoungsAngle(t *testing.T) {
	for _, c := range []struct {
		floor    mpm.Surface
		degrees  float64
		implicit bool
	}{
		{mpm.Separating().ContactAngle(45), 45, false}, {mpm.Slip().Tension(0), 90, false},
		{mpm.Separating().Tension(math.Sqrt(0.5)), 135, false}, {mpm.Separating().ContactAngle(60), 60, true},
	} {
		setup := sessile(2, 8, c.floor)
		if c.implicit {
			setup.Integrator, setup.Dt, setup.Tolerance = solver.BackwardEuler(), 0.08, 1e-3
		}
		sim := runTo(t, start(t, setup), 8)
		// A cap of area π/2 has the energy σ (arc - base cos θ).
		theta := c.degrees * math.Pi / 180
		energy, totals := math.Sqrt(2*math.Pi*(theta-math.Sin(2*theta)/2)), sim.Totals()
		if got := contactAngle(sim, geom.Vec{0, 1}); !(math.Abs(got-c.degrees) < 7 && totals.Kinetic < 2e-3 && math.Abs(totals.Surface/energy-1) < 0.15) {
			t.Errorf("%v: the angle is %.3g, with %+v, where the surface should have %.3g", c.floor, got, totals, energy)
		}
	}
}

func TestAStaircaseOfNodesKeepsTheAngle(t *testing.T) {
	up := geom.Vec{0.5, math.Sqrt(0.75)}
	setup, below := sessile(2, 10, mpm.Slip().ContactAngle(45)), geom.HalfSpace(geom.Vec{}, up)
	setup.Bodies[0].Shape, setup.Obstacles[0].Shape = geom.Ball(geom.Vec{}, 1).Minus(below), below
	if got := contactAngle(runTo(t, start(t, setup), 8), up); !(math.Abs(got-45) < 10) {
		t.Errorf("on a slope of 30 degrees the angle is %.3g", got)
	}
}

// Adhesion is all that holds the drop, and the ceiling must feel the whole of its weight.
func TestADropHangsFromAWallThatItWets(t *testing.T) {
	setup := droplet(2, 8, 0.5)
	setup.Domain.Max[1], setup.Gravity, setup.Walls = 0, geom.Vec{0, -0.4}, mpm.Friction(0.2).ContactAngle(80)
	setup.Bodies[0].Shape = setup.Bodies[0].Shape.Intersect(setup.Domain.Shape())
	sim := runTo(t, start(t, setup), 1)
	before, impulse := sim.Totals(), geom.Vec{}
	for sim.Time() < 3 {
		from := sim.Time()
		if err := sim.Step(t.Context()); err != nil {
			t.Fatal(err)
		}
		impulse = impulse.Add(setup.Gravity.Scale(before.Mass).Sub(sim.WallForce()).Scale(sim.Time() - from))
	}
	centre, _, _ := sim.Center(0)
	if miss := sim.Totals().Momentum.Sub(before.Momentum).Sub(impulse).Norm(); !(centre[1] > -0.6 && miss < 1e-3) {
		t.Errorf("the drop is at %v, and the wall's force misses its momentum by %.3g", centre, miss)
	}
	setup.Walls = mpm.Friction(0.2)
	if centre, _, _ = runTo(t, start(t, setup), 1.5).Center(0); !(centre[1] < -1) {
		t.Errorf("a drop stays at %v, under a wall that it does not wet", centre)
	}
}

func TestDropsMergeIntoOne(t *testing.T) {
	setup := droplet(2, 8, 0.2)
	setup.Bodies = append(setup.Bodies, setup.Bodies[0])
	for i := range setup.Bodies {
		side := float64(2*i - 1)
		setup.Bodies[i].Shape, setup.Bodies[i].Velocity = geom.Ball(geom.Vec{0.95 * side, 0.1 * side}, 0.7), geom.Vec{-0.4 * side}
	}
	sim := start(t, setup)
	if got := sim.Totals().Surface / (4 * math.Pi * 0.7); !(math.Abs(got-1) < 0.04) {
		t.Errorf("two drops have %.3g times their energy", got)
	}
	if got := runTo(t, sim, 6).Totals().Surface / (2 * math.Pi * 0.7 * math.Sqrt2); !(math.Abs(got-1) < 0.04) {
		t.Errorf("they end with %.3g times that of one round drop", got)
	}
}

func TestALoneParticleFlies(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		for _, c := range []mpm.Capillarity{{}, {Massless: true}, {Spheres: true}, {Spheres: true, Random: 4}} {
			for _, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.BackwardEuler()} {
				setup := droplet(dim, 8, 0)
				v := flat(dim, geom.Vec{0.3, 0.2, 0.1})
				setup.Capillarity, setup.Integrator, setup.Bodies[0].Shape, setup.Bodies[0].Velocity = c, integrator, nil, v
				setup.Bodies[0].Points, setup.Bodies[0].Volumes = []geom.Vec{{}}, []float64{math.Pow(1./16, float64(dim))}
				sim := runTo(t, start(t, setup), 1)
				if x, _ := sim.Particles(); !(x[0].Sub(v).Norm() < 1e-9 && math.Abs(sim.Deformation()[0].Det()-1) < 1e-9) {
					t.Errorf("%s, %+v: it is at %v, with F = %v", label(setup), c, x[0], sim.Deformation()[0])
				}
			}
		}
	}
}

func TestTheSurfaceFlowsTowardsHigherTension(t *testing.T) {
	const slope, viscosity = 0.1, 0.5
	setup := droplet(2, 10, viscosity)
	setup.Capillarity.Scale = func(x geom.Vec) float64 { return 1 + slope*x[0] }
	x, v := runTo(t, start(t, setup), 1.5).Particles()
	// Stokes's flow in a disc, with the shear b sin θ on its rim and no momentum.
	along, size := 0.0, 0.0
	for p, x := range x {
		exact := geom.Vec{x[0]*x[0] + 3*x[1]*x[1] - 1, -2 * x[0] * x[1]}.Scale(slope / (4 * viscosity))
		along, size = along+exact.Dot(v[p]), size+exact.Dot(exact)
	}
	if !(math.Abs(along/size-1) < 0.1) {
		t.Errorf("the flow is %.3g times the exact one", along/size)
	}
}

func TestADropAndAMeshPushEachOther(t *testing.T) {
	for _, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.BackwardEuler()} {
		setup := droplet(2, 6, 0.05)
		setup.Integrator, setup.Tolerance, setup.Bodies[0].Velocity = integrator, 1e-4, geom.Vec{1}
		bar := must(mesh.Box(geom.Box{Min: geom.Vec{1.3, -1}, Max: geom.Vec{1.8, 2}}, 6, 36))
		setup.Bodies = append(setup.Bodies, mpm.Body{Material: material.Corotated(2, 100, 0.3), Mesh: bar})
		sim := start(t, setup)
		before, after := sim.Totals(), runTo(t, sim, 1.2).Totals()
		_, liquid, _ := sim.Center(0)
		_, solid, _ := sim.Center(1)
		if !(after.Momentum.Sub(before.Momentum).Norm() < 1e-12 && liquid[0] < 0.7 && solid[0] > 0.3 && math.Abs(before.Surface/(2*math.Pi)-1) < 0.04) {
			t.Errorf("%v: from %+v to %+v, with the velocities %v and %v", integrator, before, after, liquid, solid)
		}
	}
}

// The long step meets the area's negative curvature. In a short one the bound makes no difference.
func TestTheExactAreaIsMinimisedIn3D(t *testing.T) {
	setup := droplet(3, 4, 0)
	setup.Bodies[0].Shape, setup.Integrator, setup.Tolerance = geom.Cube(-0.8, 0.8).Shape(), solver.BackwardEuler(), 1e-6
	var kinetic [2]float64
	for i := range kinetic {
		setup.Dt, setup.Capillarity.ExactArea = 0.01, i == 1
		kinetic[i] = runTo(t, start(t, setup), 0.1).Totals().Kinetic
	}
	setup.Dt = 0.2
	sim := start(t, setup)
	if before, after := sim.Totals(), runTo(t, sim, 0.4).Totals(); !(math.Abs(kinetic[1]/kinetic[0]-1) < 0.1 && after.Surface < 0.99*before.Surface) {
		t.Errorf("short steps give the kinetic energies %.3g; long ones go from %+v to %+v", kinetic, before, after)
	}
}

func TestBackwardEulerIsStableAtTenTimesAStepThatFails(t *testing.T) {
	setup := droplet(2, 10, 0.02)
	setup.Bodies[0].Material, setup.Bodies[0].Shape = material.Fluid(1, 400, 0.02), geom.Square(-0.9, 0.9).Shape()
	setup.Dt = 1.499 * start(t, setup).StableDt()
	wantError(t, start(t, setup).RunUntil(t.Context(), 3), "unstable")
	setup.Dt, setup.Integrator, setup.Tolerance = 10*setup.Dt, solver.BackwardEuler(), 1e-3
	if end := runTo(t, start(t, setup), 3).Totals(); !(math.Abs(end.Surface/(2*math.Sqrt(math.Pi)*1.8)-1) < 0.03 && end.Kinetic < 0.01) {
		t.Errorf("a square ends with %+v", end)
	}
}
