package sparse

import (
	"context"
	"math"
	"slices"
)

// leafSize is the most unknowns that are eliminated as one dense block without looking for a separator.
const leafSize = 32

// A dissection orders a matrix's graph by nested dissection (George 1973): a separator cuts a part in two, and is
// eliminated after both halves. Each separator is one level of a breadth-first search.
type dissection struct {
	rows   []row
	mark   []int32 // a search may enter the vertices that have the present stamp
	stamp  int32
	order  []int32 // the unknowns, in the order of their elimination
	fronts []front // each after its children
}

// levels is the result of a search: level k is vertices[start[k]:start[k+1]].
type levels struct {
	vertices []int32
	start    []int
}

func (l levels) last() []int32 { return l.vertices[l.start[len(l.start)-2]:] }

// open lets searches enter these vertices, and no others.
func (d *dissection) open(vertices []int32) {
	d.stamp++
	for _, v := range vertices {
		d.mark[v] = d.stamp
	}
}

// search visits the open vertices that the roots lead to, and closes them.
func (d *dissection) search(roots []int32) levels {
	l := levels{slices.Clone(roots), []int{0}}
	for _, v := range roots {
		d.mark[v] = 0
	}
	for lo := 0; lo < len(l.vertices); {
		hi := len(l.vertices)
		for _, v := range l.vertices[lo:hi] {
			for _, w := range d.rows[v].columns {
				if d.mark[w] == d.stamp {
					d.mark[w], l.vertices = 0, append(l.vertices, w)
				}
			}
		}
		lo, l.start = hi, append(l.start, hi)
	}
	return l
}

// dissect orders some vertices, and returns the last front of each of their connected parts.
func (d *dissection) dissect(ctx context.Context, vertices []int32, depth int) (roots []int) {
	if ctx.Err() != nil {
		return nil
	}
	if len(vertices) <= leafSize {
		return []int{d.eliminate(vertices, nil, depth)}
	}
	var parts []levels
	d.open(vertices)
	for i, v := range vertices {
		if d.mark[v] == d.stamp {
			parts = append(parts, d.search(vertices[i:i+1]))
		}
	}
	for _, part := range parts {
		l, k := d.separator(part)
		if k == 0 {
			roots = append(roots, d.eliminate(part.vertices, nil, depth))
			continue
		}
		lo, hi := l.start[k], l.start[k+1]
		children := append(d.dissect(ctx, l.vertices[:lo], depth+1), d.dissect(ctx, l.vertices[hi:], depth+1)...)
		roots = append(roots, d.eliminate(l.vertices[lo:hi], children, depth))
	}
	return roots
}

// separator returns the level that is smallest for the sizes of the halves that it leaves, or 0 if none cuts the part.
// It searches from a far vertex, and then from half of the level farthest from that. On a grid, the levels round a
// corner are bent, and those of the second search are straight.
func (d *dissection) separator(part levels) (best levels, level int) {
	n, least := len(part.vertices), math.Inf(1)
	if n <= leafSize {
		return part, 0
	}
	roots := part.vertices[n-1:]
	for range 3 {
		d.open(part.vertices)
		l := d.search(roots)
		for k := 1; k+2 < len(l.start); k++ {
			before, after := float64(l.start[k]), float64(n-l.start[k+1])
			if cost := (float64(n) - before - after) / (before * after); cost < least {
				best, level, least = l, k, cost
			}
		}
		roots = l.last()[:(len(l.last())+1)/2]
	}
	return best, level
}

// eliminate puts some unknowns next in the order, and returns the number of their front.
func (d *dissection) eliminate(vertices []int32, children []int, depth int) int {
	d.fronts = append(d.fronts, front{first: len(d.order), pivots: len(vertices), children: children, depth: depth})
	d.order = append(d.order, vertices...)
	return len(d.fronts) - 1
}
