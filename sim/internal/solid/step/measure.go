package step

import (
	"context"
	"errors"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/engine/core"
	"piclab/sim/solver"
)

// Totals measures the simulation between steps. What a term cannot measure is NaN, and the next step
// reports the error.
func (s *State) Totals() solver.Totals {
	t, _ := s.measure(context.Background())
	return t
}

func (s *State) measure(ctx context.Context) (t solver.Totals, err error) {
	on := s.System.ParticleTotals()
	t = solver.Totals{
		Time: s.Time, Mass: on.Mass, Momentum: on.Momentum, Angular: on.Angular,
		Kinetic: on.Kinetic, ParticleKinetic: on.Kinetic, GridKinetic: math.NaN(),
	}
	for _, term := range s.terms {
		err = errors.Join(err, term.Measure(ctx, &t))
	}
	if s.ToOld() {
		t.GridKinetic = s.System.GridTotals(s.System.Old()).Kinetic
	}
	return t, err
}

// ToOld puts the particles' velocity on the grid, in Old, and their mass, with no call of the scheme's
// hooks. It reports whether it could, which it cannot if memory ran out for the nodes.
func (s *State) ToOld() bool {
	if s.Core.Scattered() {
		return false
	}
	s.dropGhosts()
	s.System.ScatterModes(s.System.Old())
	return true
}

// RunOnOld is [State.ToOld] with the ghosts that a step would have, followed by a pass that gathers Old.
// It is for a viscous simulation, whose transfer has no impulses fused with it.
func (s *State) RunOnOld(pass *core.Pass) bool {
	if s.Core.Scattered() {
		return false
	}
	s.makeGhosts()
	defer s.dropGhosts()
	if s.split != nil {
		s.passes.toGrid.Run(context.Background())
		s.Core.FoldMean(s.Components(s.System.Old()), core.Vector{s.GridMass()})
	} else {
		s.ToOld()
	}
	pass.Run(context.Background())
	return true
}

// Moments returns the sums of m, m x and m v over some kinds.
func (s *State) Moments(of func(kind int) bool) (mass float64, x, v geom.Vec) {
	for _, tile := range s.Tiles.List {
		if !of(tile.Kind) {
			continue
		}
		for p := tile.Lo; p < tile.Hi; p++ {
			m := s.Masses()[p]
			mass, x, v = mass+m, x.Add(s.Position(p).Scale(m)), v.Add(s.System.V().At(p).Scale(m))
		}
	}
	return mass, x, v
}

// ByID returns a value for each particle, in the order of their identities.
func ByID[T any](s *State, value func(p, kind int) T) []T {
	values, tiles, ranks := make([]T, s.Len()), s.Tiles.List, s.Ranks()
	pool.Run(len(tiles), pool.Func(func(_, task int) {
		for p := tiles[task].Lo; p < tiles[task].Hi; p++ {
			values[ranks[p]] = value(p, tiles[task].Kind)
		}
	}))
	return values
}

// ElasticAt returns the elastic deformation gradient of the particle at an index. In 2D its last entry is 1.
func (s *State) ElasticAt(p int) geom.Mat {
	F := geom.Identity()
	for a := range s.Dim {
		F[a] = s.Deformation[a].At(p)
	}
	return F
}
