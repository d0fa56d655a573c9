package grids

import (
	"fmt"
	"slices"

	"piclab/sim/geom"
)

// MaxSparseCells is the most cells that a sparse grid may have along an axis.
const MaxSparseCells = 250_000

// Nodes says where a sparse grid stores which nodes. It is the solver's, and changes between steps.
type Nodes interface {
	Len() int
	Index(i, j, k int) int // -1 if the node is not stored
	Cell(index int) (i, j, k int)
}

// Sparse returns a co-located grid over the domain whose fields hold only the given nodes, which may
// lie beyond the domain. A scheme's hooks work on it as on any other.
func Sparse(domain geom.Box, cells int, nodes Nodes) (Grid, error) {
	g, _, err := shape(domain, cells, Collocated)
	if most := slices.Max(g.cells[:]); most > MaxSparseCells {
		return Grid{}, fmt.Errorf("the grid has %d cells along an axis, and the limit is %d; use fewer cells, or a smaller domain", most, MaxSparseCells)
	}
	g.nodes = nodes
	return g, err
}
