package core

import (
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/vec"
)

// Guests are short-lived points on a sparse grid, each within [Tiles.Halo] of one of a host's
// particles. They lodge in that particle's tile, so they need no sort and no nodes of their own,
// and they take the same passes. The host and its guests share what was last scattered, so each
// must fold a pass before another runs.
type Guests struct {
	core, host *Core
	classes    []int
}

// NewGuests returns none yet, for a host with so many kinds of particle.
func (c *Core) NewGuests(kinds int) *Guests {
	own := &Core{grid: c.grid, dim: c.dim, width: c.width, path: c.path, pad: c.pad, tiles: new(Tiles)}
	own.strides, own.frameLen, own.stencil, own.machine.Path = c.strides, c.frameLen, c.stencil, c.path
	return &Guests{own, c, make([]int, kinds)}
}

// Lodge makes room for guests in the host's tiles as they are now. Those of tile i have the indices
// from starts[i] to starts[i+1]. The caller then sets X.
func (g *Guests) Lodge(starts []int) {
	c, list := g.core, g.core.tiles.List[:0]
	*c.tiles = *g.host.tiles
	for i, tile := range c.tiles.List {
		tile.Lo, tile.Hi = starts[i], starts[i+1]
		list = append(list, tile)
	}
	c.tiles.List, c.n = list, starts[len(list)]
	for a := range c.dim {
		c.x[a] = array.Resized(c.x[a], c.n, vec.Lanes)
	}
}

// Len returns the number of guests.
func (g *Guests) Len() int { return g.core.n }

// X returns their positions, in cells.
func (g *Guests) X() Vector { return g.core.x }

// NewPass returns a pass that treats all guests alike.
func (g *Guests) NewPass(m *lanes.Machine, build func(s *Sweep)) *Pass {
	p := g.core.NewPass(m, g.classes, func(_ int, s *Sweep) bool { build(s); return true })
	p.Skip = func(tile int) bool { return g.core.tiles.List[tile].Lo == g.core.tiles.List[tile].Hi }
	return p
}

// FoldMean is [Core.FoldMean] for the guests' last pass.
func (g *Guests) FoldMean(field, gridMass Vector) { g.core.FoldMean(field, gridMass) }

// FoldOnto is [Core.FoldOnto] for the guests' last pass.
func (g *Guests) FoldOnto(field Vector, mass []float64) { g.core.FoldOnto(field, mass) }
