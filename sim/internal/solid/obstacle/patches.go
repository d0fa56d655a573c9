package obstacle

import (
	"context"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/progress"
)

// embedded reports whether a node at some depth in an obstacle has material round it that is inside too, as it
// has in a clamp. D |a|/V is the distance to the mean of that material, and for one outside it exceeds the depth.
func (o *Set) embedded(node int, depth float64) bool {
	if math.IsInf(depth, 1) {
		return true
	}
	volume, area := o.Occupied(node)
	return o.Stencil.Variance*area.Norm() < volume*max(min(depth+0.1, 0.5), 0.8*depth)
}

// addNodes hands the solver the nodes on which obstacles act singly.
func (o *Set) addNodes() {
	mass := o.GridMass()
	for lo, hi := 0, 0; lo < len(o.Contacts); lo = hi {
		host := o.Contacts[lo].Node
		for hi < len(o.Contacts) && o.Contacts[hi].Node == host {
			hi++
		}
		for node := host; node >= 0; node = o.NextCopy(node) {
			o.group = o.group[:0]
			for i := lo; i < hi && mass[node] != 0; i++ {
				if o.embedded(node, o.depths[i]) {
					o.group = append(o.group, o.Contacts[i])
				}
			}
			if len(o.group) > 0 {
				o.solver.AddPatch([]constraint.Share{{Node: node, Weight: 1}}, o.group...)
			}
		}
	}
}

// addColumns hands the solver the columns that the material faces.
func (o *Set) addColumns(ctx context.Context) {
	for i := range o.columns {
		c := &o.columns[i]
		o.EachField(c.Nodes[:], func(_ int, nodes []int) { o.addColumn(ctx, c, (*[constraint.ColumnLen]int)(nodes)) })
	}
}

func (o *Set) addColumn(ctx context.Context, c *crossing, nodes *[constraint.ColumnLen]int) {
	var face constraint.Face
	o.shares, face = o.solver.AppendFace(o.shares[:0], &c.Column, nodes, 1)
	if face.Area < 0.25*face.Volume { // the material has no face here, since it lies on both sides
		if len(o.ContactsAt(c.Nodes[constraint.ColumnLen/2-1])) > 0 {
			return // the node inside holds it
		}
		o.interpolateAtSurface(c, nodes)
		face.Gap = 0
		o.warnIfThin(ctx, c, nodes)
	}
	if len(o.shares) > 0 && face.Gap < 1+o.Kernel.Radius() {
		o.solver.AddPatch(o.shares, o.solver.Across(c.contact, face.Gap, o.margins))
	}
}

// warnIfThin warns, once, of material that fills both sides of an obstacle with no node inside.
func (o *Set) warnIfThin(ctx context.Context, c *crossing, nodes *[constraint.ColumnLen]int) {
	full := func(node int) bool {
		if node < 0 {
			return false
		}
		volume, _ := o.Occupied(node)
		return volume > 0.7
	}
	if b := &o.List[c.contact.Owner]; !b.warned && !c.extended && full(nodes[1]) && full(nodes[constraint.ColumnLen/2+1]) && o.thin(b, c) {
		b.warned = true
		progress.Warn(ctx, fmt.Sprintf("at t = %.4g %s is under a cell thick near %s, with material on both sides; none passes, but stress "+
			"does; use more Cells, or make it a Blade", o.Time, b.Name, o.Format(o.Place(o.Node(c.contact.Node)))))
	}
}

// thin tells a sheet from the edge of a thicker obstacle, which is over a quarter of a cell deep at some points half a cell apart.
func (o *Set) thin(b *Obstacle, c *crossing) bool {
	middle := o.Node(c.contact.Node).Sub(c.Normal.Scale(c.height + 0.5))
	for k := range []int{25, 125}[o.Dim-2] {
		offset := geom.Vec{float64(k%5 - 2), float64(k/5%5 - 2), float64((k/25+2)%5 - 2)}.Scale(0.5)
		if b.Shape(o.Place(o.ownFrame(b, middle.Add(offset)))) < -0.25*o.Dx {
			return false
		}
	}
	return true
}

// interpolateAtSurface sets the shares to the kernel's weights at the surface.
func (o *Set) interpolateAtSurface(c *crossing, nodes *[constraint.ColumnLen]int) {
	o.shares = o.shares[:0]
	sum, spacing := 0.0, c.Heights[1]-c.Heights[0]
	for n, node := range nodes {
		if weight := o.Kernel.Weight(c.Heights[n] / spacing); node >= 0 && weight > 0 && o.GridMass()[node] != 0 {
			o.shares, sum = append(o.shares, constraint.Share{Node: node, Weight: weight}), sum+weight
		}
	}
	for i := range o.shares {
		o.shares[i].Weight /= sum
	}
}
