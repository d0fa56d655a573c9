// Package obstacle is the constraint of MPM's walls and rigid obstacles. Each acts on the nodes that are
// inside it, by a [Rule] on their velocity relative to its own.
package obstacle

import (
	"context"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/step"
)

// An Obstacle is a shape with a rule.
type Obstacle struct {
	Name   string
	Shape  geom.Shape
	Rule   Rule
	Motion func(t float64) geom.Pose // nil if it is fixed

	samples   map[[3]int]*patch // by a block's first node, in the shape's own frame
	now, next geom.Pose         // at the two ends of the step in hand, if it moves
}

// A Set is all the obstacles of a simulation.
type Set struct {
	step.Defaults
	*step.State
	List     []Obstacle
	Contacts []Contact // by node, and then by obstacle
	// Loads has what each obstacle bore in the last whole step, with torques about the origin. Pending
	// has the same for the step in hand, to which later parts may add in their Account.
	Loads, Pending []Load

	moving bool                 // some obstacle is
	layout int                  // for which the contacts were found
	fixed  map[[3]int][]Contact // those of the obstacles that do not move, for a block stored first
}

// Add plugs the obstacles in. With none, the set constrains nothing.
func Add(s *step.State, list []Obstacle) *Set {
	o := &Set{State: s, List: list, Loads: make([]Load, len(list)), Pending: make([]Load, len(list)), fixed: map[[3]int][]Contact{}}
	for i := range list {
		list[i].samples = map[[3]int]*patch{}
		o.moving = o.moving || list[i].Motion != nil
	}
	if len(list) == 0 {
		s.AddPart(o)
	} else {
		s.AddConstraint(o)
	}
	return o
}

// Prepare implements [step.Part].
func (o *Set) Prepare(ctx context.Context) error { return o.FindContacts(ctx, o.Dt) }

// ContactsAt returns those of a node.
func (o *Set) ContactsAt(node int) []Contact {
	byNode := func(c Contact, node int) int { return c.Node - node }
	lo, _ := slices.BinarySearchFunc(o.Contacts, node, byNode)
	hi := lo
	for hi < len(o.Contacts) && o.Contacts[hi].Node == node {
		hi++
	}
	return o.Contacts[lo:hi]
}

// eachTouching visits the nodes that have mass and contacts.
func (o *Set) eachTouching(visit func(node int, group []Contact)) {
	mass := o.GridMass()
	for rest := o.Contacts; len(rest) > 0; {
		node, n := rest[0].Node, 1
		for n < len(rest) && rest[n].Node == node {
			n++
		}
		if mass[node] != 0 {
			visit(node, rest[:n])
		}
		rest = rest[n:]
	}
}

// Project implements [step.Constraint].
func (o *Set) Project(v core.Vector) error {
	o.eachTouching(func(node int, group []Contact) { o.SetAt(v, node, Respond(group, o.At(v, node))) })
	return nil
}

// Near implements [step.Holder].
func (o *Set) Near() bool { return len(o.Contacts) > 0 }

// AppendHolds implements [step.Holder].
func (o *Set) AppendHolds(holds []step.Hold, free core.Vector) []step.Hold {
	o.eachTouching(func(node int, group []Contact) {
		v := Respond(group, o.At(free, node))
		h := step.Hold{Node: node, Velocity: v, Stopped: v}
		for i := range group {
			h.Fixed = group[i].widen(h.Fixed)
			if group[i].Pressed {
				h.Stopped = group[i].Velocity
			}
		}
		holds = append(holds, h)
	})
	return holds
}

// Bear implements [step.Holder]. What the solve has left of the response's error goes to a contact that presses.
func (o *Set) Bear(v, free core.Vector) {
	o.eachTouching(func(node int, group []Contact) {
		rest := o.At(v, node).Sub(Respond(group, o.At(free, node)))
		bearer := &group[max(0, slices.IndexFunc(group, func(c Contact) bool { return c.Pressed }))]
		bearer.Change = bearer.Change.Add(rest)
	})
}

// AddNormals implements [step.Holder].
func (o *Set) AddNormals(field core.Vector) {
	for i := range o.Contacts {
		c := &o.Contacts[i]
		o.SetAt(field, c.Node, o.At(field, c.Node).Add(c.Normal))
	}
}

// Account implements [step.Part]. It sums the last responses into the pending loads.
func (o *Set) Account(context.Context) (work float64, err error) {
	mass := o.GridMass()
	clear(o.Pending)
	o.eachTouching(func(node int, group []Contact) {
		x := o.Place(o.Node(node))
		for i := range group {
			c := &group[i]
			o.Pending[c.Owner].Add(x, c.Change.Scale(-mass[node]/o.Dt))
			work += mass[node] * c.Change.Dot(c.Velocity)
		}
	})
	return work, nil
}

// Commit implements [step.Part].
func (o *Set) Commit() { copy(o.Loads, o.Pending) }

// Exchange implements [step.Part].
func (o *Set) Exchange(f checkpoint.File) { checkpoint.Slice(f, "loads", o.Loads) }
