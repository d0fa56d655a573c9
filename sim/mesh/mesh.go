package mesh

import (
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/boxtree"
)

// MaxElements is the most vertices, and the most elements, that a mesh may have.
const MaxElements = 1 << 28

// A Mesh has one kind of element, whose corners are indices into Vertices, from 0. Its methods
// leave it unchanged, and the meshes that they return share what they did not alter.
type Mesh struct {
	Vertices   []geom.Vec
	Triangles  [][3]int // a 2D solid, or a surface in 3D
	Tetrahedra [][4]int // a 3D solid
	Segments   [][2]int // the boundary of triangles
}

// Len returns the number of elements.
func (m Mesh) Len() int { return len(m.Segments) + len(m.Triangles) + len(m.Tetrahedra) }

// Element returns the corners of an element, of whichever kind the mesh has.
func (m Mesh) Element(e int) []int {
	switch {
	case len(m.Tetrahedra) > 0:
		return m.Tetrahedra[e][:]
	case len(m.Triangles) > 0:
		return m.Triangles[e][:]
	}
	return m.Segments[e][:]
}

// kind names an element with the given number of corners, several of them, and its measure.
var kind = [5]struct{ one, many, measure string }{
	2: {"segment", "segments", "length"}, 3: {"triangle", "triangles", "area"}, 4: {"tetrahedron", "tetrahedra", "volume"},
}

// Bounds returns the smallest box that holds the vertices.
func (m Mesh) Bounds() geom.Box {
	if len(m.Vertices) == 0 {
		return geom.Box{}
	}
	return boxtree.Around(m.Vertices...)
}

// Dim returns 2 if all the vertices have the same z, and otherwise 3.
func (m Mesh) Dim() int { return m.Bounds().Dim() }

// String describes the mesh without listing it.
func (m Mesh) String() string {
	if m.Len() == 0 {
		return fmt.Sprintf("mesh of %d vertices and no elements", len(m.Vertices))
	}
	b := m.Bounds()
	return fmt.Sprintf("%dD mesh of %d vertices and %d %s, from %.4g to %.4g",
		b.Dim(), len(m.Vertices), m.Len(), kind[len(m.Element(0))].many, b.Min[:b.Dim()], b.Max[:b.Dim()])
}

// Check returns an error that names the first vertex that is not finite, or the first element
// that has a corner which does not exist, or is flat. An element may be wound either way.
func (m Mesh) Check() error {
	if err := m.CheckIndices(); err != nil {
		return err
	}
	for e := range m.Len() {
		if corners := m.Element(e); m.flat(corners) {
			k := kind[len(corners)]
			return fmt.Errorf("%s %d of the mesh, with vertices %v near %.6g, has no %s; remove it or move a corner",
				k.one, e, corners, m.Vertices[corners[0]], k.measure)
		}
	}
	return nil
}

// CheckIndices is [Mesh.Check] with flat elements allowed.
func (m Mesh) CheckIndices() error {
	switch n := m.Len(); {
	case n == 0:
		return errors.New("the mesh has no elements; give it Triangles or Tetrahedra")
	case n != max(len(m.Segments), len(m.Triangles), len(m.Tetrahedra)):
		return fmt.Errorf("the mesh has %d segments, %d triangles and %d tetrahedra; keep one kind", len(m.Segments), len(m.Triangles), len(m.Tetrahedra))
	case max(n, len(m.Vertices)) > MaxElements:
		return fmt.Errorf("the mesh has %d vertices and %d elements, and the limit for each is %d", len(m.Vertices), n, MaxElements)
	}
	for i, x := range m.Vertices {
		if !x.Finite() {
			return fmt.Errorf("vertex %d of the mesh is %v; it must be finite", i, x)
		}
	}
	for e := range m.Len() {
		corners := m.Element(e)
		for _, i := range corners {
			if i < 0 || i >= len(m.Vertices) {
				return fmt.Errorf("%s %d of the mesh names vertex %d, but there are %d, numbered from 0", kind[len(corners)].one, e, i, len(m.Vertices))
			}
		}
	}
	return nil
}

// flat reports whether an element's measure is lost in the rounding of its edges.
func (m Mesh) flat(corners []int) bool {
	var edge [3]geom.Vec
	product := 1.0
	for k, i := range corners[1:] {
		edge[k] = m.Vertices[i].Sub(m.Vertices[corners[0]])
		product *= edge[k].Norm()
	}
	measure := product
	switch normal := edge[0].Cross(edge[1]); len(corners) {
	case 3:
		measure = normal.Norm()
	case 4:
		measure = math.Abs(normal.Dot(edge[2]))
	}
	return !(measure > 1e-12*product)
}

// wind orders the corners of a tetrahedron, or of a triangle in the xy plane, so that its
// measure is positive.
func (m Mesh) wind(corners []int) {
	origin, third := m.Vertices[corners[0]], geom.Vec{0, 0, 1}
	if len(corners) == 4 {
		third = m.Vertices[corners[3]].Sub(origin)
	}
	if m.Vertices[corners[1]].Sub(origin).Cross(m.Vertices[corners[2]].Sub(origin)).Dot(third) < 0 {
		corners[1], corners[2] = corners[2], corners[1]
	}
}

// Map returns the mesh with each vertex x at f(x).
func (m Mesh) Map(f func(x geom.Vec) geom.Vec) Mesh {
	moved := make([]geom.Vec, len(m.Vertices))
	for i, x := range m.Vertices {
		moved[i] = f(x)
	}
	m.Vertices = moved
	return m
}

// Move returns the mesh shifted by a vector.
func (m Mesh) Move(by geom.Vec) Mesh { return m.Map(by.Add) }

// Scale returns the mesh enlarged k times about the origin.
func (m Mesh) Scale(k float64) Mesh { return m.Map(func(x geom.Vec) geom.Vec { return x.Scale(k) }) }

// Rotate returns the mesh turned about an axis through the origin, by the right-hand rule. The
// angle is in radians, and in 2D the axis is geom.Vec{0, 0, 1}.
func (m Mesh) Rotate(axis geom.Vec, angle float64) Mesh {
	return m.Map(geom.Rotation(axis, angle).Apply)
}

// Fit returns the mesh at the centre of a box, as large as fits with its proportions kept.
func (m Mesh) Fit(box geom.Box) Mesh {
	own, k := m.Bounds(), math.Inf(1)
	for a := range box.Dim() {
		if side := own.Size()[a]; side > 0 {
			k = min(k, box.Size()[a]/side)
		}
	}
	from, to := own.Min.Add(own.Max).Scale(0.5), box.Min.Add(box.Max).Scale(0.5)
	return m.Map(func(x geom.Vec) geom.Vec { return to.Add(x.Sub(from).Scale(k)) })
}
