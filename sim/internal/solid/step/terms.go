package step

import (
	"context"

	"piclab/sim/internal/engine/core"
)

// push is [Term.Push] for all the terms.
func (s *State) push(ctx context.Context, dst, u core.Vector) (potential float64) {
	for _, t := range s.terms {
		potential += t.Push(ctx, dst, u)
	}
	return potential
}

// linearise is [Term.Linearise] for all the terms.
func (s *State) linearise(ctx context.Context, u core.Vector) {
	for _, t := range s.terms {
		t.Linearise(ctx, u)
	}
}

// convexify is [Term.Convexify] for all the terms.
func (s *State) convexify(ctx context.Context, u core.Vector) (changed bool) {
	for _, t := range s.terms {
		changed = t.Convexify(ctx, u) || changed
	}
	return changed
}

// respond is [Term.Respond] for all the terms.
func (s *State) respond(ctx context.Context, dst, du core.Vector) {
	for _, t := range s.terms {
		t.Respond(ctx, dst, du)
	}
}

// project is [Constraint.Project] for all the constraints.
func (s *State) project(v core.Vector) error {
	for _, c := range s.constraints {
		if err := c.Project(v); err != nil {
			return err
		}
	}
	return nil
}
