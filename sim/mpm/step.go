package mpm

import (
	"context"
	"errors"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/solver"
)

// maxHalvings is how often a chosen step that fails is tried again at half the length.
const maxHalvings = 8

// advance takes a step of dt, which ends at the given time but for rounding, or a shorter one.
func (s *Sim) advance(ctx context.Context, dt, end float64) error {
	if err := s.resettle(); err != nil {
		return err
	}
	next := s.clock
	next.share = min(1, 1.25*s.share)
	for halvings := 0; ; halvings++ {
		err := s.step(ctx, dt, end, next)
		if err == nil || s.setup.CFL == 0 || halvings == maxHalvings || !errors.As(err, new(tooLong)) {
			return err
		}
		dt, next.share = dt/2, max(s.share/float64(int(2)<<halvings), 1e-3)
		end = s.time + dt
	}
}

// step is the method of Jiang et al. 2017, §3.3 to §3.5.
func (s *Sim) step(ctx context.Context, dt, end float64, next clock) error {
	share, _ := s.setup.Integrator.Weights()
	s.dt, s.ahead = dt, share*dt
	if err := s.checkDt(ctx, dt, true); err != nil {
		return err
	}
	born, err := s.due(end)
	if err != nil {
		return err
	}
	if err := s.findContacts(ctx, dt); err != nil {
		return err
	}
	if s.tension != nil {
		if err := s.tension.prepare(ctx); err != nil {
			return err
		}
		s.tension.warnIfThin(ctx)
	}
	s.attempt.ctx, s.attempt.next = ctx, next
	if err := s.system.Whole(ctx, dt, s.attempt.run); err != nil {
		return err
	}
	return s.conclude(end, born)
}

// conclude makes the attempt the state. It is not interrupted, and fails only once the step is whole.
func (s *Sim) conclude(end float64, born []batch) error {
	s.commit()
	s.clock = s.attempt.next
	s.time, s.steps = end, s.steps+1
	copy(s.loads, s.contacts.loads)
	if born != nil {
		if err := s.add(context.Background(), born); err != nil {
			return err
		}
	}
	if err := s.settle(); err != nil {
		return err
	}
	s.watchEnergy()
	s.records.Note(s)
	return nil
}

// An attempt is the part of a step that can fail. It lives in the Sim so that a step does not allocate.
type attempt struct {
	run     func() error // Sim.try
	ctx     context.Context
	next    clock
	cells   float64 // the longest move
	kinetic float64 // the grid's energy at the end
}

// try changes only the grid, and what the scheme's hooks do to the particles.
func (s *Sim) try() (err error) {
	ctx, next := s.attempt.ctx, &s.attempt.next
	if s.blades != nil {
		err = s.blades.compatiblyToGrid(ctx)
	} else {
		err = s.toGrid(ctx)
	}
	if err != nil {
		return err
	}
	if s.tension != nil {
		s.tension.join(ctx)
	}
	if next.solve, err = s.updateGrid(ctx); err != nil {
		return err
	}
	return s.vet(ctx, next)
}

// vet is the rest of an attempt, once New is at the end of the step.
func (s *Sim) vet(ctx context.Context, next *clock) (err error) {
	if s.nodes.moving = s.velocity(); s.blends() {
		s.nodes.moving = s.fit(&s.nodes.mean)
		s.fit(&s.nodes.wedge)
		s.nodes.blend.Run(s.tiles.Len())
	}
	totals := s.nodes.weigh.Run(s.tiles.Len())
	next.budget.supply(s.weighContacts() + s.dt*totals[powerTotal])
	if s.blades != nil {
		if err := s.blades.toParticles(&totals, &next.budget); err != nil {
			return err
		}
	}
	if s.tension != nil {
		s.tension.account(ctx, &next.budget)
	}
	s.attempt.kinetic = totals[kineticTotal]
	if err := s.checkEnergy(&next.budget, s.attempt.kinetic); err != nil {
		return err
	}
	if err := s.callHooks(ctx); err != nil {
		return err
	}
	if s.attempt.cells, err = s.checkMove(ctx, &totals); err != nil {
		return err
	}
	if s.splits() {
		return s.tension.resampled.merge(ctx)
	}
	if !s.plain && !hooked(s.setup.Scheme) {
		return s.system.ToParticles(context.Background())
	}
	return nil
}

// splits reports whether particles lend mass to the samples of a surface.
func (s *Sim) splits() bool { return s.tension != nil && s.tension.resampled != nil }

// blends reports whether nodes move with a velocity other than their last.
func (s *Sim) blends() bool {
	_, theta := s.setup.Integrator.Weights()
	return theta != 1
}

// toGrid sets the grid's mass, and New. For a scheme with hooks it sets Old too.
func (s *Sim) toGrid(ctx context.Context) error {
	if s.passes.toGrid == nil {
		return s.system.ToGrid(ctx)
	}
	s.passes.toGrid.Run(ctx)
	if hooked(s.setup.Scheme) {
		s.core.FoldMean(s.velocity(), s.vector(s.system.GridMass()))
		s.system.Old().Set(s.system.New())
	} else {
		s.core.FoldMean(s.velocity(), core.Vector{s.mass()})
	}
	return run.Stopped(ctx, "the simulation")
}

// updateGrid takes New to the end of the step. On return each contact holds its impulse.
func (s *Sim) updateGrid(ctx context.Context) (solver.Solve, error) {
	n, v := &s.nodes, s.velocity()
	if s.ahead > 0 || s.viscous {
		s.collide(s.copyOf(&n.base, v))
	}
	if s.setup.Gravity != (geom.Vec{}) {
		n.fall.Run(s.tiles.Len())
	}
	if s.newton != nil {
		return s.newton.solve(ctx)
	}
	dst := v
	if s.stencil.kinked {
		dst = s.fit(&n.light)
	}
	for _, f := range s.forces {
		f.push(ctx, dst, n.base.Vector)
	}
	if s.stencil.kinked {
		s.spareLightNodes(ctx)
	}
	s.collide(v)
	return solver.Solve{}, run.Stopped(ctx, "the simulation")
}

// spareLightNodes adds the change in light to New. A node that a particle has barely reached would
// be flung off, so it keeps only a share of its change, and hands the rest back through the
// particles, as Sulsky, Zhou and Schreyer 1995 do for all nodes. Momentum is conserved.
func (s *Sim) spareLightNodes(ctx context.Context) {
	v, change, least := s.velocity(), s.nodes.light.Vector, lightNode*s.heaviest
	for i, m := range s.mass() {
		kept := math.Min(1, m/least)
		for a := range s.dim {
			v[a][i] += kept * change[a][i]
			change[a][i] *= 1 - kept
		}
	}
	s.passes.smooth.Run(ctx)
	s.core.FoldOnto(v, s.mass())
}

// callHooks lets a scheme with hooks set the particles' velocity, and choose how they move.
func (s *Sim) callHooks(ctx context.Context) error {
	if !hooked(s.setup.Scheme) {
		return nil
	}
	if err := s.system.ToParticles(ctx); err != nil || s.setup.Scheme.Move == nil {
		return err
	}
	s.markNormals(s.fit(&s.nodes.normals))
	return s.system.Drift(ctx)
}

// commit moves the particles.
func (s *Sim) commit() {
	s.limits.speed = s.passes.commit.Run(context.Background())[speedTotal]
	s.limits.strained(s.passes.commit, s.dt)
	if s.splits() {
		s.tension.resampled.commit()
	}
	if s.blades != nil {
		s.blades.keep()
	}
	s.core.Moved(s.attempt.cells)
	if s.system.Constrain(); s.system.Respins() {
		s.system.Respin()
	}
}
