package grid

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/engine/sparse"
)

type storage = sparse.Storage

func (g Grid) nodes() sparse.Nodes { return sparse.Of(g) }

func init() {
	sparse.Shape = func(into sparse.Grid, domain geom.Box, cells int, nodes sparse.Storage) error {
		g, _, err := shape(domain, cells, Collocated)
		if most := max(g.cells[0], g.cells[1], g.cells[2]); most > sparse.MaxCells {
			return fmt.Errorf("the grid has %d cells along an axis, and the limit is %d; use fewer cells, or a smaller domain", most, sparse.MaxCells)
		}
		g.storage = nodes
		*into.(*Grid) = g
		return err
	}
}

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
