package obstacle

import (
	"cmp"
	"context"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/stepping/run"
)

// FindContacts lists the nodes that are in obstacles now, with the obstacles' velocities over the next dt.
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
	o.Contacts, o.layout = o.Contacts[:0], -1
	for block, corner := range o.Tiles.Corners() {
		if err := run.Stopped(ctx, "the simulation"); err != nil {
			return err
		}
		if err := o.searchBlock(block*core.BlockLen, corner, dt); err != nil {
			return err
		}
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

func byNodeAndOwner(a, b Contact) int { return cmp.Or(a.Node-b.Node, a.Owner-b.Owner) }

// searchBlock adds the contacts of the block with the given first node and corner.
func (o *Set) searchBlock(first int, corner [3]int, dt float64) (err error) {
	fixed, known := o.fixed[corner]
	if !known {
		if fixed, err = o.appendContacts(nil, first, false, dt); err != nil {
			return err
		}
		slices.SortFunc(fixed, byNodeAndOwner)
		if len(o.fixed) == maxPatches {
			clear(o.fixed)
		}
		o.fixed[corner] = fixed
	}
	start := len(o.Contacts)
	o.Contacts = append(o.Contacts, fixed...)
	if o.moving {
		if o.Contacts, err = o.appendContacts(o.Contacts, first, true, dt); err != nil {
			return err
		}
	}
	found := o.Contacts[start:]
	if len(found) > len(fixed) {
		slices.SortFunc(found, byNodeAndOwner)
	}
	for i := range found {
		found[i].Node += first
	}
	return nil
}

// appendContacts adds those of the block whose first node is given, with the moving obstacles or
// with the fixed ones. It counts nodes from that first.
func (o *Set) appendContacts(list []Contact, first int, moving bool, dt float64) ([]Contact, error) {
	for owner := range o.List {
		b := &o.List[owner]
		if moving != (b.Motion != nil) {
			continue
		}
		near, err := o.nearBlock(b, first)
		for node := 0; near && err == nil && node < core.BlockLen; node++ {
			c, x, in := Contact{Node: node, Owner: owner, Rule: &b.Rule}, o.Node(first+node), false
			if c.Normal, in, err = o.inside(b, o.ownFrame(b, x)); !in {
				continue
			}
			if moving {
				c.Normal, c.Velocity = b.now.Rotation.Apply(c.Normal), rigid.Shift(b.now, b.next, o.Place(x)).Scale(1/dt)
			}
			list = append(list, c)
		}
		if err != nil {
			return list, err
		}
	}
	return list, nil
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

// Speed implements [step.Constraint]. It leaves out a Motion that is not valid, which the step reports.
func (o *Set) Speed(dt float64) (speed float64) {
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
