package contact

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// pyramid is a large rigid ball on three of a given kind, or on two discs. They are far enough apart
// not to meet on an MPM's grid.
func pyramid(dim int, kind string, mu float64) Setup {
	const r, large = 0.1, 0.2
	s := Setup{Obstacles: []Obstacle{ground}, Gravity: down, Friction: mu, Dt: 0.01}
	spread := 1.5 * r / math.Sin(math.Pi/float64(dim))
	top := geom.Vec{0, r + math.Sqrt((r+large)*(r+large)-spread*spread)}
	s.Bodies = []Body{{Kind: Rigid, Mesh: ball(dim, top, large, 12-3*dim), Density: 200}}
	s.MPM.Domain, s.MPM.Cells = cubeOf(dim, -2, 2), 120
	for k := range dim {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(dim))
		centre := geom.Vec{spread * cos, r, spread * sin * float64(dim-2)}
		put(&s, kind, ball(dim, centre, r, 5-dim), geom.Ball(centre, r), geom.Vec{})
	}
	return s
}

// stack has rigid and elastic blocks by turns, each narrower than the one under it, on a slope.
func stack(dim int, mu float64) Setup {
	s := Setup{Obstacles: []Obstacle{ground}, Gravity: tilted(0.1), Friction: mu, Dt: 0.01}
	for k, y := 0, 0.0; k < 4; k++ {
		side := 0.3 - 0.05*float64(k)
		put(&s, []string{"solid", "rigid"}[k%2], block(dim, geom.Vec{0, y}, side, 2), nil, geom.Vec{})
		if y += side; k%2 == 0 {
			s.Bodies[k].Material, s.Bodies[k].Damping = material.Corotated(1000, 1e6, 0.3), Damping{Mass: 5}
		}
	}
	slices.Reverse(s.Bodies)
	return s
}

// wedge squeezes a rigid block and one of a given kind between two walls.
func wedge(dim int, kind string, mu float64) Setup {
	s := Setup{Gravity: down, Friction: mu, Dt: 0.01, Obstacles: []Obstacle{{Point: geom.Vec{-0.19}, Normal: geom.Vec{1}}, {Point: geom.Vec{0.18}, Normal: geom.Vec{-1}}}}
	s.Bodies = []Body{{Kind: Rigid, Mesh: block(dim, geom.Vec{-0.1, -0.12}, 0.24, 1).Move(geom.Vec{0.025}), Density: 100}}
	s.MPM.Domain, s.MPM.Cells = cubeOf(dim, -2, 2), 80
	box := blockBox(dim, geom.Vec{0.115, -0.075}, 0.15)
	if kind == "mpm" {
		box = blockBox(dim, geom.Vec{0.125, -0.1}, 0.2)
		box.Max[0] = 0.2
	}
	put(&s, kind, must(mesh.Box(box, 3)), box.Shape(), geom.Vec{})
	return s
}

var long = flag.Bool("long", false, "run every pile in 3D too, and for 10,000 steps after it has settled")

func TestPilesStandWithoutCreepAndFallWithoutFriction(t *testing.T) {
	scenes := map[string]func(mu float64) Setup{}
	for _, dim := range []int{2, 3} {
		for _, kind := range []string{"rigid", "solid", "mpm"} {
			if dim == 2 || *long {
				scenes[fmt.Sprintf("%dD %s pyramid", dim, kind)] = func(mu float64) Setup { return pyramid(dim, kind, mu) }
				scenes[fmt.Sprintf("%dD %s wedge", dim, kind)] = func(mu float64) Setup { return wedge(dim, kind, mu) }
			}
		}
		if dim == 2 || *long {
			scenes[fmt.Sprintf("%dD stack", dim)] = func(mu float64) Setup { return stack(dim, mu) }
		}
	}
	settling, standing := 4.0, 2.0
	if *long {
		settling, standing = 30, 100
	}
	for name, scene := range scenes {
		t.Run(name, func(t *testing.T) {
			setup := scene(0.5)
			log := tally(t, &setup)
			s := must(New(setup))
			start, _ := centreOf(s, 0)
			settled, _ := centreOf(runTo(t, s, settling), 0)
			end, _ := centreOf(runTo(t, s, settling+standing), 0)
			log(fmt.Sprintf("sag %.2g, creep %.2g", settled.Sub(start).Norm(), end.Sub(settled).Norm()))
			within(t, "the sag", settled.Sub(start).Norm(), 0, 0.06)
			within(t, "the creep", end.Sub(settled).Norm(), 0, 1e-4)
			if fallen, _ := centreOf(runTo(t, must(New(scene(0.002))), 0.55), 0); fallen.Sub(start).Norm() < 0.12 {
				t.Errorf("with no friction, it moved only from %.3g to %.3g", start, fallen)
			}
		})
	}
}

func hammock(cells int) Setup {
	sheet := must(mesh.Sheet(geom.Vec{-0.5, 0, 0.5}, geom.Vec{1}, geom.Vec{0, 0, -1}, cells))
	rim := geom.Cube(-0.49, 0.49).Shape().Outside()
	return Setup{
		Bodies: []Body{
			{Kind: Cloth, Mesh: sheet, Density: 1, Stretch: 400, Bend: 1e-3, Pin: rim, Damping: Damping{Stiffness: 0.002}},
			{Mesh: ball(3, geom.Vec{-0.2, 0.15, 0.05}, 0.1, 2), Material: material.Corotated(300, 2e4, 0.3)},
			{Kind: Rigid, Mesh: ball(3, geom.Vec{0.2, 0.2, -0.03}, 0.1, 3), Density: 300},
			{Mesh: block(3, geom.Vec{0.02, 0.2, 0.25}, 0.14, 2), Material: material.Corotated(300, 2e4, 0.3)},
			{Kind: Rigid, Mesh: block(3, geom.Vec{-0.03, 0.3, -0.22}, 0.14, 3), Density: 300},
		},
		Gravity: down, Friction: 0.3, Dt: 0.005,
	}
}

func tori() Setup {
	ring := must(mesh.Torus(geom.Vec{}, 0.2, 0.07, 1))
	return Setup{
		Bodies: []Body{
			{Mesh: ring.Rotate(geom.Vec{1}, 1.2).Move(geom.Vec{0, 0.2}), Material: material.Corotated(1000, 2e4, 0.3)},
			{Kind: Rigid, Mesh: ring.Rotate(geom.Vec{1, 0, 0.4}, 1.4).Move(geom.Vec{0.1, 0.55}), Density: 1000},
		},
		Obstacles: []Obstacle{ground}, Gravity: down, Friction: 0.6, Dt: 0.005,
	}
}

// deepest returns how far any vertex of one body is inside another.
func deepest(s *Sim, body, object int) (depth float64) {
	shape := must(must(s.Mesh(object)).Shape())
	for _, x := range must(s.Mesh(body)).Vertices {
		depth = max(depth, -shape(x))
	}
	return depth
}

func TestClothCatchesBodies(t *testing.T) {
	s := must(New(hammock(12)))
	energy := s.Energy()
	runTo(t, s, 0.6)
	for i := 1; i < 5; i++ {
		x, _ := centreOf(s, i)
		within(t, "a body's height", x[1], 0, 0.2) // it would have fallen by 1.8
		within(t, "the cloth's depth in it", deepest(s, 0, i), 0, 0.005)
	}
	if s.Energy() > energy {
		t.Errorf("the energy rose from %g to %g", energy, s.Energy())
	}
}

func TestToriStayApart(t *testing.T) {
	s, touched := must(New(tori())), false
	for k := range 6 {
		runTo(t, s, 0.1*float64(k+1))
		within(t, "the overlap", max(deepest(s, 0, 1), deepest(s, 1, 0)), 0, 0.01)
		touched = touched || slices.ContainsFunc(must(s.Contacts()), func(c Contact) bool { return c.Body+c.Object == 1 })
	}
	if !touched {
		t.Error("they never touched")
	}
}

// joined makes one mesh of two.
func joined(a, b mesh.Mesh) mesh.Mesh {
	m := mesh.Mesh{Vertices: slices.Concat(a.Vertices, b.Vertices), Segments: slices.Concat(a.Segments, b.Segments),
		Triangles: slices.Concat(a.Triangles, b.Triangles), Tetrahedra: slices.Concat(a.Tetrahedra, b.Tetrahedra)}
	for e := a.Len(); e < m.Len(); e++ {
		for k := range m.Element(e) {
			m.Element(e)[k] += len(a.Vertices)
		}
	}
	return m
}

func TestABodyRestsOnItself(t *testing.T) {
	low := geom.HalfSpace(geom.Vec{0, 0.01}, geom.Vec{0, 1})
	sheet := func(y, half float64) mesh.Mesh {
		return must(mesh.Sheet(geom.Vec{-half, y, -half}, geom.Vec{2 * half}, geom.Vec{0, 0, 2 * half}, 3))
	}
	for rest, b := range map[float64]Body{
		0.3:  {Mesh: joined(block(2, geom.Vec{}, 0.2, 2), block(2, geom.Vec{0, 0.3}, 0.1, 2)), Material: rubber},
		0.32: {Mesh: joined(block(3, geom.Vec{}, 0.2, 2), block(3, geom.Vec{0, 0.3}, 0.12, 2)), Material: rubber},
		0:    {Kind: Cloth, Mesh: joined(sheet(0, 0.2), sheet(0.1, 0.13)), Density: 1, Stretch: 100},
		1e-9: {Kind: Cloth, Mesh: joined(rope(geom.Vec{-1}, geom.Vec{1}, 3), rope(geom.Vec{-0.5, 0.1}, geom.Vec{0.5, 0.1}, 4)), Density: 1, Stretch: 100},
	} {
		b.Pin = low
		x := must(runTo(t, must(New(Setup{Bodies: []Body{b}, Gravity: down, Friction: 0.5, Dt: 0.005})), 0.7).Mesh(0)).Vertices
		within(t, "the height of the last vertex", x[len(x)-1][1], rest, 0.005)
	}
}

func TestSandTurnsABall(t *testing.T) {
	spin := func(mu float64) float64 {
		column := geom.Box{Min: geom.Vec{0.03, 0.21}, Max: geom.Vec{0.09, 0.4}}.Shape()
		s := must(New(Setup{Bodies: []Body{{Kind: Rigid, Mesh: ball(2, geom.Vec{0, 0.1}, 0.1, 40), Density: 1000}},
			Obstacles: []Obstacle{{Normal: geom.Vec{0, 1}, Friction: 1e-9}}, Gravity: down, Friction: mu, Dt: 5e-4,
			MPM: mpm.Setup{Domain: geom.Square(-1, 1), Cells: 100, Bodies: []mpm.Body{{Shape: column, Material: material.Sand(1500, 2e5, 0.3, 35)}}}}))
		runTo(t, s, 0.25)
		within(t, "the momentum along the smooth ground", s.Totals().Momentum[0], 0, 1e-3)
		return must(s.Spin(0))[2]
	}
	if rough, smooth := spin(0.9), spin(0); !(rough < -1 && math.Abs(smooth) < 0.1*-rough) {
		t.Errorf("the ball spins at %g with friction, and %g without", rough, smooth)
	}
}

func TestContactKeepsMomentum(t *testing.T) {
	for _, dim := range []int{2, 3} {
		for _, integrator := range []solver.Integrator{solver.BackwardEuler(), solver.Midpoint(), solver.SymplecticEuler()} {
			setup := heap(dim)
			setup.Obstacles, setup.Gravity, setup.Integrator, setup.Tolerance, setup.Dt = nil, geom.Vec{}, integrator, 1e-11, 3e-4
			setup.MPM.Integrator = integrator
			setup.Bodies[0].Damping.Mass = 0
			s := must(New(setup))
			before := s.Totals().Momentum
			if len(must(runTo(t, s, s.dt).Contacts())) == 0 {
				t.Error("nothing touches")
			}
			within(t, "the change of momentum", runTo(t, s, 0.001).Totals().Momentum.Sub(before).Norm()/before.Norm(), 0, 1e-8)
		}
	}
}

func TestABeltAndAPinCarryBodiesAlong(t *testing.T) {
	belt := Obstacle{Normal: geom.Vec{0, 1}, Motion: geom.Steady(geom.Vec{1}, geom.Vec{}, geom.Vec{}), Friction: 0.2}
	hung := Body{Mesh: block(2, geom.Vec{0, 1}, 0.2, 2), Material: rubber, Pin: geom.HalfSpace(geom.Vec{0, 1.2}, geom.Vec{0, -1}), Motion: geom.Steady(geom.Vec{0, 0.1}, geom.Vec{}, geom.Vec{})}
	s := must(New(Setup{Bodies: []Body{{Kind: Rigid, Mesh: block(2, geom.Vec{}, 0.2, 1), Density: 1}, hung}, Obstacles: []Obstacle{belt}, Gravity: down, Friction: 0.9, Dt: 0.005}))
	for _, until := range []float64{0.3, 1} {
		_, v := centreOf(runTo(t, s, until), 0)
		within(t, "the block's speed", v[0], min(1, 0.2*9.81*until), 0.005)
	}
	x, _ := centreOf(s, 1)
	within(t, "the hung block's height", x[1], 1.2, 0.003)
}

func TestBodiesOfOneWidthStack(t *testing.T) {
	for _, dim := range []int{2, 3} {
		shaped := blockBox(dim, geom.Vec{1}, 0.2)
		s := runTo(t, must(New(Setup{Obstacles: []Obstacle{ground}, Gravity: down, Friction: 0.5, Dt: 0.005, Bodies: []Body{
			{Kind: Rigid, Mesh: block(dim, geom.Vec{}, 0.2, 1), Density: 1000},
			{Kind: Rigid, Mesh: block(dim, geom.Vec{0, 0.2}, 0.2, 1), Density: 1000},
			{Kind: Rigid, Shape: shaped.Shape(), Bounds: shaped, Density: 1000},
			{Kind: Rigid, Mesh: block(dim, geom.Vec{1, 0.22}, 0.1, 1), Density: 1000},
		}})), 0.4)
		for body, want := range map[int]float64{1: 0.3, 3: 0.25} {
			x, _ := centreOf(s, body)
			within(t, "the upper body's height", x[1], want, 0.003)
		}
	}
}
