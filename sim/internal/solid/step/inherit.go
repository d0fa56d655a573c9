package step

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/geom"
)

// ByKind returns the indices of each kind's particles, in the order of their identities.
func (s *State) ByKind() [][]int {
	lists, ids := make([][]int, len(s.Kinds)), s.Core.ID()
	for _, tile := range s.Tiles.List {
		for p := tile.Lo; p < tile.Hi; p++ {
			lists[tile.Kind] = append(lists[tile.Kind], p)
		}
	}
	for _, list := range lists {
		slices.SortFunc(list, func(p, q int) int { return int(ids[p] - ids[q]) })
	}
	return lists
}

// Inherit returns some particles of another simulation, with their velocity, its slopes, and each quantity that both
// carry under one name. Those that the other lacks start as they would at the first places, if those are given.
func (s *State) Inherit(from *State, indices []int, firstPlaces []geom.Vec) Batch {
	b := Batch{
		Motion: func(i int) (v geom.Vec, C geom.Mat, _ error) {
			for a := range s.Dim {
				if slope := from.System.Slope(a); slope != nil {
					C[a] = slope.At(indices[i])
				}
			}
			return from.System.V().At(indices[i]), C.T(), nil
		},
		Amend: func(i, p, kind int) {
			for _, q := range s.quantities {
				k := slices.IndexFunc(from.quantities, func(other quantity) bool { return other.name == q.name })
				switch {
				case k >= 0:
					q.field.SetAt(p, from.quantities[k].field.At(indices[i]))
				case q.first != nil && firstPlaces != nil:
					q.field.SetAt(p, q.first(kind, firstPlaces[i]))
				}
			}
		},
	}
	for _, p := range indices {
		b.X, b.Masses = append(b.X, s.InCells(from.Position(p))), append(b.Masses, from.Masses()[p])
	}
	return b
}

// Halt sets every particle's velocity and modes to zero, between steps.
func (s *State) Halt() {
	for _, field := range s.System.Fields() {
		for a := range s.Dim {
			clear(field.Component(a))
		}
	}
	s.limits.speed = 0
}

// RoundingEnergy returns a kinetic energy that the rounding of the stress could give.
func (s *State) RoundingEnergy() float64 { return 1e-20 * floats.Sum(s.limits.store) }

// GridKinetic returns the grid's kinetic energy at the end of the last step.
func (s *State) GridKinetic() float64 { return s.kinetic }
