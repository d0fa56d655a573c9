package mpm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/particles"
)

// maxVisits bounds the search for a shape, which is short if the shape is a distance.
const maxVisits = 1 << 24

// A filler finds the particles of a shape without looking at every cell of the domain.
type filler struct {
	*assembly
	ctx     context.Context
	shape   geom.Shape
	side    int     // of a leaf, in cells
	density float64 // particles in a cell

	trusted float64 // the longest side, in cells, of a box that is judged by a few samples

	leaves  []leaf
	visits  int
	checked float64 // a number of particles that is known to fit
}

// A leaf is a cube of cells that the shape may reach.
type leaf struct {
	at     [3]int
	within bool // it is all in the shape
}

// fill returns the points of a layout, in cells, that are in a shape, and the volume of each.
func (a *assembly) fill(ctx context.Context, shape geom.Shape, layout particles.Layout) (x []geom.Vec, volume float64, err error) {
	if layout.Given() != nil && layout.Period() == 0 {
		return nil, 0, errors.New("particles.Points cannot fill a Shape; give the positions as the body's Points")
	}
	period := layout.Period()
	f := filler{assembly: a, ctx: ctx, shape: shape, side: max(1, period)}
	if f.side == 1 {
		f.side = 2
	}
	tile, err := a.gridOf([3]int{f.side, f.side, f.side})
	if err != nil {
		return nil, 0, err
	}
	f.density = layout.Count(tile) / float64(tile.Len())
	// One part of a union or a difference may not be a distance, and shows only from nearby.
	cells := a.Grid.Cells()
	f.trusted = max(float64(f.side), float64(slices.Max(cells[:]))/[]float64{64, 16}[a.Dim-2])
	var lo, hi [3]int
	for axis := range a.Dim { // with a leaf beyond each side, to notice a shape that goes on there
		lo[axis], hi[axis] = -1, (cells[axis]+f.side-1)/f.side
	}
	if err := f.search(lo, hi, false); err != nil {
		return nil, 0, err
	}
	if period == 0 && len(f.leaves) > 0 {
		if tile, err = f.join(); err != nil {
			return nil, 0, err
		}
	}
	pattern, err := layout.Seed(ctx, tile)
	if err != nil {
		return nil, 0, err
	}
	x, err = f.keep(pattern)
	return x, a.CellVolume() * float64(tile.Len()) / float64(len(pattern)), err
}

// gridOf returns a grid of unit cells.
func (a *assembly) gridOf(cells [3]int) (grid.Grid, error) {
	var box geom.Box
	for axis := range a.Dim {
		box.Max[axis] = float64(cells[axis])
	}
	return grid.New(box, cells[0], grid.Collocated)
}

func (f *filler) corner(at [3]int) geom.Vec {
	return geom.Vec{float64(at[0]), float64(at[1]), float64(at[2])}.Scale(float64(f.side))
}

// search lists the leaves from lo to hi that the shape may reach.
func (f *filler) search(lo, hi [3]int, within bool) error {
	if f.visits++; f.visits > maxVisits {
		return errors.New("its Shape is not a signed distance, and the domain is too large to search cell by cell; make it one, or give the body's Points")
	}
	if err := run.Stopped(f.ctx, "seeding"); err != nil {
		return err
	}
	axis, cells := 0, 1.0
	var size geom.Vec
	for a := range f.Dim {
		if size[a] = float64(f.side * (hi[a] - lo[a] + 1)); size[a] > size[axis] {
			axis = a
		}
		cells *= size[a]
	}
	if !within && size[axis] <= f.trusted {
		sign := f.sideOf(f.Place(f.corner(lo)), size.Scale(f.Dx))
		if within = sign < 0; sign > 0 {
			return nil
		}
	}
	if lo == hi {
		f.leaves = append(f.leaves, leaf{lo, within})
	}
	if count := cells * f.density; lo == hi || within { // so that a huge body is refused at once
		if count = max(count, float64(len(f.leaves))*math.Pow(float64(f.side), float64(f.Dim))*f.density/2); count > f.checked {
			if err := f.CheckRoom(count); err != nil {
				return err
			}
			f.checked = 1.25 * count
		}
	}
	if lo == hi {
		return nil
	}
	left, right := hi, lo
	left[axis] = lo[axis] + (hi[axis]-lo[axis])/2
	right[axis] = left[axis] + 1
	if err := f.search(lo, left, within); err != nil {
		return err
	}
	return f.search(right, hi, within)
}

// sideOf returns 1 if a box is clear of the shape, -1 if it is within it, and 0 if that is not
// certain. It trusts the function only where it behaves as a distance does.
func (f *filler) sideOf(corner, size geom.Vec) float64 {
	centre, radius := corner.Add(size.Scale(0.5)), size.Norm()/2
	level := f.shape(centre)
	if !(math.Abs(level) > 1.25*radius) {
		return 0
	}
	slope := f.shape.Gradient(centre, f.Dim, 1e-3*f.Dx).Norm()
	reach := max(slope, 1) * radius
	if !(slope > 0.3 && math.Abs(level) > 1.25*reach) {
		return 0
	}
	for k := range 1 << f.Dim {
		x := corner.Add(geom.Vec{size[0] * float64(k&1), size[1] * float64(k>>1&1), size[2] * float64(k>>2)})
		if !(math.Abs(f.shape(x)-level) <= 1.1*reach) {
			return 0
		}
	}
	return math.Copysign(1, level)
}

// join replaces the leaves by the one box round them, for a layout that does not repeat.
func (f *filler) join() (grid.Grid, error) {
	lo, hi := f.leaves[0].at, f.leaves[0].at
	var cells [3]int
	for _, leaf := range f.leaves {
		for a, i := range leaf.at {
			lo[a], hi[a] = min(lo[a], i), max(hi[a], i)
			cells[a] = f.side * (hi[a] - lo[a] + 1)
		}
	}
	f.leaves = []leaf{{at: lo}}
	return f.gridOf(cells)
}

func (f *filler) keep(pattern []geom.Vec) (points []geom.Vec, err error) {
	points = make([]geom.Vec, 0, len(f.leaves)*len(pattern))
	for _, leaf := range f.leaves {
		for _, offset := range pattern {
			if err := run.Stopped(f.ctx, "seeding"); err != nil {
				return nil, err
			}
			x, level := f.corner(leaf.at).Add(offset), -1.0
			if !leaf.within {
				level = f.shape(f.Place(x))
			}
			switch {
			case math.IsNaN(level):
				return nil, fmt.Errorf("its Shape is NaN at %s", f.Format(f.Place(x)))
			case level >= 0:
			case !f.InDomain(x, 0):
				return nil, fmt.Errorf("it reaches %s, outside the domain, %s; move it, enlarge the Domain, or cut it with shape.Intersect(domain.Shape())", f.Format(f.Place(x)), f.DomainText())
			default:
				points = append(points, x)
			}
		}
	}
	if len(points) == 0 {
		return nil, fmt.Errorf("its Shape holds no particle: it is outside the domain, %s, or thinner than their spacing; move it, or use more Cells", f.DomainText())
	}
	return points, nil
}
