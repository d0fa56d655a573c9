package system

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/particles"
)

// Start readies the system for its first step, once the particles have their velocity.
func (s *System) Start(ctx context.Context) error {
	s.started = false
	if err := s.checkParticles("at the start"); err != nil {
		return err
	}
	if err := s.startScheme(ctx); err != nil {
		return err
	}
	if err := s.ToGrid(ctx); err != nil {
		return err
	}
	if err := s.Drift(ctx); err != nil {
		return err
	}
	s.started = true
	return nil
}

// Step moves the particles by dt, transfers to the grid, calls update to change New in place, and transfers back (Ding 2019, §3.2.4).
func (s *System) Step(ctx context.Context, dt float64, update func(velocity *grid.Field) error) error {
	return s.StepWith(ctx, dt, nil, update)
}

// StepWith is Step with an extra velocity on the grid, which may be nil, for the move alone.
func (s *System) StepWith(ctx context.Context, dt float64, extra *grid.Field, update func(velocity *grid.Field) error) error {
	if !(dt >= 0) || math.IsInf(dt, 0) {
		return fmt.Errorf("the time step is %g; it must be finite and not negative", dt)
	}
	if !s.started {
		return errors.New("the system has not been started; call Start once the particles have their velocity")
	}
	start := time.Now()
	if err := check.Stopped(ctx, "the transfer"); err != nil {
		return err
	}
	if err := s.move(ctx, dt, extra); err != nil {
		return err
	}
	// The move may sort, so the copies are made after it.
	if err := s.phase(ctx, s.save); err != nil {
		s.core.Unmove()
		return err
	}
	whole := false
	defer func() {
		if !whole {
			s.restore()
		}
	}()
	s.Respin()
	s.dt = dt
	if err := s.ToGrid(ctx); err != nil {
		return err
	}
	if update != nil {
		if err := update(s.new); err != nil {
			return err
		}
	}
	last := ctx
	if !s.undo.full {
		// Nothing can fail past the check of New, and there is no copy to go back to.
		last = context.Background()
	}
	if err := s.ToParticles(last); err != nil {
		return err
	}
	if err := s.Drift(last); err != nil {
		return err
	}
	whole = true
	s.lap(ctx, start)
	return nil
}

func (s *System) lap(ctx context.Context, start time.Time) {
	s.meter.Lap(ctx, time.Since(start), s.Len(), "the scheme's own code", "particle",
		"whole-array operators are the fastest, and %timeit --explain lists the lines of a cell that are not compiled")
}

func (s *System) move(ctx context.Context, dt float64, extra *grid.Field) error {
	velocity := s.drift
	if s.rule != Euler || extra != nil {
		if err := s.phase(ctx, func() { velocity = s.integrate(dt, extra) }); err != nil {
			return err
		}
	}
	n := s.grid.Cells()
	limit := float64(max(slices.Max(n[:]), 8)) / 2
	cells, ok := s.core.Move(s.onParticles(velocity), dt, limit)
	if ok {
		return nil
	}
	if err := s.checkParticles("before the step"); err != nil {
		return err
	}
	return fmt.Errorf("a particle would cross %.3g cells, over half the domain, in one step of %.4g; the run is unstable or the step too long: a step of %.3g would move it one cell",
		cells, dt, dt/cells)
}

// ToGrid runs the scheme's transfer to the grid, and copies Old into New.
func (s *System) ToGrid(ctx context.Context) error {
	err := s.phase(ctx, func() {
		if s.scheme.ToGrid == nil {
			s.ScatterModes(s.old)
			return
		}
		s.old.Zero()
		s.gridMass.Zero()
		s.call(s.scheme.ToGrid)
	})
	if err != nil {
		return err
	}
	if where, bad := s.notFiniteOnGrid(s.old); bad {
		if err := s.checkParticles("before the transfer to the grid"); err != nil {
			return err
		}
		return fmt.Errorf("%v: the grid velocity at %v is not finite after the transfer to the grid; check the scheme's ToGrid, or use a shorter step", s.scheme, where)
	}
	s.reflect(s.old, s.gridMass, true)
	s.new.Set(s.old)
	return nil
}

// ToParticles runs the scheme's transfer to the particles, from Old and New.
func (s *System) ToParticles(ctx context.Context) error {
	if where, bad := s.notFiniteOnGrid(s.new); bad {
		return fmt.Errorf("the grid velocity at %v is not finite; check the forces, or use a shorter step", where)
	}
	if s.scheme.ToParticles == nil {
		return s.phase(ctx, func() { s.GatherModes(s.new) })
	}
	if err := s.phase(ctx, func() { s.lend(s.scheme.ToParticles) }); err != nil {
		return err
	}
	return s.checkParticles("after the scheme's ToParticles")
}

// Drift sets [System.DriftField] by the scheme's Move, or to New interpolated.
func (s *System) Drift(ctx context.Context) error {
	switch {
	case s.drift == s.V():
		return nil
	case s.scheme.Move == nil:
		return s.phase(ctx, func() { s.Gather(s.drift, s.new) })
	}
	if err := s.phase(ctx, func() { s.lend(func(t *State) { s.scheme.Move(t, s.drift.Zero()) }) }); err != nil {
		return err
	}
	return s.checkField(s.drift, "velocity to move with", "after the scheme's Move")
}

// phase runs work, whose operators stop early once ctx is cancelled.
func (s *System) phase(ctx context.Context, work func()) (err error) {
	s.ctx = ctx
	defer func() {
		s.ctx = context.Background()
		switch r := recover().(type) {
		case nil:
		case misuse:
			err = fmt.Errorf("%v: %w", s.scheme, r.error)
		default:
			panic(r)
		}
	}()
	if ctx.Err() == nil {
		work()
	}
	return check.Stopped(ctx, "the transfer")
}

// call runs a hook, and meters the time that it spends outside operators.
func (s *System) call(hook func(*State)) {
	if hook == nil {
		return
	}
	s.releaseTemps()
	s.native = 0
	start := time.Now()
	hook(s.State)
	s.meter.Callback(time.Since(start) - s.native)
}

// lend runs a hook that may work in place on Old and New, and then puts them back:
// they are the solver's result.
func (s *System) lend(hook func(*State)) {
	if s.lent[1] == nil {
		s.lent = [2]*grid.Field{s.newGridField(), s.newGridField()}
	}
	s.lent[0].Set(s.old)
	s.lent[1].Set(s.new)
	s.call(hook)
	s.old.Set(s.lent[0])
	s.new.Set(s.lent[1])
}

func (s *System) checkParticles(when string) error {
	for m, f := range s.modes {
		what := "velocity"
		if m > 0 {
			what = "velocity mode"
		}
		if err := s.checkField(f, what, when); err != nil {
			return err
		}
	}
	return nil
}

func (s *System) checkField(f *particles.Field, what, when string) error {
	if !math.IsNaN(f.MaxAbs()) {
		return nil
	}
	p := 0
	for f.At(p).Finite() {
		p++
	}
	x, v := s.Position(p), f.At(p)
	return fmt.Errorf("%v: particle %d at %.4g has %s %v %s; it must be finite, so check the code that sets it",
		s.scheme, s.ID(p), x[:s.dim], what, v[:s.dim], when)
}

func (s *System) notFiniteOnGrid(f *grid.Field) (where string, found bool) {
	if !math.IsNaN(f.MaxAbs()) {
		return "", false
	}
	for a := range s.dim {
		if i := slices.IndexFunc(f.Component(a), func(v float64) bool { return !check.Finite(v) }); i >= 0 {
			x := s.grid.Position(a, i)
			where = fmt.Sprintf("%.4g", x[:s.dim])
		}
	}
	return where, true
}
