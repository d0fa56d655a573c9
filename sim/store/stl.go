package store

import (
	"bytes"
	"encoding/binary"
	"math"
	"strings"

	"piclab/sim/geom"
	"piclab/sim/store/internal/input"
)

// The sizes of the parts of a binary STL file.
const (
	stlHeader = 80
	stlFacet  = 50
)

// readSTL joins the corners that are at the same place.
func readSTL(b *builder) {
	r, index := b.reader, map[[3]uint64]int{}
	corner := func(s input.Scalar) int {
		x := b.point(3, s).Add(geom.Vec{}) // which makes -0 into 0
		key := [3]uint64{math.Float64bits(x[0]), math.Float64bits(x[1]), math.Float64bits(x[2])}
		v, ok := index[key]
		if !ok {
			v = len(b.Vertices)
			index[key], b.Vertices = v, append(b.Vertices, x)
		}
		return v
	}
	if isTextSTL(r) {
		readTextSTL(b, corner)
		return
	}
	r.Binary(binary.LittleEndian)
	r.Bytes(stlHeader)
	n := r.Count(r.Int(input.Scalar{Kind: 'u', Size: 4}), "triangles", stlFacet, 120)
	if r.Size >= int64(stlHeader+4+stlFacet*(n+1)) {
		r.Fail("it says that it has %d triangles, and is long enough for more", n)
	}
	for ; n > 0 && r.Ok(); n-- {
		r.Bytes(12) // the normal
		b.element(corner(input.Float32), corner(input.Float32), corner(input.Float32))
		r.Bytes(2)
	}
}

// isTextSTL looks past the first word, since many binary files start with "solid" too.
func isTextSTL(r *input.Reader) bool {
	start := r.Peek(4096)
	if len(start) >= stlHeader+4 && stlHeader+4+stlFacet*int64(binary.LittleEndian.Uint32(start[stlHeader:])) == r.Size {
		return false
	}
	words := bytes.ToLower(bytes.ReplaceAll(start, []byte{0}, nil))
	return bytes.Contains(words, []byte("solid")) && (bytes.Contains(words, []byte("loop")) || len(start) < stlHeader+4)
}

func readTextSTL(b *builder, corner func(input.Scalar) int) {
	r := b.reader
	var corners []int
	open := false
	for r.Text(""); r.Next(); {
		switch word := strings.ToLower(r.Word()); word {
		case "solid", "facet":
			open = true
		case "vertex":
			corners = append(corners, corner(input.Float64))
			r.Finish()
		case "endloop":
			b.polygon(corners)
			corners = corners[:0]
		case "endsolid", "end":
			open = false
		case "outer", "endfacet", "color":
			if len(corners) > 0 {
				r.Fail("endloop is missing before %q", word)
			}
		default:
			if open {
				r.Fail("%.40q is not a word of STL; the file may be cut short", word)
			}
		}
	}
	if open || len(corners) > 0 {
		r.Fail("the file ends before endsolid; it is cut short")
	}
}
