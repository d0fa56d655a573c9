package step

import (
	"piclab/sim/formula"
	"piclab/sim/internal/engine/core"
)

// fused holds the formulas that parts have added to the step's own passes. Each is recorded once for
// each class of kinds, when its pass first runs.
type fused struct {
	impulses    []func(w Sweep) core.Deposit
	corrections []func(w Sweep) formula.Vector
	strains     []func(w Sweep, H formula.Matrix) formula.Matrix
	updates     []func(w Sweep, a Arrival)
	works       []func(w Sweep, a Arrival) formula.Scalar
}

// FuseImpulse offers a term's impulse to the transfer to the grid. The deposit's Slopes go with the
// stencil's Gradient. Only a plain explicit step takes it, and the term must then not Push it too.
func (s *State) FuseImpulse(impulse func(w Sweep) core.Deposit) (taken bool) {
	taken = s.Plain && s.Lambda == 0 && !s.Viscous && !s.Stencil.Kinked
	if taken {
		s.fused.impulses = append(s.fused.impulses, impulse)
	}
	return taken
}

// FuseCorrection adds a velocity to the one that each particle gathers.
func (s *State) FuseCorrection(correction func(w Sweep) formula.Vector) {
	s.fused.corrections = append(s.fused.corrections, correction)
}

// FuseStrain lets a part change the [Sweep.Increment] of the particles' deformation.
func (s *State) FuseStrain(change func(w Sweep, H formula.Matrix) formula.Matrix) {
	s.fused.strains = append(s.fused.strains, change)
}

// FuseUpdate adds to the pass that moves the particles, for a part to advance what they [State.Carry].
func (s *State) FuseUpdate(update func(w Sweep, a Arrival)) {
	s.fused.updates = append(s.fused.updates, update)
}

// FuseWork enters in the ledger, and in [Clock.Work], the work of a force on each particle in each step.
func (s *State) FuseWork(work func(w Sweep, a Arrival) formula.Scalar) {
	s.fused.works = append(s.fused.works, work)
}
