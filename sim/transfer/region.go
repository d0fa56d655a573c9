package transfer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/engine/inner"
	"piclab/sim/particles"
)

func (setup Setup) seed(ctx context.Context) ([]geom.Vec, error) {
	r, g := inner.RegionOf(&setup), setup.Grid
	if r == nil {
		return setup.Layout.Seed(ctx, g)
	}
	for _, hidden := range r.Hidden[:g.Dim()] {
		if len(hidden) != len(r.Hidden[0]) || len(hidden) != 0 && len(hidden) != g.Len() {
			return nil, fmt.Errorf("the region's Hidden has %d marks for a component; give it none, or %d for each", len(hidden), g.Len())
		}
	}
	return r.Positions, onGrid(g, r.Positions)
}

func onGrid(g grid.Grid, positions []geom.Vec) error {
	for p := range positions {
		for a, x := range positions[p][:g.Dim()] {
			if !(x >= 0 && x <= float64(g.Cells()[a])) {
				return fmt.Errorf("the position %v is not on the %v grid; give it in cells from the first node", positions[p], g)
			}
		}
	}
	return nil
}

func (s *State) enter(r *inner.Region) {
	if r != nil {
		s.mirror = r.Reflect
		s.core.Bound(core.Bounds{Walled: r.Walled, Confine: r.Confine, Hidden: r.Hidden})
	}
}

func (s *State) reflect(velocity, mass *grid.Field, moving bool) {
	if s.mirror != nil {
		s.mirror(velocity, mass, moving)
	}
}

func (s *System) checkChange(c inner.Change) error {
	if len(c.Like) != len(c.Add) || slices.ContainsFunc(c.Like, func(p int32) bool { return p < -1 || int(p) >= s.Len() }) {
		return errors.New("the change's Like must have an index, or -1, for each particle in Add")
	}
	for i, p := range c.Remove {
		if p < 0 || int(p) >= s.Len() || i > 0 && p <= c.Remove[i-1] {
			return fmt.Errorf("the change removes index %d; Remove must rise, from 0 to at most %d", p, s.Len()-1)
		}
	}
	if s.core.Born() > math.MaxInt32-len(c.Add) || s.Len()+len(c.Add) > particles.MaxCount {
		return fmt.Errorf("the run would pass the limit of %d particles at once, or %d in all; use fewer cells, or a shorter run", particles.MaxCount, math.MaxInt32)
	}
	if n := s.Len() + len(c.Add); n > cap(s.mass.Component(0)) {
		// Each array grows by a quarter, and has a copy or two.
		arrays := 2 * s.dim * (len(s.attached) + 2)
		if err := check.Room(2*float64(n*arrays), fmt.Sprintf("growing to %d particles", n), "use fewer cells, or fewer particles in a cell"); err != nil {
			return err
		}
	}
	return onGrid(s.grid, c.Add)
}

func (s *System) change(c inner.Change) error {
	if err := s.checkChange(c); err != nil || len(c.Add)+len(c.Remove) == 0 {
		return err
	}
	first, ctx := s.Len(), context.Background()
	s.core.Append(c.Add)
	s.resize()
	s.core.GatherFrom(ctx, first, s.full, s.vectors, s.onGrid(s.new))
	s.constraint.apply()
	for i, like := range c.Like {
		s.mass.Component(0)[first+i] = s.birthMass
		s.drift.SetAt(first+i, s.V().At(first+i))
		for k := 0; like >= 0 && k < len(s.kept); k++ {
			s.kept[k].field.SetAt(first+i, s.kept[k].field.At(int(like)))
		}
	}
	s.core.Remove(c.Remove)
	s.resize()
	return nil
}

// resize fits every particle field to the core.
func (s *System) resize() {
	s.core.Detach()
	for _, f := range s.attached {
		array.Of(f).Resize(s.Len())
		for a := range f.Components() {
			s.core.Attach(f.Component(a))
		}
	}
	for m, f := range s.modes {
		s.vectors[m] = s.onParticles(f)
	}
	for _, fields := range [][]*particles.Field{s.vectorTemps.fields, s.scalarTemps.fields, s.undo.copies, s.stages.fields} {
		for _, f := range fields {
			array.Of(f).Resize(s.Len())
		}
	}
}
