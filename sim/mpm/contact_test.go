package mpm_test

import (
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
	"piclab/sim/transfer"
)

// A block slides on a slab, and slows by μ g. The whole scene may be turned against the grid.
func TestABodySlidesOnAnother(t *testing.T) {
	for name, c := range map[string]struct {
		dim    int
		turn   float64
		change func(s *mpm.Setup)
	}{
		"2D":       {2, 0, func(*mpm.Setup) {}},
		"3D":       {3, 0, func(*mpm.Setup) {}},
		"turned":   {2, 0.4, func(*mpm.Setup) {}},
		"implicit": {2, 0, func(s *mpm.Setup) { s.Integrator, s.Tolerance = solver.BackwardEuler(), 1e-5 }},
		"FLIP":     {2, 0, func(s *mpm.Setup) { s.Scheme = transfer.FLIP(0.9) }},
		"a far blade": {2, 0, func(s *mpm.Setup) {
			s.Blades = []mpm.Blade{{Mesh: mesh.Mesh{Vertices: []geom.Vec{{0.9, 0}, {0.9, 0.15}}, Segments: [][2]int{{0, 1}}}, Surface: mpm.Slip()}}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			turn, m := geom.Rotation(geom.Vec{0, 0, 1}, c.turn), material.Corotated(1000, 1e6, 0.3)
			turned := func(lo, hi geom.Vec) geom.Shape {
				shape := geom.Box{Min: flat(c.dim, lo), Max: flat(c.dim, hi)}.Shape()
				return func(x geom.Vec) float64 { return shape(turn.T().Apply(x)) }
			}
			along, up := turn.Apply(geom.Vec{1}), turn.Apply(geom.Vec{0, 1})
			setup := mpm.Setup{
				Domain: box(c.dim, -1, 2), Cells: 120, Gravity: up.Scale(-9.81), Contact: mpm.Friction(0.2),
				Obstacles: []mpm.Obstacle{{Shape: geom.HalfSpace(geom.Vec{}, up), Surface: mpm.Sticky()}},
				Bodies: []mpm.Body{
					{Shape: turned(geom.Vec{0, 0, -0.05}, geom.Vec{0.6 + 0.4*float64(3-c.dim), 0.1, 0.15}), Material: m},
					{Shape: turned(geom.Vec{0.1, 0.1}, geom.Vec{0.3, 0.175, 0.1}), Material: m, Velocity: along},
				},
			}
			c.change(&setup)
			x, v, _ := runTo(t, start(t, setup), 0.2).Center(1)
			reference.Near(t, "the speed", v.Dot(along), 1-0.2*9.81*0.2, 0.03+0.15*c.turn)
			reference.Near(t, "the sinking, in cells", (0.1375-x.Dot(up))*40, 0, 0.15)
		})
	}
}

// Two balls bounce off each other with their momentum, and do not touch until they meet.
func TestBodiesMeetAndPart(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		for _, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.Midpoint()}[:4-dim] {
			ball := func(side float64) mpm.Body {
				return mpm.Body{Shape: geom.Ball(geom.Vec{0.4 * side, 0.05 * side}, 0.3), Material: material.NeoHookean(1, 100, 0.3), Velocity: geom.Vec{0.2 - side}}
			}
			sim := start(t, mpm.Setup{
				Domain: box(dim, -2, 2), Cells: 160 / dim, Contact: mpm.Friction(0.3), Integrator: integrator, Tolerance: 1e-6,
				Bodies: []mpm.Body{ball(-1), ball(1)},
			})
			before, name := sim.Totals(), fmt.Sprint(dim, "D ", integrator)
			_, v := centre(runTo(t, sim, 0.085))
			reference.Near(t, name+": the speed just before they meet", v[0], 1.2, 1e-9)
			_, v = centre(runTo(t, sim, 0.5))
			after := sim.Totals()
			reference.Near(t, name+": the speed after", v[0], 0.2-0.85, 0.15)
			reference.Near(t, name+": the change of momentum", after.Momentum.Sub(before.Momentum).Norm(), 0, 1e-12)
			reference.Near(t, name+": that of angular momentum", after.Angular.Sub(before.Angular).Norm()/math.Abs(before.Angular[2]), 0, 0.02)
			if after.Energy() > before.Energy() {
				t.Errorf("%s: the energy has gone from %g to %g", name, before.Energy(), after.Energy())
			}
		}
	}
}

func TestCorrectedRunsRepeatAcrossThreadsAndCheckpoints(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.BackwardEuler()} {
		setup, path := pool(), filepath.Join(t.TempDir(), "mixed")
		setup.Cells, setup.Integrator, setup.Tolerance, setup.Contact = 40, integrator, 1e-3, mpm.Friction(0.2)
		setup.Sides.Right = mpm.Open()
		setup.Bodies = append(setup.Bodies, mpm.Body{Shape: geom.Ball(geom.Vec{0.1, 0.31}, 0.05), Material: material.Corotated(800, 1e5, 0.45), Velocity: geom.Vec{0, -1}})
		setup.Obstacles = []mpm.Obstacle{{Shape: geom.Ball(geom.Vec{0.3, 0.31}, 0.05), Surface: mpm.Slip(), Motion: geom.Steady(geom.Vec{0, -1}, geom.Vec{}, geom.Vec{})}}
		runtime.GOMAXPROCS(1)
		sim := runTo(t, start(t, setup), 0.04)
		if err := sim.Save(path); err != nil {
			t.Fatal(err)
		}
		runTo(t, sim, 0.06)
		runtime.GOMAXPROCS(3)
		if state(runTo(t, must(mpm.Load(t.Context(), path, setup)), 0.06)) != state(sim) {
			t.Errorf("%v: the resumed run differs", integrator)
		}
	}
}
