// Package boxtree is a tree of axis-aligned bounding boxes over numbered items. It knows
// nothing of what the items are: a query hands each candidate to the caller.
package boxtree

import (
	"math"

	"piclab/sim/geom"
)

// leafSize is the most items in a leaf.
const leafSize = 4

// A Tree may be queried from several goroutines at once.
type Tree struct {
	nodes []node // a parent comes before its children, which are neighbours
	items []int32
}

// A node holds items[first:first+count], or with no count has the children first and first+1.
type node struct {
	box          geom.Box
	first, count int32
}

// New returns a tree over at least one item. Item i lies in boxes[i], which must be finite.
func New(boxes []geom.Box) *Tree {
	t := &Tree{nodes: make([]node, 1, len(boxes)), items: make([]int32, len(boxes))}
	for i := range t.items {
		t.items[i] = int32(i)
	}
	t.split(0, 0, len(boxes), boxes)
	return t
}

// Refit gives the items new boxes. The tree keeps its shape, and so the order of its visits.
func (t *Tree) Refit(boxes []geom.Box) {
	for i := len(t.nodes) - 1; i >= 0; i-- {
		n := &t.nodes[i]
		if n.count == 0 {
			n.box = t.nodes[n.first].box
			Join(&n.box, &t.nodes[n.first+1].box)
			continue
		}
		n.box = boxes[t.items[n.first]]
		for _, item := range t.items[n.first+1 : n.first+n.count] {
			Join(&n.box, &boxes[item])
		}
	}
}

// Join makes a box hold another too.
func Join(b, other *geom.Box) {
	for a := range 3 {
		if other.Min[a] < b.Min[a] {
			b.Min[a] = other.Min[a]
		}
		if other.Max[a] > b.Max[a] {
			b.Max[a] = other.Max[a]
		}
	}
}

// Touch reports whether two boxes have a point in common.
func Touch(a, b *geom.Box) bool {
	return a.Min[0] <= b.Max[0] && a.Max[0] >= b.Min[0] && a.Min[1] <= b.Max[1] && a.Max[1] >= b.Min[1] && a.Min[2] <= b.Max[2] && a.Max[2] >= b.Min[2]
}

// Around returns the smallest box that holds the points.
func Around(points ...geom.Vec) geom.Box {
	inf := math.Inf(1)
	b := geom.Box{Min: geom.Vec{inf, inf, inf}, Max: geom.Vec{-inf, -inf, -inf}}
	for i := range points {
		grow(&b, &points[i])
	}
	return b
}

func grow(b *geom.Box, x *geom.Vec) {
	for a, v := range x {
		if v < b.Min[a] {
			b.Min[a] = v
		}
		if v > b.Max[a] {
			b.Max[a] = v
		}
	}
}

// split makes node n over items[lo:hi], cutting the longest side of their centres in half.
func (t *Tree) split(n, lo, hi int, boxes []geom.Box) {
	box, centres := Around(), Around()
	for _, i := range t.items[lo:hi] {
		b := &boxes[i]
		centre := b.Min.Add(b.Max) // doubled, here and below
		grow(&box, &b.Min)
		grow(&box, &b.Max)
		grow(&centres, &centre)
	}
	if hi-lo <= leafSize {
		t.nodes[n] = node{box, int32(lo), int32(hi - lo)}
		return
	}
	axis, size := 0, centres.Size()
	for a := range size {
		if size[a] > size[axis] {
			axis = a
		}
	}
	cut, mid := centres.Min[axis]+size[axis]/2, lo
	for k := lo; k < hi; k++ {
		if b := &boxes[t.items[k]]; b.Min[axis]+b.Max[axis] < cut {
			t.items[k], t.items[mid] = t.items[mid], t.items[k]
			mid++
		}
	}
	if mid == lo || mid == hi {
		mid = (lo + hi) / 2
	}
	first := len(t.nodes)
	t.nodes = append(t.nodes, node{}, node{})
	t.nodes[n] = node{box: box, first: int32(first)}
	t.split(first, lo, mid, boxes)
	t.split(first+1, mid, hi, boxes)
}

// Overlapping visits once each item whose box touches the given one, and some that are near
// it. The box may be flat or endless.
func (t *Tree) Overlapping(box geom.Box, visit func(item int)) { t.overlapping(0, &box, visit) }

func (t *Tree) overlapping(index int32, box *geom.Box, visit func(int)) {
	n := &t.nodes[index]
	if !Touch(&n.box, box) {
		return
	}
	if n.count == 0 {
		t.overlapping(n.first, box, visit)
		t.overlapping(n.first+1, box, visit)
		return
	}
	for _, i := range t.items[n.first : n.first+n.count] {
		visit(int(i))
	}
}

// Nearest returns the least squared distance from x to an item, or limit if none is below that.
// The function gives the squared distance to one item, or the best so far if that is less.
func (t *Tree) Nearest(x geom.Vec, limit float64, distance func(item int, best float64) float64) float64 {
	return t.nearest(&t.nodes[0], &x, limit, distance)
}

func (t *Tree) nearest(n *node, x *geom.Vec, best float64, distance func(int, float64) float64) float64 {
	if n.count > 0 {
		for _, i := range t.items[n.first : n.first+n.count] {
			best = distance(int(i), best)
		}
		return best
	}
	near, far := &t.nodes[n.first], &t.nodes[n.first+1]
	toNear, toFar := squaredGap(&near.box, x), squaredGap(&far.box, x)
	if toFar < toNear {
		near, far, toNear, toFar = far, near, toFar, toNear
	}
	if toNear < best {
		best = t.nearest(near, x, best, distance)
	}
	if toFar < best {
		best = t.nearest(far, x, best, distance)
	}
	return best
}

func squaredGap(b *geom.Box, x *geom.Vec) (sum float64) {
	for a, v := range x {
		if d := b.Min[a] - v; d > 0 {
			sum += d * d
		} else if d := v - b.Max[a]; d > 0 {
			sum += d * d
		}
	}
	return sum
}
