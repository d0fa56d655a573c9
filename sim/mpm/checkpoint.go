package mpm

import (
	"context"
	"errors"
	"fmt"
	"time"

	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/stepping/describe"
	"piclab/sim/internal/stepping/run"
)

var checkpoints = checkpoint.Solver[*Sim, Setup]{
	Name: "mpm", New: NewContext, Exchange: (*Sim).exchange,
	Describe: func(s Setup, t float64) []checkpoint.Parameter { return describe.Probed(s.filled(), s.Domain, t) },
}

// Save writes a checkpoint, from which [Load] goes on bit for bit. A crash leaves the file that
// was there before. Call it between steps, or from OnStep.
func (s *Sim) Save(path string) error {
	if err := s.resettle(); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return checkpoints.Save(path, s)
}

// Load returns the simulation that was saved at path. It needs the set-up, which holds the
// materials, the scheme and the other functions, and refuses one that differs from the saved one
// in more than OnStep.
func Load(ctx context.Context, path string, setup Setup) (*Sim, error) {
	return checkpoints.Load(ctx, path, setup)
}

// Resume is [Load] if there is a file at path, and otherwise [NewContext]. The simulation then
// saves itself there, after OnStep, whenever so much time has passed on the clock; 0 means every step.
func Resume(ctx context.Context, path string, setup Setup, every time.Duration) (*Sim, error) {
	return checkpoints.Resume(ctx, path, &setup, &setup.OnStep, every)
}

func (s *Sim) exchange(f checkpoint.File) {
	checkpoint.Value(f, "time", &s.time)
	checkpoint.Value(f, "steps", &s.steps)
	checkpoint.Value(f, "share", &s.share)
	checkpoint.Value(f, "budget/supplied", &s.budget.supplied)
	checkpoint.Value(f, "budget/peak", &s.budget.peak)
	checkpoint.Value(f, "budget/stored", &s.budget.stored)
	run.ExchangeSolve(f, &s.solve)
	checkpoint.Slice(f, "loads", s.loads)
	s.records.Exchange(f)

	s.system.Exchange(f)
	on := f.In("particles")
	for a := range s.dim {
		on.Vector(fmt.Sprint("F", a), s.dim, s.deformation[a])
	}
	for k, variable := range s.history {
		on.Vector(fmt.Sprint("history", k), 1, variable)
	}
	if s.plastic != nil {
		on.Vector("plastic", 1, s.plastic)
	}
	if s.blades != nil {
		s.blades.exchangeBlades(f)
	}

	l := &s.limits
	checkpoint.Value(f, "limits/speed", &l.speed)
	checkpoint.Resizing(f, "limits/modulus", &l.modulus)
	checkpoint.Resizing(f, "limits/store", &l.store)
	checkpoint.Resizing(f, "limits/strain", &l.strain)
	if !f.Loading() || f.Err() != nil {
		return
	}
	if f.Fail(s.checkLoaded()); f.Err() == nil {
		l.layout = s.tiles.Layouts
		f.Fail(s.settle())
	}
}

// checkLoaded refuses what would index an array outside its bounds.
func (s *Sim) checkLoaded() error {
	tiles, l := len(s.tiles.List), &s.limits
	valid := s.core.Born() == s.Len() && len(l.modulus) == tiles && len(l.store) == tiles && len(l.strain) == tiles
	for _, tile := range s.tiles.List {
		valid = valid && tile.Kind < len(s.kinds)
		for p := tile.Lo; valid && s.kinds[tile.Kind].elements != nil && p < tile.Hi; p++ {
			e := s.kinds[tile.Kind].elements
			valid = s.system.ID(p) >= e.firstID && s.system.ID(p) < e.firstID+len(e.Index)
		}
	}
	if !valid {
		return errors.New("its particles do not belong to the set-up's bodies")
	}
	return nil
}
