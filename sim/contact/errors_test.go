package contact

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/progress"
	"piclab/sim/solver"
)

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v, want one with %q", err, part)
		}
	}
}

func TestBadSetupsAreRefusedByName(t *testing.T) {
	fin := mesh.Mesh{Vertices: []geom.Vec{{}, {1}, {0, 1}, {0, -1}, {0, 0, 1}}, Triangles: [][3]int{{0, 1, 2}, {1, 0, 3}, {0, 1, 4}}}
	sheet := must(mesh.Sheet(geom.Vec{}, geom.Vec{1}, geom.Vec{0, 0, 1}, 2))
	rigid := func(m mesh.Mesh) Body { return Body{Kind: Rigid, Mesh: m, Density: 1} }
	for want, spoil := range map[string]func(s *Setup, b *Body){
		`body 0 ("jelly"): tetrahedron 0`:                             func(_ *Setup, b *Body) { b.Mesh.Vertices[1] = b.Mesh.Vertices[0] },
		"vertex 27 of its Mesh has the mass 0":                        func(_ *Setup, b *Body) { b.Mesh.Vertices = append(b.Mesh.Vertices, geom.Vec{}) },
		"not a manifold at the edge from vertex 0 to 1 of triangle 2": func(_ *Setup, b *Body) { *b = Body{Kind: Cloth, Mesh: fin, Density: 1, Stretch: 1} },
		"obstacle 0: its surface is not a manifold":                   func(s *Setup, _ *Body) { s.Obstacles = []Obstacle{{Mesh: fin}} },
		"body 0: its surface is not closed":                           func(_ *Setup, b *Body) { *b = rigid(sheet) },
		"body 0: its Density is 0, so it has no mass":                 func(_ *Setup, b *Body) { *b = Body{Kind: Rigid, Mesh: b.Mesh} },
		"no surface within its Bounds": func(_ *Setup, b *Body) {
			*b = Body{Kind: Rigid, Density: 1, Shape: geom.Ball(geom.Vec{9}, 1), Bounds: geom.Cube(0, 1)}
		},
		"needs a Mesh, or else a Shape": func(_ *Setup, b *Body) { *b = rigid(mesh.Mesh{}) },
		"its Stretch is 0":              func(_ *Setup, b *Body) { *b = Body{Kind: Cloth, Mesh: sheet, Density: 1} },
		"a solid needs triangles in 2D": func(_ *Setup, b *Body) { b.Mesh = sheet },
		"must be elastic":               func(_ *Setup, b *Body) { b.Material = material.Snow(1, 1, 0.2) },
		"no material is set":            func(_ *Setup, b *Body) { b.Material = material.Material{} },
		"its Pin holds no vertex":       func(_ *Setup, b *Body) { b.Pin = geom.Ball(geom.Vec{9}, 1) },
		"its Velocity is [NaN":          func(_ *Setup, b *Body) { b.Velocity[0] = math.NaN() },
		"0 of Normal, Shape and Mesh":   func(s *Setup, _ *Body) { s.Obstacles = []Obstacle{{}} },
		"Dt is 0":                       func(s *Setup, _ *Body) { s.Dt = 0 },
		"Friction is -1":                func(s *Setup, _ *Body) { s.Friction = -1 },
		"Stiffness is -1":               func(s *Setup, _ *Body) { s.Method = Penalty{Stiffness: -1} },
		`of body 0 ("jelly"), at`:       func(s *Setup, _ *Body) { s.Integrator = solver.SymplecticEuler() },
		"MPM's Domain is 2D":            func(s *Setup, _ *Body) { s.MPM = heap(2).MPM },
		"cannot have Walls":             func(s *Setup, _ *Body) { s.MPM = heap(3).MPM; s.MPM.Walls = mpm.Sticky() },
		"the Motion of obstacle 0": func(s *Setup, _ *Body) {
			s.Obstacles[0].Motion = func(float64) geom.Pose { return geom.Pose{Rotation: geom.Identity().Scale(2)} }
		},
	} {
		setup := Setup{Bodies: []Body{{Name: "jelly", Mesh: block(3, geom.Vec{}, 0.1, 2), Material: rubber}}, Obstacles: []Obstacle{ground}, Dt: 0.01}
		spoil(&setup, &setup.Bodies[0])
		_, err := New(setup)
		wantError(t, err, want)
	}
}

func TestTheExplicitLimitIsNearTheTrueOne(t *testing.T) {
	// A string of springs has ω = 2 √(k/m), so the limit is h √(Density/Stretch) = 0.01.
	setup := Setup{Bodies: []Body{{Kind: Cloth, Mesh: rope(geom.Vec{}, geom.Vec{1}, 10), Density: 1, Stretch: 100}}, Integrator: solver.SymplecticEuler(), Dt: 0.0099}
	must(New(setup))
	setup.Dt = 0.0104
	_, err := New(setup)
	wantError(t, err, "unstable at vertex", "under 0.009")
}

func TestAFailedStepNamesItsCauseAndKeepsTheState(t *testing.T) {
	crushed := Body{Name: "jelly", Mesh: block(2, geom.Vec{}, 0.1, 1), Material: material.NeoHookean(1000, 1e5, 0.3), Velocity: geom.Vec{0, -1e3},
		Pin: geom.HalfSpace(geom.Vec{}, geom.Vec{0, 1})}
	falling := Body{Name: "jelly", Mesh: block(2, geom.Vec{0, 0.01}, 0.1, 2), Material: rubber}
	rammed := crushed
	rammed.Velocity, rammed.Motion = geom.Vec{}, geom.Steady(geom.Vec{0, 1e5}, geom.Vec{}, geom.Vec{})
	noisy := func(x geom.Vec) float64 { return x[1] + 1e-4*math.Sin(1e9*x[0]+3e9*x[1]) }
	for want, setup := range map[string]Setup{
		"the force on element":    {Bodies: []Body{rammed}, Dt: 0.001},
		"the energy of element":   {Bodies: []Body{crushed}, Dt: 0.001, Integrator: solver.SymplecticEuler()},
		"Newton's method failed":  {Bodies: []Body{falling}, Obstacles: []Obstacle{{Shape: noisy}}, Gravity: down, Friction: 0.5, Dt: 0.01},
		"the Shape of obstacle 0": {Bodies: []Body{falling}, Obstacles: []Obstacle{{Shape: func(x geom.Vec) float64 { return math.Sqrt(x[1]) }}}, Gravity: down, Dt: 0.01},
	} {
		s := must(New(setup))
		var before state
		var err error
		for steps := 0; err == nil && steps < 100; steps++ {
			before.set(&s.now)
			err = s.Step(t.Context())
		}
		wantError(t, err, want, "element", `body 0 ("jelly")`)
		if !reflect.DeepEqual(before, s.now) {
			t.Errorf("%s: the state changed", want)
		}
	}
}

func TestBodiesThatSinkIntoEachOtherAreReported(t *testing.T) {
	beam := func(x, y, z float64, cells int) Body {
		box := geom.Box{Min: geom.Vec{-x, y, -z}, Max: geom.Vec{x, y + 0.1, z}}
		return Body{Kind: Rigid, Density: 1000, Mesh: must(mesh.Box(box, 1+int(x*float64(cells)), 1, 1+int(z*float64(cells))))}
	}
	for want, setup := range map[string]Setup{
		"an edge of body":      {Bodies: []Body{beam(0.5, 0, 0.05, 0), beam(0.05, 0.1, 0.5, 0)}},
		"deep in obstacle 0; ": {Bodies: []Body{beam(0.5, 0, 0.05, 0)}, Method: Penalty{Stiffness: 100}},
		"":                     {Bodies: []Body{beam(0.5, 0, 0.05, 24), beam(0.05, 0.1, 0.5, 24)}},
	} {
		var warnings []string
		setup.Obstacles, setup.Gravity, setup.Friction, setup.Dt = []Obstacle{ground}, down, 0.5, 0.005
		err := must(New(setup)).RunUntil(progress.WithWarnings(t.Context(), func(w string) { warnings = append(warnings, w) }), 0.3)
		if err != nil || len(warnings) != min(1, len(want)) || !strings.Contains(strings.Join(warnings, ""), want) {
			t.Errorf("got the warnings %q and %v, want %q", warnings, err, want)
		}
	}
}
