package mpm_test

import (
	"math"
	"path/filepath"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mpm"
	"piclab/sim/solver"
	"piclab/sim/transfer"
)

// crowded has something of every kind that a checkpoint keeps.
func crowded(dim int) mpm.Setup {
	setup := meshed(impact(dim))
	setup.Walls, setup.Gravity, setup.Record = mpm.Friction(0.3), geom.Vec{0, -3}, 0.02
	setup.Bodies[1].Material = material.Snow(1, 30, 0.2)
	setup.Bodies = append(setup.Bodies, mpm.Body{Material: material.Sand(1, 20, 0.3, 30), Shape: geom.Ball(flat(dim, geom.Vec{1, 1.8, 1}), 0.2), Velocity: geom.Vec{0, -4}, From: 0.01})
	setup.Emitters = []mpm.Emitter{{Material: material.Fluid(1, 20, 0.01), Center: flat(dim, geom.Vec{2, 1, 1}), Radius: 0.1, Velocity: geom.Vec{-4}}}
	setup.Obstacles = []mpm.Obstacle{{Shape: geom.Ball(flat(dim, geom.Vec{0.7, 0.35, 1}), 0.3), Surface: mpm.Friction(0.2), Motion: geom.Steady(geom.Vec{0, 1}, geom.Vec{}, geom.Vec{})}}
	return setup
}

func takeSteps(t *testing.T, sim *mpm.Sim, n int) *mpm.Sim {
	t.Helper()
	for range n {
		if err := sim.Step(t.Context()); err != nil {
			t.Fatalf("%s: %v", label(sim.Setup()), err)
		}
	}
	return sim
}

func TestARunResumesBitForBit(t *testing.T) {
	for i, scheme := range schemes() {
		setup, path := crowded(2+i%5/4), filepath.Join(t.TempDir(), "run")
		if setup.Scheme = scheme; i%3 == 2 {
			setup.Integrator, setup.Tolerance, setup.Dt, setup.CFL = solver.Midpoint(), 1e-4, 0.006, 0.5
		}
		sim := start(t, setup)
		for _, steps := range []int{i % 2, 7, 13} {
			if err := takeSteps(t, sim, steps).Save(path); err != nil {
				t.Fatal(err)
			}
			loaded, err := mpm.Load(t.Context(), path, setup)
			if err != nil {
				t.Fatal(err)
			}
			if state(loaded) != state(sim) || must(loaded.Force(0)) != must(sim.Force(0)) || state(takeSteps(t, loaded, 6)) != state(takeSteps(t, sim, 6)) {
				t.Errorf("%s: the loaded run differs by step %d", label(setup), sim.Steps())
			}
		}
		if _, _, err := sim.Center(2); err != nil {
			t.Errorf("%s: at t = %v: %v", label(setup), sim.Time(), err)
		}
	}
}

func TestAChangedSetUpIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run")
	if err := takeSteps(t, start(t, crowded(2)), 2).Save(path); err != nil {
		t.Fatal(err)
	}
	for want, change := range map[string]func(*mpm.Setup){
		"young":              func(s *mpm.Setup) { s.Bodies[1].Material = material.Snow(1, 31, 0.2) },
		"Bodies[0].Material": func(s *mpm.Setup) { s.Bodies[0].Material.Energy = material.Linear(1, 20, 0.3).Energy },
		"Walls":              func(s *mpm.Setup) { s.Walls = mpm.Friction(0.31) },
		"Plain is true":      func(s *mpm.Setup) { s.Plain = true },
		"Integrator":         func(s *mpm.Setup) { s.Integrator = solver.Midpoint() },
		"Motion":             func(s *mpm.Setup) { s.Obstacles[0].Motion = geom.Steady(geom.Vec{0, 2}, geom.Vec{}, geom.Vec{}) },
	} {
		setup := crowded(2)
		change(&setup)
		_, err := mpm.Load(t.Context(), path, setup)
		wantError(t, err, path, want)
	}
}

func TestSamplesOfFormat1(t *testing.T) {
	small, hooked := crowded(2), impact(3)
	small.Cells = 24
	hooked.Cells, hooked.Scheme, hooked.Integrator, hooked.Dt = 16, transfer.FMPM(2), solver.Midpoint(), 0.03
	for name, setup := range map[string]mpm.Setup{"crowded": small, "implicit": hooked} {
		setup.Plain = true
		path, fresh := filepath.Join("testdata", "format1-"+name+".checkpoint"), takeSteps(t, start(t, setup), 8)
		old, err := mpm.Load(t.Context(), path, setup)
		if err != nil {
			t.Fatal(err)
		}
		// The sample was made on one code path, and the others agree with it only to rounding.
		if got, want := runTo(t, old, fresh.Time()+0.05).Energy(), runTo(t, fresh, fresh.Time()+0.05).Energy(); !(math.Abs(got/want-1) < 1e-6) {
			t.Errorf("%s: energy %g, want %g", name, got, want)
		}
	}
}
