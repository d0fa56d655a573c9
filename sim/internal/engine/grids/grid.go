// Package grids is the inside of package grid: the shape of a grid, dense or sparse, and the storage of
// a field on it. Cells can make dense grids only.
package grids

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/array"
)

// Staggering is grid.Staggering.
type Staggering int

const (
	Collocated Staggering = iota
	MAC
	Centered
)

// MaxCells is the most cells that a grid may have.
const MaxCells = 1 << 30

// A Grid is a grid.Grid, which converts to it.
type Grid struct {
	dim        int
	cells      [3]int
	dx         float64
	origin     geom.Vec
	staggering Staggering
	nodes      Nodes // nil unless the grid is sparse
}

// New returns a grid over a 2D or 3D domain, with the given number of cells
// along x. The other sides must hold a whole number of cells.
func New(domain geom.Box, cells int, staggering Staggering) (Grid, error) {
	g, total, err := shape(domain, cells, staggering)
	if err != nil {
		return Grid{}, err
	}
	what := fmt.Sprintf("a %dD grid %d cells across", g.dim, cells)
	if err := check.Room(total*8*float64(g.dim), "one field on "+what, "use fewer cells"); err != nil {
		return Grid{}, err
	}
	if total > MaxCells {
		return Grid{}, fmt.Errorf("%s has %.3g cells, and the limit is %d; use fewer cells", what, total, MaxCells)
	}
	return g, nil
}

// shape returns a grid of any size, and its number of cells.
func shape(domain geom.Box, cells int, staggering Staggering) (Grid, float64, error) {
	if cells < 1 {
		return Grid{}, 0, fmt.Errorf("the grid has %d cells across; set Cells to a positive number, such as 64", cells)
	}
	if staggering < Collocated || staggering > Centered {
		return Grid{}, 0, fmt.Errorf("staggering %d is unknown; use grid.Collocated, MAC or Centered", staggering)
	}
	size := domain.Size()
	g := Grid{domain.Dim(), [3]int{1, 1, 1}, size[0] / float64(cells), domain.Min, staggering, nil}
	total := 1.0
	for a := range g.dim {
		if !size.Finite() || !(size[a] > 0) {
			return Grid{}, 0, fmt.Errorf("the domain runs from %v to %v; give it finite corners with Max above Min, as geom.Square(0, 1) has", domain.Min, domain.Max)
		}
		n := size[a] / g.dx
		if !(math.Abs(n-math.Round(n)) <= 1e-9*n) {
			return Grid{}, 0, fmt.Errorf("with %d cells along x the domain is %.6g cells along %c; choose Cells so that every side is a whole number of cells", cells, n, "xyz"[a])
		}
		total *= math.Round(n)
		g.cells[a] = int(math.Round(min(n, MaxCells)))
	}
	return g, total, nil
}

// Dim returns 2 or 3.
func (g Grid) Dim() int { return g.dim }

// Cells returns the number of cells along each axis, with 1 for z in 2D.
func (g Grid) Cells() [3]int { return g.cells }

// Len returns the number of values in one component of a field: the number of cells, or on a
// sparse grid that of the nodes it stores now.
func (g Grid) Len() int {
	if g.nodes != nil {
		return g.nodes.Len()
	}
	return g.cells[0] * g.cells[1] * g.cells[2]
}

// Dx returns the side of a cell.
func (g Grid) Dx() float64 { return g.dx }

// Staggering returns where the velocity components sit.
func (g Grid) Staggering() Staggering { return g.staggering }

// Domain returns the box that the grid covers.
func (g Grid) Domain() geom.Box {
	b := geom.Box{Min: g.origin, Max: g.origin}
	for a := range g.dim {
		b.Max[a] += g.dx * float64(g.cells[a])
	}
	return b
}

// Offset returns where a velocity component sits in its cell, in cells.
func (g Grid) Offset(component int) geom.Vec {
	var offset geom.Vec
	for a := range g.dim {
		if g.staggering == Centered || g.staggering == MAC && a != component {
			offset[a] = 0.5
		}
	}
	return offset
}

// Index returns where cell (i, j, k) is stored. Indices wrap round. A sparse grid does not wrap,
// and gives -1 for a node that it does not store.
func (g Grid) Index(i, j, k int) int {
	if g.nodes != nil {
		return g.nodes.Index(i, j, k)
	}
	return wrap(i, g.cells[0]) + g.cells[0]*(wrap(j, g.cells[1])+g.cells[1]*wrap(k, g.cells[2]))
}

func wrap(i, n int) int {
	if uint(i) < uint(n) {
		return i
	}
	return (i%n + n) % n
}

// Cell is the inverse of [Grid.Index].
func (g Grid) Cell(index int) (i, j, k int) {
	if g.nodes != nil {
		return g.nodes.Cell(index)
	}
	return index % g.cells[0], index / g.cells[0] % g.cells[1], index / (g.cells[0] * g.cells[1])
}

// Position returns where the value of a velocity component with the given index sits.
func (g Grid) Position(component, index int) geom.Vec {
	i, j, k := g.Cell(index)
	return g.origin.Add(geom.Vec{float64(i), float64(j), float64(k)}.Add(g.Offset(component)).Scale(g.dx))
}

// Nodes returns the nodes of a sparse grid, and nil for any other.
func (g Grid) Nodes() Nodes { return g.nodes }

// A Field is a grid.Field, which converts to it.
type Field struct {
	grid  Grid
	array *array.Array
}

// NewField returns a field of zeros.
func NewField(g Grid) *Field { return &Field{g, array.New(max(g.dim, 1), g.Len())} }

// Grid returns the field's grid.
func (f *Field) Grid() Grid { return f.grid }

// Array returns the field's values. Only the field's system may resize them.
func (f *Field) Array() *array.Array { return f.array }
