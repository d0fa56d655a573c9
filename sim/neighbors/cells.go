package neighbors

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"piclab/sim/geom"
)

// cells holds points sorted by their cells. Cell (i, j, k) is kept in bucket (i + a j + b k) mod M, where M is a
// power of two of about the number of points. So a row of cells is a run of memory, and empty space costs nothing.
// Cells may share a bucket, but never two of one 3 × 3 × 3 block, so no point is met twice.
type cells struct {
	setup   Setup
	origin  geom.Vec
	density geom.Vec // cells per unit length
	count   [3]int   // cells along each axis
	stride  [3]int   // 1, a and b
	mask    int      // M - 1
	flat    bool     // all the points have one z

	start  []int32    // where each bucket begins in sorted, and where the last ends
	sorted []geom.Vec // the points, by bucket
	order  []int32    // their indices
	bucket []int32    // of each point
}

// A run is some sorted points, to be taken as lying a shift away.
type run struct {
	lo, hi int32
	shift  geom.Vec
}

// maxCells along an axis keeps the rounding of a cell's coordinate below margin, by which cells exceed the radius.
const maxCells, margin = 1e11, 1e-4

// sort fills the buckets, by a counting sort.
func (c *cells) sort(points []geom.Vec, setup Setup) error {
	c.setup = setup
	if err := c.cover(points); err != nil {
		return err
	}
	c.chooseStrides(len(points))
	n := len(points)
	c.start, c.bucket = resize(c.start, c.mask+2), resize(c.bucket, n)
	c.sorted, c.order = resize(c.sorted, n), resize(c.order, n)
	clear(c.start)
	for i, x := range points {
		c.bucket[i] = int32(c.bucketOf(c.cellOf(x)))
		c.start[c.bucket[i]]++
	}
	for b := 1; b < len(c.start); b++ {
		c.start[b] += c.start[b-1]
	}
	for i := n - 1; i >= 0; i-- {
		c.start[c.bucket[i]]--
		k := c.start[c.bucket[i]]
		c.sorted[k], c.order[k] = points[i], int32(i)
	}
	return nil
}

// cover lays cells over the points, or along a periodic axis, over the period.
func (c *cells) cover(points []geom.Vec) error {
	var low, high geom.Vec
	if len(points) > 0 {
		low, high = points[0], points[0]
	}
	for i := range points {
		for axis, x := range &points[i] {
			if x < low[axis] {
				low[axis] = x
			} else if x > high[axis] {
				high[axis] = x
			}
		}
	}
	c.flat = low[2] == high[2]
	width := c.setup.Radius * (1 + margin)
	for axis, period := range c.setup.Period {
		extent := max(period, high[axis]-low[axis])
		if extent/width > maxCells {
			return fmt.Errorf("the points span %g along %c, which is over %g times the radius", extent, "xyz"[axis], maxCells)
		}
		if period == 0 {
			c.origin[axis], c.density[axis], c.count[axis] = low[axis], 1/width, int(extent/width)+1
		} else {
			c.count[axis] = max(1, int(period/width))
			c.origin[axis], c.density[axis] = 0, float64(c.count[axis])/period
		}
	}
	return nil
}

// chooseStrides numbers the cells in order if there are few enough. Otherwise a/M and b/M are the powers -1 and -2
// of the plastic number, whose small multiples keep far from each other and from whole numbers.
func (c *cells) chooseStrides(points int) {
	buckets := 1 << bits.Len(uint(max(points, 512)))
	c.mask = buckets - 1
	if float64(c.count[0])*float64(c.count[1])*float64(c.count[2]) <= float64(buckets) {
		c.stride = [3]int{1, c.count[0], c.count[0] * c.count[1]}
		return
	}
	c.stride = [3]int{1, int(0.7548776662*float64(buckets)) | 1, int(0.5698402910*float64(buckets)) | 1}
}

// cellOf returns the cell that holds x, or the nearest one.
func (c *cells) cellOf(x geom.Vec) (cell [3]int) {
	for axis := range cell {
		at := (x[axis] - c.origin[axis]) * c.density[axis]
		if last := c.count[axis] - 1; at >= float64(last) {
			cell[axis] = last
		} else if at > 0 {
			cell[axis] = int(at)
		}
	}
	return cell
}

func (c *cells) bucketOf(cell [3]int) int {
	return (cell[0] + cell[1]*c.stride[1] + cell[2]*c.stride[2]) & c.mask
}

// image returns the cell that stands for number i along an axis, and how far away, unless there is none.
func (c *cells) image(axis, i int) (cell int, shift float64, exists bool) {
	count, period := c.count[axis], c.setup.Period[axis]
	switch {
	case i < 0:
		return i + count, -period, period != 0
	case i >= count:
		return i - count, period, period != 0
	}
	return i, 0, true
}

// around appends the points of a cell and of those that touch it.
func (c *cells) around(cell [3]int, runs []run) []run {
	for dz := -1; dz <= 1; dz++ {
		k, z, inZ := c.image(2, cell[2]+dz)
		for dy := -1; dy <= 1 && inZ; dy++ {
			j, y, inY := c.image(1, cell[1]+dy)
			for dx := -1; dx <= 1 && inY; dx++ {
				i, x, inX := c.image(0, cell[0]+dx)
				if !inX {
					continue
				}
				b := c.bucketOf([3]int{i, j, k})
				next := run{c.start[b], c.start[b+1], geom.Vec{x, y, z}}
				if last := len(runs) - 1; last >= 0 && runs[last].hi == next.lo && runs[last].shift == next.shift {
					runs[last].hi = next.hi
				} else if next.lo < next.hi {
					runs = append(runs, next)
				}
			}
		}
	}
	return runs
}

// within appends the indices of the runs' points that are within the radius of x.
func (c *cells) within(found []int32, x geom.Vec, runs []run) []int32 {
	limit := c.setup.Radius * c.setup.Radius
	for r := range runs {
		order := c.order[runs[r].lo:runs[r].hi]
		points := c.sorted[runs[r].lo:][:len(order)]
		sx, sy, sz := runs[r].shift[0], runs[r].shift[1], runs[r].shift[2]
		n := len(found)
		found = slices.Grow(found, len(order))[:n+len(order)]
		for k, index := range order {
			// The shift comes last, so that a pair has the same distance from both ends, to the bit.
			p := &points[k]
			dx, dy, dz := p[0]-x[0]+sx, p[1]-x[1]+sy, p[2]-x[2]+sz
			// Storing every index, and keeping some, avoids a branch that cannot be predicted.
			found[n] = index
			keep := 0
			if dx*dx+dy*dy+dz*dz < limit {
				keep = 1
			}
			n += keep
		}
		found = found[:n]
	}
	return found
}

// likelyPairs estimates the entries of all the lists, from the pairs in each bucket and a ball's volume in cells.
func (c *cells) likelyPairs() float64 {
	sum := 0.0
	for b := range c.mask + 1 {
		n := float64(c.start[b+1] - c.start[b])
		sum += n * n
	}
	n := float64(len(c.sorted))
	return min(sum*4*math.Pi/3, n*n)
}

// fullest returns the most points in a bucket.
func (c *cells) fullest() (most int32) {
	for b := range c.mask + 1 {
		most = max(most, c.start[b+1]-c.start[b])
	}
	return most
}
