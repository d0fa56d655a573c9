package mpm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/solid/stress"
	"piclab/sim/internal/solid/tension"
	"piclab/sim/material"
	"piclab/sim/particles"
	"piclab/sim/solver"
)

// A termProbe looks at one term of an implicit step, at a random grid velocity u and along a random du.
type termProbe struct {
	*testing.T
	s      *step.State
	term   step.Term
	u, du  step.Nodal
	masses []float64
}

func newTermProbe(t *testing.T, s *step.State, term step.Term) *termProbe {
	t.Helper()
	s.Dt, s.Ahead = 0.02, 0.02
	if err := term.Prepare(t.Context()); err != nil {
		t.Fatal(err)
	}
	if err := s.Transfer.ToGrid(t.Context()); err != nil {
		t.Fatal(err)
	}
	p, random := &termProbe{T: t, s: s, term: term, masses: slices.Repeat(s.GridMass(), s.Dim)}, rand.New(rand.NewPCG(5, 6))
	s.Fit(&p.u)
	s.Fit(&p.du)
	for i := range p.u.Flat {
		p.u.Flat[i], p.du.Flat[i] = random.NormFloat64(), random.NormFloat64()
	}
	return p
}

// push returns the potential and the impulses at u + by du.
func (p *termProbe) push(by float64) (potential float64, impulses []float64) {
	var moved, dst step.Nodal
	p.s.Fit(&moved)
	floats.AddScaledTo(moved.Flat, p.u.Flat, by, p.du.Flat)
	potential = p.term.Push(p.Context(), p.s.Fit(&dst), moved.Vector)
	return potential, floats.MulTo(dst.Flat, dst.Flat, p.masses)
}

func (p *termProbe) response() []float64 {
	var dst step.Nodal
	p.term.Respond(p.Context(), p.s.Fit(&dst), p.du.Vector)
	return floats.MulTo(dst.Flat, dst.Flat, p.masses)
}

// checkDerivatives holds the force to minus the gradient of the potential, and the response to its change.
func (p *termProbe) checkDerivatives() {
	p.Helper()
	const h = 1e-6
	above, pushAbove := p.push(h)
	below, pushBelow := p.push(-h)
	_, push := p.push(0)
	if got, want := -floats.Dot(push, p.du.Flat)/p.s.Dt, (above-below)/(2*h); !(math.Abs(got/want-1) < 1e-5) {
		p.Errorf("the force gives the slope %g, and the potential %g", got, want)
	}
	p.term.Linearise(p.Context(), p.u.Vector)
	response := p.response()
	floats.Sub(pushBelow, pushAbove)
	floats.Scale(0.5/h, pushBelow)
	if miss := floats.Distance(pushBelow, response, 2) / floats.Norm(response, 2); !(miss < 1e-6) {
		p.Errorf("the response misses the change of the force by %.2g", miss)
	}
}

func TestTheSurfacesForceAndHessianMatchFiniteDifferences(t *testing.T) {
	for trial := range 8 {
		t.Run(fmt.Sprint(trial), func(t *testing.T) {
			dim, floor := 2+trial%2, geom.HalfSpace(geom.Vec{0, -0.7}, geom.Vec{0.2, 1})
			s, err := New(Setup{
				Domain: []geom.Box{geom.Square(-2, 2), geom.Cube(-2, 2)}[dim-2], Cells: 14, Layout: particles.Jittered(2, 1),
				Integrator: solver.BackwardEuler(), Dt: 0.01, Tolerance: 0.1,
				Bodies:      []Body{{Material: material.Fluid(2, 50, 0), Tension: 0.7, Shape: geom.Ball(geom.Vec{}, 0.9).Minus(floor)}},
				Obstacles:   []Obstacle{{Shape: floor, Surface: Slip().ContactAngle(60)}},
				Capillarity: Capillarity{ExactArea: trial&2 != 0, Massless: trial&4 != 0},
			})
			if err != nil {
				t.Fatal(err)
			}
			total := s.Totals().Mass
			p := newTermProbe(t, s.state(), step.Find[*tension.Term](s.state()))
			if onGrid := floats.Sum(p.s.GridMass()); !(math.Abs(onGrid/total-1) < 1e-13) {
				t.Errorf("the grid has a mass of %v, and the particles %v", onGrid, total)
			}
			p.checkDerivatives()
			curvature := floats.Dot(p.response(), p.du.Flat)
			fixes := p.term.Convexify(t.Context(), p.u.Vector)
			if fixed := floats.Dot(p.response(), p.du.Flat); fixes != (trial&3 == 3) || fixes != (fixed > curvature) || !(fixed > 0) {
				t.Errorf("the fix, which applies: %v, takes the curvature from %g to %g", fixes, curvature, fixed)
			}
		})
	}
}

func TestTheAveragedStressAndHessianMatchFiniteDifferences(t *testing.T) {
	for trial := range 8 {
		t.Run(fmt.Sprint(trial), func(t *testing.T) {
			dim, squeezed := 2+trial%2, geom.Mat{{0.95, 0.02}, {0, 1.01}, {0, 0, 0.98}}
			s, err := New(Setup{
				Domain: []geom.Box{geom.Square(-2, 2), geom.Cube(-2, 2)}[dim-2], Cells: 10, Layout: particles.Jittered(2, 1), Dt: 0.01,
				Integrator: []solver.Integrator{solver.BackwardEuler(), solver.Midpoint()}[trial/4], SecondOrder: trial&2 != 0,
				Bodies: []Body{
					{Material: material.NeoHookean(1, 20, 0.47), Shape: geom.Ball(geom.Vec{-0.6}, 0.6), Deformation: squeezed},
					{Material: material.Fluid(2, 50, 0.1), Shape: geom.Ball(geom.Vec{0.6}, 0.6), Deformation: geom.Identity().Scale(0.98)},
				},
			})
			if err != nil {
				t.Fatal(err)
			}
			newTermProbe(t, s.state(), step.Find[*stress.Term](s.state())).checkDerivatives()
		})
	}
}
