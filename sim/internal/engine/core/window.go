package core

import (
	"math"

	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// runOnTiles is [Pass.Run] on a sparse grid.
func (p *Pass) runOnTiles() {
	p.clearTotals(len(p.core.tiles.List))
	p.core.run(pool.Chunks(len(p.Totals), tilesInTask(len(p.Totals))), (*tileJob)(p))
}

// tilesInTask returns how many tiles a task takes. They follow each other in memory, so each prefetches
// for the next.
func tilesInTask(tiles int) int { return min(8, 1+tiles/64) }

type tileJob Pass

func (p *tileJob) Do(worker, task int) {
	lo, hi := pool.Chunk(len(p.Totals), tilesInTask(len(p.Totals)), task)
	for tile := lo; tile < hi; tile++ {
		(*Pass)(p).sweepTile(worker, tile)
	}
}

// sweepTile copies a tile's nodes into the worker's window, sweeps its particles there, and keeps what
// they scattered as the tile's shares.
func (p *Pass) sweepTile(worker, index int) {
	c, t := p.core, p.core.tiles
	s, tile := p.sweepOf(index), &t.List[index]
	tile.scattered = false
	if s == nil || cancelled(p.ctx) || p.Skip != nil && p.Skip(index) {
		return
	}
	window, links := &c.worker(worker).window, t.links[tile.start:tile.end]
	c.open(window, tile)
	var layers [][]Ghost
	if len(s.stencils) > 0 {
		layers = t.split.layersOf(index)
	}
	window.layered = len(layers) > 0
	window.hold(len(layers)*s.layerLen() + len(s.fields)*c.frameLen)
	for i, field := range s.fields {
		c.path.Show(window.values[i*c.frameLen:][:c.frameLen], field.values[:t.Len()], links)
	}
	s.showLayers(window, layers)
	if size := len(layers)*s.layerLen() + c.frameLen; s.scatters && len(window.sums) < size {
		window.sums = vec.Aligned[vec.Quad](size)
	}

	p.Totals[index] = s.run(p.ctx, worker, window, tile.Lo, tile.Hi)
	if !s.scatters {
		return
	}
	if window.layered {
		s.drainLayers(window, index)
	}
	c.path.Drain(t.shares[tile.start:tile.end], window.sums, links)
	tile.scattered = true
}

// open puts a window on a tile.
func (c *Core) open(window *frame, tile *Tile) {
	origin := tile.origin()
	for a, first := range origin[:c.dim] {
		window.axes[0][a] = axis{
			shift: float64(1-first) - float64(c.width)/2,
			limit: math.Nextafter(float64(tile.last[a]-first+2-c.width), 0),
		}
	}
}
