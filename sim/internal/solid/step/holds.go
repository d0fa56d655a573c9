package step

import (
	"context"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/engine/core"
)

// An implicit step obeys the constraints when ṽ is their response to what the forces at ṽ would make of
// the velocity. That is solved in rounds, as an active set: each fixes which nodes are pressed or stuck,
// and the friction on those that slide, and then minimises.

// constrained reports whether the step needs rounds.
func (n *newton) constrained() bool { return slices.ContainsFunc(n.holders, Holder.Near) }

// findHolds returns the constraints' response to the current iterate, in the given list's memory.
func (n *newton) findHolds(list []Hold) []Hold {
	list = list[:0]
	for _, h := range n.holders {
		list = h.AppendHolds(list, n.now.free.Vector)
	}
	return list
}

// beginRound fixes the active set from the current iterate, and returns E and |g|.
func (n *newton) beginRound(ctx context.Context) (value, residual float64) {
	z, last := n.Velocity(), n.holds
	n.holds, n.spareHolds = n.findHolds(n.spareHolds), last
	for i := range n.holds {
		h := &n.holds[i]
		change := h.Velocity.Sub(n.At(n.now.free.Vector, h.Node))
		h.friction = change.Sub(h.Fixed.Apply(change))
		if i < len(last) && h.friction.Dot(last[i].friction) < 0 {
			// Friction turned the node round, so it should have stopped it.
			h.Velocity, h.Fixed, h.friction = h.Stopped, geom.Identity(), geom.Vec{}
		}
		v := n.At(n.now.v.Vector, h.Node)
		n.SetAt(n.now.v.Vector, h.Node, v.Add(h.Fixed.Apply(h.Velocity.Sub(v))))
		n.SetAt(n.goal.Vector, h.Node, n.At(z, h.Node).Add(h.friction))
	}
	return n.evaluate(ctx, &n.now)
}

// violation returns how far the current iterate is from obeying the constraints.
func (n *newton) violation() float64 {
	sum, mass := 0.0, n.GridMass()
	n.spareHolds = n.findHolds(n.spareHolds)
	for i := range n.spareHolds {
		h := &n.spareHolds[i]
		miss := h.Velocity.Sub(n.At(n.now.v.Vector, h.Node))
		sum += mass[h.Node] * miss.Dot(miss)
	}
	return math.Sqrt(sum)
}

// dropFixed takes out of a vector what the constraints prescribe.
func (n *newton) dropFixed(v core.Vector) {
	for i := range n.holds {
		h := &n.holds[i]
		value := n.At(v, h.Node)
		n.SetAt(v, h.Node, value.Sub(h.Fixed.Apply(value)))
	}
}
