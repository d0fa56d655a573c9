package system

import (
	"context"

	"piclab/sim/grid"
	"piclab/sim/internal/engine/core"
	"piclab/sim/particles"
)

// undo is what it takes to go back to the start of a step. The core remembers
// the positions.
type undo struct {
	full           bool // particle fields are saved too
	new            *grid.Field
	fields, copies []*particles.Field
	kept           int // how many of the scheme's kept fields are among them
}

// quickGather bounds the particle-node products of a gather that is let run to
// its end after a cancellation: about 0.2 s on one thread of the portable path.
const quickGather = 6e7

// save copies no particle field when none can change before the step's last
// phase and that phase is short and cannot fail, as in PIC and APIC.
func (s *System) save() {
	u := &s.undo
	if u.new == nil {
		work := float64(s.Len() * s.dim * (1 + len(s.modes)/4))
		for range s.dim {
			work *= float64(s.kernel.Width())
		}
		u.full = s.scheme.hooked() || s.respin != nil || work > quickGather
		if u.full {
			u.fields = append(u.fields, s.modes...)
		}
		if s.scheme.hooked() {
			u.fields = append(u.fields, s.mass)
		}
		if s.drift != s.V() {
			u.fields = append(u.fields, s.drift)
		}
		u.new = grid.NewField(s.grid)
	}
	for ; u.kept < len(s.kept); u.kept++ {
		u.fields = append(u.fields, s.kept[u.kept].field)
	}
	u.new.Set(s.new)
	for i, f := range u.fields {
		if i == len(u.copies) {
			u.copies = append(u.copies, s.newParticleField(f.Components()))
		}
		if s.ctx.Err() == nil {
			u.copies[i].Set(f)
		}
	}
}

func (s *System) restore() {
	s.core.Unmove()
	s.restoreFields()
}

func (s *System) restoreFields() {
	u := &s.undo
	s.new.Set(u.new)
	for i, f := range u.fields {
		f.Set(u.copies[i])
	}
	for _, k := range s.kept[u.kept:] { // first asked for in the broken step
		k.field.Zero()
	}
}

// snapshot is what it takes to go back over several steps.
type snapshot struct {
	particles core.Snapshot
	new       *grid.Field
}

// Together calls steps, which may take several steps but must not call Change or Together. If it fails or
// panics, the particles and New are as they were before them all.
func (s *System) Together(ctx context.Context, steps func() error) error {
	g := &s.group
	if err := s.phase(ctx, func() {
		if g.new == nil {
			reserve(s.Len() * s.dim * (len(s.attached) + 1))
			g.new = s.newGridField()
		}
		s.core.Save(&g.particles)
		g.new.Set(s.new)
	}); err != nil {
		return err
	}
	whole := false
	defer func() {
		if !whole {
			s.core.Restore(&g.particles)
			s.new.Set(g.new)
		}
	}()
	err := steps()
	whole = err == nil
	return err
}
