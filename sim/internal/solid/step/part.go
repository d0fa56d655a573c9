package step

import (
	"context"

	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/engine/core"
	"piclab/sim/solver"
)

// A Part is anything that plugs into the step. Its methods are listed in the order of their calls. A part
// embeds [Defaults], and writes only those that it needs.
type Part interface {
	// Validate is called once, when the first particles are in place.
	Validate(ctx context.Context) error
	// Settle is called when the particles have moved, grown in number or been loaded.
	Settle()
	// Bound tightens what a chosen step must allow for.
	Bound(b *Bounds)
	// Prepare readies the part for the step in hand, before the transfer to the grid.
	Prepare(ctx context.Context) error
	// Detect looks at the material on the grid, after the transfer to it.
	Detect(ctx context.Context) error
	// Kick adds to the grid's velocity, or to the part's own, a change that is known before the solve.
	Kick()
	// Account returns the work that the part has done on the material, once the grid's motion is known.
	Account(ctx context.Context) (work float64, err error)
	// Commit keeps what the step found. Nothing before it may change the part's lasting state.
	Commit()
	// Exchange saves or loads that state.
	Exchange(f checkpoint.File)
}

// A Term is a force f on the nodes, taken once they have moved with a velocity u for the time
// [State.Ahead]. It is minus the gradient, by u, of a potential W, which an implicit step minimises.
type Term interface {
	Part
	// Push adds dt f/m to dst, and returns W, which only an implicit step reads.
	Push(ctx context.Context, dst, u core.Vector) float64
	// Linearise readies Respond for changes of u.
	Linearise(ctx context.Context, u core.Vector)
	// Convexify follows Linearise if the step's Hessian is not positive. It drops the term's negative
	// eigenvalues, and reports whether there can have been any.
	Convexify(ctx context.Context, u core.Vector) bool
	// Respond adds to dst the change of -dt f/m for a change of u. It must be symmetric.
	Respond(ctx context.Context, dst, du core.Vector)

	// Stored returns the energy that the term holds, for the ledger.
	Stored() float64
	// Measure adds the term's energies to the totals, between steps.
	Measure(ctx context.Context, t *solver.Totals) error
	// Modulus returns what the term adds to a kind's wave modulus over its density.
	Modulus(kind int) float64
	// Frequency returns a bound on the square of the highest frequency that the term adds besides.
	Frequency() float64
	// Explain returns an error that names the cause if the term's force is not finite, and otherwise nil.
	Explain() error
}

// A Constraint restricts the velocities of nodes.
type Constraint interface {
	Part
	// Project changes a grid velocity to one that obeys the constraint, and remembers the impulses.
	Project(v core.Vector) error
	// Speed returns the fastest that the constraint moves in the material, over the next dt.
	Speed(dt float64) float64
}

// A Holder is the constraint that can take part in an implicit step, which it does by an active set. There is
// one, and others hand their contacts to it. Below, v is an iterate, and free what the forces there would
// make of the velocity if nothing held it.
type Holder interface {
	Constraint
	// Touches reports whether it has any contact in this step.
	Touches() bool
	// BeginRound decides which contacts press, slide and stick. It changes v to obey them, and adds the effect of
	// the friction of those that slide to the third argument. only says that no other round will follow.
	BeginRound(v, free, friction core.Vector, only bool)
	// DropFixed takes out of a vector what the active contacts prescribe. It is symmetric in the mass norm.
	DropFixed(v core.Vector)
	// Violation returns how far v is from obeying the contacts' rules, in that norm.
	Violation(v, free core.Vector) float64
	// Bear remembers the impulses that have made v of free.
	Bear(v, free core.Vector)
	// AddNormals adds the surfaces' outward normals to the nodes that they act on.
	AddNormals(field core.Vector)
}

// A Transfer takes the particles to the grid and back. A part may wrap [State.Transfer] in its own.
type Transfer interface {
	// ToGrid sets the grid's mass and velocity.
	ToGrid(ctx context.Context) error
	// ToParticles does all of the transfer back that can fail. The rest is fused with the move.
	ToParticles(ctx context.Context) error
}

// Bounds are what the parts ask of a chosen step.
type Bounds struct {
	Dt           float64 // the longest
	Speed        float64 // of material that is not there yet
	Acceleration float64 // the greatest that outside forces give
}

// AddPart plugs in a part that is neither a term nor a constraint.
func (s *State) AddPart(p Part) { s.parts = append(s.parts, p) }

// AddTerm plugs in a force.
func (s *State) AddTerm(t Term) {
	s.AddPart(t)
	s.terms = append(s.terms, t)
}

// AddConstraint plugs in a constraint.
func (s *State) AddConstraint(c Constraint) {
	s.AddPart(c)
	s.constraints = append(s.constraints, c)
	if h, ok := c.(Holder); ok {
		s.holder = h
	}
}

// Find returns the first part of a type, or the zero value if there is none.
func Find[T Part](s *State) (found T) {
	for _, part := range s.parts {
		if found, ok := part.(T); ok {
			return found
		}
	}
	return found
}

// Defaults is a [Term] that does nothing.
type Defaults struct{}

func (Defaults) Validate(context.Context) error                         { return nil }
func (Defaults) Settle()                                                {}
func (Defaults) Bound(*Bounds)                                          {}
func (Defaults) Prepare(context.Context) error                          { return nil }
func (Defaults) Detect(context.Context) error                           { return nil }
func (Defaults) Kick()                                                  {}
func (Defaults) Account(context.Context) (float64, error)               { return 0, nil }
func (Defaults) Commit()                                                {}
func (Defaults) Exchange(checkpoint.File)                               {}
func (Defaults) Push(context.Context, core.Vector, core.Vector) float64 { return 0 }
func (Defaults) Linearise(context.Context, core.Vector)                 {}
func (Defaults) Convexify(context.Context, core.Vector) bool            { return false }
func (Defaults) Respond(context.Context, core.Vector, core.Vector)      {}
func (Defaults) Stored() float64                                        { return 0 }
func (Defaults) Measure(context.Context, *solver.Totals) error          { return nil }
func (Defaults) Modulus(int) float64                                    { return 0 }
func (Defaults) Frequency() float64                                     { return 0 }
func (Defaults) Explain() error                                         { return nil }
