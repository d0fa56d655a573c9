package levelset

import (
	"piclab/internal/contour"
	"piclab/sim/geom"
	"piclab/sim/mesh"
)

// Mesh returns the surface, closed and facing out, for cells of a size from an origin.
func (s *Set) Mesh(origin geom.Vec, size float64) mesh.Mesh {
	welder := contour.Welder{Place: func(cell [3]int, x geom.Vec) geom.Vec {
		for a := range s.Dim {
			x[a] += float64(cell[a]) + s.Shift
		}
		return x.Scale(size).Add(origin)
	}}
	w := s.worker(0)
	for i := range s.blocks {
		b := &s.blocks[i]
		s.cut(w, b, func(cell [3]int) {
			for a := range s.Dim {
				cell[a] += b.at[a] << s.bits
			}
			welder.Add(&w.cell, cell)
		})
	}
	return mesh.Mesh{Vertices: welder.Vertices, Segments: welder.Segments, Triangles: welder.Triangles}
}
