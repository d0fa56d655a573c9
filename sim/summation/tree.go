package summation

import (
	"math"

	"piclab/sim/geom"
)

// A tree halves boxes of charges across their longest side. Unlike a tree of bounding boxes, it sorts the charges, so that a
// node's are one run of memory.
type tree struct {
	charges []charge
	index   []int // of each charge, as given
	nodes   []node
	levels  []int // where the nodes of each depth begin, and where the last end
}

type node struct {
	lo, hi        int // its charges
	centre        geom.Vec
	radius        float64 // of the ball round them, which is 0 for a single one
	parent, child int     // the first of two children, or 0
}

func newTree(x []geom.Vec, q []float64, leafSize int) (*tree, error) {
	t := &tree{charges: charges(x, q), index: make([]int, len(x)), nodes: []node{{hi: len(x)}}, levels: []int{0}}
	for i := range t.index {
		t.index[i] = i
	}
	for first := 0; first < len(t.nodes); {
		end := len(t.nodes)
		for i := first; i < end; i++ {
			if err := t.split(i, leafSize); err != nil {
				return nil, err
			}
		}
		first, t.levels = end, append(t.levels, end)
	}
	return t, nil
}

// split measures a node, and gives it children unless it is small.
func (t *tree) split(i, leafSize int) error {
	n := &t.nodes[i]
	own := t.charges[n.lo:n.hi]
	low, high := own[0].place(), own[0].place()
	for _, c := range own {
		low = geom.Vec{min(low[0], c.x), min(low[1], c.y), min(low[2], c.z)}
		high = geom.Vec{max(high[0], c.x), max(high[1], c.y), max(high[2], c.z)}
	}
	if len(own) > 1 && low == high {
		return coincident(t.index[n.lo], t.index[n.lo+1], low)
	}
	n.centre = low.Scale(0.5).Add(high.Scale(0.5))
	for _, c := range own {
		d := c.place().Sub(n.centre)
		n.radius = max(n.radius, d.Dot(d))
	}
	n.radius = math.Sqrt(n.radius)
	if len(own) <= leafSize {
		return nil
	}
	size, axis := high.Sub(low), 0
	for a := range size {
		if size[a] > size[axis] {
			axis = a
		}
	}
	middle := n.lo
	for k := n.lo; k < n.hi; k++ {
		// Between neighbouring numbers, the centre may round to either end.
		if at := t.charges[k].place()[axis]; at < n.centre[axis] || at == low[axis] {
			t.charges[k], t.charges[middle] = t.charges[middle], t.charges[k]
			t.index[k], t.index[middle] = t.index[middle], t.index[k]
			middle++
		}
	}
	n.child = len(t.nodes)
	t.nodes = append(t.nodes, node{lo: n.lo, hi: middle, parent: i}, node{lo: middle, hi: n.hi, parent: i})
	return nil
}
