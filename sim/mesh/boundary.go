package mesh

import "slices"

// Boundary returns the faces that belong to one element only: the triangles round tetrahedra,
// facing out, or the segments round triangles, with a 2D solid on their left. A closed surface
// has none. The vertices are those of m, with the same indices. The mesh must pass [Mesh.Check].
func (m Mesh) Boundary() Mesh {
	out := Mesh{Vertices: m.Vertices}
	if len(m.Triangles)+len(m.Tetrahedra) == 0 {
		return out
	}
	for _, f := range m.faces(len(m.Tetrahedra) > 0 || m.Dim() == 2) {
		if f.uses != 1 {
			continue
		}
		c := [3]int{int(f.corners[0]), int(f.corners[1]), int(f.corners[2])}
		if f.turns < 0 {
			c[0], c[1] = c[1], c[0]
		}
		if len(m.Tetrahedra) > 0 {
			out.Triangles = append(out.Triangles, c)
		} else {
			out.Segments = append(out.Segments, [2]int(c[:2]))
		}
	}
	return out
}

// A face is what is left of an element without one corner.
type face struct {
	corners [3]int32 // ascending, and then zeros
	uses    int32    // how many elements have it
	turns   int32    // those that wind it in ascending order, less those that wind it the other way
}

// faces lists each face once, in order. If wound, it takes every element as positively wound.
func (m Mesh) faces(wound bool) []face {
	each := func(visit func(face)) {
		var buffer [4]int
		for e := range m.Len() {
			corners := append(buffer[:0], m.Element(e)...)
			if wound {
				m.wind(corners)
			}
			for omit := range corners {
				if f, ok := faceOf(corners, omit); ok {
					visit(f)
				}
			}
		}
	}
	// A counting sort by the first corner leaves only short runs to compare.
	next := make([]int, len(m.Vertices)+1)
	each(func(f face) { next[f.corners[0]+1]++ })
	for v := range m.Vertices {
		next[v+1] += next[v]
	}
	all := make([]face, next[len(m.Vertices)])
	each(func(f face) { all[next[f.corners[0]]] = f; next[f.corners[0]]++ })
	distinct, start := all[:0], 0
	for _, end := range next {
		run := all[start:end]
		slices.SortFunc(run, func(f, g face) int { return slices.Compare(f.corners[:], g.corners[:]) })
		for _, f := range run {
			if n := len(distinct); n > 0 && distinct[n-1].corners == f.corners {
				distinct[n-1].uses++
				distinct[n-1].turns += f.turns
			} else {
				distinct = append(distinct, f)
			}
		}
		start = end
	}
	return distinct
}

// faceOf returns the face opposite one corner, unless it has a vertex twice.
func faceOf(corners []int, omit int) (f face, ok bool) {
	f.uses, f.turns = 1, 1-2*int32(omit%2)
	n := 0
	for k, v := range corners {
		if k == omit {
			continue
		}
		f.corners[n] = int32(v)
		for i := n; i > 0 && f.corners[i-1] >= f.corners[i]; i-- {
			if f.corners[i-1] == f.corners[i] {
				return f, false
			}
			f.corners[i-1], f.corners[i], f.turns = f.corners[i], f.corners[i-1], -f.turns
		}
		n++
	}
	return f, true
}
