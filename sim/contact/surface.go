package contact

import (
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/facet"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/mesh"
)

// addShell adds the surface of a mesh that keeps its form, with no other vertices, facing out.
func (s *Sim) addShell(b *body, m mesh.Mesh, closed bool) error {
	if len(m.Element(0)) == s.dim+1 {
		m = m.Boundary()
	}
	if m.Len() == 0 || len(m.Element(0)) != s.dim {
		return fmt.Errorf("its Mesh has no surface in %dD; give it triangles, or else tetrahedra in 3D or segments in 2D", s.dim)
	}
	if b.mesh = m; len(m.Segments) > 0 {
		b.mesh.Segments = slices.Clone(m.Segments)
	} else {
		b.mesh.Triangles = slices.Clone(m.Triangles)
	}
	// Errors name the vertices as the user numbered them.
	_, open, err := s.link(m, 0, closed)
	if err != nil {
		return err
	}
	volume := rigid.Enclosed(m, s.dim).Mass
	number := slices.Repeat([]int{-1}, len(m.Vertices))
	b.mesh.Vertices = nil
	for e := range m.Len() {
		corners := b.mesh.Element(e)
		for k, v := range corners {
			if number[v] < 0 {
				number[v], b.mesh.Vertices = len(b.mesh.Vertices), append(b.mesh.Vertices, m.Vertices[v])
			}
			corners[k] = number[v]
		}
		if !open && volume < 0 {
			corners[0], corners[1] = corners[1], corners[0]
		}
	}
	s.addVertices(b, b.mesh.Vertices)
	return s.addSurface(b, b.mesh, closed)
}

// addSurface adds the faces of a body whose vertices have been added.
func (s *Sim) addSurface(b *body, skin mesh.Mesh, closed bool) error {
	across, open, err := s.link(skin, len(s.faces), closed)
	if err != nil {
		return err
	}
	for e := range skin.Len() {
		face := [3]int32{2: -1}
		for k, v := range skin.Element(e) {
			face[k], b.points = int32(b.lo+v), append(b.points, int32(b.lo+v))
		}
		s.faces = append(s.faces, face)
	}
	slices.Sort(b.points)
	s.across, b.points, b.closed, b.endFace = append(s.across, across...), slices.Compact(b.points), !open, len(s.faces)
	return nil
}

// link returns the face across from each corner of each face, counted from first, or -1 at a rim.
// It refuses a surface on which an attachment could not tell where to go.
func (s *Sim) link(skin mesh.Mesh, first int, closed bool) (across [][3]int32, open bool, err error) {
	// side returns the side opposite a corner as the face runs along it, and as its neighbour does.
	side := func(c []int, k int) (own, other [2]int) {
		if len(c) == 2 {
			return [2]int{c[1-k], -1 - k}, [2]int{c[1-k], k - 2}
		}
		return [2]int{c[(k+1)%3], c[(k+2)%3]}, [2]int{c[(k+2)%3], c[(k+1)%3]}
	}
	where := func(e int, own [2]int) string {
		at := s.format(skin.Vertices[own[0]])
		if own[1] < 0 {
			return fmt.Sprintf("vertex %d of segment %d, at %s", own[0], e, at)
		}
		return fmt.Sprintf("the edge from vertex %d to %d of triangle %d, at %s", own[0], own[1], e, at)
	}
	faces := make(map[[2]int]int, s.dim*skin.Len())
	for e := range skin.Len() {
		for k := range s.dim {
			own, _ := side(skin.Element(e), k)
			if _, taken := faces[own]; taken {
				return nil, false, fmt.Errorf("its surface is not a manifold at %s: over two faces meet there, or two are wound opposite ways", where(e, own))
			}
			faces[own] = e
		}
	}
	across = slices.Repeat([][3]int32{{-1, -1, -1}}, skin.Len())
	for e := range across {
		for k := range s.dim {
			own, other := side(skin.Element(e), k)
			if f, ok := faces[other]; ok {
				across[e][k] = int32(first + f)
			} else if open = true; closed {
				return nil, true, fmt.Errorf("its surface is not closed at %s", where(e, own))
			}
		}
	}
	return across, open, nil
}

// faceNormal returns the outward one, with each vertex at a given place. It is zero for a contour's flat triangles.
func (s *Sim) faceNormal(face int32, at func(v int32) geom.Vec) geom.Vec {
	c := &s.faces[face]
	return facet.Unit(facet.Across(s.dim, at(c[0]), at(c[1]), at(c[s.dim-1])))
}
