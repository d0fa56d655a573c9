package system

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
	"piclab/sim/particles"
)

// A Region keeps a system to a part of its grid. Package fluid makes one from a case's
// walls and obstacles. The grid must reach
// past each wall by a stencil, and those ghost nodes are stored like any others, so
// a scheme needs to know nothing of walls.
//
// Positions here are in cells from the grid's first node.
type Region struct {
	// Positions and Mass, which is that of one particle, replace the set-up's Layout
	// and Density. There may be no particles at first.
	Positions []geom.Vec
	Mass      float64

	// Walled marks the axes along which particles do not wrap round.
	Walled [3]bool

	// Confine corrects the positions x, one array an axis, that some particles have
	// just moved to. It returns how much longer, along an axis, that has made any
	// move. It is called from several goroutines at once, and may be nil.
	Confine func(x, from [3][]float64) float64

	// Reflect changes a velocity that has just been scattered, with the given mass, to
	// what the particles' mirror images would make it (Ding 2019, §3.4.1). With moving
	// false it must be linear, so it must leave alone the nodes at walls that have a
	// velocity. Doing it twice must change nothing more. It may be nil.
	Reflect func(velocity, mass *grid.Field, moving bool)

	// Hidden marks, for each component, the nodes that hold no velocity. A particle
	// that reaches one takes the least-squares affine fit to the others (§3.4.3).
	// It may be empty.
	Hidden [3][]bool
}

func (setup Setup) seed(ctx context.Context) ([]geom.Vec, error) {
	r, g := setup.Region, setup.Grid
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

func (s *State) enter(r *Region) {
	if r != nil {
		s.mirror = r.Reflect
		s.core.Bound(core.Bounds{Walled: r.Walled, Confine: r.Confine, Hidden: r.Hidden})
	}
}

// Reenter takes in a change to the marks of the region's Hidden.
func (s *System) Reenter() { s.core.Rebound() }

func (s *State) reflect(velocity, mass *grid.Field, moving bool) {
	if s.mirror != nil {
		s.mirror(velocity, mass, moving)
	}
}

// A Change is particles to add to a system and to take out of it.
type Change struct {
	Add []geom.Vec // positions in cells
	// Like gives, for each added particle, the index of one whose kept fields it
	// starts with, or -1 for zeros.
	Like   []int32
	Remove []int32 // indices, in rising order
}

// CheckChange returns the error that [System.Change] would.
func (s *System) CheckChange(c Change) error {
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

// Change adds and removes particles between steps. Those added take their velocity and modes from New.
// After an error nothing has changed.
func (s *System) Change(c Change) error {
	if err := s.CheckChange(c); err != nil || len(c.Add)+len(c.Remove) == 0 {
		return err
	}
	first, ctx := s.Len(), context.Background()
	s.core.Append(c.Add)
	s.resize()
	s.core.GatherFrom(ctx, first, s.full, s.vectors, s.onGrid(s.new))
	s.Constrain()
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
		(*array.Field)(f).Array().Resize(s.Len())
		for a := range f.Components() {
			s.core.Attach(f.Component(a))
		}
	}
	for m, f := range s.modes {
		s.vectors[m] = s.onParticles(f)
	}
	for _, fields := range [][]*particles.Field{s.vectorTemps.fields, s.scalarTemps.fields, s.undo.copies, s.stages.fields} {
		for _, f := range fields {
			(*array.Field)(f).Array().Resize(s.Len())
		}
	}
}
