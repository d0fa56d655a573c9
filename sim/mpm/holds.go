package mpm

import (
	"context"
	"math"
	"slices"

	"piclab/sim/geom"
)

// An implicit step obeys the obstacles' rules when ṽ is their response to what the forces at ṽ
// would make of the velocity. That is solved in rounds, as an active set: each fixes which nodes
// are pressed or stuck, and the friction on those that slide, and then minimises.

// decide starts a round from the current iterate, and returns E and |g|.
func (n *newton) decide(ctx context.Context) (value, residual float64) {
	z, last := n.velocity(), n.holds
	n.holds, n.lastHolds = n.lastHolds[:0], last
	n.eachTouching(func(node int, group []contact) {
		free := n.at(n.now.free.Vector, node)
		v, h := n.respond(group, free), hold{node: node}
		for i := range group {
			h.fix(&group[i])
		}
		h.friction = v.Sub(free).Sub(h.fixed.Apply(v.Sub(free)))
		if i := len(n.holds); i < len(last) && h.friction.Dot(last[i].friction) < 0 {
			// Friction turned the node round, so it should have stopped it.
			h.fixed, h.friction = geom.Identity(), geom.Vec{}
			for k := range group {
				if group[k].pressed {
					v = group[k].velocity
				}
			}
		}
		now := n.at(n.now.v.Vector, node)
		n.setAt(n.now.v.Vector, node, now.Add(h.fixed.Apply(v.Sub(now))))
		n.setAt(n.goal.Vector, node, n.at(z, node).Add(h.friction))
		n.holds = append(n.holds, h)
	})
	return n.evaluate(ctx, &n.now)
}

// fix adds the directions that a contact prescribes.
func (h *hold) fix(c *contact) {
	rest := c.normal.Sub(h.fixed.Apply(c.normal))
	switch size := rest.Dot(rest); {
	case c.stuck:
		h.fixed = geom.Identity()
	case c.pressed && size > 1e-6:
		h.fixed = h.fixed.Add(geom.Mat{rest.Scale(rest[0]), rest.Scale(rest[1]), rest.Scale(rest[2])}.Scale(1 / size))
	}
}

// breach returns how far the current iterate is from obeying the rules. It leaves each contact
// with its response.
func (n *newton) breach() float64 {
	sum, mass := 0.0, n.mass()
	n.eachTouching(func(node int, group []contact) {
		miss := n.respond(group, n.at(n.now.free.Vector, node)).Sub(n.at(n.now.v.Vector, node))
		sum += mass[node] * miss.Dot(miss)
	})
	return math.Sqrt(sum)
}

// finish hands the iterate to New. The obstacles bear what the last round's holds did, which is
// their response but for the error at which the rounds ended.
func (n *newton) finish() {
	n.copyTo(n.velocity(), n.now.v.Vector)
	n.eachTouching(func(node int, group []contact) {
		rest := n.at(n.now.v.Vector, node).Sub(n.respond(group, n.at(n.now.free.Vector, node)))
		bearer := &group[max(0, slices.IndexFunc(group, func(c contact) bool { return c.pressed }))]
		bearer.change = bearer.change.Add(rest)
	})
}
