// Package racetest takes a step or two of every solver and variant, at the least sizes that split
// their loops between threads. tests/race runs it under the race detector, and fails if a parallel
// loop is missing.
package racetest

import (
	"reflect"
	"runtime"
	"testing"

	"piclab/sim/bslqb"
	"piclab/sim/cases"
	"piclab/sim/contact"
	"piclab/sim/fluid"
	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/particles"
	"piclab/sim/solver"
	"piclab/sim/spectrum"
	"piclab/sim/spline"
	"piclab/sim/stokes"
	"piclab/sim/transfer"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// onThreads computes on five threads, and unless the tests are short requires the same on one.
func onThreads(t *testing.T, name string, compute func(*testing.T) []any) {
	t.Run(name, func(t *testing.T) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
		several := compute(t)
		if runtime.GOMAXPROCS(1); !testing.Short() && !reflect.DeepEqual(compute(t), several) {
			t.Error("five threads give other bits than one")
		}
	})
}

func stepped(t *testing.T, s solver.Sim, steps int) []any {
	for range steps {
		if err := s.Step(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	x, v := s.Particles()
	return []any{x, v, s.Totals()}
}

func TestFlows(t *testing.T) {
	channel := cases.Case{
		Domain: geom.Square(0, 1), KinematicViscosity: 0.001,
		Boundaries: []cases.Boundary{cases.Slip(cases.AllSides), cases.Inflow(cases.Left, geom.Vec{1}), cases.Outflow(cases.Right)},
		Obstacles:  []cases.Obstacle{{Shape: geom.Ball(geom.Vec{0.5, 0.2}, 0.12)}, {Shape: geom.Ball(geom.Vec{0.8, 0.6}, 0.1), NoSlip: true}},
	}
	harbour := cases.Tank(geom.Square(0, 1), geom.HalfSpace(geom.Vec{0, 0.6}, geom.Vec{0, 1}))
	harbour.KinematicViscosity, harbour.Obstacles = 0.01, []cases.Obstacle{{Shape: geom.Ball(geom.Vec{0.5, 0.6}, 0.1), Density: 0.4, NoSlip: true}}
	own := transfer.Scheme{Name: "own", ToParticles: func(s *transfer.State) {
		visits := make([]int, s.Len())
		s.ForEach(func(lo, _ int) { visits[lo]++ })
	}}
	for name, setup := range map[string]fluid.Setup{
		"own":        {Case: cases.TaylorGreen(), Scheme: own, Cells: 32},
		"periodic":   {Case: cases.TaylorGreen(), Scheme: transfer.RPIC(), Cells: 72, Kernel: spline.Linear()},
		"3D":         {Case: cases.TaylorGreen3D(), Scheme: transfer.FLIP(0.9), Cells: 18, Layout: particles.Regular(1)},
		"channel":    {Case: channel, Scheme: transfer.FMPM(2), Cells: 136, Layout: particles.Regular(1), CFL: 1, Tolerance: 1e-3},
		"liquid":     {Case: cases.DamBreak(), Scheme: transfer.APIC(), Cells: 112, CFL: 1, Tolerance: 1e-3, Advection: transfer.RK2},
		"float":      {Case: harbour, Scheme: transfer.APIC(), Cells: 96, Layout: particles.Regular(1), CFL: 1, Tolerance: 1e-3, SecondOrder: true},
		"smoke":      {Case: cases.SmokePastCircle(), Method: bslqb.Backward(0.9), Scheme: transfer.FLIP(0.5), Cells: 48, CFL: 2, Tolerance: 1e-2},
		"band":       {Case: cases.TwoDams2D(), Method: bslqb.Backward(0.9).NarrowBand(3), Scheme: transfer.APIC(), Cells: 80, CFL: 2, Tolerance: 1e-2},
		"splines 3D": {Case: cases.ABC(), Method: bslqb.Explicit(1), Cells: 12, Tolerance: 1e-2},
	} {
		onThreads(t, name, func(t *testing.T) []any {
			flow := must(fluid.New(setup))
			return append(stepped(t, flow, 1), len(flow.Data().Points))
		})
	}
}

// bump is a kernel whose inertia depends on the particle's place.
func bump(x float64) float64 { return (spline.Quadratic().Weight(x) + spline.Linear().Weight(x)) / 2 }

func TestMPM(t *testing.T) {
	jelly, drop := material.Corotated(1, 30, 0.2), geom.Ball(geom.Vec{0.5, 0.3}, 0.29)
	spinning := func(m material.Material) []mpm.Body {
		return []mpm.Body{{Shape: drop, Material: m, Spin: geom.Vec{0, 0, 1}, Velocity: geom.Vec{0, -1}}}
	}
	knife := mesh.Mesh{Vertices: []geom.Vec{{0.5, 0.1}, {0.52, 0.7}}, Segments: [][2]int{{0, 1}}}
	for name, setup := range map[string]mpm.Setup{
		"explicit": {Cells: 96, Bodies: spinning(material.Snow(1, 30, 0.2))},
		"implicit": {Cells: 48, Bodies: spinning(jelly), Integrator: solver.Midpoint(), Scheme: transfer.APIC(), Method: mpm.Classic, Kernel: must(spline.Func(1.5, bump))},
		"mesh":     {Cells: 32, Bodies: []mpm.Body{{Mesh: must(mesh.Box(geom.Square(0.2, 0.8), 48)), Material: jelly, Spin: geom.Vec{0, 0, 1}}}, Integrator: solver.BackwardEuler()},
		"blade":    {Cells: 48, Bodies: spinning(material.Sand(1, 20, 0.3, 30)), Blades: []mpm.Blade{{Mesh: knife, Surface: mpm.Friction(0.3), Mass: 0.1}}},
		"3D":       {Cells: 20, Domain: geom.Cube(0, 1), Bodies: []mpm.Body{{Shape: geom.Ball(geom.Vec{0.5, 0.5, 0.5}, 0.22), Material: jelly}}, Scheme: transfer.FLIP(0.9)},
		"drag": {Cells: 48, Bodies: spinning(jelly), Integrator: solver.Midpoint(), Terms: []mpm.Term{
			{Force: func(p mpm.Particle) formula.Vector { return p.Velocity.Scale(-1) }},
		}},
		"tension": {
			Cells: 20, Domain: geom.Cube(0, 1), Integrator: solver.BackwardEuler(), Capillarity: mpm.Capillarity{Random: 12},
			Bodies: []mpm.Body{{Shape: geom.Ball(geom.Vec{0.5, 0.5, 0.5}, 0.22), Material: material.Fluid(1, 60, 0.01), Tension: 0.3}},
		},
	} {
		if setup.Domain == (geom.Box{}) {
			setup.Domain = geom.Square(0, 1)
		}
		setup.Gravity, setup.Walls, setup.Dt, setup.Tolerance = geom.Vec{0, -1}, mpm.Friction(0.2), 1e-4, 1e-2
		onThreads(t, name, func(t *testing.T) []any {
			s := must(mpm.New(setup))
			return append(stepped(t, s, 2), s.Strain(), s.Stress())
		})
	}
}

func TestContact(t *testing.T) {
	rubber := material.Corotated(1000, 1e5, 0.3)
	block := func(y float64) contact.Body {
		return contact.Body{Mesh: must(mesh.Box(geom.Box{Min: geom.Vec{0, y}, Max: geom.Vec{8, y + 0.01}}, 800, 1)), Material: rubber, Velocity: geom.Vec{0, -50 * y}}
	}
	sheet := must(mesh.Sheet(geom.Vec{0, 1e-4, 0}, geom.Vec{0.3, 0.01}, geom.Vec{0, 0, 0.3}, 28))
	for name, setup := range map[string]contact.Setup{
		"penalty": {Bodies: []contact.Body{block(0), block(0.0101)}},
		"grid":    {Bodies: []contact.Body{block(0.001), block(0.0112)}, Method: contact.Grid{}, Integrator: solver.SymplecticEuler(), Dt: 3e-4},
		"cloth":   {Bodies: []contact.Body{{Kind: contact.Cloth, Mesh: sheet, Density: 1, Stretch: 100, Bend: 1e-5, Velocity: geom.Vec{0, -1}}}},
	} {
		setup.Obstacles, setup.Gravity, setup.Friction = []contact.Obstacle{{Normal: geom.Vec{0, 1}}}, geom.Vec{0, -9.8}, 0.3
		setup.Dt, setup.Tolerance = 3e-4, 1e-2
		onThreads(t, name, func(t *testing.T) []any { return stepped(t, must(contact.New(setup)), 1) })
	}
}

func TestChip(t *testing.T) {
	onThreads(t, "grid", func(t *testing.T) []any {
		return []any{must(stokes.Solve(t.Context(), stokes.Setup{Chip: must(stokes.Grid(2)), Cells: 2})).Table()}
	})
}

func TestSpectrum(t *testing.T) {
	onThreads(t, "image", func(t *testing.T) []any {
		s := must(spectrum.RoundTrip(spectrum.Setup{Scheme: transfer.APIC(), Kernel: spline.Quadratic(), Layout: particles.Regular(2)}))
		return []any{must(s.Images(t.Context(), 8))}
	})
}
