package store

import (
	"encoding/binary"
	"strconv"
	"strings"

	"piclab/sim/store/internal/input"
)

// gmshTypes gives, for each type of element that is read, its nodes and how many of the first are corners.
var gmshTypes = map[int]struct{ dim, nodes, corners int }{
	15: {0, 1, 1},
	1:  {1, 2, 2}, 8: {1, 3, 2}, 26: {1, 4, 2},
	2: {2, 3, 3}, 9: {2, 6, 3}, 21: {2, 10, 3}, 3: {2, 4, 4}, 16: {2, 8, 4}, 10: {2, 9, 4},
	4: {3, 4, 4}, 11: {3, 10, 4}, 29: {3, 20, 4},
}

// gmsh reads formats 2.2 and 4.1, as text or binary.
type gmsh struct {
	*builder
	*input.Reader
	old    bool
	size   input.Scalar    // of counts and tags
	vertex map[int]int     // by its tag
	seen   map[[4]int]bool // format 2.2 repeats an element for each physical group that has it
}

func readGmsh(b *builder) {
	g := gmsh{builder: b, Reader: b.reader, vertex: map[int]int{}, seen: map[[4]int]bool{}}
	for g.Text(""); g.Next(); {
		section, ok := strings.CutPrefix(strings.ToLower(g.Rest()), "$")
		switch {
		case !ok:
			continue
		case section == "meshformat":
			g.format()
		case (section == "nodes" || section == "elements") && g.size.Size == 0:
			g.Fail("$MeshFormat is missing; save the mesh from Gmsh in format 4.1 or 2.2")
		case section == "nodes":
			g.nodes()
		case section == "elements":
			g.elements()
		default:
			g.skip(section)
			continue
		}
		if g.Finish(); !g.Next() || !strings.EqualFold(g.Rest(), "$end"+section) {
			g.Fail("the section $%s does not end where its counts say; the file may be cut short", section)
		}
	}
	if g.size.Size == 0 {
		g.FailAt(0, "it is not a Gmsh file, which starts with $MeshFormat")
	}
	b.dropUnused()
}

// skip passes over a section, whose data may be binary.
func (g *gmsh) skip(section string) {
	for g.Ok() {
		if g.Order != nil && string(g.Peek(4)) != "$End" {
			g.Bytes(1)
		} else if !g.Next() {
			g.Fail("the section $%.40s does not end; the file is cut short", section)
		} else if strings.EqualFold(g.Rest(), "$end"+section) {
			return
		}
	}
}

func (g *gmsh) format() {
	g.Row()
	version, isBinary, size := g.Value(input.Float64), g.Int(input.Int32) == 1, g.Int(input.Int32)
	g.old, g.size = version >= 2 && version < 3, input.Uint64
	if !g.old && version != 4.1 || isBinary && size != 8 {
		g.Fail("it has Gmsh's format %g; save it in format 4.1 or 2.2, from a 64-bit Gmsh", version)
	}
	if g.old {
		g.size = input.Int32
	}
	if isBinary {
		if g.Binary(binary.LittleEndian); g.Bytes(4)[0] != 1 {
			g.Binary(binary.BigEndian)
		}
	}
}

// oldCount reads the line of text that starts a section of format 2.2, even in a binary file.
func (g *gmsh) oldCount() int {
	g.Next()
	n, err := strconv.Atoi(g.Rest())
	if err != nil {
		g.Fail("the section does not start with a count; the file may be cut short")
	}
	return n
}

// blocks reads the start of a section of format 4.1.
func (g *gmsh) blocks() int {
	g.Row()
	n, _, _, _ := g.Int(g.size), g.Int(g.size), g.Int(g.size), g.Int(g.size)
	return g.Count(n, "blocks", 8, 0)
}

func (g *gmsh) tag(index int) {
	g.Row()
	tag := g.Int(g.size)
	if _, again := g.vertex[tag]; again {
		g.Fail("node %d is defined twice", tag)
	}
	g.vertex[tag] = index
}

func (g *gmsh) nodes() {
	if g.old {
		for n := g.Count(g.oldCount(), "nodes", 8, 100); n > 0 && g.Ok(); n-- {
			g.tag(len(g.Vertices))
			g.Vertices = append(g.Vertices, g.point(3, input.Float64))
		}
		return
	}
	for blocks := g.blocks(); blocks > 0 && g.Ok(); blocks-- {
		g.Row()
		dim, _, parametric, n := g.Int(input.Int32), g.Int(input.Int32), g.Int(input.Int32), g.Count(g.Int(g.size), "nodes", 8, 100)
		for i := 0; i < n && g.Ok(); i++ {
			g.tag(len(g.Vertices) + i)
		}
		for ; n > 0 && g.Ok(); n-- {
			g.Row()
			g.Vertices = append(g.Vertices, g.point(3, input.Float64))
			for k := 0; parametric != 0 && k < min(dim, 3); k++ {
				g.Value(input.Float64)
			}
		}
	}
}

func (g *gmsh) elements() {
	if !g.old {
		for blocks := g.blocks(); blocks > 0 && g.Ok(); blocks-- {
			g.Row()
			_, _, typ, n := g.Int(input.Int32), g.Int(input.Int32), g.Int(input.Int32), g.Count(g.Int(g.size), "elements", 4, 100)
			for ; n > 0 && g.Ok(); n-- {
				g.Row()
				g.one(typ, 1)
			}
		}
		return
	}
	for left := g.Count(g.oldCount(), "elements", 8, 200); left > 0 && g.Ok(); left-- {
		if g.Row(); g.Order == nil {
			_, typ, tags := g.Int(input.Int32), g.Int(input.Int32), g.Int(input.Int32)
			g.one(typ, tags)
			continue
		}
		typ, n, tags := g.Int(input.Int32), g.Int(input.Int32), g.Int(input.Int32)
		for left -= n - 1; n > 0 && g.Ok(); n-- {
			g.one(typ, 1+tags)
		}
	}
}

// one reads an element's nodes, after so many other numbers.
func (g *gmsh) one(typ, others int) {
	kind, ok := gmshTypes[typ]
	if !ok {
		g.Fail("it has an element of type %d, such as a hexahedron or a prism; mesh it with triangles or tetrahedra", typ)
	}
	for ; others > 0 && g.Ok(); others-- {
		g.Int(g.size)
	}
	key := [4]int{-1, -1, -1, -1}
	for k := range kind.nodes {
		tag := g.Int(g.size)
		v, ok := g.vertex[tag]
		if !ok {
			g.Fail("there is no node %d", tag)
		}
		if k < kind.corners {
			key[k] = v
		}
	}
	if kind.nodes > kind.corners {
		g.Warn(g.Number(), highOrder)
	}
	if kind.dim == 0 || g.old && g.seen[key] {
		return
	}
	if g.old {
		g.seen[key] = true
	}
	if kind.dim == 2 {
		g.polygon(key[:kind.corners])
	} else {
		g.element(key[:kind.corners]...)
	}
}

const highOrder = "the elements are of a higher order, and only their corners are kept"
