package mpm_test

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/particles"
	"piclab/sim/progress"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// tumbling is a lopsided drop that spins and flies, far from the origin.
func tumbling(dim int) mpm.Setup {
	shape := geom.Ball(flat(dim, geom.Vec{1, 1.1, 0.9}), 0.45).Union(geom.Ball(flat(dim, geom.Vec{1.4, 1.3, 1}), 0.3))
	return mpm.Setup{Domain: box(dim, -1, 3), Cells: []int{56, 24}[dim-2], Layout: particles.Jittered(2, 3), Bodies: []mpm.Body{
		{Material: material.Fluid(1, 60, 0), Tension: 0.5, Shape: shape, Velocity: flat(dim, geom.Vec{0.5, -0.2, 0.1}), Spin: geom.Vec{0.4 * float64(dim-2), 0, 1}},
	}}
}

func TestResamplingConservesMomentumAndAngularMomentum(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		for i, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.Lambda(1), solver.Midpoint(), solver.BackwardEuler()} {
			for j, scheme := range []transfer.Scheme{transfer.APIC(), transfer.RPIC(), transfer.PIC()} {
				for k, c := range []mpm.Capillarity{{}, {Spheres: true, Random: 3}} {
					setup := tumbling(dim)
					setup.Integrator, setup.Scheme, setup.Capillarity, setup.Method, setup.Dt, setup.CFL = integrator, scheme, c, mpm.Method((i+k)%2), 0.01, 0.5
					if (i+j)%3 == 2 {
						setup.Kernel = spline.Cubic()
					}
					if i == 0 { // viscosity has no torque about the nodes where they start
						setup.Bodies[0].Material = material.Fluid(1, 60, 0.02*float64(k))
					}
					linear, angular, _ := drift(t, setup, []float64{0.06, 0.03}[dim-2])
					if conserves := i < 3 && j < 2; !(linear < 1e-12) || conserves != (angular < 1e-10) {
						t.Errorf("%s, %+v: momentum drifts by %.2g, and angular momentum by %.2g", label(setup), c, linear, angular)
					}
				}
			}
		}
	}
}

func TestMasslessSamplesLoseMomentum(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		setup := tumbling(dim)
		setup.Capillarity = mpm.Capillarity{Massless: true, Spheres: true}
		if linear, angular, _ := drift(t, setup, 0.1); !(linear > 1e-5 && angular > 1e-5 && linear < 0.5) {
			t.Errorf("%dD: momentum drifts by %.2g, and angular momentum by %.2g", dim, linear, angular)
		}
	}
}

func TestMasslessSamplesWorkWithEveryScheme(t *testing.T) {
	setup := tumbling(2)
	want := runTo(t, start(t, setup), 0.2).Totals()
	for i, scheme := range schemes() {
		if setup.Scheme, setup.Capillarity.Massless, setup.Integrator = scheme, true, solver.SymplecticEuler(); i%2 == 1 {
			setup.Integrator, setup.Dt, setup.CFL, setup.Tolerance = solver.BackwardEuler(), 0.01, 0.5, 1e-4
		}
		sim := start(t, setup)
		if first, got := sim.Totals().Surface, runTo(t, sim, 0.2).Totals().Surface; !(math.Abs((first-got)/(first-want.Surface)-1) < 0.4) {
			t.Errorf("%s: the surface energy goes from %.4g to %.4g, and with resampling to %.4g", label(setup), first, got, want.Surface)
		}
	}
}

// The nodes that only massless samples reach must move with the drop.
func TestAnImplicitStepDoesNotDependOnTheDropsSpeed(t *testing.T) {
	for _, massless := range []bool{false, true} {
		var ends [2][]geom.Vec
		for i := range ends {
			setup := tumbling(2)
			setup.Integrator, setup.Dt, setup.Capillarity = solver.BackwardEuler(), 0.02, mpm.Capillarity{Massless: massless, Spheres: true}
			setup.Bodies[0].Velocity = geom.Vec{10 * float64(i)}
			_, ends[i] = runTo(t, start(t, setup), setup.Dt).Particles()
		}
		for p, v := range ends[0] {
			if miss := ends[1][p].Sub(v).Sub(geom.Vec{10}).Norm(); !(miss < 1e-6) {
				t.Fatalf("massless %v: a velocity differs by %.3g", massless, miss)
			}
		}
	}
}

func TestAStepFromRestStopsAtItsTolerance(t *testing.T) {
	setup := droplet(2, 8, 0)
	setup.Integrator, setup.Dt, setup.Tolerance = solver.BackwardEuler(), 0.05, 1e-2
	if solve := runTo(t, start(t, setup), setup.Dt).LastSolve(); !(solve.Residual < 1e-2 && solve.Residual > 1e-8) {
		t.Errorf("got %+v", solve)
	}
}

// splash has all that surface tension can: a jet, a wetted obstacle that moves, and a Scale.
func splash(dim int) mpm.Setup {
	setup, water := tumbling(dim), material.Fluid(1, 60, 0.01)
	setup.Gravity, setup.Record = geom.Vec{0, -2}, 0.02
	setup.Capillarity = mpm.Capillarity{Random: 6, Seed: 7, Scale: func(x geom.Vec) float64 { return 1 + 0.2*x[0] }}
	setup.Emitters = []mpm.Emitter{{Material: water, Tension: 0.3, Center: flat(dim, geom.Vec{0.2, 2, 1}), Radius: 0.2, Velocity: geom.Vec{2, -2}}}
	setup.Obstacles = []mpm.Obstacle{{
		Shape: geom.HalfSpace(geom.Vec{0, 0.65}, geom.Vec{0.1, 1}), Surface: mpm.Friction(0.2).ContactAngle(70), Motion: geom.Steady(geom.Vec{0, 0.2}, geom.Vec{}, geom.Vec{}),
	}}
	return setup
}

func TestTensionDoesNotDependOnThreadsButDoesOnTheSeed(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	setup := splash(3)
	setup.Cells, setup.Integrator, setup.Tolerance, setup.Dt = 48, solver.BackwardEuler(), 1e-2, 0.01
	var states []string
	for _, threads := range []int{1, 3, 2} {
		if runtime.GOMAXPROCS(threads); threads == 2 {
			setup.Capillarity.Seed++
		}
		states = append(states, state(runTo(t, start(t, setup), 0.03)))
	}
	if states[0] != states[1] || states[0] == states[2] {
		t.Errorf("three threads match one: %v; another seed matches: %v", states[0] == states[1], states[0] == states[2])
	}
}

// impatient is cancelled once it has been asked so many times.
type impatient struct {
	context.Context
	left atomic.Int64
}

func (c *impatient) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestTensionSurvivesWatchingInterruptsAndCheckpoints(t *testing.T) {
	for _, implicit := range []bool{false, true} {
		setup, path := splash(2), filepath.Join(t.TempDir(), "splash")
		if setup.Capillarity.Massless = implicit; implicit {
			setup.Integrator, setup.Tolerance = solver.BackwardEuler(), 1e-3
		}
		want, sim := runTo(t, runTo(t, start(t, setup), 0.1), 0.2), runTo(t, start(t, setup), 0.1)
		if err := sim.Save(path); err != nil {
			t.Fatal(err)
		}
		for patience := int64(0); sim.Time() < 0.2; patience += 1 + patience/4 {
			ctx := &impatient{Context: t.Context()}
			ctx.left.Store(patience)
			if err := sim.RunUntil(ctx, 0.2); err != nil && !errors.Is(err, context.Canceled) {
				t.Fatal(err)
			}
			if patience%2 == 0 {
				must(sim.Outline())
				sim.Totals()
			}
		}
		if loaded := runTo(t, must(mpm.Load(t.Context(), path, setup)), 0.2); state(sim) != state(want) || state(loaded) != state(want) {
			t.Errorf("%s: interrupted matches: %v; loaded matches: %v", label(setup), state(sim) == state(want), state(loaded) == state(want))
		}
		for field, change := range map[string]func(*mpm.Setup){
			"Tension": func(s *mpm.Setup) { s.Bodies[0].Tension = 0.6 },
			"Scale":   func(s *mpm.Setup) { s.Capillarity.Scale = func(geom.Vec) float64 { return 1 } },
			"Surface": func(s *mpm.Setup) { s.Obstacles[0].Surface = mpm.Friction(0.2).ContactAngle(71) },
		} {
			other := setup
			other.Bodies, other.Obstacles = slices.Clone(setup.Bodies), slices.Clone(setup.Obstacles)
			change(&other)
			_, err := mpm.Load(t.Context(), path, other)
			wantError(t, err, field)
		}
	}
}

func TestTheSampleOfFormat1WithTension(t *testing.T) {
	setup, path := splash(2), filepath.Join("testdata", "format1-tension.checkpoint")
	setup.Cells, setup.Plain = 20, true
	fresh := runTo(t, start(t, setup), 0.05)
	// The sample was made on one code path, and the others agree with it only to rounding.
	old := runTo(t, must(mpm.Load(t.Context(), path, setup)), 0.1)
	if runTo(t, fresh, 0.1); !(math.Abs(old.Energy()/fresh.Energy()-1) < 1e-6 && math.Abs(old.History()[1].Surface/fresh.History()[1].Surface-1) < 1e-6) {
		t.Errorf("got %v; want %v", old.History(), fresh.History())
	}
}

func TestALiquidTooThinForASurfaceIsWarnedOfOnce(t *testing.T) {
	for thickness, want := range map[float64]int{0.5: 1, 3: 0} {
		setup, warnings := droplet(2, 8, 0), 0
		setup.Bodies[0].Shape = geom.Box{Min: geom.Vec{-1}, Max: geom.Vec{1, thickness / 8}}.Shape()
		if err := start(t, setup).RunUntil(progress.WithWarnings(t.Context(), func(string) { warnings++ }), 0.05); err != nil || warnings != want {
			t.Errorf("a sheet of %g cells gives %d warnings, and %v", thickness, warnings, err)
		}
	}
}

func TestALiquidMayArriveLate(t *testing.T) {
	setup := splash(2)
	setup.Bodies[0].From, setup.Emitters[0].From, setup.Dt, setup.CFL = 0.03, 0.05, 0.01, 0.5
	sim := runTo(t, start(t, setup), 0.02)
	if before, outline := sim.Totals().Surface, must(sim.Outline()); before != 0 || outline.Len() != 0 || !(runTo(t, sim, 0.2).Totals().Surface > 1) {
		t.Errorf("the surface energy goes from %g to %g", before, sim.Totals().Surface)
	}
}

func TestASteadyStepWithTensionDoesNotAllocate(t *testing.T) {
	for i, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.BackwardEuler()} {
		setup := sessile(2, 6, mpm.Slip().ContactAngle(90))
		setup.Integrator, setup.Dt, setup.Capillarity.Massless = integrator, 0.002, i == 1
		sim := runTo(t, start(t, setup), 0.02)
		if n := testing.AllocsPerRun(10, func() { _ = sim.Step(context.Background()) }); n != 0 || sim.Steps() < 20 {
			t.Errorf("%s: %v allocations a step", label(setup), n)
		}
	}
}

func TestWhatTensionCannotDoIsRefusedByName(t *testing.T) {
	for want, change := range map[string]func(*mpm.Setup){
		"Tension is -1; a liquid-gas":  func(s *mpm.Setup) { s.Bodies[0].Tension = -1 },
		"emitter 0: its Tension is N":  func(s *mpm.Setup) { s.Emitters[0].Tension = math.NaN() },
		"angle of the Walls is 200":    func(s *mpm.Setup) { s.Walls = mpm.Slip().ContactAngle(200) },
		"angle of obstacle 0 is -5":    func(s *mpm.Setup) { s.Obstacles[0].Surface = mpm.Slip().ContactAngle(-5) },
		"obeys Young's law":            func(s *mpm.Setup) { s.Walls = mpm.Slip().Tension(-0.4) },
		"Tension of the Walls is +Inf": func(s *mpm.Setup) { s.Walls = mpm.Slip().Tension(math.Inf(1)) },
		"is no surface":                func(s *mpm.Setup) { s.Walls = s.Walls.ContactAngle(90) },
		"which FLIP cannot do":         func(s *mpm.Setup) { s.Scheme = transfer.FLIP(1) },
		"which PolyPIC(6) cannot do":   func(s *mpm.Setup) { s.Scheme = transfer.PolyPIC(6) },
		"the linear kernel lacks":      func(s *mpm.Setup) { s.Kernel = spline.Linear() },
		"the uneven kernel is not":     func(s *mpm.Setup) { s.Kernel = uneven },
		"Random is -1":                 func(s *mpm.Setup) { s.Capillarity.Random = -1 },
		"has a Seed":                   func(s *mpm.Setup) { s.Capillarity.Random = 0 },
		"Scale is -":                   func(s *mpm.Setup) { s.Capillarity.Scale = func(x geom.Vec) float64 { return 1.2 - x[0] } },
		"Scale is NaN":                 func(s *mpm.Setup) { s.Capillarity.Scale = func(x geom.Vec) float64 { return math.Sqrt(1.2 - x[0]) } },
		"and surface tension of":       func(s *mpm.Setup) { s.Bodies[0].Tension, s.Dt = 500, 0.004 },
		"a Tension and a Mesh": func(s *mpm.Setup) {
			s.Bodies[0] = mpm.Body{Material: jelly, Mesh: must(mesh.Disc(geom.Vec{1, 1}, 0.3, 6)), Tension: 1}
		},
	} {
		setup := splash(2)
		change(&setup)
		_, err := mpm.New(setup)
		wantError(t, err, want)
	}
	_, err := start(t, impact(2)).Outline()
	wantError(t, err, "no body or emitter has a Tension")
}

func TestADropThatReachesANegativeScaleStopsThere(t *testing.T) {
	setup := tumbling(2)
	setup.Bodies[0].Velocity = geom.Vec{3}
	setup.Capillarity.Scale = func(x geom.Vec) float64 { return math.Copysign(1, 2-x[0]) }
	sim := start(t, setup)
	wantError(t, sim.RunUntil(t.Context(), 0.3), "Scale is -1 at [2.071")
	if totals := sim.Totals(); sim.Steps() == 0 || !math.IsNaN(totals.Surface) || !totals.Momentum.Finite() {
		t.Errorf("after %d steps it has %+v", sim.Steps(), totals)
	}
}
