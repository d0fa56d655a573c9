package mpm

import (
	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/internal/stepping/describe"
)

// Data returns the particles for package store to write, with their "velocity", "id", "body",
// "mass", "stress" and "strain", and the materials' History variables.
func (s *Sim) Data() dataset.Set {
	x, v := s.Particles()
	set := dataset.OfPoints(x, dataset.Vectors("velocity", v),
		dataset.Scalars("id", byID(s, func(p, _ int) float64 { return float64(s.system.ID(p)) })),
		dataset.Scalars("body", byID(s, func(_, kind int) float64 { return float64(kind) })),
		dataset.Scalars("mass", s.Masses()), dataset.Matrices("stress", s.Stress()), dataset.Matrices("strain", s.Strain()))
	for _, name := range s.Variables() {
		set = set.With(dataset.Scalars(name, s.variable(name)))
	}
	set.About = s.about()
	return set
}

// GridData returns the nodes that the particles reach, as points, with the "velocity" and "mass"
// that the transfer gives them.
func (s *Sim) GridData() dataset.Set {
	var x, v []geom.Vec
	var masses []float64
	if s.transferred() {
		velocity := s.vector(s.system.Old())
		for node, m := range s.mass() {
			if m != 0 {
				x, v, masses = append(x, s.place(s.node(node))), append(v, s.at(velocity, node)), append(masses, m)
			}
		}
	}
	set := dataset.OfPoints(x, dataset.Vectors("velocity", v), dataset.Scalars("mass", masses))
	set.About = s.about()
	return set
}

func (s *Sim) about() dataset.About { return describe.About("mpm", s.setup, s.time, s.steps) }
