package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/mesh"
	"piclab/sim/progress"
	"piclab/sim/store/internal/input"
)

// ReadMesh reads a surface from .obj, .off, .stl or .ply, a solid from Gmsh's .msh or from the .node and .ele
// pair of TetGen or Triangle, and either from VTK or .npz. Polygons are cut into triangles. [Read] gives the arrays too.
func ReadMesh(ctx context.Context, path string) (mesh.Mesh, error) {
	b, err := readMesh(ctx, path)
	if err != nil {
		return mesh.Mesh{}, err
	}
	return b.Mesh, nil
}

// smallHole is the share of a surface's area up to which [ReadSurface] fills a hole.
const smallHole = 0.05

// ReadSurface is [ReadMesh] for a mesh that is to be a shape. It fills holes of up to 5% of the surface's area, as
// most scans have, with a warning. It refuses a larger one, and gives the line of a face beside it.
func ReadSurface(ctx context.Context, path string) (mesh.Mesh, error) {
	b, err := readMesh(ctx, path)
	if err != nil {
		return mesh.Mesh{}, err
	}
	gap := b.CheckClosed()
	if gap == nil {
		return b.Mesh, nil
	}
	closed, err := b.FillHoles(smallHole)
	open, isOpen := errors.AsType[*mesh.OpenError](cmp.Or(err, gap))
	if isOpen && b.lines[open.Element] > 0 {
		path = fmt.Sprintf("%s:%d", path, b.lines[open.Element])
	}
	if err != nil {
		return mesh.Mesh{}, fmt.Errorf("%s: %w", path, err)
	}
	progress.Warn(ctx, fmt.Sprintf("%s: the surface is open along %d edges, such as one at %.6g; its holes are small, and were filled with %d triangles",
		path, open.Count, open.At[0], closed.Len()-b.Len()))
	return closed, nil
}

func readMesh(ctx context.Context, path string) (*builder, error) {
	b := new(builder)
	return b, input.File(ctx, path, func(r *input.Reader) {
		if !slices.Contains(meshFormats, formatOf(r)) {
			r.Adopt(fmt.Errorf("cannot read %s as a mesh: its name must end with one of %s", path, strings.Join(meshFormats, ", ")))
			return
		}
		c := load(r, request{placed: true, mesh: b})
		if c.grid != (dataset.Lattice{}) {
			r.FailAt(0, "it is a grid, and not a mesh; use store.Read")
		}
		b.finish()
	})
}

var meshFormats = []string{".obj", ".off", ".stl", ".ply", ".msh", ".node", ".ele", ".vtk", ".vtu", ".pvd", ".npz"}

// A builder gathers a mesh from a reader. Of the elements it keeps those with most corners, since
// files list a solid's faces and edges too.
type builder struct {
	mesh.Mesh
	reader *input.Reader
	first  int     // the number that the file gives its first vertex
	lines  []int32 // where each element is, or 0 in binary data

	extraLine int // the first on which a vertex has more than its position
}

// vertex reads a row that starts with one.
func (b *builder) vertex() {
	b.Vertices = append(b.Vertices, b.point(3, input.Float64))
	if b.reader.Rest() != "" && b.extraLine == 0 {
		b.extraLine = b.reader.Number()
	}
}

// corners returns how many the elements have so far.
func (b *builder) corners() int {
	if b.Len() == 0 {
		return 0
	}
	return len(b.Element(0))
}

// point reads the coordinates of a vertex.
func (b *builder) point(dim int, s input.Scalar) (x geom.Vec) {
	for a := range dim {
		x[a] = b.reader.Value(s)
	}
	if !x.Finite() {
		b.reader.Fail("the vertex %v is not finite", x)
	}
	return x
}

func (b *builder) exist(corners []int) bool {
	for _, v := range corners {
		if v < 0 || v >= len(b.Vertices) {
			b.reader.Fail("there is no vertex %d: so far the file has %d, numbered from %d", v+b.first, len(b.Vertices), b.first)
		}
	}
	return b.reader.Ok()
}

// element adds a segment, a triangle or a tetrahedron.
func (b *builder) element(corners ...int) {
	kept := b.corners()
	if len(corners) < kept || !b.exist(corners) {
		return
	}
	if len(corners) > kept {
		b.Segments, b.Triangles, b.lines = nil, nil, nil
	}
	switch len(corners) {
	case 2:
		b.Segments = append(b.Segments, [2]int(corners))
	case 3:
		b.Triangles = append(b.Triangles, [3]int(corners))
	default:
		b.Tetrahedra = append(b.Tetrahedra, [4]int(corners))
	}
	b.lines = append(b.lines, int32(b.reader.Number()))
}

// maxCorners bounds the time that cutting up a polygon can take.
const maxCorners = 1000

// polygon adds triangles that cover a face, convex or not, by clipping its ears. It changes corners.
func (b *builder) polygon(corners []int) {
	if len(corners) < 3 || len(corners) > maxCorners {
		b.reader.Fail("a face has %d corners, and must have from 3 to %d; the file may be cut short", len(corners), maxCorners)
	}
	if !b.exist(corners) {
		return
	}
	x := b.Vertices
	var normal geom.Vec
	for k := 2; k < len(corners) && len(corners) > 3; k++ {
		normal = normal.Add(x[corners[k-1]].Sub(x[corners[0]]).Cross(x[corners[k]].Sub(x[corners[0]])))
	}
	turn := func(u, v, w int) float64 { return x[v].Sub(x[u]).Cross(x[w].Sub(x[u])).Dot(normal) }
	for at, tried := 1, 0; len(corners) > 3; at %= len(corners) {
		n := len(corners)
		u, v, w := corners[(at+n-1)%n], corners[at], corners[(at+1)%n]
		blocked := turn(u, v, w) <= 0 || slices.ContainsFunc(corners, func(p int) bool {
			return x[p] != x[u] && x[p] != x[v] && x[p] != x[w] && turn(u, v, p) >= 0 && turn(v, w, p) >= 0 && turn(w, u, p) >= 0
		})
		if blocked && tried < n { // a flat or twisted face has no ears, and any cut will do
			at, tried = at+1, tried+1
			continue
		}
		b.element(u, v, w)
		if corners = slices.Delete(corners, at, at+1); !blocked {
			tried = 0
		}
	}
	b.element(corners...)
}

// dropUnused removes the vertices that no element has, such as the centres of a drawing's arcs.
func (b *builder) dropUnused() {
	index := make([]int, len(b.Vertices))
	for e := range b.Len() {
		for _, v := range b.Element(e) {
			index[v] = 1
		}
	}
	kept := b.Vertices[:0]
	for v, used := range index {
		if index[v] = len(kept); used == 1 {
			kept = append(kept, b.Vertices[v])
		}
	}
	b.Vertices = kept
	for e := range b.Len() {
		for k, v := range b.Element(e) {
			b.Element(e)[k] = index[v]
		}
	}
}

func (b *builder) finish() {
	if b.Len() == 0 {
		b.reader.FailAt(0, "it has %d vertices and no faces or elements; it may be cut short; store.ReadParticles reads bare points", len(b.Vertices))
	} else if err := b.CheckIndices(); err != nil {
		b.reader.FailAt(0, "%w", err)
	}
}
