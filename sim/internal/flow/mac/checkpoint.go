package mac

import (
	"fmt"
	"math"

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
	if s.multistep != nil {
		checkpoint.Value(f, "known", &n.history.known)
		for i, field := range n.history.fluid {
			f.Vector(fmt.Sprint("acceleration", i), s.dim, field)
			for k := range n.history.bodies[i] {
				body, rates := f.In(fmt.Sprint("obstacle", k)), &n.history.bodies[i][k]
				checkpoint.Value(body, fmt.Sprint("force", i), &rates.force)
				checkpoint.Value(body, fmt.Sprint("torque", i), &rates.torque)
			}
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
	s.exchangeBodies(f)
	f.Vector("mass", s.dim, n.Mass)
	if n.released != nil {
		checkpoint.Slice(f, "released", n.released)
		checkpoint.Slice(f, "loose", n.loose)
		s.loosen(n.loose)
	}
	if s.liquid {
		if checkpoint.Value(f, "shifted", &n.shifted); n.shifted {
			f.Vector("shift", s.dim, n.shift)
		}
	}
	if f.Loading() && f.Err() == nil { // measurements reflect in the last step's walls
		f.Fail(s.SetWalls(f.Context(), t-n.dt/2, t))
	}
}

func (s *Solver) exchangeBodies(f checkpoint.File) {
	n := s.Now
	if len(n.Bodies) == 0 {
		return
	}
	if f.Loading() && !f.Has("moment") { // the first release kept no torques
		for k := range n.moment {
			n.moment[k][2] = math.NaN()
		}
		return
	}
	checkpoint.Slice(f, "moment", n.moment)
	if !s.Moving() {
		return
	}
	for k := range n.Bodies {
		body, state := f.In(fmt.Sprint("obstacle", k)), &n.Bodies[k]
		checkpoint.Value(body, "center", &state.Center)
		checkpoint.Value(body, "turn", &state.Turn)
		checkpoint.Value(body, "velocity", &state.Velocity)
		checkpoint.Value(body, "spin", &state.Spin)
		checkpoint.Value(body, "angular", &state.Angular)
	}
	checkpoint.Value(f, "shake", &n.Shake)
	if f.Loading() && f.Err() == nil {
		f.Fail(s.putBack(f.Context()))
	}
}
