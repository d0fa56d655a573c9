package step

import (
	"errors"
	"fmt"
	"slices"

	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/stepping/run"
)

// Checkpoint saves or loads the simulation, between steps. The names of its records are part of the format.
func (s *State) Checkpoint(f checkpoint.File) {
	if !f.Loading() {
		f.Fail(s.Resettle())
	}
	checkpoint.Value(f, "time", &s.Time)
	checkpoint.Value(f, "steps", &s.Steps)
	checkpoint.Value(f, "share", &s.share)
	checkpoint.Value(f, "budget/supplied", &s.ledger.Supplied)
	checkpoint.Value(f, "budget/peak", &s.ledger.Peak)
	checkpoint.Value(f, "budget/stored", &s.ledger.Stored)
	if len(s.fused.works) > 0 {
		checkpoint.Value(f, "work", &s.Work)
	}
	s.exchangeMethod(f)
	run.ExchangeSolve(f, &s.Solve)
	s.Records.Exchange(f)

	s.System.Exchange(f)
	for _, q := range s.quantities {
		if on := f.In("particles"); !q.optional || !f.Loading() || on.Has(q.name+"/0") {
			on.Vector(q.name, q.field.Components(), q.field)
		}
	}
	l := &s.limits
	checkpoint.Value(f, "limits/speed", &l.speed)
	checkpoint.Resizing(f, "limits/modulus", &l.modulus)
	checkpoint.Resizing(f, "limits/store", &l.store)
	checkpoint.Resizing(f, "limits/strain", &l.strain)
	if f.Loading() && f.Err() == nil && !s.valid() {
		f.Fail(ErrForeignParticles)
	}
	for _, part := range s.parts {
		if f.Err() == nil {
			part.Exchange(f)
		}
	}
	if f.Loading() && f.Err() == nil {
		l.layout = s.Tiles.Layouts
		f.Fail(s.settle())
	}
}

// exchangeMethod refuses a file of the other method. One from before there were two may go on with either.
func (s *State) exchangeMethod(f checkpoint.File) {
	if f.Loading() && !f.Has("plain") {
		return
	}
	saved := s.Textbook
	checkpoint.Value(f, "plain", &saved)
	if saved != s.Textbook {
		f.Fail(fmt.Errorf("the set-up differs from the saved one: Plain is %v, and was %v", s.Textbook, saved))
	}
}

// ErrForeignParticles refuses a checkpoint that would index an array outside its bounds.
var ErrForeignParticles = errors.New("its particles do not belong to the set-up's bodies")

func (s *State) valid() bool {
	tiles, l := s.Tiles.List, &s.limits
	return (s.Core.Born() == s.Len() || s.Leaves != nil) && len(l.modulus) == len(tiles) && len(l.store) == len(tiles) && len(l.strain) == len(tiles) &&
		!slices.ContainsFunc(tiles, func(t core.Tile) bool { return t.Kind >= len(s.Kinds) })
}
