package mpm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/stepping/run"
)

// A contact is a node inside an obstacle.
type contact struct {
	node, obstacle   int
	normal, velocity geom.Vec
	wet              bool // a liquid clings to it

	// What the last response did: its change of the node's velocity, and whether it stopped the
	// motion along the normal and along the surface.
	change         geom.Vec
	pressed, stuck bool
}

// contacts lists them by node.
type contacts struct {
	all    []contact
	layout int                  // for which they were found
	fixed  map[[3]int][]contact // those of the obstacles that do not move, for a block stored first
	loads  []load               // one for each obstacle, from the step in hand
}

// A load is what an obstacle bore in a step, on average.
type load = [2]geom.Vec // the force, and its torque about the origin

// findContacts lists the nodes that are in obstacles now, with the obstacles' velocities over a step.
func (s *Sim) findContacts(ctx context.Context, dt float64) (err error) {
	c := &s.contacts
	if len(s.obstacles) == 0 || c.layout == s.tiles.Layouts && !s.moving {
		return nil
	}
	for i := 0; i < len(s.obstacles) && err == nil; i++ {
		if o := &s.obstacles[i]; o.Motion != nil {
			if o.now, err = s.pose(o, s.time); err == nil {
				o.next, err = s.pose(o, s.time+dt)
			}
		}
	}
	c.all, c.layout = c.all[:0], -1
	for block, corner := range s.tiles.Corners() {
		start, first := len(c.all), block*core.BlockLen
		if err = cmp.Or(err, run.Stopped(ctx, "the simulation")); err != nil {
			return err
		}
		fixed, ok := c.fixed[corner]
		if !ok {
			if fixed, err = s.appendContacts(nil, first, false, dt); err != nil {
				return err
			}
			if len(c.fixed) == maxPatches {
				clear(c.fixed)
			}
			c.fixed[corner] = fixed
		}
		if c.all = append(c.all, fixed...); s.moving {
			c.all, err = s.appendContacts(c.all, first, true, dt)
		}
		if !ok || len(c.all) > start+len(fixed) {
			order := func(a, b contact) int { return cmp.Or(a.node-b.node, a.obstacle-b.obstacle) }
			slices.SortFunc(fixed, order)
			slices.SortFunc(c.all[start:], order)
		}
		for i := start; i < len(c.all); i++ {
			c.all[i].node += first
		}
	}
	if err == nil {
		c.layout = s.tiles.Layouts
	}
	return err
}

// appendContacts adds those of the block whose first node is given, with the moving obstacles or
// with the fixed ones. It counts nodes from that first.
func (s *Sim) appendContacts(list []contact, first int, moving bool, dt float64) (_ []contact, err error) {
	var half geom.Vec
	for a := range s.dim {
		half[a] = float64(s.tiles.BlockSide()-1) / 2
	}
	for index := 0; index < len(s.obstacles) && err == nil; index++ {
		o := &s.obstacles[index]
		if moving != (o.Motion != nil) {
			continue
		}
		own := func(x geom.Vec) geom.Vec { // from the grid's cells to the shape's
			if !moving {
				return x
			}
			return o.now.Undo(s.place(x)).Sub(s.setup.Domain.Min).Scale(1 / s.dx)
		}
		centre, reach, near := own(s.node(first).Add(half)), half, false
		for a, axis := range o.now.Rotation.T() {
			if moving {
				reach[a] = geom.Vec{math.Abs(axis[0]), math.Abs(axis[1]), math.Abs(axis[2])}.Dot(half)
			}
		}
		near, err = s.near(o, centre.Sub(reach), centre.Add(reach))
		for node := 0; near && err == nil && node < core.BlockLen; node++ {
			c, x, in := contact{node: node, obstacle: index}, s.node(first+node), false
			if c.normal, in, err = s.inside(o, own(x)); !in {
				continue
			}
			if x = s.place(x); moving {
				c.normal, c.velocity = o.now.Rotation.Apply(c.normal), o.next.Apply(o.now.Undo(x)).Sub(x).Scale(1/dt)
			}
			list = append(list, c)
		}
	}
	return list, err
}

// node returns where one is, in cells.
func (s *Sim) node(index int) geom.Vec {
	i, j, k := s.tiles.Cell(index)
	return geom.Vec{float64(i), float64(j), float64(k)}
}

// markNormals sets a field to the obstacles' normals, and to zero outside them.
func (s *Sim) markNormals(field core.Vector) {
	for a := range s.dim {
		clear(field[a])
	}
	for i := range s.contacts.all {
		c := &s.contacts.all[i]
		s.setAt(field, c.node, s.at(field, c.node).Add(c.normal))
	}
}

// obstacleSpeed returns the fastest that one moves anywhere in the material, over a time.
func (s *Sim) obstacleSpeed(dt float64) (speed float64) {
	if s.blades != nil {
		speed = s.blades.speed(dt)
	}
	for i := 0; s.moving && i < len(s.obstacles); i++ {
		o := &s.obstacles[i]
		if o.Motion == nil {
			continue
		}
		now, err := s.pose(o, s.time)
		next, later := s.pose(o, s.time+dt)
		box := s.core.Extent()
		for k := 0; err == nil && later == nil && k < 1<<s.dim; k++ { // the step reports an error
			x := s.place(box.Min.Add(geom.Vec{box.Size()[0] * float64(k&1), box.Size()[1] * float64(k>>1&1), box.Size()[2] * float64(k>>2)}))
			speed = max(speed, next.Apply(now.Undo(x)).Sub(x).Norm()/dt)
		}
	}
	return speed
}
