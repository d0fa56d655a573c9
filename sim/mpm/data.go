package mpm

import (
	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/stepping/describe"
)

// Data returns the particles for package store to write, with their "velocity", "id", "body",
// "mass", "stress" and "strain", and the materials' History variables.
func (s *Sim) Data() dataset.Set {
	x, v := s.Particles()
	set := dataset.OfPoints(x, dataset.Vectors("velocity", v),
		dataset.Scalars("id", step.ByID(s.state(), func(p, _ int) float64 { return float64(s.state().System.ID(p)) })),
		dataset.Scalars("body", step.ByID(s.state(), func(_, kind int) float64 { return float64(kind) })),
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
	if st := s.state(); st.ToOld() {
		velocity := st.Components(st.System.Old())
		for node, m := range st.GridMass() {
			if m != 0 {
				x, v, masses = append(x, st.Place(st.Node(node))), append(v, st.At(velocity, node)), append(masses, m)
			}
		}
	}
	set := dataset.OfPoints(x, dataset.Vectors("velocity", v), dataset.Scalars("mass", masses))
	set.About = s.about()
	return set
}

func (s *Sim) about() dataset.About {
	return describe.About("mpm", s.Setup().filled(), s.Time(), s.Steps())
}
