package core

import (
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// resize fits the core's own arrays to n particles. Attached arrays are their owner's to resize.
func (c *Core) resize(n int) {
	s := &c.sorter
	c.n, c.id = n, array.Resized(c.id, n, 0)
	for a := range c.dim {
		c.x[a], c.previous[a] = array.Resized(c.x[a], n, vec.Lanes), array.Resized(c.previous[a], n, vec.Lanes)
	}
	s.place, s.source, s.spare = array.Resized(s.place, n, 0), array.Resized(s.source, n, 0), array.Resized(s.spare, n, vec.Lanes)
	c.move.longest = array.Resized(c.move.longest, pool.Chunks(n, moveChunk), 0)
}

// Born returns the number of particles that there have ever been.
func (c *Core) Born() int { return int(c.born) }

// Append adds particles, with new identities, after the others. They take no part
// in a scatter until Remove has been called.
func (c *Core) Append(lists ...[]geom.Vec) {
	p, n := c.n, c.n
	for _, positions := range lists {
		n += len(positions)
	}
	c.resize(n)
	for _, positions := range lists {
		for _, x := range positions {
			for a := range c.dim {
				c.x[a][p] = x[a]
			}
			c.id[p] = c.born
			p, c.born = p+1, c.born+1
		}
	}
}

// Remove drops the particles with the given distinct indices, and sorts the rest.
// The attached arrays are left with the dropped values at their ends.
func (c *Core) Remove(indices []int32) {
	c.sort(indices)
	c.resize(c.n - len(indices))
}

// RemoveFromTiles is Remove for a sparse grid. It takes rising indices, and leaves the particles Scattered.
func (c *Core) RemoveFromTiles(indices []int32) {
	for _, values := range slices.Concat(c.x[:c.dim], c.attached) {
		closeUp(values[:c.n], indices)
	}
	closeUp(c.id, indices)
	before := func(p int) int {
		removed, _ := slices.BinarySearch(indices, int32(p))
		return p - removed
	}
	for i := range c.tiles.List {
		tile := &c.tiles.List[i]
		tile.Lo, tile.Hi = before(tile.Lo), before(tile.Hi)
	}
	c.resize(c.n - len(indices))
	c.Moved(2 * margin)
}

// closeUp moves the values down over those with the given rising indices.
func closeUp[T float64 | int32](values []T, indices []int32) {
	for k, first := range indices {
		end := len(values)
		if k+1 < len(indices) {
			end = int(indices[k+1])
		}
		copy(values[int(first)-k:], values[first+1:end])
	}
}

// A Snapshot is the particles' positions, their order, and the attached arrays.
type Snapshot struct {
	x         Vector
	id        []int32
	attached  [][]float64
	start     []int
	travelled float64
}

// Save fills a snapshot, reusing its memory.
func (c *Core) Save(s *Snapshot) {
	for a := range c.dim {
		s.x[a] = append(s.x[a][:0], c.x[a]...)
	}
	s.attached = array.Resized(s.attached, len(c.attached), 0)
	for i, values := range c.attached {
		s.attached[i] = append(s.attached[i][:0], values...)
	}
	s.id, s.start, s.travelled = append(s.id[:0], c.id...), append(s.start[:0], c.blocks.start...), c.blocks.travelled
}

// Restore goes back to a snapshot of the same particles. Arrays attached since then get zeros.
func (c *Core) Restore(s *Snapshot) {
	for a := range c.dim {
		copy(c.x[a], s.x[a])
	}
	for i, values := range c.attached {
		if i < len(s.attached) {
			copy(values, s.attached[i])
		} else {
			clear(values)
		}
	}
	copy(c.id, s.id)
	copy(c.blocks.start, s.start)
	c.blocks.travelled = s.travelled
}
