package mesh

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/facet"
)

// smallHole is the share of a surface's area up to which a shape passes over a hole.
const smallHole = 0.02

// Shape returns the exact signed distance to the boundary of a solid, to a closed surface, or to
// a closed 2D outline. A 2D shape has no end along z. The shape keeps its own copy of the mesh, and
// may be called from several goroutines at once.
//
// A surface may have flat triangles, repeated vertices and parts that overlap. A part inside
// another is a cavity if the two face opposite ways. If neighbouring triangles disagree on which
// side is out, every crossing of the surface leads in or out. Holes of up to 2% of the area are filled, as by
// [Mesh.FillHoles], with a warning on standard error. A larger one gives an [*OpenError].
func (m Mesh) Shape() (geom.Shape, error) { return m.ShapeWithin(math.Inf(1)) }

// ShapeWithin is [Mesh.Shape] with its values cut off at ±reach, which makes it many times faster
// away from the surface. A few grid cells are enough for a liquid or an obstacle.
func (m Mesh) ShapeWithin(reach float64) (geom.Shape, error) {
	if !(reach > 0) {
		return nil, fmt.Errorf("the reach is %g; give it a positive length, such as four grid cells", reach)
	}
	skin, oriented, err := m.skin()
	if open, ok := errors.AsType[*OpenError](err); ok {
		if m, err = m.FillHoles(smallHole); err != nil {
			return nil, err
		}
		fmt.Fprintf(os.Stderr, "warning: the surface is open along %d edges, such as one at %.6g; its holes are small, and were filled\n",
			open.Count, open.At[0])
		skin, oriented, err = m.skin()
	}
	if err != nil {
		return nil, err
	}
	facets, dim := make([]facet.Facet, skin.Len()), len(skin.Element(0))
	for e := range facets {
		f, corners := &facets[e], skin.Element(e)
		for k, v := range corners {
			copy(f.Corners[k][:dim], skin.Vertices[v][:])
		}
		if !skin.flat(corners) {
			f.Normal = facet.Unit(facet.Across(dim, f.Corners[0], f.Corners[1], f.Corners[2]))
		}
	}
	return (&surface{facet.NewSurface(dim, facets), oriented, reach}).distance, nil
}

type surface struct {
	facet.Surface
	oriented bool
	reach    float64
}

// distance takes its sign from the winding number, counted along a ray in the x direction.
func (s *surface) distance(x geom.Vec) float64 {
	if s.Dim == 2 {
		x[2] = 0
	}
	if !x.Finite() {
		return math.NaN()
	}
	d := math.Sqrt(s.Nearest(x, s.reach, &facet.Foot{}))
	winding := 0
	s.Tree.Overlapping(geom.Box{Min: x, Max: geom.Vec{math.Inf(1), x[1], x[2]}}, func(e int) {
		if s.Dim == 2 {
			winding += crossSegment(&s.Facets[e], &x)
		} else {
			winding += crossTriangle(&s.Facets[e], &x)
		}
	})
	if winding%2 != 0 || s.oriented && winding != 0 {
		return -d
	}
	return d
}

// The functions below spell out their components, since Go keeps arrays out of registers.

// crossSegment returns ±1, by its direction, if the ray from x crosses the segment, and else 0.
func crossSegment(f *facet.Facet, x *geom.Vec) int {
	a, b := &f.Corners[0], &f.Corners[1]
	if (a[1] > x[1]) == (b[1] > x[1]) {
		return 0
	}
	if _, sign := side(a[0]-x[0], a[1]-x[1], b[0]-x[0], b[1]-x[1]); (sign > 0) == (b[1] > x[1]) {
		return sign
	}
	return 0
}

// crossTriangle returns ±1, by the way it faces, if the ray from x crosses the facet, and else 0.
func crossTriangle(f *facet.Facet, x *geom.Vec) int {
	a, b, c := &f.Corners[0], &f.Corners[1], &f.Corners[2]
	ay, az, by, bz, cy, cz := a[1]-x[1], a[2]-x[2], b[1]-x[1], b[2]-x[2], c[1]-x[1], c[2]-x[2]
	wc, sc := side(ay, az, by, bz)
	wa, sa := side(by, bz, cy, cz)
	if sa != sc {
		return 0
	}
	if wb, sb := side(cy, cz, ay, az); sb == sa && float64(sa)*(wa*(a[0]-x[0])+wb*(b[0]-x[0])+wc*(c[0]-x[0])) > 0 {
		return sa
	}
	return 0
}

// side returns the cross product of two plane vectors, and its exact sign. A tie is broken as if
// the origin had moved by (ε², ε), so a ray through an edge or a vertex meets just one facet there.
func side(ax, ay, bx, by float64) (area float64, sign int) {
	p, q := float64(ax*by), float64(ay*bx) // the conversions forbid a fused subtraction
	area = p - q + (math.FMA(ax, by, -p) - math.FMA(ay, bx, -q))
	switch {
	case p > q || p == q && area > 0:
		return area, 1
	case p < q || area < 0:
		return area, -1
	case ax != bx:
		return 0, cmp.Compare(bx, ax)
	}
	return 0, cmp.Compare(ay, by)
}
