package grid

import (
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/engine/grids"
)

// Staggering says where the velocity components sit.
type Staggering int

const (
	Collocated Staggering = iota // all components at the nodes
	MAC                          // each component at the centres of the faces normal to it
	Centered                     // all components at the cells' centres
)

// String returns "co-located", "MAC" or "cell-centred".
func (s Staggering) String() string {
	switch s {
	case MAC:
		return "MAC"
	case Centered:
		return "cell-centred"
	}
	return "co-located"
}

// MaxCells is the most cells that a grid may have.
const MaxCells = grids.MaxCells

// A Grid is the shape of a periodic grid of square cells. Make one with [New].
type Grid grids.Grid

// New returns a grid over a 2D or 3D domain, with the given number of cells
// along x. The other sides must hold a whole number of cells.
func New(domain geom.Box, cells int, staggering Staggering) (Grid, error) {
	g, err := grids.New(domain, cells, grids.Staggering(staggering))
	return Grid(g), err
}

// Dim returns 2 or 3.
func (g Grid) Dim() int { return grids.Grid(g).Dim() }

// Cells returns the number of cells along each axis, with 1 for z in 2D.
func (g Grid) Cells() [3]int { return grids.Grid(g).Cells() }

// Len returns the number of values in one component of a field: the number of cells, or on a
// sparse grid that of the nodes it stores now.
func (g Grid) Len() int { return grids.Grid(g).Len() }

// Dx returns the side of a cell.
func (g Grid) Dx() float64 { return grids.Grid(g).Dx() }

// Staggering returns where the velocity components sit.
func (g Grid) Staggering() Staggering { return Staggering(grids.Grid(g).Staggering()) }

// Domain returns the box that the grid covers.
func (g Grid) Domain() geom.Box { return grids.Grid(g).Domain() }

// Offset returns where a velocity component sits in its cell, in cells.
func (g Grid) Offset(component int) geom.Vec { return grids.Grid(g).Offset(component) }

// Index returns where cell (i, j, k) is stored. Indices wrap round. A sparse grid does not wrap,
// and gives -1 for a node that it does not store.
func (g Grid) Index(i, j, k int) int { return grids.Grid(g).Index(i, j, k) }

// Cell is the inverse of [Grid.Index].
func (g Grid) Cell(index int) (i, j, k int) { return grids.Grid(g).Cell(index) }

// Position returns where the value of a velocity component with the given index sits.
func (g Grid) Position(component, index int) geom.Vec {
	return grids.Grid(g).Position(component, index)
}

// String describes the grid, as in "64 × 64 MAC".
func (g Grid) String() string {
	n := g.Cells()
	if g.Dim() == 3 {
		return fmt.Sprintf("%d × %d × %d %v", n[0], n[1], n[2], g.Staggering())
	}
	return fmt.Sprintf("%d × %d %v", n[0], n[1], g.Staggering())
}
