package mac

import (
	"context"

	"piclab/sim/grid"
)

// mirrored is the index, after the stages', of the potential that is reflected.
const mirrored = 2

// AdvanceReflecting is [Solver.Advance] for the first half of a reflected step. It also sets reflection to
// the result plus P(u) - u, for the projection P (Zehnder, Narain and Thomaszewski 2018).
//
// The pressure that balances the terms is not reflected, so that a fluid at rest under gravity stays at
// rest between the stages.
func (s *Solver) AdvanceReflecting(ctx context.Context, u, mass, reflection *grid.Field) error {
	stage := s.newStage(0, u, mass)
	if err := s.findFluid(stage); err != nil {
		return err
	}
	potential := s.potential(mirrored, stage.Dt)
	if err := s.projection.project(ctx, reflection.Set(u), potential, stage.Dt); err != nil {
		return err
	}
	reflection.Add(-1, u)

	if len(s.terms) == 0 { // the result is P(u), which is known
		u.Add(1, reflection)
		copy(stage.potential, potential)
	} else if err := s.applyTerms(ctx, stage); err != nil {
		return err
	} else if err := s.projection.project(ctx, u, stage.potential, stage.Dt); err != nil {
		return err
	}
	reflection.Add(1, u)
	s.constrain(u, wholeVelocity)
	s.constrain(reflection, wholeVelocity)
	return nil
}
