package core

import (
	"math"

	"piclab/sim/internal/pool"
)

type moveJob struct {
	*Core
	u      Vector
	scale  float64
	speeds []float64 // the largest of each task
	undo   float64   // what blocks.travelled was before the move
}

// Move adds dt u to the positions, and returns the longest move along any axis,
// in cells. If that is NaN or above limit, it refuses and changes nothing but
// Previous.
func (c *Core) Move(u Vector, dt, limit float64) (cells float64, ok bool) {
	j := &c.move
	j.u, j.scale = u, dt/c.grid.Dx()
	c.run(len(j.speeds), j)
	for _, speed := range j.speeds {
		cells = max(cells, speed*math.Abs(j.scale))
	}
	if !(cells <= limit) {
		return cells, false
	}
	c.x, c.previous = c.previous, c.x
	j.undo = c.blocks.travelled
	if c.blocks.travelled += cells; c.blocks.travelled > drift {
		c.sort()
		// If the move is undone, doing it again must sort again, to the same order.
		j.undo = math.Inf(1)
	}
	return cells, true
}

// Unmove takes back the last Move, which must have succeeded.
func (c *Core) Unmove() {
	c.x, c.previous = c.previous, c.x
	c.blocks.travelled = c.move.undo
}

func (j *moveJob) Do(_, task int) {
	a := task % j.dim
	lo, hi := pool.Chunk(j.n, chunk, task/j.dim)
	j.speeds[task] = j.path.Advance(j.previous[a][lo:hi], j.x[a][lo:hi], j.u[a][lo:hi], j.scale, float64(j.grid.Cells()[a]))
}
