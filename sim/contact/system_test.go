package contact

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/solver"
)

// ghostly is the method in which nothing touches.
type ghostly struct{ sim *Sim }

func (ghostly) String() string                   { return "no contact" }
func (ghostly) start(s *Sim) (stepper, error)    { return ghostly{s}, nil }
func (g ghostly) step(ctx context.Context) error { return g.sim.integrate(ctx, nil) }
func (ghostly) commit()                          {}
func (ghostly) exchange(checkpoint.File)         {}

func rope(from, to geom.Vec, n int) (m mesh.Mesh) {
	for i := range n + 1 {
		if m.Vertices = append(m.Vertices, from.Add(to.Sub(from).Scale(float64(i)/float64(n)))); i > 0 {
			m.Segments = append(m.Segments, [2]int{i - 1, i})
		}
	}
	return m
}

// tumbling has a body of each kind, spinning.
func tumbling(dim int, damping Damping) []Body {
	spin, sheet := geom.Vec{0, 0, 3}, rope(geom.Vec{2}, geom.Vec{3}, 4)
	if dim == 3 {
		spin, sheet = geom.Vec{1, 2, 3}, must(mesh.Sheet(geom.Vec{2}, geom.Vec{1}, geom.Vec{0, 0, 1}, 3))
	}
	brick := block(dim, geom.Vec{-2}, 0.5, 1).Map(func(x geom.Vec) geom.Vec { return geom.Vec{x[0], 2 * x[1], 3 * x[2]} })
	return []Body{
		{Mesh: block(dim, geom.Vec{}, 0.5, 2), Material: rubber, Spin: spin, Velocity: geom.Vec{1}, Damping: damping},
		{Kind: Rigid, Mesh: brick, Density: 100, Spin: spin},
		{Kind: Cloth, Mesh: sheet, Density: 50, Stretch: 1e4, Bend: 5, Spin: spin, Damping: damping},
	}
}

func TestTheBodiesDerivativesMatchDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, dim := range []int{2, 3} {
		for _, integrator := range []solver.Integrator{solver.BackwardEuler(), solver.Midpoint()} {
			s := must(New(Setup{Bodies: tumbling(dim, Damping{0.5, 0.01}), Dt: 0.02, Integrator: integrator, Method: ghostly{}}))
			runTo(t, s, 0.06).system.begin(nil, nil)
			within(t, "the derivative's error", derivativeError(&s.system, random, 0.3), 0, 1e-6)
		}
	}
}

func TestFreeBodiesKeepTheirMomenta(t *testing.T) {
	for _, dim := range []int{2, 3} {
		for _, integrator := range []solver.Integrator{solver.Midpoint(), solver.SymplecticEuler()} {
			s := must(New(Setup{Bodies: tumbling(dim, Damping{}), Dt: 0.004, Integrator: integrator, Method: ghostly{}, Tolerance: 1e-13}))
			before := s.Totals()
			after := runTo(t, s, 0.3).Totals()
			within(t, "the change of momentum", after.Momentum.Sub(before.Momentum).Norm()/before.Momentum.Norm(), 0, 1e-11)
			within(t, "the change of angular momentum", after.Angular.Sub(before.Angular).Norm()/before.Angular.Norm(), 0, 1e-11)
			if integrator == solver.Midpoint() {
				within(t, "the energy's ratio", after.Energy()/before.Energy(), 1, 1e-4)
			}
		}
	}
}

func TestMassPropertiesMatchClosedForms(t *testing.T) {
	brick := must(mesh.Box(geom.Box{Min: geom.Vec{1, 1, 1}, Max: geom.Vec{2, 3, 4}}, 1, 1, 1))
	inverted := brick.Boundary().Map(func(x geom.Vec) geom.Vec { return geom.Vec{3 - x[0], x[1], x[2]} })
	for _, m := range []mesh.Mesh{brick, inverted} {
		s := must(New(Setup{Bodies: []Body{{Kind: Rigid, Mesh: m, Density: 2, Spin: geom.Vec{1, 0, 1}}}, Dt: 1, Method: ghostly{}}))
		x, _ := centreOf(s, 0)
		within(t, "the mass", s.Totals().Mass, 12, 1e-12)
		within(t, "the centre's error", x.Sub(geom.Vec{1.5, 2, 2.5}).Norm(), 0, 1e-12)
		within(t, "the angular momentum's error", s.Totals().Angular.Sub(geom.Vec{13, 0, 5}).Norm(), 0, 1e-12)
	}
	disc := Body{Kind: Rigid, Shape: geom.Ball(geom.Vec{}, 1), Bounds: geom.Square(-1, 1), Density: 1, Spin: geom.Vec{0, 0, 1}}
	totals := must(New(Setup{Bodies: []Body{disc}, Dt: 1, Method: ghostly{}})).Totals()
	within(t, "a disc's mass", totals.Mass, math.Pi, 0.02)
	within(t, "a disc's inertia", totals.Angular[2], math.Pi/2, 0.02)
}

func TestARigidBodyPrecessesAsEulerSays(t *testing.T) {
	top := must(mesh.Box(geom.Box{Max: geom.Vec{1, 1, 2}}, 1, 1, 1)) // its moments are as 5, 5 and 2
	s := runTo(t, must(New(Setup{Bodies: []Body{{Kind: Rigid, Mesh: top, Density: 1, Spin: geom.Vec{1, 0, 4}}}, Dt: 0.002, Integrator: solver.Midpoint(), Method: ghostly{}})), 1)
	angle := -4.0 * 3 / 5
	within(t, "the spin's error", s.now.frames[0].TurnBack(must(s.Spin(0))).Sub(geom.Vec{math.Cos(angle), math.Sin(angle), 4}).Norm(), 0, 1e-4)
}

func TestRayleighDampingHasItsRatio(t *testing.T) {
	// The first mode of a free bar, with c = 10 and so ω = 10 π.
	bar, omega := must(mesh.Box(geom.Box{Max: geom.Vec{1, 0.04}}, 25, 1)), 10*math.Pi
	b := Body{Mesh: bar, Material: material.Linear(1, 100, 0), Damping: Damping{1, 0.001}}
	for _, x := range bar.Vertices {
		b.Velocities = append(b.Velocities, geom.Vec{1e-3 * math.Cos(math.Pi*x[0])})
	}
	for _, integrator := range []solver.Integrator{solver.Midpoint(), solver.SymplecticEuler()} {
		s := must(New(Setup{Bodies: []Body{b}, Dt: 0.001, Integrator: integrator, Method: ghostly{}}))
		before := s.Energy()
		within(t, "the energy's rate of decay", -math.Log(runTo(t, s, 0.4).Energy()/before)/0.4, 1+0.001*omega*omega, 0.02)
	}
}

func TestRolledClothStoresAPlatesEnergy(t *testing.T) {
	const n, rigidity, curvature = 20, 3, 0.5
	for _, m := range []mesh.Mesh{rope(geom.Vec{}, geom.Vec{1}, n), must(mesh.Sheet(geom.Vec{}, geom.Vec{1}, geom.Vec{0, 0, 1}, n, 3))} {
		s := must(New(Setup{Bodies: []Body{{Kind: Cloth, Mesh: m, Density: 1, Stretch: 1, Bend: rigidity}}, Dt: 1, Method: ghostly{}}))
		for v, x := range m.Vertices {
			s.now.x[v] = geom.Vec{math.Sin(curvature*x[0]) / curvature, math.Cos(curvature*x[0]) / curvature, x[2]}
		}
		within(t, "the energy", s.Totals().Elastic, rigidity*curvature*curvature/2*(n-1)/n, 1e-4)
	}
}
