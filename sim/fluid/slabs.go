package fluid

import (
	"fmt"
	"math"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/geom"
)

// padToWholeCells returns a case whose sides are whole numbers of cells. Along an axis that is not, one wall
// moves out to a grid line, and an obstacle, a slab, fills the gap. It also returns the side of each slab.
func padToWholeCells(c cases.Case, cells int) (_ cases.Case, slabs []cases.Sides, _ error) {
	size := c.Domain.Size()
	dx := size[0] / float64(cells)
	for a := 1; a < c.Domain.Dim(); a++ {
		n := size[a] / dx
		if !(n > 0) || !(math.Abs(n-math.Round(n)) > 1e-9*n) { // it is whole, or for the grid to refuse
			continue
		}
		low, high := cases.Left<<(2*a), cases.Right<<(2*a)
		side := high
		wall, ok := plainWall(c.Boundaries, high, low)
		if other, plain := plainWall(c.Boundaries, low, high); plain && (!ok || wall.Velocity != geom.Vec{} && other.Velocity == geom.Vec{}) {
			side, wall, ok = low, other, true
		}
		if !ok {
			return c, nil, fmt.Errorf("with %d cells along x the domain is %.6g cells along %c, and only a side that is one unchanging wall can lie "+
				"between grid lines; %v are periodic or have other boundaries, so choose Cells so that every side is a whole number of cells",
				cells, n, "xyz"[a], low|high)
		}

		// With a whole cell of solid, no face in the fluid is beside the grid's own wall.
		var normal geom.Vec
		point, gap := c.Domain.Min, (math.Ceil(n)+1-n)*dx
		if side == high {
			point, normal[a] = c.Domain.Max, -1
			c.Domain.Max[a] += gap
		} else {
			normal[a] = 1
			c.Domain.Min[a] -= gap
		}
		slab := cases.Obstacle{Shape: geom.HalfSpace(point, normal), NoSlip: wall.Kind == cases.NoSlipWall, Separates: wall.Separates}
		if wall.Velocity != (geom.Vec{}) {
			slab.Motion = geom.Steady(wall.Velocity, geom.Vec{}, geom.Vec{})
		}
		c.Obstacles, slabs = append(slices.Clip(c.Obstacles), slab), append(slabs, side)
	}
	return c, slabs, nil
}

// plainWall returns the boundary of a side, if it is one wall for all time.
func plainWall(boundaries []cases.Boundary, side, opposite cases.Sides) (wall cases.Boundary, ok bool) {
	ok = slices.ContainsFunc(boundaries, func(b cases.Boundary) bool { return b.Sides&(side|opposite) != 0 })
	for _, b := range boundaries {
		if b.Sides&side != 0 {
			wall, ok = b, b.Kind <= cases.NoSlipWall && b.Patch == nil && b.Profile == nil && b.From <= 0 && b.Until == 0
		}
	}
	return wall, ok
}
