package core

import (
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
