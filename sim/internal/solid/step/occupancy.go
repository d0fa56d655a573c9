package step

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
)

// Occupancy is the material's shape, as the particles' quadrature sees it. Each node has
//
//	V_i = Σ_p V_p w_ip,   a_i = Σ_p V_p ∇w_ip ≈ ∫ w_i n dA
//
// The second is the node's share of the material's surface, facing out. A uniform stress σ gives the node
// exactly the force -σ a_i, so a contact that spreads its own force in proportion leaves no boundary layer.
type Occupancy struct {
	wanted []bool // by tile; nil if none is
	fresh  bool

	volumes []float64 // V_i, scaled to the size of a mass
	ratios  Nodal     // a_i/V_i
	pass    *core.Pass
}

func (s *State) describeOccupancy() {
	o := &s.Occupancy
	o.pass = s.NewPass(func(w Sweep) bool {
		volume := w.Volume().Mul(w.Parameter(&s.Heaviest)).Scale(1 / s.CellVolume())
		w.Scatter(s.Stencil.Gradient, core.Deposit{Mass: volume, Slopes: formula.Identity(s.Dim).Times(volume)})
		return true
	})
	o.pass.Skip = func(tile int) bool { return !o.wanted[tile] }
}

// WantOccupancy is for a part's Prepare. The occupancy will be whole at a node if every tile that reaches it is wanted.
func (s *State) WantOccupancy(tiles []int) {
	o := &s.Occupancy
	o.wanted = array.Resized(o.wanted, len(s.Tiles.List), 0)
	for _, tile := range tiles {
		o.wanted[tile] = true
	}
}

// FindOccupancy is for a part's Detect. It does its work once in a step.
func (s *State) FindOccupancy(ctx context.Context) {
	o := &s.Occupancy
	if o.fresh {
		return
	}
	o.pass.Run(ctx)
	o.volumes = array.Resized(o.volumes, s.Tiles.Len(), 0)
	s.Resize(&o.ratios.Vector, s.Tiles.Len())
	s.Core.FoldMean(o.ratios.Vector, core.Vector{o.volumes})
	clear(o.wanted)
	o.fresh = true
}

// Occupied returns a node's V_i and a_i, in cells. Both are zero if it has no mass.
func (s *State) Occupied(node int) (volume float64, area geom.Vec) {
	o := &s.Occupancy
	if s.GridMass()[node] == 0 {
		return 0, area
	}
	volume = o.volumes[node] / s.Heaviest
	return volume, s.At(o.ratios.Vector, node).Scale(volume * s.Dx)
}
