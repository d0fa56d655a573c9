package step

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/internal/engine/core"
)

// LongestShift is the most, in cells, by which a step may shift a particle.
const LongestShift = 0.1

// Shifting moves some particles besides their velocity's move, as a part that evens out their spacing does.
//
// A shift δx changes the angular momentum by m δx × v. The step gives the sum of those back through the slopes of the
// particles that were shifted, in proportion to how far, so APIC still conserves it.
type Shifting struct {
	// Moves and Longest are for the part to set, in its Account. They are in cells. With a Longest of zero, the
	// Moves are not read.
	Moves   core.Vector
	Longest float64

	of              func(k *Kind) bool // nil if nothing is shifted
	spins           [3]float64         // for each of the Planes, what a unit of |δx| adds to B
	measure, respin *core.Pass
}

// EnableShifts lets a part shift the particles of some kinds, which it must [State.Distinguish].
func (s *State) EnableShifts(of func(k *Kind) bool) {
	h := &s.Shifting
	h.of = of
	h.measure = s.NewPass(func(w Sweep) bool {
		for k, axes := range Planes(s.Dim) {
			w.Sum(1+k, w.Mass().Mul(wedge(w.shift(), w.Velocity(), axes)).Scale(s.Dx))
		}
		w.Sum(0, w.Mass().Mul(w.shift().Norm()))
		return of(w.Kind)
	})
	h.respin = s.NewPass(func(w Sweep) bool {
		for k, axes := range Planes(s.Dim) {
			entry := w.shift().Norm().Mul(w.Parameter(&h.spins[k]))
			for i, sign := range [2]float64{1, -1} {
				slope := Column(s.System.Slope(axes[1-i]), axes[i])
				w.Write(slope, w.Read(slope).Add(entry.Scale(sign).Div(w.Inertia(s.Stencil.Basis, axes[1-i]))))
			}
		}
		return of(w.Kind)
	})
	s.Reserve(s.Dim)
}

// MayShift returns a bound on the shifts, for a part that needs one before they are known.
func (s *State) MayShift() float64 {
	if s.Shifting.of == nil {
		return 0
	}
	return LongestShift
}

func (w Sweep) shift() (move formula.Vector) {
	h, zero := &w.state.Shifting, formula.Const(0)
	if h.of == nil || !h.of(w.Kind) {
		return move
	}
	return w.state.Read(w.Kernel, Of(&h.Moves)).Times(formula.IfLess(zero, w.Parameter(&h.Longest), formula.Const(1), zero))
}

func (s *State) prepareShifts() {
	if s.Shifting.of != nil {
		s.Shifting.Longest = 0
		s.Resize(&s.Shifting.Moves, s.Len())
	}
}

// keepAngularMomentum follows the move.
func (s *State) keepAngularMomentum() {
	h := &s.Shifting
	if h.Longest == 0 || !s.System.Affine() || !s.Sloped {
		return
	}
	totals := h.measure.Run(context.Background())
	for k := range h.spins {
		h.spins[k] = totals[1+k] / (2 * totals[0])
	}
	h.respin.Run(context.Background())
}
