package bodies

import (
	"context"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/facet"
	"piclab/sim/internal/solid/constraint"
)

// A side is one field at a node.
type side struct {
	field, node int
	volume      float64  // V_i
	area        geom.Vec // a_i
}

// overlapping is the sum of two volumes at a node, in cells, beyond which the bodies are taken to be inside each other.
const overlapping = 1.2

// Detect implements [step.Part].
func (c *contacts) Detect(ctx context.Context) error {
	if len(c.shared) == 0 {
		return nil
	}
	c.FindOccupancy(ctx)
	for _, host := range c.shared {
		for first := host; first >= 0; first = c.NextCopy(first) {
			for second := c.NextCopy(first); second >= 0; second = c.NextCopy(second) {
				a, b := c.sideAt(first), c.sideAt(second)
				if a.field > b.field { // so that every node of a line sees the pair in one order
					a, b = b, a
				}
				if a.volume*b.volume > 1e-4 {
					c.meet(host, a, b)
				}
			}
		}
	}
	return nil
}

func (c *contacts) sideAt(node int) (s side) {
	s.field, s.node = int(c.Fields.Of[node]), node
	s.volume, s.area = c.Occupied(node)
	return s
}

// moved returns a field's side at so many nodes along an axis from another.
func (c *contacts) moved(s side, axis, by int) side {
	var offset [3]int
	offset[axis] = by
	return c.offset(s, offset)
}

func (c *contacts) offset(s side, by [3]int) side {
	i, j, k := c.Tiles.Cell(s.node)
	if node := c.CopyOf(c.Tiles.Index(i+by[0], j+by[1], k+by[2]), s.field); node >= 0 {
		return c.sideAt(node)
	}
	return side{field: s.field, node: -1}
}

// flatness scores a side by how far its normal can be trusted. It is 1 if the body is full two cells in and two to
// each side of that, and less at an edge, or in a thin body.
func (c *contacts) flatness(s side) (score float64) {
	inward := constraint.Axis(s.area)
	for way := range 2 * c.Dim {
		var by [3]int
		by[way/2], by[inward] = 4*(way%2)-2, -2*int(math.Copysign(1, s.area[inward]))
		if way/2 != inward {
			score += min(1, c.offset(s, by).volume) / float64(2*c.Dim-2)
		}
	}
	return score
}

// disorder is what a side's flatness loses if its particles flow.
func (c *contacts) disorder(s side) float64 {
	switch k := &c.Kinds[s.field]; {
	case k.Liquid:
		return 0.6
	case k.Law.Plastic:
		return 0.1
	}
	return 0
}

// sinks reports whether the node is inside a body, and some stray particles have come within half a cell of its surface.
// They have no face for a column to hold, so the node holds them. A film of liquid is not held so, since it could not drain.
func (c *contacts) sinks(stray, body side) bool {
	depth := 1.2 * math.Pow(max(0, 2*min(1, body.volume)-1), 1.5) // a fit to the share of a half space
	return body.volume > 0.4 && !c.Kinds[body.field].Liquid && !c.Kinds[stray.field].Liquid &&
		c.Stencil.Variance*stray.area.Norm()/stray.volume < depth+0.5
}

// meet adds the patches of two sides at a node. Their normal points from b to a.
func (c *contacts) meet(host int, a, b side) {
	flatA, flatB := c.flatness(a), c.flatness(b)
	trustA := 1 / (1 + math.Exp(40*(flatB+c.disorder(a)-flatA-c.disorder(b))))
	between := func(areaA, areaB geom.Vec) geom.Vec {
		return facet.Unit(facet.Unit(areaB).Scale(1 - trustA).Sub(facet.Unit(areaA).Scale(trustA)))
	}
	normal := between(a.area, b.area)
	if a.volume+b.volume > overlapping || flatA < 0.2 && c.sinks(a, b) || flatB < 0.2 && c.sinks(b, a) {
		contact := constraint.Contact{Rule: &c.rule} // with no normal they are stuck
		if trustA*a.area.Norm()+(1-trustA)*b.area.Norm() > 0.1 {
			contact.Normal = normal
		}
		c.solver.AddPatch(append(c.shares[:0], constraint.Share{Node: a.node, Weight: 1}, constraint.Share{Node: b.node, Weight: -1}), contact)
	}
	for axis := range c.Dim {
		if math.Abs(normal[axis]) < 0.55 {
			continue
		}
		// The product of the volumes is greatest at the node that is nearest to the middle of the gap.
		lowA, lowB, highA, highB := c.moved(a, axis, -1), c.moved(b, axis, -1), c.moved(a, axis, 1), c.moved(b, axis, 1)
		if here := a.volume * b.volume; here > lowA.volume*lowB.volume && here >= highA.volume*highB.volume {
			c.addColumn(host, axis, a, b, between(a.area.Add(lowA.area).Add(highA.area), b.area.Add(lowB.area).Add(highB.area)))
		}
	}
}

func (c *contacts) addColumn(host, axis int, a, b side, normal geom.Vec) {
	// D a/V leads from a body's mean place to the node. The two differ by about the node's height over the middle.
	height := c.Stencil.Variance * normal.Dot(b.area.Scale(1/b.volume).Add(a.area.Scale(1/a.volume))) / 1.15
	column := c.solver.NewColumn(host, axis, max(-0.75, min(0.75, height)), normal)
	c.shares = c.shares[:0]
	var faces [2]constraint.Face
	for i, s := range [2]side{a, b} {
		nodes := column.Nodes
		for n, node := range nodes {
			nodes[n] = c.CopyOf(node, s.field)
		}
		c.shares, faces[i] = c.solver.AppendFace(c.shares, &column, &nodes, float64(1-2*i))
		if !(faces[i].Area > 0.1*faces[i].Volume) {
			return
		}
	}
	// The two impulses act at one point, so that they have no torque.
	faces[0].MeetAt(&faces[1], c.shares)
	gap := faces[0].Gap + faces[1].Gap
	c.solver.AddPatch(c.shares, c.solver.Across(constraint.Contact{Rule: &c.rule, Normal: normal}, gap, c.margins))
}
