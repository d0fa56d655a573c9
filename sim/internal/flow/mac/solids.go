package mac

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/internal/stepping/run"
)

// solids is the obstacles, as cut cells (Ding 2019, §3.4.2). With none, it is empty.
type solids struct {
	obstacles []cases.Obstacle
	level     []float64 // at each node, in cells; fluid where positive
	owner     []int32   // at each node, the nearest obstacle
	touched   []bool    // cells with a corner that is not in the fluid
	cut       []cutCell
	volume    []float64 // each cell's share that is not solid

	gap  [3][]float64 // level at the faces' centres
	held [3][]int32   // for a face within a no-slip obstacle, 1 + its index
	skin [3][]skinFace
}

// A cutCell has a piece of an obstacle's surface, whose area vector points into it.
type cutCell struct {
	cell, owner int
	area        geom.Vec
}

// A skinFace is near a surface, on either side of it, or within a no-slip obstacle.
type skinFace struct {
	face     int
	distance float64 // in cells
	normal   geom.Vec
}

const (
	// sliver is the least open share of a face. Less is taken as closed.
	sliver = 1e-4
	// skinDepth is how far from a surface a face can matter to a particle on it, in cells.
	skinDepth = 1.5
)

// sampleSolids evaluates the shapes at the domain's nodes, and mirrors them into the margins.
func (s *Domain) sampleSolids(ctx context.Context, obstacles []cases.Obstacle) error {
	o := &s.solids
	o.obstacles, o.level, o.owner = slices.Clone(obstacles), make([]float64, s.Grid.Len()), make([]int32, s.Grid.Len())
	images := make([]int, len(o.level))
	for i := range images {
		c := s.cell(i)
		for a := range s.dim {
			for c[a] < s.lo[a] || c[a] > s.hi[a] {
				c[a] = max(2*s.lo[a]-c[a], min(c[a], 2*s.hi[a]-c[a]))
			}
		}
		images[i], o.level[i] = s.index(c), 1e9
	}
	for k, obstacle := range obstacles {
		if obstacle.Shape == nil {
			return fmt.Errorf("obstacle %d has no Shape; give it one, such as geom.Ball(centre, radius)", k)
		}
		seen := false
		for i, image := range images {
			if image != i {
				continue
			}
			if err := run.Stopped(ctx, "sampling the obstacles"); err != nil {
				return err
			}
			place := s.Place(position(s.cell(i), geom.Vec{}))
			level := max(-1e9, obstacle.Shape(place)/s.Grid.Dx())
			if math.IsNaN(level) {
				return fmt.Errorf("the shape of obstacle %d is NaN at %s; make it a number over the whole domain", k, s.show(place))
			}
			if math.Abs(level) < 1e-9 { // a surface on a grid line should not depend on rounding
				level = 0
			}
			if seen = seen || level <= 0; level < o.level[i] {
				o.level[i], o.owner[i] = level, int32(k)
			}
		}
		if !seen {
			return fmt.Errorf("obstacle %d holds no node of the grid, whose cells are %.4g across, so the flow would not see it; move it into the domain, enlarge it, or use more cells", k, s.Grid.Dx())
		}
	}
	for i, image := range images {
		o.level[i], o.owner[i] = o.level[image], o.owner[image]
	}
	return nil
}

// corners returns the nodes of a face along an axis, going round it. In 2D there are two.
func (s *Domain) corners(axis, face int) (nodes [4]int, count int) {
	near := s.around(face)
	if s.dim == 2 {
		return [4]int{face, near[1-axis][1]}, 2
	}
	b, c := near[(axis+1)%3][1], near[(axis+2)%3][1]
	return [4]int{face, b, b + c - face, c}, 4
}

// cutFaces finds how open each face is (Ng, Min and Gibou 2009).
func (s *Domain) cutFaces() {
	o := &s.solids
	for a := range s.dim {
		o.gap[a], o.held[a] = make([]float64, s.Grid.Len()), make([]int32, s.Grid.Len())
		for face := range s.Grid.Len() {
			nodes, count := s.corners(a, face)
			var level [4]float64
			deepest := face
			for i, node := range nodes[:count] {
				level[i] = o.level[node]
				o.gap[a][face] += level[i] / float64(count)
				if level[i] < o.level[deepest] {
					deepest = node
				}
			}
			open := positiveShare(level[:count], o.gap[a][face])
			if open < sliver {
				open, s.kind[a][face] = 0, hidden
			}
			if owner := o.owner[deepest]; o.obstacles[owner].NoSlip && (open == 0 || o.gap[a][face] <= 0) {
				if o.held[a][face] = 1 + owner; open == 0 {
					s.kind[a][face] = stuck
				}
			}
			s.open[a][face] *= open
		}
	}
}

// positiveShare returns the share of an edge, or of a square cut into four triangles
// round its centre, on which the linear interpolant is positive.
func positiveShare(level []float64, centre float64) (share float64) {
	if slices.Min(level) > 0 {
		return 1
	}
	if len(level) == 2 {
		return max(0, level[0], level[1]) / max(math.Abs(level[0]-level[1]), math.SmallestNonzeroFloat64)
	}
	for i := range level {
		v := [3]float64{level[i], level[(i+1)%4], centre}
		slices.Sort(v[:])
		switch {
		case v[0] > 0:
			share++
		case v[1] > 0:
			share += 1 - v[0]/(v[0]-v[1])*v[0]/(v[0]-v[2])
		case v[2] > 0:
			share += v[2] / (v[2] - v[0]) * v[2] / (v[2] - v[1])
		}
	}
	return share / 4
}

// cutCells finds the cells that the surfaces pass through, and the faces near them.
func (s *Domain) cutCells() error {
	o := &s.solids
	o.touched, o.volume = make([]bool, s.Grid.Len()), make([]float64, s.Grid.Len())
	for i := range o.volume {
		near, c := s.around(i), s.cell(i)
		level, owner := s.Corners(i)
		o.touched[i] = slices.Min(level[:1<<s.dim]) <= 0
		for a := range s.dim {
			if s.holds(a, c) {
				s.findSkin(a, i, c)
			}
		}
		if !s.inside(c) {
			continue
		}
		cut, open := cutCell{cell: i, owner: owner}, 0.0
		for a := range s.dim {
			cut.area[a] = s.open[a][i] - s.open[a][near[a][1]]
			open += s.open[a][i] + s.open[a][near[a][1]]
		}
		switch {
		case !o.touched[i]:
			o.volume[i] = 1
		case open > 0:
			o.cut, o.volume[i] = append(o.cut, cut), max(sliver, s.openVolume(c))
		}
	}
	if !slices.Contains(o.volume, 1) {
		return errors.New("the obstacles fill the domain, and leave no whole cell of fluid; a shape is negative inside the solid, so check its sign and size, or use more cells")
	}
	return nil
}

func (s *Domain) findSkin(a, face int, c [3]int) {
	level, gradient := s.Interpolate(s.solids.level, geom.Vec{}, position(c, s.Grid.Offset(a)))
	if slope := max(gradient.Norm(), 1e-9); math.Abs(level) < skinDepth*slope || s.solids.held[a][face] != 0 {
		s.solids.skin[a] = append(s.solids.skin[a], skinFace{face, level / slope, gradient.Scale(1 / slope)})
	}
}

// openVolume takes the surface to be flat within each of the cell's 4^dim parts.
func (s *Domain) openVolume(c [3]int) (volume float64) {
	parts := 1 << (2 * s.dim)
	for part := range parts {
		var offset geom.Vec
		for a := range s.dim {
			offset[a] = (float64(part>>(2*a)&3) + 0.5) / 4
		}
		level, gradient := s.Interpolate(s.solids.level, geom.Vec{}, position(c, offset))
		volume += max(0, min(1, 0.5+4*level/max(gradient.Norm(), 1e-9)))
	}
	return volume / float64(parts)
}

// InSolid reports whether a position is in an obstacle or on it.
func (s *Domain) InSolid(x geom.Vec) bool {
	if s.solids.level == nil || !s.solids.touched[s.cellOf(x)] {
		return false
	}
	level, _ := s.Interpolate(s.solids.level, geom.Vec{}, x)
	return level <= 0
}

// OpenShare returns the part of a cell that is not solid.
func (s *Domain) OpenShare(cell int) float64 {
	if s.solids.volume == nil {
		return 1
	}
	return s.solids.volume[cell]
}
