package cpic

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/facet"
	"piclab/sim/mesh"
)

// A sheet is a surface with two sides, of segments in 2D or triangles in 3D. It may be open.
type sheet struct {
	facet.Surface
	borders []border // of each facet
	hair    float64  // a length that is only rounding
}

// A border is the features round a facet. In 2D the edges only say which ends are on the rim.
type border struct{ edges, ends [3]*feature }

// A feature is an edge or a vertex. Its normal is the mean of the faces' round it, weighted
// by their angles, which tells the sides apart wherever it is the nearest (Bærentzen and Aanæs 2005).
type feature struct {
	normal geom.Vec
	rim    bool
}

// nearest describes the point of a sheet that is nearest to another.
type nearest struct {
	height float64  // the distance, which is negative behind the sheet
	normal geom.Vec // towards the front
	beyond bool     // it is past the rim, so the sheet does not stand between it and the other side
}

// newSheet joins the elements of a checked mesh where their corners are at the same place.
func newSheet(m mesh.Mesh, dim int, hair float64) (*sheet, error) {
	facets, borders := make([]facet.Facet, m.Len()), make([]border, m.Len())
	// A joint is a triangle's edge or a segment's end, with its direction. Its mate is the reverse.
	type joint struct{ from, to geom.Vec }
	joints, vertices := map[joint]*feature{}, map[geom.Vec]*feature{}
	for e := range facets {
		f, around := &facets[e], &borders[e]
		for k, v := range m.Element(e) {
			f.Corners[k] = m.Vertices[v]
			if vertices[m.Vertices[v]] == nil {
				vertices[m.Vertices[v]] = new(feature)
			}
			around.ends[k] = vertices[m.Vertices[v]]
		}
		f.Normal = facet.Unit(facet.Across(dim, f.Corners[0], f.Corners[1], f.Corners[2]))
		for k, x := range f.Corners[:dim] {
			j, angle := joint{x, f.Corners[(k+1)%3]}, 1.0
			if off := x.Add(geom.Vec{0, 0, 1}); dim == 2 {
				j = [2]joint{{x, off}, {off, x}}[k]
			} else {
				a, b := j.to.Sub(x), f.Corners[(k+2)%3].Sub(x)
				angle = math.Atan2(a.Cross(b).Norm(), a.Dot(b))
			}
			if joints[j] != nil {
				return nil, fmt.Errorf("at %.4g, element %d of its Mesh faces the other way from its neighbour, or is the third to meet there; "+
					"wind them alike, and make each branch a blade of its own", x[:dim], e)
			}
			edge := joints[joint{j.to, j.from}]
			if edge == nil {
				edge = new(feature)
			}
			edge.normal, edge.rim = edge.normal.Add(f.Normal), !edge.rim
			joints[j], around.edges[k], around.ends[k].normal = edge, edge, around.ends[k].normal.Add(f.Normal.Scale(angle))
		}
	}
	for _, b := range borders {
		for k := range dim {
			b.ends[k].rim = b.ends[k].rim || b.edges[k].rim || dim == 3 && b.edges[(k+2)%3].rim
		}
	}
	return &sheet{facet.NewSurface(dim, facets), borders, hair}, nil
}

// locate reports whether the sheet is within reach of x, and if so how x lies.
func (s *sheet) locate(x geom.Vec, reach float64) (b nearest, within bool) {
	var foot facet.Foot
	var part feature
	squared := s.Nearest(x, reach, &foot)
	switch foot.Part {
	case facet.Beyond:
		return b, false
	case facet.Inside:
		part.normal = s.Facets[foot.Facet].Normal
	case facet.Edge:
		part = *s.borders[foot.Facet].edges[foot.Index]
	case facet.Corner:
		part = *s.borders[foot.Facet].ends[foot.Index]
	}
	b.normal = facet.Unit(part.normal)
	b.height = math.Copysign(math.Sqrt(squared), foot.Offset.Dot(b.normal))
	b.beyond = part.rim && foot.Offset.Cross(b.normal).Norm() > s.hair
	if math.Abs(b.height) > s.hair {
		b.normal = foot.Offset.Scale(1 / b.height)
	}
	return b, true
}
