package core

import (
	"math"

	"piclab/sim/internal/pool"
	"piclab/sim/internal/vec"
)

// A window is one thread's dense copy of a tile's nodes.
type window struct {
	local  padding     // its axes, and what plans read and write
	values [][]float64 // of each field that is gathered
	quads  []vec.Quad  // what a sweep scatters; zero between tiles, as are local.sums
	terms  *vec.Terms
}

func (t *Tiles) windowLen() int {
	if t.dim == 2 {
		return t.reach * t.reach
	}
	return t.reach * t.reach * t.reach
}

// open puts a window on a tile.
func (c *Core) open(w *worker, tile *Tile) {
	for a, stride := 0, 1; a < c.dim; a, stride = a+1, stride*c.tiles.reach {
		axis := vec.Axis{
			Shift:  float64(1-tile.first[a]) - float64(c.width)/2,
			Limit:  math.Nextafter(float64(tile.last[a]-tile.first[a]+2-c.width), 0),
			Stride: float64(stride),
		}
		for component := range c.dim {
			w.local.axes[component][a] = axis
		}
	}
}

// show copies a tile's part of a field into the window's ith values, and returns them.
func (t *Tiles) show(w *worker, tile *Tile, i int, field []float64) []float64 {
	for len(w.values) <= i {
		w.values = append(w.values, make([]float64, t.windowLen()))
	}
	values := w.values[i]
	for _, l := range t.links[tile.start:tile.end] {
		values[l.local] = field[l.node]
	}
	return values
}

func (j *transferJob) gatherTile(worker, task int) {
	if cancelled(j.ctx) {
		return
	}
	w, tile := j.worker(worker, j.plan.rows), &j.tiles.List[task]
	j.open(w, tile)
	for a := range j.dim {
		w.local.values[a] = j.tiles.show(w, tile, a, j.field[a])
	}
	j.gatherRange(w, tile.Lo, tile.Hi)
}

func (j *transferJob) scatterTile(worker, task int) {
	w, t := j.worker(worker, j.plan.rows), j.tiles
	tile := &t.List[task]
	if tile.scattered = !cancelled(j.ctx); !tile.scattered {
		return
	}
	for a := 0; a < j.dim && w.local.sums[a] == nil; a++ {
		w.local.sums[a] = make([]float64, 2*t.windowLen())
	}
	j.open(w, tile)
	j.scatterRange(w, tile.Lo, tile.Hi)
	for i := tile.start; i < tile.end; i++ {
		var share vec.Quad
		for a := range j.dim {
			pair := (*[2]float64)(w.local.sums[a][2*t.links[i].local:])
			share[a], share[3], *pair = pair[0], pair[1], [2]float64{}
		}
		t.shares[i] = share
	}
}

// keep moves what a sweep has scattered from the window to the tile's shares.
func (t *Tiles) keep(w *worker, tile *Tile) {
	shares := t.shares[tile.start:tile.end]
	for i, l := range t.links[tile.start:tile.end] {
		quad := &w.quads[l.local]
		shares[i], *quad = *quad, vec.Quad{}
	}
}

// FoldMean sets a field to what the last pass scattered, over the mass that it scattered, and
// gridMass, unless it is empty, to that mass.
func (c *Core) FoldMean(field, gridMass Vector) { c.fold(foldJob{c.tiles, field, gridMass, nil}) }

// FoldOnto adds to a field what the last pass scattered, over the given mass of each node.
func (c *Core) FoldOnto(field Vector, mass []float64) {
	c.fold(foldJob{c.tiles, field, Vector{}, mass})
}

const foldChunk = 32 // blocks

func (c *Core) fold(job foldJob) {
	c.folding = job
	c.run(pool.Chunks(len(c.tiles.corners), foldChunk), &c.folding)
}

type foldJob struct {
	*Tiles
	field, gridMass Vector
	given           []float64 // the mass, if it was not scattered
}

func (j *foldJob) Do(_, task int) {
	lo, hi := pool.Chunk(len(j.corners), foldChunk, task)
	for block := lo; block < hi; block++ {
		var sums [BlockLen]vec.Quad
		for _, p := range j.patches[j.firsts[block]:j.firsts[block+1]] {
			if !j.List[p.tile].scattered {
				continue
			}
			shares := j.shares[p.start:p.end]
			for i, l := range j.links[p.start:p.end] {
				sum, share := &sums[l.node&(BlockLen-1)], &shares[i]
				sum[0], sum[1], sum[2], sum[3] = sum[0]+share[0], sum[1]+share[1], sum[2]+share[2], sum[3]+share[3]
			}
		}
		j.store(block*BlockLen, &sums)
	}
}

func (j *foldJob) store(first int, sums *[BlockLen]vec.Quad) {
	var mass, inverse [BlockLen]float64
	for i := range mass {
		m := sums[i][3]
		if j.given != nil {
			m = j.given[first+i]
		}
		if !(math.Abs(m) <= j.Empty) {
			mass[i], inverse[i] = m, 1/m
		}
	}
	for a := range j.dim {
		values := (*[BlockLen]float64)(j.field[a][first:])
		if j.given == nil {
			clear(values[:])
		}
		for i := range values {
			values[i] += sums[i][a&3] * inverse[i]
		}
		if j.gridMass[a] != nil {
			copy(j.gridMass[a][first:], mass[:])
		}
	}
}
