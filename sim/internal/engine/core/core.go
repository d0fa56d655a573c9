package core

import (
	"context"
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/internal/engine/grids"
)

// Vector is one array for each component, with nil for z in 2D.
type Vector [3][]float64

// A Core is a set of particles on a grid. It is not for use from two goroutines
// at once. Indices are places in memory, which change when Move sorts.
type Core struct {
	grid  grid.Grid
	dim   int
	width int // of the kernel
	path  vec.Path

	staggered bool // each component has nodes of its own

	n        int
	x        Vector // in cells; the capacity lets a batch read past the end
	previous Vector // x before the last Move
	id       []int32
	born     int32       // the next identity
	attached [][]float64 // arrays that follow their particles through a sort

	bounds Bounds
	near   []bool // cells from which a stencil may reach a hidden node; nil if none is
	nearer []bool // scratch space for near
	pad    padding
	blocks blocks
	tiles  *Tiles // nil unless the grid is sparse; then pad has no values, and blocks only travelled

	// Every frame has the same shape.
	strides  [3]int
	frameLen int
	stencil  *vec.Stencil

	machine lanes.Machine
	workers [pool.MaxWorkers]*worker

	// Jobs live here so that running one does not allocate.
	move        moveJob
	sorter      sorter
	folding     foldJob
	lineFolding lineFold
}

// New returns a core for particles at the given positions, in cells, and a
// kernel that is width nodes wide.
func New(ctx context.Context, g grid.Grid, width int, positions []geom.Vec) (*Core, error) {
	path, err := vec.Choose()
	if err != nil {
		return nil, err
	}
	c := &Core{grid: g, dim: g.Dim(), width: width, path: path, n: len(positions), born: int32(len(positions))}
	c.staggered = g.Staggering() == grid.MAC
	c.machine.Path, c.move.Core, c.sorter.Core = path, c, c
	if grids.Grid(g).Nodes() != nil {
		return c, c.adopt(grids.Grid(g).Nodes(), len(positions))
	}
	if PaddedLen(g, width) > math.MaxInt32 {
		return nil, errors.New("the grid has too many nodes to index; use fewer cells")
	}
	c.id = make([]int32, c.n)
	for p := range c.id {
		c.id[p] = int32(p)
	}
	for a := 0; a < c.dim && !cancelled(ctx); a++ {
		c.x[a], c.previous[a] = array.Resized(c.x[a], c.n, vec.Lanes), array.Resized(c.previous[a], c.n, vec.Lanes)
		for p, x := range positions {
			c.x[a][p] = x[a]
		}
	}
	if cancelled(ctx) {
		return nil, fmt.Errorf("seeding stopped: %w", ctx.Err())
	}
	c.makePadding()
	c.blocks = newBlocks(g, width)
	c.sorter.count = make([]int32, g.Len()+2)
	c.resize(c.n)
	c.sort(nil)
	return c, nil
}

// shapeFrames sets the nodes that a frame has along each axis.
func (c *Core) shapeFrames(size [3]int) {
	c.strides, c.frameLen = [3]int{1, size[0], size[0] * size[1]}, size[0]*size[1]*size[2]
	c.stencil = vec.NewStencil(c.width, min(c.width, size[2]), c.strides[1], c.strides[2])
}

// Bytes estimates the memory of a core.
func Bytes(g grid.Grid, width int, particles float64) float64 {
	dim := float64(g.Dim())
	if grids.Grid(g).Nodes() != nil {
		return particles * (16*dim + 20)
	}
	return particles*(16*dim+20) + PaddedLen(g, width)*(8*dim+32*float64(quadArrays(g))) + float64(g.Len())*4
}

// Path returns the inner loops that the core uses.
func (c *Core) Path() vec.Path { return c.path }

// Len returns the number of particles.
func (c *Core) Len() int { return c.n }

// X returns the positions, in cells, for reading until the next Move.
func (c *Core) X() Vector { return c.x }

// Previous returns the positions before the last Move, in today's order.
func (c *Core) Previous() Vector { return c.previous }

// ID returns the index that each particle had in the list given to New.
func (c *Core) ID() []int32 { return c.id }

// Attach makes an array follow its particles through every sort.
func (c *Core) Attach(values []float64) { c.attached = append(c.attached, values) }

// Detach forgets the attached arrays.
func (c *Core) Detach() { c.attached = c.attached[:0] }

// Locate returns the first node, along an axis, of a component's stencil round
// position x, and the distance t that the kernel's tables take.
func (c *Core) Locate(component, axis int, x float64) (first int, t float64) {
	g := x + c.pad.axes[component][axis].shift
	node := math.Floor(g)
	return int(node) - c.pad.ghosts[axis], g - node - 0.5
}

// chunk is the length of a task that runs along particle arrays.
const chunk = 16384

func cancelled(ctx context.Context) bool { return ctx.Err() != nil }
