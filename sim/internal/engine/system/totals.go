package system

import (
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/compute/vec"
)

// Totals is transfer.Totals, which converts to it.
type Totals struct {
	Mass     float64
	Momentum geom.Vec
	Angular  geom.Vec
	Kinetic  float64
}

// ParticleTotals returns the totals on the particles.
func (s *State) ParticleTotals() Totals {
	var t Totals
	mass := s.mass.Component(0)
	for p, m := range mass {
		v := s.V().At(p)
		t.Mass += m
		t.Momentum = t.Momentum.Add(v.Scale(m))
		t.Angular = t.Angular.Add(s.Position(p).Cross(v).Scale(m))
	}
	rows := vec.NewRows(1 + s.normRows())
	for mode, degrees := range s.span.degrees {
		for a := range s.dim {
			moment, values := 0.0, s.vectors[mode][a]
			for p := 0; p < len(values); p += vec.Lanes {
				s.norms(&rows[0], rows[1:], p, slot{mode, a})
				for i, c := range values[p:min(p+vec.Lanes, len(values))] {
					moment += mass[p+i] * rows[0][i] * c
					t.Kinetic += mass[p+i] * rows[0][i] * c * c / 2
				}
			}
			for axis := range s.dim {
				if degrees == Slope(axis) {
					t.Angular = t.Angular.Add(unit(axis).Cross(unit(a)).Scale(moment))
				}
			}
		}
	}
	return t
}

// GridTotals returns the totals of a grid velocity, such as Old or New, with GridMass.
func (s *State) GridTotals(velocity *grid.Field) Totals {
	var t Totals
	for a := range s.dim {
		for i, m := range s.gridMass.Component(a) {
			v := velocity.Component(a)[i]
			t.Mass += m / float64(s.dim)
			t.Momentum[a] += m * v
			t.Angular = t.Angular.Add(s.grid.Position(a, i).Cross(unit(a)).Scale(m * v))
			t.Kinetic += m * v * v / 2
		}
	}
	return t
}

func unit(axis int) (e geom.Vec) {
	e[axis] = 1
	return e
}
