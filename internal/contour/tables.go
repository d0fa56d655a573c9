package contour

import (
	"math/bits"
	"slices"
	"sync"
)

// An entry is for one pattern of signs.
type entry struct {
	crossed []crossing
	saddles []face  // the ambiguous faces, each from an inside corner
	shapes  []shape // bit i of the index says that the inside joins across saddle i
}

type crossing struct{ point, corner, axis uint8 }

type shape struct {
	surface, sides []Piece
	centred        [][]uint8 // the loops that have a point at their centre
}

// A face is four corners, anticlockwise when seen from outside the cube.
type face [4]uint8

// tables holds the entries of each dimension, which are derived on first use.
var tables = sync.OnceValue(func() [4][]entry {
	var cube []face
	for a := range 3 {
		n, b, c := uint8(1)<<a, uint8(1)<<((a+1)%3), uint8(1)<<((a+2)%3)
		cube = append(cube, face{0, c, b | c, b}, face{n, n | b, n | b | c, n | c})
	}
	return [4][]entry{2: derive(2, []face{{0, 1, 3, 2}}), 3: derive(3, cube)}
})

func derive(dim int, faces []face) []entry {
	entries := make([]entry, 1<<(1<<dim))
	for signs := range entries {
		e, inside := &entries[signs], func(corner uint8) bool { return signs>>corner&1 == 1 }
		for p := uint8(firstEdge); p < firstCentre; p++ {
			corner, axis, _ := Edge(p)
			if far := corner | 1<<axis; far < 1<<dim && inside(uint8(corner)) != inside(uint8(far)) {
				e.crossed = append(e.crossed, crossing{p, uint8(corner), uint8(axis)})
			}
		}
		turned := slices.Clone(faces)
		for i, f := range faces {
			if !inside(f[0]) {
				f = face{f[1], f[2], f[3], f[0]}
			}
			if turned[i] = f; inside(f[0]) && !inside(f[1]) && inside(f[2]) && !inside(f[3]) {
				e.saddles = append(e.saddles, f)
			}
		}
		for joined := range 1 << len(e.saddles) {
			var polygons [][]uint8
			for _, f := range turned {
				saddle := slices.Index(e.saddles, f)
				polygons = append(polygons, f.polygons(inside, saddle >= 0 && joined>>saddle&1 == 0)...)
			}
			if dim == 2 {
				e.shapes = append(e.shapes, outline(polygons))
			} else {
				e.shapes = append(e.shapes, capped(polygons, faces))
			}
		}
	}
	return entries
}

// between returns the point on the edge that joins two corners.
func between(p, q uint8) uint8 {
	axis := uint8(bits.TrailingZeros8(p ^ q))
	return firstEdge + 4*axis + p>>((axis+1)%3)&1 + 2*(p>>((axis+2)%3)&1)
}

// polygons returns the inside parts of a face, which are convex. If apart, the face is a
// saddle, and they are the triangles at its first and third corners.
func (f face) polygons(inside func(corner uint8) bool, apart bool) [][]uint8 {
	var around []uint8
	for i, corner := range f {
		if inside(corner) {
			around = append(around, corner)
		}
		if next := f[(i+1)%4]; inside(corner) != inside(next) {
			around = append(around, between(corner, next))
		}
	}
	if apart {
		return [][]uint8{{around[5], around[0], around[1]}, around[2:5]}
	}
	return [][]uint8{around}
}

// outline is the shape of a square with these inside parts.
func outline(polygons [][]uint8) (s shape) {
	for _, polygon := range polygons {
		for i, p := range polygon {
			if q := polygon[(i+1)%len(polygon)]; min(p, q) >= firstEdge {
				s.surface = append(s.surface, Piece{p, q})
			} else {
				s.sides = append(s.sides, Piece{p, q})
			}
		}
	}
	return s
}

// capped is the shape of a cube whose faces have these inside parts. Their edges that
// cross a face, reversed, chain into the loops that the surface spans.
func capped(polygons [][]uint8, faces []face) (s shape) {
	for _, polygon := range polygons {
		s.sides = append(s.sides, fan(polygon)...)
	}
	var next [firstCentre]uint8
	for _, segment := range outline(polygons).surface {
		next[segment[1]] = segment[0]
	}
	for start := range uint8(len(next)) {
		var loop []uint8
		for p := start; next[p] != 0; p, next[p] = next[p], 0 {
			loop = append(loop, p)
		}
		// If the loop crosses a face twice, a diagonal might lie in that face.
		if slices.ContainsFunc(faces, func(f face) bool { return f.within(loop) }) {
			centre := firstCentre + uint8(len(s.centred))
			s.centred, loop = append(s.centred, loop), slices.Concat([]uint8{centre}, loop, loop[:1])
		}
		s.surface = append(s.surface, fan(loop)...)
	}
	return s
}

// within reports whether a loop crosses all four edges of the face.
func (f face) within(loop []uint8) bool {
	for i, corner := range f {
		if !slices.Contains(loop, between(corner, f[(i+1)%4])) {
			return false
		}
	}
	return true
}

func fan(polygon []uint8) (pieces []Piece) {
	for i := 2; i < len(polygon); i++ {
		pieces = append(pieces, Piece{polygon[0], polygon[i-1], polygon[i]})
	}
	return pieces
}
