package mpm

import (
	"piclab/sim/geom"
	"piclab/sim/internal/engine/core"
)

// eachTouching visits the nodes that have mass and contacts.
func (s *Sim) eachTouching(visit func(node int, group []contact)) {
	mass := s.mass()
	for rest := s.contacts.all; len(rest) > 0; {
		node, n := rest[0].node, 1
		for n < len(rest) && rest[n].node == node {
			n++
		}
		if mass[node] != 0 {
			visit(node, rest[:n])
		}
		rest = rest[n:]
	}
}

// respond returns what a node's contacts make of a velocity. In a corner they take turns until
// they agree, or in a wedge nearly so.
func (s *Sim) respond(group []contact, v geom.Vec) geom.Vec { return respond(s.obstacles, group, v) }

func respond(obstacles []obstacle, group []contact, v geom.Vec) geom.Vec {
	for i := range group {
		group[i].change, group[i].pressed, group[i].stuck = geom.Vec{}, false, false
	}
	for range min(8, 7*len(group)-6) {
		before := v
		for i := range group {
			v = group[i].respond(obstacles[group[i].obstacle].Surface, v)
		}
		if v == before {
			break
		}
	}
	return v
}

func (c *contact) respond(surface Surface, v geom.Vec) geom.Vec {
	relative := v.Sub(c.velocity)
	closing := -relative.Dot(c.normal)
	sliding := relative.Add(c.normal.Scale(closing))
	switch speed := sliding.Norm(); {
	case surface.rule == sticky || c.normal == geom.Vec{}:
		sliding, c.stuck = geom.Vec{}, true
	case surface.rule == slip || c.wet && closing <= 0:
	case closing <= 0:
		return v
	case surface.friction > 0 && speed <= surface.friction*closing:
		sliding, c.stuck = geom.Vec{}, true
	case surface.friction > 0:
		sliding = sliding.Scale(1 - surface.friction*closing/speed)
	}
	after := c.velocity.Add(sliding)
	c.change, c.pressed = c.change.Add(after.Sub(v)), true
	return after
}

// collide applies the obstacles to a grid velocity.
func (s *Sim) collide(v core.Vector) {
	s.eachTouching(func(node int, group []contact) { s.setAt(v, node, s.respond(group, s.at(v, node))) })
}

// weighContacts sums the last responses into loads, and returns the work that obstacles did.
func (s *Sim) weighContacts() (work float64) {
	loads, mass := s.contacts.loads, s.mass()
	clear(loads)
	s.eachTouching(func(node int, group []contact) {
		x := s.place(s.node(node))
		for i := range group {
			c := &group[i]
			force, l := c.change.Scale(-mass[node]/s.dt), &loads[c.obstacle]
			l[0], l[1] = l[0].Add(force), l[1].Add(x.Cross(force))
			work += mass[node] * c.change.Dot(c.velocity)
		}
	})
	return work
}
