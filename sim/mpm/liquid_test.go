package mpm_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mpm"
	"piclab/sim/particles"
	"piclab/sim/progress"
	"piclab/sim/solver"
)

var water = material.Fluid(1000, 4e5, 0)

func rectangle(x0, y0, x1, y1 float64) geom.Shape {
	return geom.Box{Min: geom.Vec{x0, y0}, Max: geom.Vec{x1, y1}}.Shape()
}

// pool is water 0.25 deep in a tank 0.5 wide.
func pool() mpm.Setup {
	return mpm.Setup{
		Domain: geom.Box{Max: geom.Vec{0.5, 1}}, Cells: 16, Walls: mpm.Separating(), Gravity: geom.Vec{0, -9.81},
		Bodies: []mpm.Body{{Shape: rectangle(0, 0, 0.5, 0.25), Material: water}},
	}
}

// lowest returns the least height of the centre of mass over some time. A wave can only raise it.
func lowest(t *testing.T, sim *mpm.Sim, from, to float64) float64 {
	t.Helper()
	height := math.Inf(1)
	for at := from; at < to; at += 0.02 {
		totals := runTo(t, sim, at).Totals()
		height = min(height, totals.Potential/(9.81*totals.Mass))
	}
	return height
}

func countOutside(sim *mpm.Sim, shape geom.Shape) int {
	x, _ := sim.Particles()
	return len(slices.DeleteFunc(x, func(x geom.Vec) bool { return shape(x) <= 0 }))
}

func TestAStillPoolHasHydrostaticPressure(t *testing.T) {
	tank := rectangle(0.07, 0.011, 0.43, 2)
	for name, c := range map[string]struct {
		change  func(s *mpm.Setup)
		scatter float64
	}{
		"regular":  {func(*mpm.Setup) {}, 0.01},
		"implicit": {func(s *mpm.Setup) { s.Integrator = solver.Midpoint() }, 0.01},
		"jittered": {func(s *mpm.Setup) { s.Layout = particles.Jittered(2, 1) }, 0.05},
		"off the grid": {func(s *mpm.Setup) {
			s.Obstacles, s.Bodies[0].Shape = []mpm.Obstacle{{Shape: tank.Outside(), Surface: mpm.Slip()}}, s.Bodies[0].Shape.Intersect(tank)
		}, 0.03},
		"3D": {func(s *mpm.Setup) {
			s.Domain.Max[2], s.Bodies[0].Shape = 0.125, geom.Box{Max: geom.Vec{0.5, 0.25, 0.125}}.Shape()
		}, 0.01},
	} {
		t.Run(name, func(t *testing.T) {
			setup := pool()
			c.change(&setup)
			sim := runTo(t, start(t, setup), 1.2)
			x, _ := sim.Particles()
			rms := 0.0
			for p, pressure := range sim.Pressure() {
				rms = math.Hypot(rms, pressure/(9810*0.25)-(1-x[p][1]/0.25))
			}
			reference.Near(t, "the error over ρgH", rms/math.Sqrt(float64(len(x))), 0, c.scatter)
		})
	}
}

func TestALiquidKeepsItsVolume(t *testing.T) {
	dam := func(s *mpm.Setup) { s.Bodies[0].Shape = rectangle(0, 0, 0.25, 0.5) }
	for name, change := range map[string]func(s *mpm.Setup){
		"a dam break": dam,
		"an implicit one": func(s *mpm.Setup) {
			dam(s)
			s.Integrator, s.Tolerance, s.Walls = solver.BackwardEuler(), 1e-3, mpm.Slip()
		},
		"shaken": func(s *mpm.Setup) {
			s.Walls, s.Force = mpm.Friction(0.2), func(_ geom.Vec, t float64) geom.Vec {
				return geom.Vec{5 * math.Sin(9*t), 6 * math.Sin(20*t)}.Scale(max(0, min(1, 2-t)))
			}
		},
		"fed by a covered nozzle": func(s *mpm.Setup) {
			s.Bodies[0].Shape = rectangle(0, 0, 0.5, 0.125)
			s.Emitters = []mpm.Emitter{{Material: water, Center: geom.Vec{0.25, 0.07}, Radius: 0.0625, Velocity: geom.Vec{0.25}, Until: 2}}
		},
	} {
		t.Run(name, func(t *testing.T) {
			setup := pool()
			change(&setup)
			sim := start(t, setup)
			reference.Near(t, "the depth", 2*lowest(t, sim, 3, 3.6), 0.25, 0.03*0.25)
			if n := countOutside(sim, setup.Domain.Shape()); n > 0 {
				t.Errorf("%d particles are outside the walls", n)
			}
		})
	}
}

func TestALightBodyRisesAndFloats(t *testing.T) {
	setup, plank := pool(), rectangle(0.125, 0.05, 0.375, 0.175)
	setup.Damping = 1
	setup.Bodies[0].Shape = setup.Bodies[0].Shape.Minus(plank)
	setup.Bodies = append(setup.Bodies, mpm.Body{Shape: plank, Material: material.Corotated(400, 5e4, 0.3)})
	x, _, _ := runTo(t, start(t, setup), 4).Center(1)
	level := 0.25 - 0.6*0.25*0.125/0.5
	reference.Near(t, "the share that is under water", (level-x[1])/0.125+0.5, 0.4, 0.08) // a third of a cell
}

func TestABuriedNozzleOfSandStops(t *testing.T) {
	sand := material.Sand(1500, 2e5, 0.3, 35)
	for height, buried := range map[float64]bool{0.125: true, 0.6: false} {
		setup, warnings := pool(), ""
		setup.Bodies[0].Material = sand
		setup.Emitters = []mpm.Emitter{{Material: sand, Center: geom.Vec{0.25, height}, Radius: 0.05, Velocity: geom.Vec{0, -0.5}}}
		sim := start(t, setup)
		before := sim.Totals().Mass
		if err := sim.RunUntil(progress.WithWarnings(t.Context(), func(text string) { warnings += text }), 0.5); err != nil {
			t.Fatal(err)
		}
		given := (sim.Totals().Mass - before) / (1500 * 0.1 * 0.5 * 0.5)
		if strings.Contains(warnings, "emitter 0 is buried") != buried || buried != (given < 0.3) || !buried && math.Abs(given-1) > 1e-9 {
			t.Errorf("at a height of %g it gives %.3g of its flow, and warns %q", height, given, warnings)
		}
	}
}

func TestAShiftedLiquidKeepsItsMomenta(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		setup := tumbling(dim)
		setup.Bodies[0].Tension = 0
		sim := start(t, setup)
		before, after := sim.Totals(), runTo(t, sim, 0.2).Totals()
		linear, angular := after.Momentum.Sub(before.Momentum).Norm(), after.Angular.Sub(before.Angular).Norm()
		reference.Near(t, fmt.Sprint("the drift in ", dim, "D"), linear+angular, 0, 1e-11)
	}
}
