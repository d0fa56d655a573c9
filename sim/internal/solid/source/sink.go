package source

import (
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/step"
)

// AddSinks has particles removed once they are in some shapes, or beyond an open side. Those of the kinds for which
// lasts is true may not be.
func AddSinks(s *step.State, sinks []geom.Shape, lasts func(kind int) bool) {
	if len(sinks) == 0 && !slices.ContainsFunc(s.Edges[:], func(sides [2]step.Edge) bool { return slices.Contains(sides[:], step.Open) }) {
		return
	}
	s.Leaves = func(p, kind int) (leaves bool, err error) {
		x := s.Wrap(s.At(s.Core.X(), p))
		for a := range s.Dim {
			leaves = leaves || s.Edges[a][0] == step.Open && x[a] < 0 || s.Edges[a][1] == step.Open && x[a] > s.Size[a]
		}
		for i := 0; i < len(sinks) && !leaves; i++ {
			level := sinks[i](s.Place(x))
			if math.IsNaN(level) {
				return false, fmt.Errorf("sink %d is NaN at %s", i, s.Format(s.Place(x)))
			}
			leaves = level < 0
		}
		if leaves && lasts(kind) {
			return false, fmt.Errorf("%s has reached a sink or an open side, and a body with a Mesh or Loads cannot lose particles", s.Name(p))
		}
		return leaves, nil
	}
}
