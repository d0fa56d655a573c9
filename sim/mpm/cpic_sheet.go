package mpm

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/boxtree"
	"piclab/sim/mesh"
)

// A sheet is a surface with two sides, of segments in 2D or triangles in 3D. It may be open.
type sheet struct {
	dim    int
	facets []facet
	tree   *boxtree.Tree
	hair   float64 // a length that is only rounding
}

type facet struct {
	corners [3]geom.Vec
	face    feature
	// Edge k runs from corner k to the next. In 2D the edges are not used.
	edges, ends [3]*feature
}

// A feature is a face, an edge or a vertex. Its normal is the mean of the faces' round it, weighted
// by their angles, which tells the sides apart wherever it is the nearest (Bærentzen and Aanæs 2005).
type feature struct {
	normal geom.Vec
	rim    bool
}

// A bearing is where a point is, as seen from a sheet.
type bearing struct {
	height float64  // the distance, which is negative behind the sheet
	normal geom.Vec // towards the front
	beyond bool     // it is past the rim, so the sheet does not stand between it and the other side
}

// newSheet joins the elements of a checked mesh where their corners are at the same place.
func newSheet(m mesh.Mesh, dim int, hair float64) (*sheet, error) {
	s, boxes := &sheet{dim: dim, facets: make([]facet, m.Len()), hair: hair}, make([]geom.Box, m.Len())
	// A joint is a triangle's edge or a segment's end, with its direction. Its mate is the reverse.
	type joint struct{ from, to geom.Vec }
	joints, vertices := map[joint]*feature{}, map[geom.Vec]*feature{}
	for e := range s.facets {
		f := &s.facets[e]
		for k, v := range m.Element(e) {
			if f.corners[k] = m.Vertices[v]; vertices[m.Vertices[v]] == nil {
				vertices[m.Vertices[v]] = new(feature)
			}
			f.ends[k] = vertices[m.Vertices[v]]
		}
		last := geom.Vec{0, 0, 1}
		if dim == 3 {
			last = f.corners[2].Sub(f.corners[0])
		}
		f.face.normal, boxes[e] = unit(f.corners[1].Sub(f.corners[0]).Cross(last)), boxtree.Around(f.corners[:dim]...)
		for k, x := range f.corners[:dim] {
			j, angle := joint{x, f.corners[(k+1)%3]}, 1.0
			if off := x.Add(last); dim == 2 {
				j = [2]joint{{x, off}, {off, x}}[k]
			} else {
				a, b := j.to.Sub(x), f.corners[(k+2)%3].Sub(x)
				angle = math.Atan2(a.Cross(b).Norm(), a.Dot(b))
			}
			if joints[j] != nil {
				return nil, fmt.Errorf("at %.4g, element %d of its Mesh faces the other way from its neighbour, or is the third to meet there; wind them alike, and make each branch a blade of its own", x[:dim], e)
			}
			edge := joints[joint{j.to, j.from}]
			if edge == nil {
				edge = new(feature)
			}
			edge.normal, edge.rim = edge.normal.Add(f.face.normal), !edge.rim
			joints[j], f.edges[k], f.ends[k].normal = edge, edge, f.ends[k].normal.Add(f.face.normal.Scale(angle))
		}
	}
	for e := range s.facets {
		for k, f := 0, &s.facets[e]; k < dim; k++ {
			f.ends[k].rim = f.ends[k].rim || f.edges[k].rim || dim == 3 && f.edges[(k+2)%3].rim
		}
	}
	s.tree = boxtree.New(boxes)
	return s, nil
}

func unit(v geom.Vec) geom.Vec { return v.Scale(1 / max(v.Norm(), 1e-300)) }

// locate reports whether the sheet is within reach of x, and if so how x lies.
func (s *sheet) locate(x geom.Vec, reach float64) (b bearing, within bool) {
	var nearest *feature
	var offset geom.Vec
	squared := s.tree.Nearest(x, reach*reach, func(e int, best float64) float64 {
		f, under := &s.facets[e], true
		n, from := &f.face.normal, &f.corners[0]
		height := (x[0]-from[0])*n[0] + (x[1]-from[1])*n[1] + (x[2]-from[2])*n[2]
		if height*height >= best {
			return best
		}
		for k := range 2*s.dim - 3 {
			from, to := &f.corners[k], &f.corners[(k+1)%3]
			ex, ey, ez := to[0]-from[0], to[1]-from[1], to[2]-from[2]
			px, py, pz := x[0]-from[0], x[1]-from[1], x[2]-from[2]
			if s.dim == 3 && n[0]*(ey*pz-ez*py)+n[1]*(ez*px-ex*pz)+n[2]*(ex*py-ey*px) > 0 {
				continue
			}
			t, at := (px*ex+py*ey+pz*ez)/(ex*ex+ey*ey+ez*ez), f.edges[k]
			switch {
			case t <= 0:
				t, at = 0, f.ends[k]
			case t >= 1:
				t, at = 1, f.ends[(k+1)%3]
			case s.dim == 2:
				continue
			}
			px, py, pz, under = px-t*ex, py-t*ey, pz-t*ez, false
			if d := px*px + py*py + pz*pz; d < best {
				best, nearest, offset = d, at, geom.Vec{px, py, pz}
			}
		}
		if under {
			best, nearest, offset = height*height, &f.face, geom.Vec{height * n[0], height * n[1], height * n[2]}
		}
		return best
	})
	if nearest == nil {
		return b, false
	}
	b.normal = unit(nearest.normal)
	b.height = math.Copysign(math.Sqrt(squared), offset.Dot(b.normal))
	if b.beyond = nearest.rim && offset.Cross(b.normal).Norm() > s.hair; math.Abs(b.height) > s.hair {
		b.normal = offset.Scale(1 / b.height)
	}
	return b, true
}
