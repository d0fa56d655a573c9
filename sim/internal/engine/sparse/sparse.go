// Package sparse makes a grid.Grid whose fields hold only some nodes, which may lie beyond the
// domain. A scheme's hooks work on it as on any other, and cells cannot make one.
package sparse

import "piclab/sim/geom"

// MaxCells is the most cells that a sparse grid may have along an axis.
const MaxCells = 250_000

// Nodes says where a sparse grid stores which nodes. It is the solver's, and changes between steps.
type Nodes interface {
	Len() int
	Index(i, j, k int) int // -1 if the node is not stored
	Cell(index int) (i, j, k int)
}

// Storage is embedded in a grid.Grid.
type Storage struct{ stores Nodes }

func (s Storage) stored() Nodes { return s.stores }

// A Grid is a grid.Grid, or a pointer to one.
type Grid interface{ stored() Nodes }

// Of returns the nodes of a sparse grid, and nil for any other.
func Of[G Grid](g G) Nodes { return g.stored() }

// Lay makes a *grid.Grid a co-located one over the domain, which stores the given nodes.
func Lay(g Grid, domain geom.Box, cells int, nodes Nodes) error {
	return Shape(g, domain, cells, Storage{nodes})
}

// Shape does the work of Lay. Package grid sets it.
var Shape func(into Grid, domain geom.Box, cells int, nodes Storage) error
