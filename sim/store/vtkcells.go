package store

import (
	"slices"

	"piclab/sim/store/internal/vtk"
)

// firstOrder gives, for a type of a higher order, the one with the same corners, which VTK lists first.
var firstOrder = map[vtk.Type]vtk.Type{
	21: vtk.Line, 35: vtk.Line, 68: vtk.Line, 75: vtk.Line,
	22: vtk.Triangle, 34: vtk.Triangle, 69: vtk.Triangle, 76: vtk.Triangle,
	23: vtk.Quad, 28: vtk.Quad, 30: vtk.Quad, 70: vtk.Quad, 77: vtk.Quad,
	24: vtk.Tetrahedron, 71: vtk.Tetrahedron, 78: vtk.Tetrahedron,
	25: vtk.Hexahedron, 29: vtk.Hexahedron, 33: vtk.Hexahedron, 72: vtk.Hexahedron, 79: vtk.Hexahedron,
	26: vtk.Wedge, 31: vtk.Wedge, 32: vtk.Wedge, 73: vtk.Wedge, 80: vtk.Wedge,
	27: vtk.Pyramid,
}

var cornerCounts = map[vtk.Type]int{
	vtk.Line: 2, vtk.Triangle: 3, vtk.Pixel: 4, vtk.Quad: 4, vtk.Tetrahedron: 4, vtk.Voxel: 8, vtk.Hexahedron: 8, vtk.Wedge: 6, vtk.Pyramid: 5,
}

// solidFaces go round anticlockwise, seen from outside.
var solidFaces = map[vtk.Type][][]int{
	vtk.Voxel:      {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4}, {1, 3, 7, 5}, {3, 2, 6, 7}, {2, 0, 4, 6}},
	vtk.Hexahedron: {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}},
	vtk.Wedge:      {{0, 1, 2}, {3, 5, 4}, {0, 3, 4, 1}, {1, 4, 5, 2}, {2, 5, 3, 0}},
	vtk.Pyramid:    {{0, 3, 2, 1}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}},
}

// addCells makes a mesh of the cells, and returns the cell that each element came from.
func (b *builder) addCells(d vtk.Data) (origins []int) {
	b.Vertices = d.Points
	for i, kind := range d.Cells.Types {
		if i%(1<<12) == 0 && !b.reader.Poll() {
			return nil
		}
		before := b.corners()
		b.addCell(i, kind, d.Cells.At(i))
		if b.corners() > before {
			origins = nil
		}
		for len(origins) < b.Len() {
			origins = append(origins, i)
		}
	}
	return origins
}

func (b *builder) addCell(index int, kind vtk.Type, corners []int) {
	r := b.reader
	if plain, high := firstOrder[kind]; high {
		r.Warn(0, highOrder)
		kind, corners = plain, corners[:min(len(corners), cornerCounts[plain])]
	}
	if n, fixed := cornerCounts[kind]; fixed && len(corners) != n {
		r.FailAt(0, "cell %d has the type %d, and %d corners where it should have %d", index, kind, len(corners), n)
		return
	}
	switch kind {
	case vtk.Empty, vtk.Vertex, vtk.PolyVertex:
	case vtk.Line, vtk.PolyLine:
		for k := 1; k < len(corners); k++ {
			b.element(corners[k-1], corners[k])
		}
	case vtk.Triangle, vtk.Tetrahedron:
		b.element(corners...)
	case vtk.Strip:
		for k := 2; k < len(corners); k++ {
			b.element(corners[k-2+k%2], corners[k-1-k%2], corners[k])
		}
	case vtk.Pixel:
		b.polygon([]int{corners[0], corners[1], corners[3], corners[2]})
	case vtk.Polygon, vtk.Quad:
		b.polygon(slices.Clone(corners))
	case vtk.Voxel, vtk.Hexahedron, vtk.Wedge, vtk.Pyramid:
		r.Warn(0, "hexahedra, wedges and pyramids were cut into tetrahedra")
		b.solid(corners, solidFaces[kind])
	default:
		r.FailAt(0, "cell %d has VTK's type %d, which is not read; apply ParaView's filter Tetrahedralize", index, kind)
	}
}

// solid cuts a convex cell into tetrahedra that meet at its corner of lowest index. Each face is cut from its own
// lowest corner, so two cells cut the face between them alike (Dompierre et al. 1999).
func (b *builder) solid(corners []int, faces [][]int) {
	apex := slices.Min(corners)
	for _, local := range faces {
		face := make([]int, len(local))
		for k, c := range local {
			face[k] = corners[c]
		}
		n, low := len(face), slices.Index(face, slices.Min(face))
		for k := 2; k < n && face[low] != apex; k++ {
			if u, v, w := face[low], face[(low+k-1)%n], face[(low+k)%n]; u != v && v != w && w != u {
				b.element(apex, u, v, w)
			}
		}
	}
}
