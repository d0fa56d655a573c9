package mesh

import (
	"errors"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/boxtree"
)

// seam is the widest gap that counts as closed, as a share of the mesh's diagonal. It covers the
// rounding of a file in single precision.
const seam = 1e-6

// An OpenError says where a surface or an outline is not closed.
type OpenError struct {
	Element int        // the first element beside the gap
	At      []geom.Vec // the ends of its open edge, or its loose end
	Count   int        // how many edges or ends are open in all
}

// Error gives the place and the cure.
func (e *OpenError) Error() string {
	if len(e.At) == 1 {
		return fmt.Sprintf("the outline is open at %d ends, such as that of segment %d at %.6g; join them", e.Count, e.Element, e.At[0])
	}
	return fmt.Sprintf("the surface is open along %d edges, such as that of triangle %d from %.6g to %.6g; fill its holes, as the mesh's FillHoles(1) does",
		e.Count, e.Element, e.At[0], e.At[1])
}

// CheckClosed returns an error unless the mesh encloses a region, with no hole of any size.
func (m Mesh) CheckClosed() error {
	_, _, err := m.skin()
	return err
}

// skin returns the closed triangles in 3D, or segments in 2D, that bound the mesh, and whether
// they all agree with their neighbours on which side is out.
func (m Mesh) skin() (skin Mesh, oriented bool, err error) {
	if err := m.CheckIndices(); err != nil {
		return m, false, err
	}
	dim := m.Dim()
	switch corners := len(m.Element(0)); {
	case corners < dim:
		return m, false, errors.New("segments in 3D enclose nothing; give all their vertices the same z")
	case corners > dim:
		if err := m.Check(); err != nil {
			return m, false, err
		}
		if m = m.Boundary(); m.Len() == 0 {
			return m, false, errors.New("the mesh has no boundary, so its elements overlap; remove those that are repeated")
		}
	}
	open, oriented := m.gaps()
	if len(open) > 0 {
		m = m.stitch(open)
		if open, oriented = m.gaps(); len(open) > 0 {
			return m, false, m.locate(open, nil)
		}
	}
	return m, oriented, nil
}

// gaps returns the faces that have an odd number of elements.
func (m Mesh) gaps() (open []face, oriented bool) {
	oriented = true
	for _, f := range m.faces(false) {
		if oriented = oriented && f.turns == 0; f.uses%2 == 1 {
			open = append(open, f)
		}
	}
	return open, oriented
}

// stitch joins the vertices of open faces that are within a seam of one another.
func (m Mesh) stitch(open []face) Mesh {
	var loose []int
	for _, f := range open {
		for _, v := range f.corners[:len(m.Element(0))-1] {
			loose = append(loose, int(v))
		}
	}
	slices.Sort(loose)
	loose = slices.Compact(loose)
	boxes := make([]geom.Box, len(loose))
	for k, v := range loose {
		boxes[k] = boxtree.Around(m.Vertices[v])
	}
	tree, reach := boxtree.New(boxes), seam*m.Bounds().Size().Norm()
	joined := make(map[int]int, len(loose))
	for _, v := range loose {
		if _, done := joined[v]; done {
			continue
		}
		x, r := m.Vertices[v], geom.Vec{reach, reach, reach}
		tree.Overlapping(geom.Box{Min: x.Sub(r), Max: x.Add(r)}, func(k int) {
			if _, done := joined[loose[k]]; !done && m.Vertices[loose[k]].Sub(x).Norm() <= reach {
				joined[loose[k]] = v
			}
		})
	}
	m.Triangles, m.Segments = slices.Clone(m.Triangles), slices.Clone(m.Segments)
	for e := range m.Len() {
		for k, v := range m.Element(e) {
			if to, ok := joined[v]; ok {
				m.Element(e)[k] = to
			}
		}
	}
	return m
}

// locate finds the first element that has an open face, which must be on a rim if one is given.
func (m Mesh) locate(open []face, rim []int) error {
	err := &OpenError{Count: len(open)}
	if rim != nil {
		rim = slices.Sorted(slices.Values(rim))
		isOff := func(v int32) bool {
			_, found := slices.BinarySearch(rim, int(v))
			return !found
		}
		open = slices.DeleteFunc(slices.Clone(open), func(f face) bool { return slices.ContainsFunc(f.corners[:2], isOff) })
	}
	for ; ; err.Element++ {
		corners := m.Element(err.Element)
		for omit := range corners {
			f, ok := faceOf(corners, omit)
			_, found := slices.BinarySearchFunc(open, f, func(f, g face) int { return slices.Compare(f.corners[:], g.corners[:]) })
			if ok && found {
				for _, v := range f.corners[:len(corners)-1] {
					err.At = append(err.At, m.Vertices[v])
				}
				return err
			}
		}
	}
}
