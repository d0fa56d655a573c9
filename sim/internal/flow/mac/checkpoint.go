package mac

import (
	"fmt"

	"piclab/sim/internal/base/checkpoint"
)

// Exchange saves or loads the state after the last whole step, which ended at time t.
func (s *Solver) Exchange(f checkpoint.File, t float64) {
	n := s.Now
	checkpoint.Value(f, "dt", &n.dt)
	checkpoint.Value(f, "reflected", &n.reflected)
	for i := range n.rate {
		name := fmt.Sprint("potential", i)
		if f.Has(name) {
			n.rate[i] = make([]float64, s.Grid.Len())
		}
		if n.rate[i] != nil {
			checkpoint.Slice(f, name, n.rate[i])
		}
	}
	if s.Plain() {
		return
	}
	checkpoint.Value(f, "iterations", &n.Stats.Iterations)
	checkpoint.Value(f, "residual", &n.Stats.Residual)
	checkpoint.Value(f, "speed", &n.Speed)
	checkpoint.Value(f, "settled", &n.settled)
	checkpoint.Value(f, "inflow", &n.inflow)
	checkpoint.Value(f, "travelled", &n.travelled)
	checkpoint.Slice(f, "level", n.Level)
	checkpoint.Slice(f, "impulse", n.Impulse)
	checkpoint.Slice(f, "due", n.due)
	f.Vector("mass", s.dim, n.Mass)
	if s.liquid {
		if checkpoint.Value(f, "shifted", &n.shifted); n.shifted {
			f.Vector("shift", s.dim, n.shift)
		}
	}
	if f.Loading() && f.Err() == nil { // measurements reflect in the last step's walls
		f.Fail(s.SetWalls(f.Context(), t-n.dt/2, t))
	}
}
