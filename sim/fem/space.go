// Package fem solves Poisson's equation and linear elasticity by finite elements, in 2D and 3D: linear ones on a mesh of
// triangles or tetrahedra, and multilinear ones on a grid. The error falls as the square of the elements' size.
//
// A [Space] also gives each element's matrix, for those who assemble a system of their own with package sparse.
package fem

import (
	"errors"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/mesh"
)

// A Space is nodes, and elements that interpolate between them.
type Space struct {
	dim           int
	nodes         []geom.Vec
	corners       []int // the nodes of each element in turn
	element, face reference
}

// Grid returns a 2D or 3D box cut into rectangles or bricks, with a number of them along each axis.
// Nodes, elements, and the corners of an element are numbered with x varying fastest.
func Grid(box geom.Box, cells ...int) (*Space, error) {
	dim, size := box.Dim(), box.Size()
	if len(cells) != dim {
		return nil, fmt.Errorf("fem: a %dD grid needs %d numbers of cells, and has %d", dim, dim, len(cells))
	}
	count, nodes := [3]int{1, 1, 1}, 1.0 // of nodes
	for axis, n := range cells {
		if n < 1 || !check.Positive(size[axis]) {
			return nil, fmt.Errorf("fem: along %c the grid has %d cells and a length of %g; both must be positive",
				"xyz"[axis], n, size[axis])
		}
		count[axis], nodes = n+1, nodes*(float64(n)+1)
	}
	if err := check.Room(200*nodes, "fem: the grid", "use fewer cells"); err != nil {
		return nil, err
	}
	s := &Space{dim: dim, element: cube(dim), face: cube(dim - 1)}
	for node := range int(nodes) {
		at := [3]int{node % count[0], node / count[0] % count[1], node / count[0] / count[1]}
		x, first := box.Min, true // whether the node is the first corner of an element
		for axis, n := range cells {
			x[axis] += size[axis] * float64(at[axis]) / float64(n)
			if at[axis] == n {
				x[axis], first = box.Max[axis], false
			}
		}
		s.nodes = append(s.nodes, x)
		for corner := 0; first && corner < 1<<dim; corner++ {
			s.corners = append(s.corners, node+(corner&1)+(corner>>1&1)*count[0]+(corner>>2)*count[0]*count[1])
		}
	}
	return s, nil
}

// OnMesh returns the space of a 2D mesh of triangles, or of a mesh of tetrahedra, with the mesh's own numbering.
func OnMesh(m mesh.Mesh) (*Space, error) {
	if err := m.Check(); err != nil {
		return nil, fmt.Errorf("fem: %w", err)
	}
	dim := m.Dim()
	if m.Len() == 0 || len(m.Element(0)) != dim+1 {
		return nil, errors.New("fem: the mesh is no solid: it needs triangles in a plane of constant z, or tetrahedra")
	}
	s := &Space{dim: dim, nodes: slices.Clone(m.Vertices), element: simplex(dim), face: simplex(dim - 1)}
	for e := range m.Len() {
		s.corners = append(s.corners, m.Element(e)...)
	}
	return s, nil
}

// Dim returns 2 or 3.
func (s *Space) Dim() int { return s.dim }

// Len returns the number of elements.
func (s *Space) Len() int { return len(s.corners) / s.element.corners }

// Nodes returns a copy of the nodes' places.
func (s *Space) Nodes() []geom.Vec { return slices.Clone(s.nodes) }

// Element returns the nodes of an element.
func (s *Space) Element(e int) []int { return slices.Clone(s.cornersOf(e)) }

func (s *Space) cornersOf(e int) []int {
	return s.corners[e*s.element.corners : (e+1)*s.element.corners]
}

// Unknowns returns the components of an element's displacements, as [Space.Stiffness] orders them. Component a of node i
// is unknown Dim × i + a.
func (s *Space) Unknowns(e int) []int { return unknowns(s.cornersOf(e), s.dim) }

func unknowns(nodes []int, components int) []int {
	list := make([]int, 0, len(nodes)*components)
	for _, node := range nodes {
		for a := range components {
			list = append(list, components*node+a)
		}
	}
	return list
}

// String describes the space without listing it.
func (s *Space) String() string {
	return fmt.Sprintf("%d elements of %d nodes in %dD, with %d nodes in all", s.Len(), s.element.corners, s.dim, len(s.nodes))
}

// boundary visits the faces that belong to one element only, with that element's centre.
func (s *Space) boundary(visit func(nodes []int, inside geom.Vec)) {
	var nodes []int
	key := func(e int, face []int) (sorted [4]int) {
		nodes = nodes[:0]
		for _, corner := range face {
			nodes = append(nodes, s.cornersOf(e)[corner])
		}
		copy(sorted[:], nodes)
		slices.Sort(sorted[:])
		return sorted
	}
	sharers := map[[4]int]int{}
	for e := range s.Len() {
		for _, face := range s.element.faces {
			sharers[key(e, face)]++
		}
	}
	for e := range s.Len() {
		var centre geom.Vec
		for _, node := range s.cornersOf(e) {
			centre = centre.Add(s.nodes[node].Scale(1 / float64(s.element.corners)))
		}
		for _, face := range s.element.faces {
			if sharers[key(e, face)] == 1 {
				visit(nodes, centre)
			}
		}
	}
}
