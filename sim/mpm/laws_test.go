package mpm_test

import (
	"context"
	"math"
	"runtime"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/material"
	"piclab/sim/mpm"
	"piclab/sim/progress"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// drift runs through the impact, and returns the relative changes of momentum, angular momentum and energy.
func drift(t *testing.T, setup mpm.Setup, end float64) (linear, angular, energy float64) {
	t.Helper()
	sim := start(t, setup)
	before, after := sim.Totals(), runTo(t, sim, end).Totals()
	if after.Elastic < 1e-3*before.Kinetic {
		t.Fatalf("%s: the balls did not meet", label(setup))
	}
	return after.Momentum.Sub(before.Momentum).Norm() / before.Momentum.Norm(), after.Angular.Sub(before.Angular).Norm() / before.Angular.Norm(),
		after.Energy()/before.Energy() - 1
}

func TestTheFamilyConservesMomentumAndAngularMomentum(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		for i, lambda := range []float64{0, 0.3, 0.5, 1} {
			for j, kernel := range []spline.Kernel{spline.Quadratic(), spline.Cubic(), uneven} {
				for k, scheme := range []transfer.Scheme{transfer.APIC(), transfer.RPIC(), transfer.PolyPIC(dim + 2)} {
					if k > 0 && j == 2 || dim == 3 && (i+j+k)%3 != 2 {
						continue
					}
					for _, method := range []mpm.Method{mpm.MLS, mpm.Classic} {
						setup := impact(dim)
						if (i+j+k+int(method))%3 == 0 {
							setup = meshed(setup)
						}
						setup.Integrator, setup.Kernel, setup.Scheme, setup.Method = solver.Lambda(lambda), kernel, scheme, method
						if linear, angular, _ := drift(t, setup, 0.1); !(linear < 1e-12 && angular < 1e-10) {
							t.Errorf("%s: momentum drifts by %.2g, and angular momentum by %.2g", label(setup), linear, angular)
						}
					}
				}
			}
		}
	}
}

func TestOthersLoseAngularMomentum(t *testing.T) {
	for _, change := range []func(*mpm.Setup){
		func(s *mpm.Setup) { s.Integrator = solver.BackwardEuler() },
		func(s *mpm.Setup) { s.Scheme, s.Integrator = transfer.PIC(), solver.Midpoint() },
		func(s *mpm.Setup) { s.Scheme, s.Integrator = transfer.FLIP(1), solver.Midpoint() },
	} {
		setup := impact(2)
		change(&setup)
		if linear, angular, _ := drift(t, setup, 0.2); !(linear < 1e-12 && angular > 1e-5) {
			t.Errorf("%s: momentum drifts by %.2g, and angular momentum by %.2g", label(setup), linear, angular)
		}
	}
}

// Each combination must also land near the midpoint rule's answer, so that none merely conserves.
func TestEverySchemeKernelAndMethodAgree(t *testing.T) {
	integrators := []solver.Integrator{solver.SymplecticEuler(), solver.Midpoint(), solver.BackwardEuler(), solver.Lambda(1)}
	for dim := 2; dim <= 3; dim++ {
		base := impact(dim)
		base.Dt, base.CFL = 0.01, 0.5
		_, want, _ := runTo(t, start(t, base), 0.4).Center(0)
		for i, scheme := range schemes() {
			for j, kernel := range []spline.Kernel{spline.Linear(), spline.Quadratic(), spline.Cubic(), uneven} {
				for k := range []int{4, (i + j + 1) % 2}[dim-2] {
					setup := base
					setup.Scheme, setup.Kernel, setup.Method, setup.Integrator = scheme, kernel, mpm.Method((i/2+j+k/2)%2), integrators[(i+j/(dim-1)+k)%4]
					setup.SecondOrder, setup.Tolerance = (i+k)%3 == 0, 1e-6
					sim := start(t, setup)
					before, after := sim.Totals(), runTo(t, sim, 0.4).Totals()
					_, v, _ := sim.Center(0)
					if !(after.Momentum.Sub(before.Momentum).Norm() < 1e-11*before.Momentum.Norm() && after.GridKinetic+after.Elastic < 1.02*before.Energy() && v.Sub(want).Norm() < 0.5) {
						t.Errorf("%s: from %+v to %+v, and the first ball has the velocity %v, not about %v", label(setup), before, after, v, want)
					}
				}
			}
		}
	}
}

func TestMomentumHoldsWhenNewtonIsStoppedEarly(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		setup, warnings := meshed(impact(dim)), 0
		setup.Integrator, setup.StopNewtonAfter, setup.Dt = solver.Midpoint(), 1, 0.03
		sim := start(t, setup)
		before := sim.Totals()
		if err := sim.RunUntil(progress.WithWarnings(t.Context(), func(string) { warnings++ }), 0.3); err != nil {
			t.Fatal(err)
		}
		after := sim.Totals()
		linear, angular := after.Momentum.Sub(before.Momentum).Norm()/before.Momentum.Norm(), after.Angular.Sub(before.Angular).Norm()/before.Angular.Norm()
		if solve := sim.LastSolve(); !(linear < 1e-12 && angular > 1e-9) || warnings != 1 || solve.Newton != 1 || solve.Residual < 1e-6 {
			t.Errorf("%dD: momentum drifts by %.2g and angular momentum by %.2g, with %d warnings, after %+v", dim, linear, angular, warnings, solve)
		}
	}
}

// A wrong Hessian still converges, but linearly.
func TestNewtonConvergesQuadratically(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		for i, m := range []material.Material{jelly.Viscous(0.5), material.Corotated(1, 20, 0.3), material.StVenantKirchhoff(1, 20, 0.3), material.Fluid(1, 20, 0.1)} {
			setup := impact(dim)
			setup.Bodies[1].Material, setup.Dt, setup.SecondOrder, setup.Method = m, 0.06, i%2 == 0, mpm.Method(i/2)
			if setup.Integrator = solver.Midpoint(); i%3 == 0 {
				setup = meshed(setup)
				setup.Integrator, setup.Bodies[0].Pin, setup.Bodies[0].PinStiffness = solver.BackwardEuler(), geom.HalfSpace(geom.Vec{0.5}, geom.Vec{1}), 2
			}
			if solve := runTo(t, start(t, setup), 0.18).LastSolve(); solve.Newton > 6*max(1, solve.Rounds) || solve.Residual > 1e-10 {
				t.Errorf("%s, %v: %+v", label(setup), m, solve)
			}
		}
	}
}

func TestResultsDoNotDependOnThreadsAndBarelyOnThePath(t *testing.T) {
	scene := func(dim int) *mpm.Sim {
		setup := meshed(impact(dim))
		setup.Cells, setup.Gravity = []int{240, 48}[dim-2], geom.Vec{0, -3}
		setup.Bodies[1].Material = material.Snow(1, 30, 0.2)
		setup.Bodies = append(setup.Bodies, mpm.Body{Material: material.Sand(1, 20, 0.3, 30), Shape: geom.Ball(flat(dim, geom.Vec{1, 0.5, 1}), 0.3), Velocity: geom.Vec{0, 6}})
		setup.Dt = []float64{0.0005, 0.005}[dim-2]
		if dim == 3 {
			setup.Integrator, setup.Scheme = solver.Midpoint(), transfer.FLIP(0.9)
		}
		return runTo(t, start(t, setup), []float64{24, 6}[dim-2]*setup.Dt)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for dim := 2; dim <= 3; dim++ {
		runtime.GOMAXPROCS(1)
		want := scene(dim)
		if runtime.GOMAXPROCS(3); state(scene(dim)) != state(want) {
			t.Errorf("%dD: three threads differ from one", dim)
		}
		for _, path := range vec.Paths()[1:] {
			t.Setenv(vec.Variable, path.Name())
			if got := scene(dim).Energy(); !(math.Abs(got/want.Energy()-1) < 1e-9) {
				t.Errorf("%dD: the energy is %v on %s, and %v on the fastest path", dim, got, path.Name(), want.Energy())
			}
		}
		t.Setenv(vec.Variable, "")
	}
}

func TestASteadyStepDoesNotAllocate(t *testing.T) {
	for _, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.Midpoint()} {
		for _, scheme := range []transfer.Scheme{transfer.APIC(), transfer.FLIP(0.9)} {
			setup := meshed(impact(2))
			setup.Integrator, setup.Scheme, setup.Walls, setup.Gravity, setup.Dt, setup.CFL = integrator, scheme, mpm.Slip(), geom.Vec{0, -0.1}, 0.004, 0.5
			sim := runTo(t, start(t, setup), 0.02)
			if n := testing.AllocsPerRun(10, func() { _ = sim.Step(context.Background()) }); n != 0 || sim.Steps() < 15 {
				t.Errorf("%s: %v allocations a step", label(setup), n)
			}
		}
	}
}

func TestMemoryFollowsTheMaterial(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		small, huge := impact(dim), impact(dim)
		small.Layout, huge.Layout = huge.Bodies[0].Layout, huge.Bodies[0].Layout
		huge.Domain, huge.Cells = box(dim, -1-4*2000, 3+4*2000), 4001*small.Cells
		a, b := runTo(t, start(t, small), 0.2), runTo(t, start(t, huge), 0.2)
		if a.Len() != b.Len() || b.Grid().Len() > 2*a.Grid().Len() || !(math.Abs(a.Energy()/b.Energy()-1) < 1e-6) {
			t.Errorf("%dD: in a small box\n%v\nand in a huge one\n%v", dim, a, b)
		}
	}
}
