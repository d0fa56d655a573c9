package mesh

import (
	"cmp"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/boxtree"
)

// Shape returns the exact signed distance to the boundary of a solid, to a closed surface, or to
// a closed 2D outline. A 2D shape has no end along z. The shape keeps its own copy of the mesh, and
// may be called from several goroutines at once.
//
// A surface may have flat triangles, repeated vertices and parts that overlap. A part inside
// another is a cavity if the two face opposite ways. If neighbouring triangles disagree on which
// side is out, every crossing of the surface leads in or out. A hole gives an [*OpenError].
func (m Mesh) Shape() (geom.Shape, error) { return m.ShapeWithin(math.Inf(1)) }

// ShapeWithin is [Mesh.Shape] with its values cut off at ±reach, which makes it many times faster
// away from the surface. A few grid cells are enough for a liquid or an obstacle.
func (m Mesh) ShapeWithin(reach float64) (geom.Shape, error) {
	if !(reach > 0) {
		return nil, fmt.Errorf("the reach is %g; give it a positive length, such as four grid cells", reach)
	}
	skin, oriented, err := m.skin()
	if err != nil {
		return nil, err
	}
	s := &surface{facets: make([]facet, skin.Len()), planar: len(skin.Segments) > 0, oriented: oriented, limit: reach * reach}
	boxes := make([]geom.Box, skin.Len())
	for e := range s.facets {
		f, corners := &s.facets[e], skin.Element(e)
		for k, v := range corners {
			if f.corner[k] = skin.Vertices[v]; s.planar {
				f.corner[k][2] = 0
			}
		}
		if !s.planar && !skin.flat(corners) {
			n := f.corner[1].Sub(f.corner[0]).Cross(f.corner[2].Sub(f.corner[0]))
			f.normal = n.Scale(1 / n.Norm())
		}
		boxes[e] = boxtree.Around(f.corner[:len(corners)]...)
	}
	s.tree = boxtree.New(boxes)
	return s.distance, nil
}

type surface struct {
	facets   []facet
	tree     *boxtree.Tree
	planar   bool // the facets are segments in the plane z = 0
	oriented bool
	limit    float64 // the square of the reach
}

type facet struct {
	corner [3]geom.Vec
	normal geom.Vec // of unit length, or zero if the facet is flat
}

// distance takes its sign from the winding number, counted along a ray in the x direction.
func (s *surface) distance(x geom.Vec) float64 {
	if s.planar {
		x[2] = 0
	}
	if !x.Finite() {
		return math.NaN()
	}
	d := math.Sqrt(s.tree.Nearest(x, s.limit, func(e int, best float64) float64 {
		f := &s.facets[e]
		if s.planar {
			return toSegment(&x, &f.corner[0], &f.corner[1], best)
		}
		return f.toTriangle(&x, best)
	}))
	winding := 0
	s.tree.Overlapping(geom.Box{Min: x, Max: geom.Vec{math.Inf(1), x[1], x[2]}}, func(e int) {
		if s.planar {
			winding += s.facets[e].crossSegment(&x)
		} else {
			winding += s.facets[e].crossTriangle(&x)
		}
	})
	if winding%2 != 0 || s.oriented && winding != 0 {
		return -d
	}
	return d
}

// The functions below spell out their components, since Go keeps arrays out of registers.

// toSegment returns the squared distance from x to the segment ab, or best if that is less.
func toSegment(x, a, b *geom.Vec, best float64) float64 {
	ex, ey, ez := b[0]-a[0], b[1]-a[1], b[2]-a[2]
	px, py, pz := x[0]-a[0], x[1]-a[1], x[2]-a[2]
	if t := px*ex + py*ey + pz*ez; t > 0 {
		if t /= ex*ex + ey*ey + ez*ez; t > 1 {
			t = 1
		}
		px, py, pz = px-t*ex, py-t*ey, pz-t*ez
	}
	if d := px*px + py*py + pz*pz; d < best {
		return d
	}
	return best
}

// toTriangle returns the squared distance from x to the facet, or best if that is less. The
// nearest point is under x, or else on an edge that has x on its outer side.
func (f *facet) toTriangle(x *geom.Vec, best float64) float64 {
	n, a := &f.normal, &f.corner[2]
	height := (x[0]-a[0])*n[0] + (x[1]-a[1])*n[1] + (x[2]-a[2])*n[2]
	if height*height >= best {
		return best
	}
	under := true
	for k := range f.corner {
		b := &f.corner[k]
		ex, ey, ez := b[0]-a[0], b[1]-a[1], b[2]-a[2]
		px, py, pz := x[0]-a[0], x[1]-a[1], x[2]-a[2]
		if n[0]*(ey*pz-ez*py)+n[1]*(ez*px-ex*pz)+n[2]*(ex*py-ey*px) <= 0 {
			under, best = false, toSegment(x, a, b, best)
		}
		a = b
	}
	if under {
		return height * height
	}
	return best
}

// crossSegment returns ±1, by its direction, if the ray from x crosses the segment, and else 0.
func (f *facet) crossSegment(x *geom.Vec) int {
	a, b := &f.corner[0], &f.corner[1]
	if (a[1] > x[1]) == (b[1] > x[1]) {
		return 0
	}
	if _, sign := side(a[0]-x[0], a[1]-x[1], b[0]-x[0], b[1]-x[1]); (sign > 0) == (b[1] > x[1]) {
		return sign
	}
	return 0
}

// crossTriangle returns ±1, by the way it faces, if the ray from x crosses the facet, and else 0.
func (f *facet) crossTriangle(x *geom.Vec) int {
	a, b, c := &f.corner[0], &f.corner[1], &f.corner[2]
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
