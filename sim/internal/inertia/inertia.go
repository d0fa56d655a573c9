// Package inertia weighs rigid bodies that are made of simplices.
package inertia

import "piclab/sim/geom"

// A Sum collects a body's mass and its moments. They are taken about Origin, which should be near the body.
type Sum struct {
	Origin geom.Vec
	Mass   float64

	first  geom.Vec
	second geom.Mat
}

// Add adds a simplex with a mass, which may be negative, spread evenly over it.
func (s *Sum) Add(mass float64, corners []geom.Vec) {
	var sum geom.Vec
	var squares geom.Mat
	for _, x := range corners {
		r := x.Sub(s.Origin)
		sum, squares = sum.Add(r), squares.Add(r.Outer(r))
	}
	k := float64(len(corners))
	s.Mass, s.first = s.Mass+mass, s.first.Add(sum.Scale(mass/k))
	s.second = s.second.Add(squares.Add(sum.Outer(sum)).Scale(mass / (k * (k + 1))))
}

// Centre returns the centre of mass.
func (s *Sum) Centre() geom.Vec { return s.Origin.Add(s.first.Scale(1 / s.Mass)) }

// Tensor returns the inertia about the centre. In 2D it is the moment about z, times the identity.
func (s *Sum) Tensor(dim int) geom.Mat {
	r := s.first.Scale(1 / s.Mass)
	second := s.second.Sub(r.Outer(r).Scale(s.Mass))
	polar := geom.Identity().Scale(second.Trace())
	if dim == 2 {
		return polar
	}
	return polar.Sub(second)
}
