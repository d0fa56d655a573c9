package volume

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/step"
)

// A Mean is the change of pressure on the nodes for the particles' changes of volume δ:
//
//	π_i = Σ_p w_ip V_p δ_p / Σ_p w_ip V_p/K_p
//
// with K the bulk modulus. It is continuous between materials, and its sign is that of a tension.
type Mean struct {
	state   *step.State
	pass    *core.Pass
	weights []float64
	values  core.Vector // only the first is used
}

// NewMean returns the mean over the averaged kinds. change records δ and K.
func NewMean(s *step.State, change func(w step.Sweep) (delta, bulk formula.Scalar)) *Mean {
	m := &Mean{state: s}
	m.pass = s.NewPass(func(w step.Sweep) bool {
		if !w.Kind.Averaged() {
			return false
		}
		stiffest := 0.0
		for i := range s.Kinds {
			stiffest = max(stiffest, s.Kinds[i].Bulk)
		}
		delta, bulk := change(w)
		volume := w.Volume().Mul(w.Parameter(&s.Heaviest)).Scale(stiffest / s.CellVolume()) // the weights have the size of a mass
		w.Scatter(s.Stencil.Weights, core.Deposit{Mass: volume.Div(bulk), Value: formula.Vector{volume.Mul(delta)}})
		return true
	})
	return m
}

// Find sets the nodes' values. It does nothing for a nil mean.
func (m *Mean) Find(ctx context.Context) {
	if m == nil {
		return
	}
	s := m.state
	m.pass.Run(ctx)
	m.weights = array.Resized(m.weights, s.Tiles.Len(), 0)
	s.Resize(&m.values, s.Tiles.Len())
	s.Core.FoldMean(m.values, core.Vector{m.weights})
}

// At records Σ_i w_ip π_i.
func (m *Mean) At(w step.Sweep) formula.Scalar {
	pressure, _ := w.Gather(step.Values(&m.values[0]), m.state.Stencil.Weights)
	return pressure
}
