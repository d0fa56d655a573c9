package mac

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
)

// A wallFace is one cell's face on a side of the domain.
type wallFace struct {
	face, cell       int // indices: of the face itself, and of the cell inside
	kind             cases.Kind
	velocity         geom.Vec
	separates, loose bool // a liquid may leave it, and is doing so
}

// A side holds its faces in the order of storage.
type side struct {
	axis    int
	inward  float64 // +1 or -1
	name    cases.Sides
	faces   []wallFace
	covered [][]int32 // for each of the case's boundaries, its faces on this side
	before  []wallFace
}

// walls is the boundary conditions of the step being taken.
type walls struct {
	boundaries []cases.Boundary
	sides      []*side
	sideOf     [3][2]*side
	ghosts     [3][]ghost // sorted by image
	speed      float64    // the largest of any wall or inlet, in this step or at a fixed velocity in another
	set        bool       // ghosts and kinds match the faces
}

// walledAxes checks the boundaries, and returns the axes that they make walls on.
func walledAxes(boundaries []cases.Boundary, dim int) (walled [3]bool, err error) {
	for i, b := range boundaries {
		moves := b.Velocity != geom.Vec{} || b.Profile != nil
		switch {
		case b.Sides == 0 || b.Sides&^cases.AllSides != 0:
			err = fmt.Errorf("is on %v; give it sides such as cases.Left|cases.Top, or cases.AllSides", b.Sides)
		case dim == 2 && b.Sides != cases.AllSides && b.Sides&(cases.Back|cases.Front) != 0:
			err = fmt.Errorf("is on %v, but the domain is 2D; use Left, Right, Bottom and Top", b.Sides)
		case b.Kind < cases.SlipWall || b.Kind > cases.Outlet:
			err = fmt.Errorf("has the unknown kind %d; make it with cases.Slip, NoSlip, Moving, Inflow or Outflow", b.Kind)
		case moves && (b.Kind == cases.SlipWall || b.Kind == cases.Outlet):
			err = fmt.Errorf("on %v has a velocity, which a slip wall or an outlet cannot take; use cases.Moving or cases.Inflow", b.Sides)
		case !check.InSpace(b.Velocity, dim):
			err = fmt.Errorf("on %v has the velocity %v; make it finite, with no z part in 2D", b.Sides, b.Velocity)
		case math.IsNaN(b.From) || b.Until != 0 && !(b.Until > b.From):
			err = fmt.Errorf("on %v lasts from t = %g until %g; make Until later, or zero for ever", b.Sides, b.From, b.Until)
		}
		if err != nil {
			return walled, fmt.Errorf("boundary %d %w", i, err)
		}
		for a := range dim {
			walled[a] = walled[a] || b.Sides>>(2*a)&3 != 0
		}
	}
	return walled, nil
}

// buildWalls lists the faces on each side and the ghosts, and samples the patches.
func (s *Domain) buildWalls(boundaries []cases.Boundary) error {
	s.walls.boundaries = slices.Clone(boundaries)
	for a := range s.dim {
		for end := 0; end < 2 && s.Walled[a]; end++ {
			s.walls.sideOf[a][end] = &side{axis: a, inward: float64(1 - 2*end), name: 1 << (2*a + end), covered: make([][]int32, len(boundaries))}
			s.walls.sides = append(s.walls.sides, s.walls.sideOf[a][end])
		}
	}
	for i := range s.Grid.Len() {
		c := s.cell(i)
		for a := range s.dim {
			switch low, high := s.walls.sideOf[a][0], s.walls.sideOf[a][1]; {
			case !s.holds(a, c):
				s.walls.ghosts[a] = append(s.walls.ghosts[a], ghost{at: int32(i)})
			case low != nil && c[a] == s.lo[a]:
				low.faces = append(low.faces, wallFace{face: i, cell: i})
			case high != nil && c[a] == s.hi[a]:
				high.faces = append(high.faces, wallFace{face: i, cell: i - s.stride[a]})
			}
		}
	}
	s.traceGhosts()
	for _, ghosts := range s.walls.ghosts {
		slices.SortStableFunc(ghosts, func(g, h ghost) int { return cmp.Compare(g.image, h.image) })
	}
	for i, b := range boundaries {
		if err := s.cover(i, b); err != nil {
			return fmt.Errorf("boundary %d on %v %w", i, b.Sides, err)
		}
	}
	return nil
}

func (s *Domain) cover(index int, b cases.Boundary) error {
	count := 0
	for _, side := range s.walls.sides {
		for i := 0; i < len(side.faces) && b.Sides&side.name != 0; i++ {
			place, depth := s.FacePlace(side.axis, side.faces[i].face), 0.0
			if b.Patch != nil {
				depth = b.Patch(place)
			}
			if math.IsNaN(depth) {
				return fmt.Errorf("has a patch that is NaN at %s; make it a number on the whole side", s.show(place))
			}
			// A box that ends on the wall has the faces on its surface.
			if depth <= 1e-9*s.Grid.Dx() && (s.open[side.axis][side.faces[i].face] > 0 || s.Moving()) {
				side.covered[index] = append(side.covered[index], int32(i))
				count++
			}
		}
		if err := checkAlong(b.Kind, b.Velocity, side); err != nil && len(side.covered[index]) > 0 {
			return err
		}
	}
	if count == 0 && (b.Patch != nil || b.Kind >= cases.Inlet) {
		return fmt.Errorf("covers the centre of no open face, with cells of %.4g; move its patch onto the side and clear of obstacles, or use more cells", s.Grid.Dx())
	}
	return nil
}

func checkAlong(kind cases.Kind, v geom.Vec, side *side) error {
	if kind == cases.NoSlipWall && math.Abs(v[side.axis]) > 1e-9*max(1, v.Norm()) {
		return fmt.Errorf("has the velocity %v, which crosses the %v wall; a wall slides in its own plane, so use cases.Inflow for flow through it", v, side.name)
	}
	return nil
}

// SetWalls applies the boundaries that hold at time mid, with their velocity at time end.
func (s *Domain) SetWalls(ctx context.Context, mid, end float64) error {
	w := &s.walls
	same := w.set
	w.set, w.speed = false, 0
	for _, side := range w.sides {
		side.before = append(side.before[:0], side.faces...)
		for i := range side.faces {
			f := &side.faces[i]
			f.kind, f.velocity, f.separates = cases.SlipWall, geom.Vec{}, false
		}
		for index, b := range w.boundaries {
			w.speed = max(w.speed, b.Velocity.Norm())
			if mid < b.From || b.Until != 0 && mid >= b.Until {
				continue
			}
			if err := s.applyBoundary(ctx, b, side, side.covered[index], end); err != nil {
				return fmt.Errorf("boundary %d %w", index, err)
			}
		}
		same = same && slices.Equal(side.before, side.faces)
	}
	if !same {
		s.prepared = s.prepared && s.sameOutlets()
		s.traceGhosts()
		s.markWalls()
	}
	w.set = true
	return nil
}

// sameOutlets reports whether the faces that are marked as outlets are still the outlets.
func (s *Domain) sameOutlets() bool {
	for _, side := range s.walls.sides {
		for _, f := range side.faces {
			if (s.kind[side.axis][f.face] == outlet) != (f.kind == cases.Outlet) {
				return false
			}
		}
	}
	return true
}

func (s *Domain) applyBoundary(ctx context.Context, b cases.Boundary, side *side, covered []int32, t float64) error {
	for _, i := range covered {
		f, v := &side.faces[i], b.Velocity
		if b.Profile != nil {
			place := s.FacePlace(side.axis, f.face)
			if v = b.Profile(place, t); !v.Finite() {
				return fmt.Errorf("has the velocity %v at %s and t = %g; make its Profile finite", v, s.show(place), t)
			}
			if err := cmp.Or(checkAlong(b.Kind, v, side), check.Stopped(ctx, "sampling")); err != nil {
				return err
			}
			s.walls.speed = max(s.walls.speed, v.Norm())
		}
		if b.Kind == cases.NoSlipWall {
			v[side.axis] = 0
		}
		f.kind, f.velocity, f.separates = b.Kind, v, b.Separates
	}
	return nil
}

func (s *Domain) markWalls() {
	for _, side := range s.walls.sides {
		for _, f := range side.faces {
			switch kind := &s.kind[side.axis][f.face]; {
			case s.open[side.axis][f.face] == 0:
			case f.kind == cases.Outlet:
				*kind = outlet
			default:
				*kind = given
			}
		}
	}
	for a, ghosts := range s.walls.ghosts {
		for _, g := range ghosts {
			if s.kind[a][g.at] = evenGhost; g.sign <= 0 {
				s.kind[a][g.at] = oddGhost
			}
		}
	}
}

// Wall returns the condition, in the step being taken, on the face nearest to a cell of the
// low side (end 0) or the high side of a walled axis.
func (s *Domain) Wall(axis, end int, c [3]int) (cases.Kind, geom.Vec) {
	f := s.wallAt(s.walls.sideOf[axis][end], c)
	return f.kind, f.velocity
}

// wallAt returns the face of a side that is nearest to a cell.
func (s *Domain) wallAt(side *side, c [3]int) *wallFace {
	index, stride := 0, 1
	for a := range s.dim {
		n, at := s.hi[a]-s.lo[a], c[a]-s.lo[a]
		switch {
		case a == side.axis:
			continue
		case s.Walled[a]:
			at = max(0, min(n-1, at))
		default:
			at = (at + n) % n
		}
		index, stride = index+at*stride, stride*n
	}
	return &side.faces[index]
}
