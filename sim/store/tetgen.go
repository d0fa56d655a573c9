package store

import (
	"path/filepath"
	"strings"

	"piclab/sim/store/internal/input"
)

// readTetGen reads the .node and .ele files that share a path's name. Each starts with a row of
// counts, and its other rows start with their number and may end with attributes.
func readTetGen(b *builder) {
	r := b.reader
	path := r.Name
	suffix := filepath.Ext(path)
	stem, node, ele := strings.TrimSuffix(path, suffix), ".node", ".ele"
	if suffix == strings.ToUpper(suffix) {
		node, ele = ".NODE", ".ELE"
	}
	dim := 0
	from := func(path string, read func()) {
		if r.Ok() {
			r.Adopt(input.File(r.Context(), path, func(file *input.Reader) {
				b.reader = file
				read()
			}))
		}
	}
	from(stem+node, func() { dim = readTetGenNodes(b) })
	from(stem+ele, func() { readTetGenElements(b, dim) })
	b.reader = r
}

func readTetGenNodes(b *builder) (dim int) {
	r := b.reader
	r.Text("")
	r.Row()
	n, dim := r.Count(r.Int(input.Int32), "nodes", 6, 50), r.Int(input.Int32)
	if dim != 2 && dim != 3 {
		r.Fail("it says that it has %d dimensions, not 2 or 3", dim)
	}
	extras := 0
	for r.More() { // attributes, and then a boundary marker
		extras += r.Int(input.Int32)
	}
	for i := 0; i < n && r.Ok(); i++ {
		r.Row()
		if number := r.Int(input.Int32); i == 0 {
			b.first = number
		} else if number != b.first+i {
			r.Fail("node %d comes where %d should", number, b.first+i)
		}
		b.Vertices = append(b.Vertices, b.point(dim, input.Float64))
		skipAttributes(r, extras)
	}
	r.End()
	return dim
}

func readTetGenElements(b *builder, dim int) {
	r := b.reader
	r.Text("")
	r.Row()
	n, nodes, extras := r.Count(r.Int(input.Int32), "elements", 8, 80), dim+1, 0
	if r.More() {
		nodes = r.Int(input.Int32)
	}
	if r.More() {
		extras = r.Int(input.Int32)
	}
	if nodes == (dim+1)*(dim+2)/2 {
		r.Warn(r.Number(), highOrder)
	} else if nodes != dim+1 {
		r.Fail("its elements have %d nodes, and those of a %dD mesh have %d", nodes, dim, dim+1)
	}
	for ; n > 0 && r.Ok(); n-- {
		r.Row()
		r.Int(input.Int32)
		var corners [10]int
		for k := range nodes {
			corners[k] = r.Int(input.Int32) - b.first
		}
		b.element(corners[:dim+1]...)
		skipAttributes(r, extras)
	}
	r.End()
	b.dropUnused()
	b.finish()
}

// skipAttributes allows fewer than the header gives, as TetGen does.
func skipAttributes(r *input.Reader, n int) {
	for ; n > 0 && r.More(); n-- {
		r.Value(input.Float64)
	}
}
