package inner

import (
	"piclab/sim/geom"
	"piclab/sim/grid"
)

// A Region keeps a system to a part of its grid. Package fluid makes one from a case's
// walls and obstacles. The grid must reach
// past each wall by a stencil, and those ghost nodes are stored like any others, so
// a scheme needs to know nothing of walls.
//
// Positions here are in cells from the grid's first node.
type Region struct {
	// Positions and Mass, which is that of one particle, replace the set-up's Layout
	// and Density. There may be no particles at first.
	Positions []geom.Vec
	Mass      float64

	// Walled marks the axes along which particles do not wrap round.
	Walled [3]bool

	// Confine corrects the positions x, one array an axis, that some particles have
	// just moved to. It returns how much longer, along an axis, that has made any
	// move. It is called from several goroutines at once, and may be nil.
	Confine func(x, from [3][]float64) float64

	// Reflect changes a velocity that has just been scattered, with the given mass, to
	// what the particles' mirror images would make it (Ding 2019, §3.4.1). With moving
	// false it must be linear, so it must leave alone the nodes at walls that have a
	// velocity. Doing it twice must change nothing more. It may be nil.
	Reflect func(velocity, mass *grid.Field, moving bool)

	// Hidden marks, for each component, the nodes that hold no velocity. A particle
	// that reaches one takes the least-squares affine fit to the others (§3.4.3).
	// It may be empty.
	Hidden [3][]bool
}

// A Placement, embedded in a transfer.Setup, holds its region out of the sight of cells.
type Placement struct{ region *Region }

func (p *Placement) placement() *Placement { return p }

// A Placed is a *transfer.Setup.
type Placed interface{ placement() *Placement }

// Within returns the set-up with a region. A nil one is the whole periodic grid.
func Within[S any, P interface {
	*S
	Placed
}](setup S, region *Region) S {
	P(&setup).placement().region = region
	return setup
}

// RegionOf returns what [Within] gave a set-up, or nil.
func RegionOf(setup Placed) *Region { return setup.placement().region }

// A Change is particles to add to a system and to take out of it.
type Change struct {
	Add []geom.Vec // positions in cells
	// Like gives, for each added particle, the index of one whose kept fields it
	// starts with, or -1 for zeros.
	Like   []int32
	Remove []int32 // indices, in rising order
}
