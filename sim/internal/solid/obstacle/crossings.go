package obstacle

import (
	"cmp"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/internal/solid/constraint"
)

// crossings is where the obstacles' surfaces cross the grid's lines. It follows from a search.
type crossings struct {
	columns []crossing
	tiles   []int     // that reach a node of a column, or one inside an obstacle
	depths  []float64 // for each of the Contacts, in cells; infinite if its obstacle acts on nodes

	directions []uint8 // for each node, a bit for each way in which it is the first outside node of a column
	marked     []bool  // for each link's worth of nodes
}

type crossing struct {
	constraint.Column
	contact  constraint.Contact // whose Node is the first one outside
	height   float64            // of that node
	extended bool               // it is on the tangent plane of another
}

// direction returns the bit for a normal's axis and sign, and a step of one node that way.
func direction(normal geom.Vec) (bit uint8, outward geom.Vec) {
	axis := constraint.Axis(normal)
	outward[axis] = math.Copysign(1, normal[axis])
	return 1 << (2*axis + int(max(0, outward[axis]))), outward
}

func (o *Set) addCrossing(c constraint.Contact, height float64) {
	bit, _ := direction(c.Normal)
	o.directions[c.Node] |= bit
	o.columns = append(o.columns, crossing{o.solver.NewColumn(c.Node, constraint.Axis(c.Normal), height, c.Normal), c, height, false})
}

func (o *Set) layColumns(dt float64) error {
	o.columns, o.directions = o.columns[:0], array.Resized(o.directions[:0], o.Tiles.Len(), 0)
	for _, s := range o.nearby {
		if s.crosses {
			o.addCrossing(s.Contact, s.height)
		}
	}
	from := 0
	for range 2 { // a stencil reaches so many lines past a corner
		to := len(o.columns)
		for ; from < to; from++ {
			if err := o.extend(from, dt); err != nil {
				return err
			}
		}
	}
	o.findTiles()
	o.findDepths()
	return nil
}

// extend carries a column's tangent plane on to the next lines that have no column, if the obstacle is there too. So a
// surface goes on behind a concave corner, and past the place where the nearest axis changes. The material reaches the
// nodes on those lines, and would leak through them.
func (o *Set) extend(column int, dt float64) error {
	c, height := o.columns[column].contact, o.columns[column].height
	b := &o.List[c.Owner]
	bit, outward := direction(c.Normal)
	rise, first := outward.Dot(c.Normal), o.Node(c.Node)
	for side := 0; side < 2*o.Dim && !b.Wall; side++ {
		if outward[side/2] != 0 {
			continue
		}
		x := first
		x[side/2] += float64(2*(side%2) - 1)
		next := height + x.Sub(first).Dot(c.Normal)
		steps := math.Ceil(next/rise-Touching) - 1
		x, next = x.Sub(outward.Scale(steps)), next-steps*rise
		has := func(x geom.Vec) bool { return o.nodeAt(x) >= 0 && o.directions[o.nodeAt(x)]&bit != 0 }
		if o.nodeAt(x) < 0 || has(x) || has(x.Add(outward)) || has(x.Sub(outward)) {
			continue
		}
		surface := o.Wrap(x.Sub(outward.Scale(next / rise)))
		bears, err := o.bears(b, surface, c.Normal)
		if err != nil {
			return err
		}
		if bears {
			added := o.inWorld(c, surface, dt)
			added.Node, added.Normal = o.nodeAt(x), c.Normal
			o.addCrossing(added, next)
			o.columns[len(o.columns)-1].extended = true
		}
	}
	return nil
}

// bears reports whether a point of a tangent plane needs a column. One beyond a convex edge does not. Nor does one just
// within the edge of a wide face: a column holds the material for over half a cell to each side, which would widen a punch.
func (o *Set) bears(b *Obstacle, x, normal geom.Vec) (_ bool, err error) {
	outside := func(offset geom.Vec, by float64) bool {
		height, _, failed := o.locate(b, o.ownFrame(b, x.Add(offset)))
		err = cmp.Or(err, failed)
		return height > by
	}
	if outside(geom.Vec{}, 0.15) {
		return false, err
	}
	axis := constraint.Axis(normal)
	for side := range 2 * o.Dim {
		var along geom.Vec // a step to the next line, in the plane
		along[side/2] = float64(2*(side%2) - 1)
		along[axis] -= along.Dot(normal) / normal[axis]
		if side/2 != axis && !b.Wall && outside(along.Scale(0.6), 0.25) && !outside(along.Scale(-1.6), 0.25) {
			return false, err
		}
	}
	return true, err
}

func (o *Set) nodeAt(x geom.Vec) int { return o.Tiles.Index(int(x[0]), int(x[1]), int(x[2])) }

func (o *Set) findTiles() {
	o.tiles, o.marked = o.tiles[:0], array.Resized(o.marked[:0], o.Tiles.Len()/vec.LinkLen, 0)
	for _, s := range o.nearby {
		if s.height <= 1 {
			o.marked[s.Node/vec.LinkLen] = true
		}
	}
	for i := range o.columns {
		for _, node := range o.columns[i].Nodes {
			if node >= 0 {
				o.marked[node/vec.LinkLen] = true
			}
		}
	}
	for tile := 0; tile < len(o.Tiles.List) && len(o.nearby) > 0; tile++ {
		if slices.ContainsFunc(o.Tiles.Links(tile), func(l vec.Link) bool { return o.marked[l.Node/vec.LinkLen] }) {
			o.tiles = append(o.tiles, tile)
		}
	}
}

func (o *Set) findDepths() {
	o.depths = o.depths[:0]
	rest := o.nearby
	for _, c := range o.Contacts {
		for len(rest) > 0 && byNodeAndOwner(rest[0].Contact, c) < 0 {
			rest = rest[1:]
		}
		depth := math.Inf(1)
		if len(rest) > 0 && byNodeAndOwner(rest[0].Contact, c) == 0 {
			depth = max(0, -rest[0].height)
		}
		o.depths = append(o.depths, depth)
	}
}
