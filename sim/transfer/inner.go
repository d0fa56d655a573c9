package transfer

import (
	"context"
	"fmt"
	"time"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/engine/inner"
	"piclab/sim/particles"
)

func init() {
	inner.Open = func(system fmt.Stringer) inner.Parts { return parts{system.(*System)} }
}

type parts struct{ s *System }

func (p parts) Core() *core.Core                { return p.s.core }
func (p parts) Constrain()                      { p.s.constraint.apply() }
func (p parts) Respins() bool                   { return p.s.respin != nil }
func (p parts) Respin()                         { p.s.respin.apply() }
func (p parts) Drift(ctx context.Context) error { return p.s.chooseDrift(ctx) }
func (p parts) DriftField() *particles.Field    { return p.s.drift }

func (p parts) Coordinates() [3][]float64        { return p.s.core.X() }
func (p parts) Fields() []*particles.Field       { return p.s.carried() }
func (p parts) Reset(ctx context.Context) error  { return p.s.reset(ctx) }
func (p parts) Exchange(f checkpoint.File)       { p.s.exchange(f) }
func (p parts) CheckChange(c inner.Change) error { return p.s.checkChange(c) }
func (p parts) Change(c inner.Change) error      { return p.s.change(c) }

func (p parts) StepWith(ctx context.Context, dt float64, extra *grid.Field, update func(*grid.Field) error) error {
	return p.s.step(ctx, dt, extra, update)
}

func (p parts) Together(ctx context.Context, steps func() error) error {
	return p.s.together(ctx, steps)
}

func (p parts) Attach(components int) *particles.Field {
	return p.s.attach(particles.NewField(components, p.s.Len()))
}

func (p parts) Append(positions [][]geom.Vec) {
	p.s.core.AppendKinds(positions)
	p.s.resize()
}

func (p parts) Regroup() error {
	err := p.s.core.Regroup()
	p.s.fitGrid()
	return err
}

func (s *System) fitGrid() {
	for _, fields := range [][]*grid.Field{{s.old, s.new, s.gridMass, s.undo.new}, s.lent[:], s.gridTemps.fields} {
		for _, f := range fields {
			if f != nil {
				array.Of(f).Resize(s.grid.Len())
			}
		}
	}
}

func (p parts) Affine() bool {
	slopes := 0
	for axis := range p.s.dim {
		if p.s.Slope(axis) != nil {
			slopes++
		}
	}
	return len(p.s.modes) == 1+slopes && slopes%p.s.dim == 0
}

func (p parts) Whole(ctx context.Context, dt float64, step func() error) error {
	s := p.s
	if s.dt = dt; !s.scheme.hooked() {
		return step()
	}
	start, whole := time.Now(), false
	if err := s.phase(ctx, s.save); err != nil {
		return err
	}
	defer func() {
		if !whole {
			s.restoreFields()
		}
	}()
	err := step()
	whole = err == nil
	s.lap(ctx, start)
	return err
}
