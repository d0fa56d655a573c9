// Package neighbors finds the points within a radius of each other, in 2D and 3D, and fits polynomials to
// values on them by weighted and moving least squares. These are the parts of a meshless method, such as
// SPH, that every variant shares.
//
//	near := must(neighbors.Find(ctx, x, neighbors.Setup{Radius: 2 * h}))
//	for _, j := range near.Of(i) {
//		density[i] += m * W(near.Offset(i, int(j)).Norm())
//	}
//
// Points are sorted into cells as wide as the radius, and each is compared with those of 9 or 27 cells. So
// the cost is in proportion to the points and the pairs found, however much empty space lies between them.
package neighbors

import (
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/pool"
)

// A Setup says which points are neighbours.
type Setup struct {
	// Radius is the distance that neighbours are closer than.
	Radius float64
	// Period is the length after which space repeats along each axis, or 0 where it does not. It must be at
	// least twice the radius. Points may lie in any period.
	Period geom.Vec
}

// A List holds the neighbours of each of a set of points. It keeps its own copy of the points. Its methods
// may be called from several goroutines at once, except for [List.Update].
type List struct {
	setup  Setup
	points []geom.Vec // as given, but moved into the first period
	cells  cells
	found  [][]int32 // the neighbours of each chunk of the sorted points
	spans  []span    // where each point's are
}

type span struct{ chunk, lo, hi int32 }

// chunkSize is the number of points in a task.
const chunkSize = 256

// Find returns the neighbours of every point. Points that all have the same z are in 2D.
func Find(ctx context.Context, points []geom.Vec, setup Setup) (*List, error) {
	if !check.Positive(setup.Radius*setup.Radius) || setup.Radius < 0 {
		return nil, fmt.Errorf("neighbors: the radius is %g, and must be positive and finite", setup.Radius)
	}
	for axis, period := range setup.Period {
		if period != 0 && (!check.Finite(period) || period < 2*setup.Radius) {
			return nil, fmt.Errorf("neighbors: the period along %c is %g, and must be 0 or at least twice the radius, %g",
				"xyz"[axis], period, setup.Radius)
		}
	}
	l := &List{setup: setup}
	if err := l.Update(ctx, points); err != nil {
		return nil, err
	}
	return l, nil
}

// Update searches again for points that have moved, or for others, in the same memory. So it overwrites
// what [List.Of] has returned. If it fails, the list is empty.
func (l *List) Update(ctx context.Context, points []geom.Vec) error {
	if err := l.search(ctx, points); err != nil {
		l.points, l.spans = nil, nil
		return fmt.Errorf("neighbors: %w", err)
	}
	return nil
}

func (l *List) search(ctx context.Context, points []geom.Vec) error {
	n := len(points)
	if n > 1<<29 {
		return fmt.Errorf("there are %d points, and the most is 2²⁹", n)
	}
	if err := check.Room(96*float64(n-cap(l.points)), "the search", "use fewer points"); err != nil {
		return err
	}
	l.points, l.spans = resize(l.points, n), resize(l.spans, n)
	for i, x := range points {
		if !x.Finite() {
			return fmt.Errorf("point %d is %v, which is not finite", i, x)
		}
		l.points[i] = l.wrap(x)
	}
	if err := l.cells.sort(l.points, l.setup); err != nil {
		return err
	}
	if err := l.checkRoom(); err != nil {
		return err
	}
	l.found = resize(l.found, pool.Chunks(n, chunkSize))
	pool.Run(len(l.found), pool.Func(func(_, chunk int) {
		if ctx.Err() == nil {
			l.searchChunk(chunk)
		}
	}))
	return check.Stopped(ctx, "the search")
}

// checkRoom refuses a search whose pairs would not fit in memory.
func (l *List) checkRoom() error {
	pairs, held := l.cells.likelyPairs(), 0
	for _, found := range l.found {
		held += cap(found)
	}
	if l.cells.fullest() > 1<<18 { // A chunk's lists could then overflow a span.
		return fmt.Errorf("the search would find about %.2g pairs; use a smaller radius, or remove coincident points", pairs)
	}
	return check.Room(4*(1.5*pairs-float64(held)), fmt.Sprintf("a list of about %.2g pairs", pairs),
		"use a smaller radius, or remove coincident points")
}

func (l *List) searchChunk(chunk int) {
	c := &l.cells
	found := l.found[chunk][:0]
	var storage [27]run
	var runs []run
	var current [3]int
	lo, hi := pool.Chunk(len(l.points), chunkSize, chunk)
	for k := lo; k < hi; k++ {
		x, i := c.sorted[k], c.order[k]
		if cell := c.cellOf(x); k == lo || cell != current {
			current, runs = cell, c.around(cell, storage[:0])
		}
		first := len(found)
		found = c.within(found, x, runs)
		self := first + slices.Index(found[first:], i)
		found[self] = found[len(found)-1]
		found = found[:len(found)-1]
		l.spans[i] = span{int32(chunk), int32(first), int32(len(found))}
	}
	l.found[chunk] = found
}

// wrap moves a point into the first period.
func (l *List) wrap(x geom.Vec) geom.Vec {
	for axis, period := range l.setup.Period {
		if period == 0 || x[axis] >= 0 && x[axis] < period {
			continue
		}
		x[axis] = math.Mod(x[axis], period)
		if x[axis] < 0 {
			x[axis] += period
		}
	}
	return x
}

// nearestImage returns the shortest vector that equals d, but for whole periods.
func nearestImage(d, period geom.Vec) geom.Vec {
	for axis, length := range period {
		if length != 0 && math.Abs(d[axis]) > length/2 {
			d[axis] -= length * math.Round(d[axis]/length)
		}
	}
	return d
}

// Len returns the number of points.
func (l *List) Len() int { return len(l.points) }

// Of returns the neighbours of point i, without i itself. Their order does not depend on the number of
// threads. The slice is the list's own, so do not change it.
func (l *List) Of(i int) []int32 {
	s := l.spans[i]
	return l.found[s.chunk][s.lo:s.hi:s.hi]
}

// Offset returns x_i - x_j. In periodic space it is from the nearest image of point j.
func (l *List) Offset(i, j int) geom.Vec {
	return nearestImage(l.points[i].Sub(l.points[j]), l.setup.Period)
}

// Near returns the points within the radius of any place. A place that is not finite has none.
func (l *List) Near(x geom.Vec) []int32 {
	if len(l.points) == 0 || !x.Finite() {
		return nil
	}
	x = l.wrap(x)
	var storage [27]run
	return l.cells.within(nil, x, l.cells.around(l.cells.cellOf(x), storage[:0]))
}

// Pairs returns the number of pairs of neighbours, with each counted once.
func (l *List) Pairs() int {
	count := 0
	for _, s := range l.spans {
		count += int(s.hi - s.lo)
	}
	return count / 2
}

// String describes the list without listing it.
func (l *List) String() string {
	return fmt.Sprintf("%d points, with %d pairs closer than %g", l.Len(), l.Pairs(), l.setup.Radius)
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
