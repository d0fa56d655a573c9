package grid

import (
	"fmt"
	"math"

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

// NewSparse returns a co-located grid whose fields hold the given nodes only, which may lie beyond
// the domain. Package mpm makes one, and a scheme's hooks work on it as on any other.
func NewSparse(domain geom.Box, cells int, nodes Nodes) (Grid, error) {
	g, _, err := shape(domain, cells, Collocated)
	if most := max(g.cells[0], g.cells[1], g.cells[2]); most > MaxSparseCells {
		return Grid{}, fmt.Errorf("the grid has %d cells along an axis, and the limit is %d; use fewer cells, or a smaller domain", most, MaxSparseCells)
	}
	g.nodes = nodes
	return g, err
}

// Nodes returns those of a sparse grid, and nil for any other.
func (g Grid) Nodes() Nodes { return g.nodes }

func (g Grid) sparseSamples(name string, values []float64) Samples {
	cell := func(index int) (at [3]int) {
		at[0], at[1], at[2] = g.Cell(index)
		return at
	}
	box := Grid{dim: g.dim, dx: g.dx, origin: g.origin}
	var first [3]int
	for a := 0; a < 3 && len(values) > 0; a++ {
		last := math.MinInt
		first[a] = math.MaxInt
		for index := range values {
			first[a], last = min(first[a], cell(index)[a]), max(last, cell(index)[a])
		}
		box.cells[a], box.origin[a] = last-first[a]+1, g.origin[a]+g.dx*float64(first[a])
	}
	s := NewSamples(name, box, geom.Vec{})
	for index, v := range values {
		at := cell(index)
		s.Values[box.Index(at[0]-first[0], at[1]-first[1], at[2]-first[2])] = v
	}
	return s
}
