package levelset

import (
	"piclab/sim/geom"
	"piclab/sim/internal/contour"
	"piclab/sim/mesh"
)

// Mesh returns the surface, closed and facing out, for cells of a size from an origin.
func (s *Set) Mesh(origin geom.Vec, size float64) (m mesh.Mesh) {
	// A vertex is named by the node and the axis of its edge, or else by its cell and its own number.
	type name struct {
		node [3]int
		axis int
	}
	w, vertices := s.worker(0), map[name]int{}
	for i := range s.blocks {
		b := &s.blocks[i]
		s.cut(w, b, func(cell [3]int) {
			vertex := func(point uint8) int {
				corner, axis, onEdge := contour.Edge(point)
				if !onEdge {
					axis = int(point)
				}
				n := name{axis: axis}
				for a := range s.Dim {
					n.node[a] = b.at[a]<<s.bits + cell[a] + corner>>a&1
				}
				v, seen := vertices[n]
				if !seen {
					v = len(m.Vertices)
					vertices[n], m.Vertices = v, append(m.Vertices, s.corner(b).Add(vecOf(cell)).Add(w.cell.Points[point]).Scale(size).Add(origin))
				}
				return v
			}
			for _, p := range w.cell.Surface {
				if s.Dim == 2 {
					m.Segments = append(m.Segments, [2]int{vertex(p[0]), vertex(p[1])})
				} else {
					m.Triangles = append(m.Triangles, [3]int{vertex(p[0]), vertex(p[1]), vertex(p[2])})
				}
			}
		})
	}
	return m
}

func vecOf(cell [3]int) geom.Vec {
	return geom.Vec{float64(cell[0]), float64(cell[1]), float64(cell[2])}
}
