package mpm_test

import (
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"testing"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mpm"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// pebble is a small soft ball at (1, 0), for forces to move.
func pebble(dim int) mpm.Setup {
	return mpm.Setup{Domain: box(dim, -4, 4), Cells: 32, Bodies: []mpm.Body{{Material: jelly, Shape: geom.Ball(geom.Vec{1}, 0.3)}}}
}

func centre(sim *mpm.Sim) (x, v geom.Vec) {
	x, v, _ = sim.Center(0)
	return x, v
}

func terms(forces ...func(p mpm.Particle) formula.Vector) (list []mpm.Term) {
	for _, f := range forces {
		list = append(list, mpm.Term{Force: f})
	}
	return list
}

func drag(gamma float64) func(p mpm.Particle) formula.Vector {
	return func(p mpm.Particle) formula.Vector { return p.Velocity.Scale(-gamma) }
}

// Each force is linear, so the centre of mass obeys an equation with a closed form, to the integrator's order.
func TestForcesMoveTheCentreOfMass(t *testing.T) {
	for name, c := range map[string]struct {
		change func(s *mpm.Setup)
		want   geom.Vec // at t = 1
	}{
		"a ramp": {func(s *mpm.Setup) {
			s.Force = func(_ geom.Vec, t float64) geom.Vec { return geom.Vec{0, -6 * t} }
		}, geom.Vec{1, -1}},
		"a spring of the present place": {func(s *mpm.Setup) {
			s.Force = func(x geom.Vec, _ float64) geom.Vec { return x.Scale(-4) }
		}, geom.Vec{math.Cos(2)}},
		"a pull of the first place": {func(s *mpm.Setup) {
			s.Bodies[0].Force = func(X geom.Vec, _ float64) geom.Vec { return X.Scale(-4) }
		}, geom.Vec{-1}},
		"a spring to the first place, shaken": {func(s *mpm.Setup) {
			s.Terms = terms(func(p mpm.Particle) formula.Vector {
				return p.FirstPlace.Sub(p.Place).Scale(4).Add(formula.Vector{1: p.OfTime(math.Cos).Scale(3)})
			})
		}, geom.Vec{1, math.Cos(1) - math.Cos(2)}},
		"drag": {func(s *mpm.Setup) {
			s.Gravity, s.Terms = geom.Vec{0, -2}, terms(drag(2))
		}, geom.Vec{1, (1-math.Exp(-2))/2 - 1}},
		"Coriolis": {func(s *mpm.Setup) {
			s.Bodies[0].Velocity = geom.Vec{2}
			s.Terms = terms(func(p mpm.Particle) formula.Vector { return formula.ConstVector(geom.Vec{0, 0, 2}).Cross(p.Velocity) })
		}, geom.Vec{1 + math.Sin(2), 1 - math.Cos(2)}},
	} {
		for i, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.BackwardEuler(), solver.Midpoint()} {
			t.Run(fmt.Sprint(name, ", ", integrator), func(t *testing.T) {
				miss := func(dt float64) float64 {
					setup := pebble(2 + i%2)
					setup.Integrator, setup.Dt = integrator, dt
					c.change(&setup)
					x, _ := centre(runTo(t, start(t, setup), 1))
					return x.Sub(c.want).Norm()
				}
				order, bound := 1.0, 0.05
				if integrator == solver.Midpoint() {
					order, bound = 2, 2e-4
				}
				coarse, fine := miss(0.02), miss(0.01)
				if !(fine < bound) || fine > 1e-9 && math.Log2(coarse/fine) < 0.9*order {
					t.Errorf("the centre misses by %.3g, and by %.3g with twice the step", fine, coarse)
				}
			})
		}
	}
}

func TestAUniformForceIsGravity(t *testing.T) {
	g := geom.Vec{0.3, -2}
	for _, change := range []func(s *mpm.Setup){
		func(*mpm.Setup) {},
		func(s *mpm.Setup) { s.Scheme = transfer.FLIP(0.9) },
		func(s *mpm.Setup) { s.Scheme = transfer.PolyPIC(4) },
		func(s *mpm.Setup) { s.Scheme, s.Walls = transfer.ASFLIP(0.9, 0, 1), mpm.Slip() },
		func(s *mpm.Setup) { s.Method, s.Kernel = mpm.Classic, spline.Cubic() },
		func(s *mpm.Setup) { s.Integrator = solver.Midpoint() },
		func(s *mpm.Setup) { s.Bodies[0].Material = jelly.Viscous(0.1) },
		func(s *mpm.Setup) { *s = meshed(*s) },
	} {
		setup := impact(2)
		setup.Dt = 2e-3
		change(&setup)
		forced := setup
		setup.Gravity, forced.Force = g, func(geom.Vec, float64) geom.Vec { return g }
		falling, pushed := start(t, setup), start(t, forced)
		before := falling.Totals().Potential
		want, _ := runTo(t, falling, 0.1).Particles()
		got, _ := runTo(t, pushed, 0.1).Particles()
		for p := range got {
			reference.Near(t, label(setup)+": a particle's miss", got[p].Sub(want[p]).Norm(), 0, 1e-9)
		}
		if setup.Scheme.Move == nil { // which moves particles where the force does not
			reference.Near(t, label(setup)+": the work", pushed.Work(), before-falling.Totals().Potential, 1e-9)
		}
	}
}

// The midpoint rule keeps the energy of a linear spring, and gives a drag exactly the work that it takes.
func TestWorkIsTheEnergyGained(t *testing.T) {
	setup := pebble(2)
	setup.Integrator, setup.Dt = solver.Midpoint(), 0.05
	setup.Bodies[0].Force = func(_ geom.Vec, t float64) geom.Vec { return geom.Vec{math.Sin(3 * t), 1} }
	setup.Terms = terms(drag(0.5))
	sim := runTo(t, start(t, setup), 2)
	if !(sim.Work() > 0.1) {
		t.Errorf("the work is %g", sim.Work())
	}
	reference.Near(t, "the energy", sim.Energy(), sim.Work(), 1e-9)
}

func TestStiffForcesChooseTheStepOrAreRefused(t *testing.T) {
	spring := func(x geom.Vec, _ float64) geom.Vec { return geom.Vec{1e6 * (1.001 - x[0])} }
	for name, change := range map[string]func(s *mpm.Setup){
		"a function": func(s *mpm.Setup) { s.Force = spring },
		"a formula": func(s *mpm.Setup) {
			s.Terms = terms(func(p mpm.Particle) formula.Vector { return formula.Vector{p.Place[0].Plus(-1.001).Scale(-1e6)} })
		},
	} {
		setup := pebble(2)
		setup.Bodies[0].Shape, setup.Bodies[0].Points, setup.Bodies[0].Volumes = nil, []geom.Vec{{1}}, []float64{0.01}
		change(&setup)
		x, _ := centre(runTo(t, start(t, setup), math.Pi/1000))
		reference.Near(t, name+", after half a period", x[0], 1.002, 1e-5)

		setup.Dt = 0.01
		wantError(t, start(t, setup).Step(t.Context()), "unstable", "allow 0.002 at most")
		setup.Integrator = solver.BackwardEuler()
		x, _ = centre(runTo(t, start(t, setup), 0.1))
		reference.Near(t, name+", at rest", x[0], 1.001, 1e-9)
	}
}

func TestImplicitStepsCrossAJumpInTheForce(t *testing.T) {
	setup := pebble(2)
	setup.Integrator, setup.Dt = solver.Midpoint(), 0.01
	setup.Bodies[0].Velocity = geom.Vec{-1}
	setup.Force = func(x geom.Vec, _ float64) geom.Vec { return geom.Vec{2 * math.Max(0, math.Copysign(1, 0.5-x[0]))} }
	_, v := centre(runTo(t, start(t, setup), 2.5))
	reference.Near(t, "the speed after the rebound", v[0], 1, 0.02)
}

// A free bar is driven to u = A (3ξ² - 2ξ³) (1 - cos ωt), which has no strain at its ends, by b = ü - c² ∂²u/∂ξ².
func TestAManufacturedSolutionConverges(t *testing.T) {
	const amplitude, omega, modulus = 1e-4, 2.0, 4.0
	shape := func(X float64) (u, curvature float64) { return X * X * (3 - 2*X), 6 - 12*X }
	for _, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.Midpoint()} {
		miss := func(cells int) (rms float64) {
			dx := 1 / float64(cells)
			sim := start(t, mpm.Setup{
				Domain: geom.Square(-1, 2), Cells: 3 * cells, Integrator: integrator, Dt: dx * dx / 2,
				Bodies: []mpm.Body{{
					Material: material.Linear(1, modulus, 0), Shape: geom.Box{Max: geom.Vec{1, 2 * dx}}.Shape(),
					Force: func(X geom.Vec, t float64) geom.Vec {
						u, curvature := shape(X[0])
						return geom.Vec{amplitude * (omega*omega*math.Cos(omega*t)*u - modulus*curvature*(1-math.Cos(omega*t)))}
					},
				}},
			})
			X, _ := sim.Particles()
			x, _ := runTo(t, sim, 0.5).Particles()
			for p := range x {
				u, _ := shape(X[p][0])
				rms = math.Hypot(rms, (x[p][0]-X[p][0])/amplitude-u*(1-math.Cos(omega*0.5)))
			}
			return rms / math.Sqrt(float64(len(x)))
		}
		if coarse, fine := miss(10), miss(20); !(math.Log2(coarse/fine) > 1.8 && fine < 0.01) {
			t.Errorf("%v: the errors are %.3g and %.3g", integrator, coarse, fine)
		}
	}
}

func TestATermActsOnItsBodiesByTheirDensity(t *testing.T) {
	setup := pebble(2)
	setup.Bodies = append(setup.Bodies,
		mpm.Body{Material: material.NeoHookean(4, 20, 0.3), Shape: geom.Ball(geom.Vec{-1}, 0.3)},
		mpm.Body{Material: jelly, Shape: geom.Ball(geom.Vec{-3}, 0.3)})
	setup.Terms = []mpm.Term{{Bodies: []int{0, 1}, Force: func(p mpm.Particle) formula.Vector { return formula.Vector{1: p.Density.Pow(-1)} }}}
	sim := runTo(t, start(t, setup), 1)
	for body, want := range []float64{1, 0.25, 0} {
		_, v, _ := sim.Center(body)
		reference.Near(t, fmt.Sprint("the speed of body ", body), v[1], want, 1e-12)
	}
}

// forced is the impact with one of each kind of outside force.
func forced(dim int) mpm.Setup {
	setup := impact(dim)
	setup.Force = func(x geom.Vec, t float64) geom.Vec { return geom.Vec{-x[0], t} }
	setup.Bodies[1].Force = func(X geom.Vec, _ float64) geom.Vec { return geom.Vec{X[1]} }
	setup.Bodies[0].Loads = []mpm.SurfaceLoad{{Facing: geom.Vec{0, 1}, Pressure: 0.5, Traction: geom.Vec{0.1}}}
	setup.Terms = terms(func(p mpm.Particle) formula.Vector {
		return p.Velocity.Times(p.Velocity.Norm().Mul(p.OfTime(math.Sin))).Scale(-1)
	})
	return setup
}

func TestForcedRunsRepeatAcrossThreadsAndCheckpoints(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for i, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.Midpoint()} {
		setup, path := forced(3-i), filepath.Join(t.TempDir(), "forced")
		setup.Integrator = integrator
		runtime.GOMAXPROCS(1)
		sim := runTo(t, start(t, setup), 0.1)
		if err := sim.Save(path); err != nil {
			t.Fatal(err)
		}
		runTo(t, sim, 0.3)
		runtime.GOMAXPROCS(3)
		resumed := runTo(t, must(mpm.Load(t.Context(), path, setup)), 0.3)
		if state(resumed) != state(sim) || resumed.Work() != sim.Work() {
			t.Errorf("%v: the resumed run differs", integrator)
		}
		setup.Terms = terms(drag(1))
		_, err := mpm.Load(t.Context(), path, setup)
		wantError(t, err, "Terms[0].Force")
	}
}

func TestAForcedStepDoesNotAllocate(t *testing.T) {
	setup := forced(2)
	setup.Dt = 1e-6
	sim := runTo(t, start(t, setup), 1e-5)
	if count := testing.AllocsPerRun(20, func() { _ = sim.Step(t.Context()) }); count != 0 {
		t.Errorf("a step allocates %g times", count)
	}
}

func TestBadForcesAreRefused(t *testing.T) {
	for want, change := range map[string]func(s *mpm.Setup){
		"the set-up's Force: at t = 0 it has no valid value for particle": func(s *mpm.Setup) {
			s.Force = func(geom.Vec, float64) geom.Vec { return geom.Vec{math.NaN()} }
		},
		"no z part in 2D":         func(s *mpm.Setup) { s.Bodies[0].Force = func(geom.Vec, float64) geom.Vec { return geom.Vec{0, 0, 1} } },
		"term 0: it has no Force": func(s *mpm.Setup) { s.Terms = []mpm.Term{{}} },
		"it acts on body 1":       func(s *mpm.Setup) { s.Terms = []mpm.Term{{Bodies: []int{1}, Force: drag(1)}} },
		"term 1: at t = 0": func(s *mpm.Setup) {
			s.Terms = terms(drag(1), func(p mpm.Particle) formula.Vector { return formula.Vector{p.Place[1].Log()} })
		},
	} {
		setup := pebble(2)
		change(&setup)
		_, err := mpm.New(setup)
		wantError(t, err, want)
	}
	setup := pebble(2)
	setup.Force = func(_ geom.Vec, t float64) geom.Vec { return geom.Vec{math.Sqrt(0.1 - t)} }
	sim := start(t, setup)
	wantError(t, sim.RunUntil(t.Context(), 1), "the set-up's Force", "of body 0")
	if x, _ := centre(sim); !x.Finite() {
		t.Errorf("the failed step has left the body at %v", x)
	}
}
