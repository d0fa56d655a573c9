package contact

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// cpicScene throws a block of the MPM at a rigid ball, off its centre.
func cpicScene(dim int) Setup {
	z := float64(dim-2) / 2
	centre, half := geom.Vec{0.6, 0.55, z}, geom.Vec{0.11, 0.11, 0.22 * z}
	return Setup{
		Method: CPIC{}, Dt: 2e-3, Friction: 0.4,
		Bodies: []Body{{Kind: Rigid, Density: 1, Shape: geom.Ball(centre, 0.1), Bounds: geom.Box{Min: centre.Sub(half), Max: centre.Add(half)}}},
		MPM: mpm.Setup{Domain: geom.Box{Max: geom.Vec{1, 1, 2 * z}}, Cells: 20, Bodies: []mpm.Body{{
			Shape: blockBox(dim, geom.Vec{0.35, 0.35, z}, 0.2).Shape(), Material: material.Corotated(1, 25, 0.2), Velocity: geom.Vec{1},
		}}},
	}
}

func TestCPICConserves(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		setup, path := cpicScene(dim), filepath.Join(t.TempDir(), "scene")
		s := must(New(setup))
		before := s.Totals()
		if err := runTo(t, s, 0.121).Save(path); err != nil {
			t.Fatal(err)
		}
		after := runTo(t, s, 0.2).Totals()
		within(t, "the change of momentum", after.Momentum.Sub(before.Momentum).Norm()/before.Momentum.Norm(), 0, 1e-12)
		within(t, "the change of angular momentum", after.Angular.Sub(before.Angular).Norm()/before.Angular.Norm(), 0, 1e-12)
		if _, v := centreOf(s, 0); v[0] < 0.3 || must(s.Spin(0))[2] <= 0 {
			t.Errorf("in %dD the ball moves at %v and spins at %v", dim, v, must(s.Spin(0)))
		}
		want, _ := s.Particles()
		if x, _ := runTo(t, must(Load(t.Context(), path, setup)), 0.2).Particles(); !reflect.DeepEqual(x, want) {
			t.Errorf("in %dD the resumed run differs", dim)
		}
	}
}

// A thin plate that rises at U lifts a block off the ground, and the ground holds it until then.
func TestCPICObstacles(t *testing.T) {
	setup := cpicScene(2)
	setup.Bodies, setup.Gravity, setup.MPM.Bodies[0].Velocity = nil, geom.Vec{0, -5}, geom.Vec{}
	plate := mesh.Mesh{Vertices: []geom.Vec{{0, 0.15}, {1, 0.15}}, Segments: [][2]int{{0, 1}}}
	setup.Obstacles = []Obstacle{{Point: geom.Vec{0, 0.35}, Normal: geom.Vec{0, 1}}, {Mesh: plate, Motion: geom.Steady(geom.Vec{0, 0.25}, geom.Vec{}, geom.Vec{})}}
	s := must(New(setup))
	x, _ := centreOf(runTo(t, s, 0.4), 2)
	within(t, "the height on the ground", x[1], 0.45, 0.01)
	x, _ = centreOf(runTo(t, s, 2), 2)
	within(t, "the height on the plate", x[1], 0.75, 0.05)
}

func TestCPICRefuses(t *testing.T) {
	for want, change := range map[string]func(s *Setup){
		"the set-up has none": func(s *Setup) { s.MPM = mpm.Setup{} },
		"body 0 is solid":     func(s *Setup) { s.Bodies[0] = Body{Mesh: block(2, geom.Vec{}, 1, 1), Material: rubber} },
		"integrator midpoint": func(s *Setup) { s.MPM.Integrator = solver.Midpoint() },
		"body 0 meets obstacle 0": func(s *Setup) {
			s.Obstacles = []Obstacle{{Point: geom.Vec{0.72}, Normal: geom.Vec{-1}}}
		},
		"CPIC has no contact between them": func(s *Setup) {
			s.Bodies = append(s.Bodies, Body{Kind: Rigid, Density: 1, Mesh: block(2, geom.Vec{0.82, 0.5}, 0.2, 1)})
		},
	} {
		setup := cpicScene(2)
		change(&setup)
		s, err := New(setup)
		if err == nil {
			err = s.RunUntil(t.Context(), 0.3)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
