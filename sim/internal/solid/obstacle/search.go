package obstacle

import (
	"cmp"
	"context"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/internal/stepping/run"
)

// FindContacts lists the nodes that are in or near obstacles now, with the obstacles' velocities over the next dt.
func (o *Set) FindContacts(ctx context.Context, dt float64) (err error) {
	if len(o.List) == 0 || o.layout == o.Tiles.Layouts && !o.moving {
		return nil
	}
	for i := range o.List {
		if b := &o.List[i]; b.Motion != nil {
			if b.now, b.next, err = o.poses(b, dt); err != nil {
				return err
			}
		}
	}
	o.Contacts, o.nearby, o.layout = o.Contacts[:0], o.nearby[:0], -1
	for block, corner := range o.Tiles.Corners() {
		if err := run.Stopped(ctx, "the simulation"); err != nil {
			return err
		}
		if err := o.searchBlock(block*core.BlockLen, corner, dt); err != nil {
			return err
		}
	}
	if err := o.layColumns(dt); err != nil {
		return err
	}
	o.layout = o.Tiles.Layouts
	return nil
}

// poses returns those of a moving obstacle now, and after dt.
func (o *Set) poses(b *Obstacle, dt float64) (now, next geom.Pose, err error) {
	if now, err = rigid.PoseAt(b.Motion, o.Time, o.Dim, b.Name); err == nil {
		next, err = rigid.PoseAt(b.Motion, o.Time+dt, o.Dim, b.Name)
	}
	return now, next, err
}

func byNodeAndOwner(a, b constraint.Contact) int { return cmp.Or(a.Node-b.Node, a.Owner-b.Owner) }

// A sighting is a node that is near the surface of an obstacle which acts there. Its Normal and Velocity are
// those of the nearest point of that surface.
type sighting struct {
	constraint.Contact
	height  float64 // over the surface, in cells
	share   float64 // see [Set.Solids]
	crosses bool    // it is the first node outside, on a line of the grid that crosses the surface
}

// findings is what a search finds in a block. It counts nodes from the block's first.
type findings struct {
	contacts []constraint.Contact
	nearby   []sighting
}

// searchBlock adds the findings of the block with the given first node and corner.
func (o *Set) searchBlock(first int, corner [3]int, dt float64) (err error) {
	fixed, known := o.fixed[corner]
	if !known {
		if fixed, err = o.appendFindings(fixed, first, false, dt); err != nil {
			return err
		}
		fixed.sort()
		if len(o.fixed) == maxPatches {
			clear(o.fixed)
		}
		o.fixed[corner] = fixed
	}
	all := findings{append(o.Contacts, fixed.contacts...), append(o.nearby, fixed.nearby...)}
	if o.moving {
		if all, err = o.appendFindings(all, first, true, dt); err != nil {
			return err
		}
	}
	found := findings{all.contacts[len(o.Contacts):], all.nearby[len(o.nearby):]}
	if len(found.contacts)+len(found.nearby) > len(fixed.contacts)+len(fixed.nearby) {
		found.sort()
	}
	for i := range found.contacts {
		found.contacts[i].Node += first
	}
	for i := range found.nearby {
		found.nearby[i].Node += first
	}
	o.Contacts, o.nearby = all.contacts, all.nearby
	return nil
}

func (f findings) sort() {
	slices.SortFunc(f.contacts, byNodeAndOwner)
	slices.SortFunc(f.nearby, func(a, b sighting) int { return byNodeAndOwner(a.Contact, b.Contact) })
}

// appendFindings adds those of the block whose first node is given, with the moving obstacles or with the fixed ones.
func (o *Set) appendFindings(f findings, first int, moving bool, dt float64) (findings, error) {
	for owner := range o.List {
		b := &o.List[owner]
		if moving != (b.Motion != nil) {
			continue
		}
		near, err := o.nearBlock(b, first)
		for node := 0; near && err == nil && node < core.BlockLen; node++ {
			c, x := constraint.Contact{Node: node, Owner: owner, Rule: &b.Rule}, o.Node(first+node)
			own, in := o.ownFrame(b, x), false
			c.Normal, in, err = o.inside(b, own)
			if in {
				f.contacts = append(f.contacts, o.inWorld(c, x, dt))
			}
			if err == nil && o.exact(b) {
				f.nearby, err = o.appendSighting(f.nearby, c, x, own, dt)
			}
		}
		if err != nil {
			return f, err
		}
	}
	return f, nil
}

// inWorld turns a contact's normal from the shape's frame to the grid's, and gives it the velocity at x.
func (o *Set) inWorld(c constraint.Contact, x geom.Vec, dt float64) constraint.Contact {
	if b := &o.List[c.Owner]; b.Motion != nil {
		c.Normal, c.Velocity = b.now.Rotation.Apply(c.Normal), rigid.Shift(b.now, b.next, o.Place(x)).Scale(1/dt)
	}
	return c
}

// appendSighting adds the node at x, which is own in the shape's frame, if it is near the surface.
func (o *Set) appendSighting(list []sighting, c constraint.Contact, x, own geom.Vec, dt float64) (_ []sighting, err error) {
	b, s := &o.List[c.Owner], sighting{}
	s.height, c.Normal, err = o.locate(b, own)
	if err != nil || !(math.Abs(s.height) < farthest) {
		return list, err
	}
	if s.share, err = o.shareAt(b, own, s.height, c.Normal); err != nil {
		return list, err
	}
	normal := c.Normal
	if b.Motion != nil {
		normal = b.now.Rotation.Apply(normal)
	}
	axis, surface := constraint.Axis(normal), x
	if along := s.height / math.Abs(normal[axis]); along > Touching && along <= 1+Touching {
		surface[axis] -= math.Copysign(along, normal[axis])
		s.crosses, err = o.bears(b, surface, normal)
	}
	s.Contact = o.inWorld(c, surface, dt)
	return append(list, s), err
}

// ownFrame takes a position from the grid's cells to the shape's.
func (o *Set) ownFrame(b *Obstacle, x geom.Vec) geom.Vec {
	if b.Motion == nil {
		return x
	}
	return o.InCells(b.now.Undo(o.Place(x)))
}

// nearBlock reports whether an obstacle may reach the block whose first node is given.
func (o *Set) nearBlock(b *Obstacle, first int) (bool, error) {
	var half geom.Vec
	for a := range o.Dim {
		half[a] = float64(o.Tiles.BlockSide()-1) / 2
	}
	centre, reach := o.ownFrame(b, o.Node(first).Add(half)), half
	if b.Motion != nil {
		for a, axis := range b.now.Rotation.T() {
			reach[a] = geom.Vec{math.Abs(axis[0]), math.Abs(axis[1]), math.Abs(axis[2])}.Dot(half)
		}
	}
	return o.near(b, centre.Sub(reach), centre.Add(reach))
}

// speed is that of [step.Constraint]. It leaves out a Motion that is not valid, which the step reports.
func (o *Set) speed(dt float64) (speed float64) {
	for i := 0; o.moving && i < len(o.List); i++ {
		b := &o.List[i]
		if b.Motion == nil {
			continue
		}
		if now, next, err := o.poses(b, dt); err == nil {
			box := o.Core.Extent()
			box = geom.Box{Min: o.Place(box.Min), Max: o.Place(box.Max)}
			speed = max(speed, rigid.Greatest(box, func(x geom.Vec) geom.Vec { return rigid.Shift(now, next, x) })/dt)
		}
	}
	return speed
}
