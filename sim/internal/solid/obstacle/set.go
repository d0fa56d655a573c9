// Package obstacle finds the contacts of MPM's material with walls and rigid obstacles.
//
// In the textbook method an obstacle acts on each node that is inside it (search.go). That places its surface only to
// within a cell, and misses a thin one. By default it acts on columns of nodes across its surface, where the material
// reaches that (crossings.go, patches.go), and on single nodes only where material lies within it. A particle that would still
// enter is stopped at the surface (barrier.go).
package obstacle

import (
	"context"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/internal/solid/step"
)

// An Obstacle is a shape with a rule.
type Obstacle struct {
	Name   string
	Shape  geom.Shape
	Rule   constraint.Rule
	Motion func(t float64) geom.Pose // nil if it is fixed
	Wall   bool                      // it is a side of the domain, within which the step itself keeps the particles

	buried    bool              // it starts with material inside it
	warned    bool              // that it is too thin
	samples   map[[3]int]*patch // by a block's first node, in the shape's own frame
	last      *patch            // the one that was last asked for
	lastAt    [3]int
	now, next geom.Pose // at the two ends of the step in hand, if it moves
}

// A Set is all the obstacles of a simulation.
type Set struct {
	step.Defaults
	*step.State
	List     []Obstacle
	Contacts []constraint.Contact // of the nodes that are inside obstacles: by node, and then by obstacle
	// Loads has what each obstacle bore in the last whole step, with torques about the origin. Pending
	// has the same for the step in hand, to which later parts may add in their Account.
	Loads, Pending []constraint.Load

	solver   *constraint.Set
	from, to int // the solver's patches that are the obstacles'
	margins  constraint.Margins
	shares   []constraint.Share
	group    []constraint.Contact

	moving bool                // some obstacle is
	weighs bool                // sightings need their shares
	layout int                 // for which the contacts were found
	fixed  map[[3]int]findings // those of the obstacles that do not move, for a block stored first
	nearby []sighting
	crossings
	barrier
}

// Add plugs the obstacles in.
func Add(s *step.State, list []Obstacle, margins constraint.Margins) *Set {
	o := &Set{
		State: s, List: list, Loads: make([]constraint.Load, len(list)), Pending: make([]constraint.Load, len(list)),
		fixed: map[[3]int]findings{}, margins: margins,
	}
	for i := range list {
		list[i].samples = map[[3]int]*patch{}
		o.moving = o.moving || list[i].Motion != nil
	}
	if len(list) > 0 {
		o.solver = constraint.Of(s)
		o.solver.AddSpeed(o.speed)
		o.describeBarrier()
	}
	s.AddPart(o)
	return o
}

// exact reports whether an obstacle acts at its surface. The adhesion of a wetted one is defined by its nodes.
func (o *Set) exact(b *Obstacle) bool { return !o.Textbook && b.Rule.Wetting == constraint.Dry }

// Prepare implements [step.Part].
func (o *Set) Prepare(ctx context.Context) error {
	if err := o.FindContacts(ctx, o.Dt); err != nil {
		return err
	}
	o.WantOccupancy(o.tiles)
	return nil
}

// ContactsAt returns those of a node.
func (o *Set) ContactsAt(node int) []constraint.Contact {
	byNode := func(c constraint.Contact, node int) int { return c.Node - node }
	lo, _ := slices.BinarySearchFunc(o.Contacts, node, byNode)
	hi := lo
	for hi < len(o.Contacts) && o.Contacts[hi].Node == node {
		hi++
	}
	return o.Contacts[lo:hi]
}

// Detect implements [step.Part].
func (o *Set) Detect(ctx context.Context) error {
	if len(o.List) == 0 {
		return nil
	}
	if len(o.tiles) > 0 {
		o.FindOccupancy(ctx)
	}
	o.from = o.solver.Count()
	o.addNodes()
	o.addColumns(ctx)
	o.to = o.solver.Count()
	return nil
}

// Account implements [step.Part]. It sums the last responses into the pending loads.
func (o *Set) Account(ctx context.Context) (work float64, err error) {
	if len(o.List) == 0 {
		return 0, nil
	}
	clear(o.Pending)
	o.solver.Impulses(o.from, o.to, func(c *constraint.Contact, place, impulse geom.Vec) {
		o.Pending[c.Owner].Add(place, impulse.Scale(-1/o.Dt))
		work += impulse.Dot(c.Velocity)
	})
	return work, o.findApproaches(ctx)
}

// Commit implements [step.Part].
func (o *Set) Commit() {
	copy(o.Loads, o.Pending)
	o.stopApproaches()
}

// Exchange implements [step.Part].
func (o *Set) Exchange(f checkpoint.File) { checkpoint.Slice(f, "loads", o.Loads) }
