package fem

import (
	"cmp"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/stokes/internal/shape"
)

// An extrusion is how a chip fills the third dimension. In 2D it has no layers and one level.
type extrusion struct {
	dim, layers int
	levels      int // of nodes, in each column
	depth       float64
}

// fixed reports whether a level is on the floor or the ceiling.
func (x extrusion) fixed(level int) bool { return x.dim == 3 && (level == 0 || level == x.levels-1) }

// velocities returns the number of velocity unknowns in a column that is not on a wall.
func (x extrusion) velocities() int {
	if x.dim == 2 {
		return 2
	}
	return 3 * (x.levels - 2)
}

// A mesh is a canonical shape, extruded. Node number column × levels + level stands over a node of the shape.
type mesh struct {
	*shape.Shape
	extrusion
	*simplex
	elements []element // layer by layer
	radius   float64   // of a disc round the origin that holds it
}

func newMesh(s *shape.Shape, x extrusion) *mesh {
	m := &mesh{Shape: s, extrusion: x, simplex: simplices[x.dim]}
	for _, z := range s.Nodes[:s.Vertices] {
		m.radius = max(m.radius, math.Hypot(real(z), imag(z)))
	}
	// Each prism is cut by diagonals that rise away from the walls, and are mirrored in the upper
	// half. Neighbours then agree, and each tetrahedron has an edge inside the fluid.
	type corner struct{ k, up int } // of the triangle in order of depth, and of the layer
	cuts := [][]corner{{{0, 0}, {1, 0}, {2, 0}}}
	if x.dim == 3 {
		cuts = [][]corner{{{0, 0}, {1, 0}, {2, 0}, {2, 1}}, {{0, 0}, {1, 0}, {1, 1}, {2, 1}}, {{0, 0}, {0, 1}, {1, 1}, {2, 1}}}
	}
	for layer := range max(1, x.layers) {
		for _, t := range s.Triangles {
			order := []int{0, 1, 2}
			slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(s.Depth[t[a]], s.Depth[t[b]]), cmp.Compare(t[a], t[b])) })
			for _, cut := range cuts {
				var e element
				for i, ends := range m.ends {
					p, q := cut[ends[0]], cut[ends[1]]
					column, up := t[order[p.k]], p.up+q.up
					if p.k != q.k {
						column = t[2+order[p.k]+order[q.k]]
					}
					if x.dim == 3 && layer >= x.layers/2 {
						up = 2 - up
					}
					e.nodes[i] = column*int32(x.levels) + int32(2*layer+up)
				}
				m.measure(&e)
				m.elements = append(m.elements, e)
			}
		}
	}
	return m
}

// size returns the number of nodes.
func (m *mesh) size() int { return len(m.Nodes) * m.levels }

func (m *mesh) position(node int32) geom.Vec {
	z := m.Nodes[int(node)/m.levels]
	return geom.Vec{real(z), imag(z), m.depth * float64(int(node)%m.levels) / float64(max(1, m.levels-1))}
}

func (m *mesh) measure(e *element) {
	edges := geom.Identity()
	for k := range m.dim {
		edges[k] = m.position(e.nodes[k+1]).Sub(m.position(e.nodes[0]))
	}
	e.measure = math.Abs(edges.Det()) / float64(m.dim*(m.dim-1))
	slopes := edges.Inverse().T()
	for k := range m.dim {
		e.slopes[k+1], e.slopes[0] = slopes[k], e.slopes[0].Sub(slopes[k])
	}
}

// facets returns the segments or triangles that make up a socket.
func (m *mesh) facets(socket int) (facets []element) {
	on := make([]bool, len(m.Nodes))
	for _, column := range m.Sockets[socket] {
		on[column] = true
	}
	for _, e := range m.elements {
		// Dropping a corner and its edges leaves the other nodes in a facet's order.
		nodes := slices.DeleteFunc(e.nodes[:len(m.ends)], func(node int32) bool { return !on[int(node)/m.levels] })
		if len(nodes) != len(simplices[m.dim-1].ends) {
			continue
		}
		side := func(k int) geom.Vec { return m.position(nodes[k]).Sub(m.position(nodes[0])) }
		facet := element{nodes: e.nodes, measure: side(1).Norm()}
		if m.dim == 3 {
			facet.measure = side(1).Cross(side(2)).Norm() / 2
		}
		facets = append(facets, facet)
	}
	return facets
}

// turn rotates a vector about z.
func turn(v geom.Vec, by complex128) geom.Vec {
	z := complex(v[0], v[1]) * by
	return geom.Vec{real(z), imag(z), v[2]}
}
