package step

import (
	"context"

	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/solver"
)

// An integrator takes the grid's velocity, which has been kicked, to ṽ. It leaves each constraint with
// its impulses.
type integrator interface {
	solve(ctx context.Context) (solver.Solve, error)
}

// explicit is ṽ = Π(v + dt Σ f(v)/m), where Π projects on the constraints.
type explicit struct {
	*State
	change Nodal      // of the velocity, with a kinked kernel
	smooth *core.Pass // takes that to the particles and back
}

func (s *State) newExplicit() *explicit {
	e := &explicit{State: s}
	e.smooth = s.NewPass(func(w Sweep) bool {
		v, _ := w.Interpolate(Of(&e.change.Vector), s.Stencil.Weights)
		w.Scatter(s.Stencil.Weights, core.Deposit{Value: v.Times(w.Mass())})
		return true
	})
	return e
}

func (e *explicit) solve(ctx context.Context) (solver.Solve, error) {
	if e.Stencil.Kinked {
		e.push(ctx, e.Fit(&e.change), e.nodes.start.Vector)
		e.spareLightNodes(ctx)
	} else {
		e.push(ctx, e.Velocity(), e.nodes.start.Vector)
	}
	if err := run.Stopped(ctx, "the simulation"); err != nil {
		return solver.Solve{}, err
	}
	return solver.Solve{}, e.project(e.Velocity())
}

// spareLightNodes adds the change to the velocity. A node that a particle has barely reached would
// be flung off, so it keeps only a share of its change, and hands the rest back through the
// particles, as Sulsky, Zhou and Schreyer 1995 do for all nodes. Momentum is conserved.
func (e *explicit) spareLightNodes(ctx context.Context) {
	v, change, least := e.Velocity(), e.change.Vector, lightNode*e.Heaviest
	for i, m := range e.GridMass() {
		kept := min(1, m/least)
		for a := range e.Dim {
			v[a][i] += kept * change[a][i]
			change[a][i] *= 1 - kept
		}
	}
	e.smooth.Run(ctx)
	e.Core.FoldOnto(v, e.GridMass())
}
