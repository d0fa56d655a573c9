package core

import (
	"piclab/sim/grid"
	"piclab/sim/internal/compute/pool"
)

// drift is how far, in cells, particles may move before they are sorted again.
const drift = 2

// blocks cuts the grid along y and z into whole lines of cells. Blocks of one
// colour are a block apart, which is room for a stencil and the drift of both.
type blocks struct {
	lineRank  []int32 // for each line of cells, its place in the sorted order
	lineEnd   []int   // for each block, the rank after its last line
	start     []int   // block b holds the particles from start[b] to start[b+1]
	colours   [][]int
	travelled float64 // a bound on any particle's drift since the last sort
}

func newBlocks(g grid.Grid, width int) blocks {
	n := g.Cells()
	// The count is even, so that colours also alternate across the periodic seam.
	count := func(axis int) int { return max(1, n[axis]/max(8, width+2*drift)&^1) }
	ny, nz := count(1), count(2)
	b := blocks{lineRank: make([]int32, n[1]*n[2]), start: make([]int, ny*nz+1), colours: make([][]int, 4)}
	rank := 0
	for bz := range nz {
		for by := range ny {
			for k := bz * n[2] / nz; k < (bz+1)*n[2]/nz; k++ {
				for j := by * n[1] / ny; j < (by+1)*n[1]/ny; j++ {
					b.lineRank[j+n[1]*k] = int32(rank)
					rank++
				}
			}
			colour := by%2 + 2*(bz%2)
			b.colours[colour] = append(b.colours[colour], len(b.lineEnd))
			b.lineEnd = append(b.lineEnd, rank)
		}
	}
	return b
}

// sorter is a stable counting sort by cell.
type sorter struct {
	*Core
	phase  func(s *sorter, lo, hi int)
	place  []int32 // each particle's cell, then its new index
	source []int32 // for each new index, the old one
	count  []int32
	values []float64
	spare  []float64
}

// sort puts the particles with the given indices last, outside every block.
func (c *Core) sort(last []int32) {
	s := &c.sorter
	s.each((*sorter).findCells)
	for _, p := range last {
		s.place[p] = int32(c.grid.Len())
	}
	s.tally()
	for b, end := range c.blocks.lineEnd {
		c.blocks.start[b+1] = int(s.count[end*c.grid.Cells()[0]])
	}
	s.arrange()
}

// tally sets count to where each cell's particles will start.
func (s *sorter) tally() {
	clear(s.count)
	for _, cell := range s.place {
		s.count[cell+1]++
	}
	for cell := range len(s.count) - 1 {
		s.count[cell+1] += s.count[cell]
	}
}

// arrange moves the particles there.
func (s *sorter) arrange() {
	c, moved := s.Core, false
	for p, cell := range s.place {
		to := s.count[cell]
		s.count[cell]++
		s.source[to] = int32(p)
		moved = moved || to != int32(p)
	}
	c.blocks.travelled = 0
	if !moved {
		return
	}

	s.each((*sorter).pickIDs)
	copy(c.id, s.place)
	for a := range c.dim {
		if s.replace(&c.x[a]); c.tiles == nil {
			s.replace(&c.previous[a])
		}
	}
	// Others hold these slices, so they are copied back, not swapped.
	for _, s.values = range c.attached {
		s.each((*sorter).pick)
		s.each((*sorter).putBack)
	}
}

func (s *sorter) replace(values *[]float64) {
	s.values = *values
	s.each((*sorter).pick)
	*values, s.spare = s.spare, *values
}

func (s *sorter) each(phase func(s *sorter, lo, hi int)) {
	s.phase = phase
	s.run(pool.Chunks(s.n, chunk), s)
}

func (s *sorter) Do(_, task int) {
	lo, hi := pool.Chunk(s.n, chunk, task)
	s.phase(s, lo, hi)
}

func (s *sorter) findCells(lo, hi int) {
	n := s.grid.Cells()
	cell := func(x float64, n int) int { return max(0, min(n-1, int(x))) }
	for p := lo; p < hi; p++ {
		line := cell(s.x[1][p], n[1])
		if s.dim == 3 {
			line += n[1] * cell(s.x[2][p], n[2])
		}
		s.place[p] = s.blocks.lineRank[line]*int32(n[0]) + int32(cell(s.x[0][p], n[0]))
	}
}

func (s *sorter) pickIDs(lo, hi int) { permute(s.place[lo:hi], s.id, s.source[lo:hi]) }
func (s *sorter) pick(lo, hi int)    { permute(s.spare[lo:hi], s.values, s.source[lo:hi]) }
func (s *sorter) putBack(lo, hi int) { copy(s.values[lo:hi], s.spare[lo:hi]) }

func permute[T int32 | float64](dst, src []T, source []int32) {
	dst = dst[:len(source)]
	for p, from := range source {
		dst[p] = src[from]
	}
}
