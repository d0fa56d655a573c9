package core

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/internal/compute/pool"
)

// Bounds keeps particles in a part of the grid.
type Bounds struct {
	// Walled marks the axes along which positions do not wrap round.
	Walled [3]bool
	// Confine corrects the positions x that some particles have just reached, and
	// returns how much longer, in cells along an axis, that has made any move. It is
	// called from several goroutines at once, and may be nil.
	Confine func(x, from [3][]float64) float64
	// Hidden marks the nodes of each component that a gather must not use. It may be empty.
	Hidden [3][]bool
}

// Bound sets the core's bounds.
func (c *Core) Bound(b Bounds) {
	c.bounds = b
	c.findNear()
}

// Rebound takes in a change to the marks of Hidden.
func (c *Core) Rebound() { c.findNear() }

type moveJob struct {
	*Core
	u       Vector
	scale   float64
	longest []stride // of each task
	undo    float64  // what blocks.travelled was before the move
}

// A stride is a move in cells, as asked for and with what Confine added.
type stride struct{ asked, added float64 }

// Move adds dt u to the positions, and returns the longest move along any axis,
// in cells. If that is NaN or above limit, it refuses and changes nothing but
// Previous.
func (c *Core) Move(u Vector, dt, limit float64) (cells float64, ok bool) {
	longest := c.advance(u, dt)
	if !(longest.asked <= limit) {
		return longest.asked, false
	}
	c.x, c.previous = c.previous, c.x
	c.move.undo = c.blocks.travelled
	if c.blocks.travelled += longest.asked + longest.added; c.blocks.travelled > drift {
		c.sort(nil)
		// If the move is undone, doing it again must sort again, to the same order.
		c.move.undo = math.Inf(1)
	}
	return longest.asked, true
}

// Unmove takes back the last Move, which must have succeeded.
func (c *Core) Unmove() {
	c.x, c.previous = c.previous, c.x
	c.blocks.travelled = c.move.undo
}

// GatherAhead is Gather at the positions that Move would give. It overwrites Previous.
func (c *Core) GatherAhead(ctx context.Context, u Vector, dt float64, plan *Plan, modes []Vector, field Vector) {
	c.advance(u, dt)
	c.x, c.previous = c.previous, c.x
	c.Gather(ctx, plan, modes, field)
	c.x, c.previous = c.previous, c.x
}

// advance leaves the new positions in previous.
func (c *Core) advance(u Vector, dt float64) (longest stride) {
	j := &c.move
	j.u, j.scale = u, dt/c.grid.Dx()
	c.run(len(j.longest), j)
	for _, s := range j.longest {
		longest = stride{max(longest.asked, s.asked), max(longest.added, s.added)}
	}
	return longest
}

// moveChunk is short enough for Confine to find the positions still in cache.
const moveChunk = 8192

func (j *moveJob) Do(_, task int) {
	lo, hi := pool.Chunk(j.n, moveChunk, task)
	var x, from Vector
	speed := 0.0
	for a := range j.dim {
		x[a], from[a] = j.previous[a][lo:hi], j.x[a][lo:hi]
		if u := j.u[a][lo:hi]; j.bounds.Walled[a] {
			floats.AddScaledTo(x[a], from[a], j.scale, u)
			speed = max(speed, j.path.MaxAbs(u))
		} else {
			speed = max(speed, j.path.Advance(x[a], from[a], u, j.scale, float64(j.grid.Cells()[a])))
		}
	}
	s := stride{asked: speed * math.Abs(j.scale)}
	if j.bounds.Confine != nil && s.asked < math.MaxInt32 { // a longer move is refused
		s.added = j.bounds.Confine(x, from)
	}
	j.longest[task] = s
}
