package collocated

import (
	"errors"
	"math"

	"piclab/sim/internal/base/checkpoint"
)

// Exchange saves or loads the state after the last whole step, but for its Work.
func (s *Solver) Exchange(f checkpoint.File, _ float64) {
	n := s.Now
	checkpoint.Value(f, "dt", &n.dt)
	checkpoint.Value(f, "iterations", &n.Stats.Iterations)
	checkpoint.Value(f, "residual", &n.Stats.Residual)
	checkpoint.Value(f, "speed", &n.Speed)
	checkpoint.Value(f, "energy", &n.Energy)
	checkpoint.Value(f, "lumped energy", &n.LumpedEnergy)
	checkpoint.Value(f, "volume", &n.Volume)
	f.Vector("coefficients", s.dim, n.U)
	f.Vector("values", s.dim, n.Values)
	checkpoint.Slice(f, "level", n.Level)
	checkpoint.Slice(f, "trusted", n.trusted)
	checkpoint.Slice(f, "potential", n.potential)
	checkpoint.Slice(f, "pressure", n.pressure)
	checkpoint.Slice(f, "convergence", n.residual)
	checkpoint.Slice(f, "loads", n.loads)
	checkpoint.Slice(f, "due", n.due)
	if s.liquid != nil {
		checkpoint.Value(f, "target", &n.target)
		checkpoint.Value(f, "travelled", &n.travelled)
		if checkpoint.Value(f, "shifted", &n.shifted); n.shifted {
			f.Vector("shift", s.dim, n.shift)
		}
	}
	if f.Loading() && f.Err() == nil && math.IsNaN(n.U.MaxAbs()) { // advection indexes by it
		f.Fail(errors.New("its velocity is not finite"))
	}
}
