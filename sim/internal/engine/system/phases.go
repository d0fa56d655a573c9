package system

import (
	"context"
	"time"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/engine/grids"
	"piclab/sim/particles"
)

// The methods here are the phases of a step, for the material point method, which takes them in an order
// of its own on a sparse grid, and fuses some of them.

// Core returns the particles' positions and order, and the passes over them.
func (s *System) Core() *core.Core { return s.core }

// DriftField returns the velocity that particles move with.
func (s *System) DriftField() *particles.Field { return s.drift }

// Attach returns a new field that follows the particles.
func (s *System) Attach(components int) *particles.Field {
	return s.attach(particles.NewField(components, s.Len()))
}

// Append adds particles of some kinds after the others, with zeros in every field.
func (s *System) Append(positions [][]geom.Vec) {
	s.core.AppendKinds(positions)
	s.resize()
}

// Remove drops the particles of a sparse grid that have the given rising indices. The rest must then be regrouped.
func (s *System) Remove(indices []int32) {
	s.core.RemoveFromTiles(indices)
	s.resize()
}

// Regroup is the core's, and fits the system's grid fields.
func (s *System) Regroup() error {
	err := s.core.Regroup()
	s.fitGrid()
	return err
}

// SetSplit is that of the core's tiles, and fits the system's grid fields.
func (s *System) SetSplit(split *core.Split) {
	s.core.Tiles().SetSplit(split)
	s.fitGrid()
}

func (s *System) fitGrid() {
	for _, fields := range [][]*grid.Field{{s.old, s.new, s.gridMass, s.undo.new}, s.lent[:], s.gridTemps.fields} {
		for _, f := range fields {
			if f != nil {
				(*grids.Field)(f).Array().Resize(s.grid.Len())
			}
		}
	}
}

// Affine reports whether particles carry a velocity, and either all its slopes or no other mode.
func (s *System) Affine() bool {
	slopes := 0
	for axis := range s.dim {
		if s.Slope(axis) != nil {
			slopes++
		}
	}
	return len(s.modes) == 1+slopes && slopes%s.dim == 0
}

// Whole calls step, which may call ToGrid, ToParticles and Drift. If it fails or panics, what the scheme's
// hooks did to the particles is undone.
func (s *System) Whole(ctx context.Context, dt float64, step func() error) error {
	s.dt = dt
	if !s.scheme.hooked() {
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
