// Package facet finds the nearest point of a surface that keeps its form: of segments in the plane
// z = 0, or of triangles. Package collide is for surfaces that move against each other.
package facet

import (
	"piclab/sim/geom"
	"piclab/sim/internal/numerics/boxtree"
)

// Across returns the normal out of a triangle that is seen anticlockwise, times twice its area. In 2D
// it is that to the right of the segment from a to b, times its length, and c is not read.
func Across(dim int, a, b, c geom.Vec) geom.Vec {
	if dim == 2 {
		return geom.Vec{b[1] - a[1], a[0] - b[0]}
	}
	return b.Sub(a).Cross(c.Sub(a))
}

// Unit returns a vector with its length made 1, or zero if it has none.
func Unit(v geom.Vec) geom.Vec { return v.Scale(1 / max(v.Norm(), 1e-300)) }

// A Facet is a segment or a triangle. Edge k of a triangle runs from corner k to the next.
type Facet struct {
	Corners [3]geom.Vec
	Normal  geom.Vec // of unit length, or zero if the facet is flat
}

// A Surface may be queried from several goroutines at once.
type Surface struct {
	Dim    int
	Facets []Facet
	Tree   *boxtree.Tree // over the facets
}

// NewSurface returns that of at least one facet.
func NewSurface(dim int, facets []Facet) Surface {
	boxes := make([]geom.Box, len(facets))
	for i := range facets {
		boxes[i] = boxtree.Around(facets[i].Corners[:dim]...)
	}
	return Surface{dim, facets, boxtree.New(boxes)}
}

// A Part is the kind of place on a facet that is nearest to a point.
type Part uint8

const (
	Beyond Part = iota // the surface is out of reach
	Inside
	Edge
	Corner
)

// A Foot is the point of a surface that is nearest to another.
type Foot struct {
	Part   Part
	Facet  int
	Index  int      // of the edge or the corner
	Offset geom.Vec // from the foot to the point
}

// Nearest returns the squared distance from x to the surface and sets its foot. If the surface is not
// within reach, it returns the square of that and leaves the foot alone.
//
// The foot is under x, or else on an edge that has x on its outer side. The components are spelt out,
// since Go keeps arrays out of registers.
func (s *Surface) Nearest(x geom.Vec, reach float64, foot *Foot) float64 {
	solid := s.Dim == 3
	return s.Tree.Nearest(x, reach*reach, func(i int, best float64) float64 {
		f, under := &s.Facets[i], true
		n, from := &f.Normal, &f.Corners[0]
		height := (x[0]-from[0])*n[0] + (x[1]-from[1])*n[1] + (x[2]-from[2])*n[2]
		if height*height >= best {
			return best
		}
		for k, next := range nextCorner[:2*s.Dim-3] {
			from, to := &f.Corners[k], &f.Corners[next]
			ex, ey, ez := to[0]-from[0], to[1]-from[1], to[2]-from[2]
			px, py, pz := x[0]-from[0], x[1]-from[1], x[2]-from[2]
			if solid && n[0]*(ey*pz-ez*py)+n[1]*(ez*px-ex*pz)+n[2]*(ex*py-ey*px) > 0 {
				continue
			}
			part, index := Corner, k
			if t := px*ex + py*ey + pz*ez; t > 0 {
				if t /= ex*ex + ey*ey + ez*ez; t >= 1 {
					t, index = 1, next
				} else if part = Edge; !solid {
					continue
				}
				px, py, pz = px-t*ex, py-t*ey, pz-t*ez
			}
			under = false
			if d := px*px + py*py + pz*pz; d < best {
				best, *foot = d, Foot{part, i, index, geom.Vec{px, py, pz}}
			}
		}
		if under {
			best, *foot = height*height, Foot{Inside, i, 0, geom.Vec{height * n[0], height * n[1], height * n[2]}}
		}
		return best
	})
}

var nextCorner = [3]int{1, 2, 0}
