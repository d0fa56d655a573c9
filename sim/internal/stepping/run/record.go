package run

import (
	"errors"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/solver"
)

// A Recorder keeps a simulation's history.
type Recorder struct {
	Every   float64 // the set-up's Record; 0 keeps nothing
	entries solver.History
}

// Note measures the simulation if it has no entry yet, or its time has reached another multiple of Every.
func (r *Recorder) Note(time float64, measure func() solver.Totals) {
	count := func(t float64) float64 { return math.Floor(t/r.Every + 1e-6) }
	if r.Every > 0 && (len(r.entries) == 0 || count(time) > count(r.entries[len(r.entries)-1].Time)) {
		r.entries = append(r.entries, measure())
	}
}

// History returns a copy of the entries.
func (r *Recorder) History() solver.History { return slices.Clone(r.entries) }

// Exchange saves or loads the entries.
func (r *Recorder) Exchange(f checkpoint.File) {
	rows := make([][14]float64, len(r.entries))
	for i, t := range r.entries {
		p, l := t.Momentum, t.Angular
		rows[i] = [14]float64{t.Time, t.Mass, p[0], p[1], p[2], l[0], l[1], l[2], t.Kinetic, t.ParticleKinetic, t.GridKinetic, t.Elastic, t.Potential, t.Surface}
	}
	if checkpoint.Resizing(f, "history", &rows); !f.Loading() {
		return
	}
	r.entries = make(solver.History, len(rows))
	for i, v := range rows {
		r.entries[i] = solver.Totals{
			Time: v[0], Mass: v[1], Momentum: geom.Vec(v[2:5]), Angular: geom.Vec(v[5:8]),
			Kinetic: v[8], ParticleKinetic: v[9], GridKinetic: v[10], Elastic: v[11], Potential: v[12], Surface: v[13],
		}
	}
	if r.Every > 0 && len(rows) == 0 {
		f.Fail(errors.New("it has no history, though its set-up keeps one"))
	}
}

// ExchangeSolve saves or loads the work of the last step.
func ExchangeSolve(f checkpoint.File, s *solver.Solve) {
	f = f.In("solve")
	checkpoint.Value(f, "newton", &s.Newton)
	checkpoint.Value(f, "linear", &s.Linear)
	checkpoint.Value(f, "residual", &s.Residual)
	checkpoint.Value(f, "rounds", &s.Rounds)
	checkpoint.Value(f, "halvings", &s.Halvings)
	checkpoint.Value(f, "flattened", &s.Flattened)
}
