package mac

import (
	"context"
	"slices"

	"piclab/sim/grid"
	"piclab/sim/internal/numerics/poisson"
)

// Advance does a stage's work on the velocity u that the particles have put on the grid, with the given
// mass. It is Chorin's splitting (Ding 2019, §3.2.4) of
//
//	∂u/∂t = Σ terms - ∇p/ρ,  ∇·u = 0,  within the constraints.
func (s *Solver) Advance(ctx context.Context, index int, u, mass *grid.Field) error {
	stage := s.newStage(index, u, mass)
	if err := s.findFluid(stage); err != nil { // which faces are unknowns, and what holds the others
		return err
	}
	if err := s.applyTerms(ctx, stage); err != nil { // u* = u + dt Σ terms
		return err
	}
	if err := s.projection.project(ctx, u, stage.potential, stage.Dt); err != nil { // u = u* - dt ∇p/ρ, with ∇·u = 0
		return err
	}
	s.constrain(u, wholeVelocity) // u on the faces that particles reach beyond the fluid
	return s.endStep(ctx, u)
}

// A Stage is a step, or one half of a reflected step.
type Stage struct {
	Velocity, Mass *grid.Field
	Dt             float64

	span      float64   // the time that its forces stand for, which is longer than Dt in a second-order step
	potential []float64 // dt p/(ρ dx), which starts as a guess
}

// A Term is a part of the fluid's acceleration other than the pressure's.
type Term interface {
	// Apply adds its effect over a stage to the stage's velocity.
	Apply(ctx context.Context, stage Stage) error
}

// AddTerm makes a term act in every stage. It goes before those that are there, so an implicit one stays last.
func (s *Solver) AddTerm(t Term) { s.terms = slices.Insert(s.terms, 0, t) }

// A constraint bounds the fluid, and sets the velocity beyond that bound. A solver lists its constraints
// from the outermost in. They are prepared in that order, and enforced in the opposite one.
type constraint interface {
	// begin comes before the particles move, in the step from time t.
	begin(ctx context.Context, t float64) error
	// prepare comes once they are on the grid.
	prepare(stage Stage)
	// enforce comes after the projection. It changes no face that the pressure acts on.
	enforce(u *grid.Field, kind fieldKind)
	// end comes after the step's last stage.
	end(ctx context.Context) error
}

// passive is embedded in a constraint for the methods that it has no use for.
type passive struct{}

func (passive) begin(context.Context, float64) error { return nil }
func (passive) prepare(Stage)                        {}
func (passive) end(context.Context) error            { return nil }

// A fieldKind says whether a field must follow the walls' own motion.
type fieldKind bool

const (
	wholeVelocity fieldKind = true
	correction    fieldKind = false // for it the walls are at rest
)

// Begin readies the solver for a step from the velocity u at time t. It is one stage, or two if reflected.
func (s *Solver) Begin(ctx context.Context, u *grid.Field, t, dt float64, reflected bool) error {
	n := s.next
	n.dt, n.reflected, n.Stats, n.shifted = dt, reflected, poisson.Stats{}, false
	n.implicit, s.velocity = 1, u
	for _, c := range s.constraints {
		if err := c.begin(ctx, t); err != nil {
			return err
		}
	}
	return nil
}

func (s *Solver) newStage(index int, u, mass *grid.Field) Stage {
	dt := s.next.dt
	if s.next.reflected {
		dt /= 2
	}
	return Stage{u, mass, s.next.implicit * dt, dt, s.potential(index, s.next.implicit*dt)}
}

func (s *Solver) findFluid(stage Stage) error {
	for _, c := range s.constraints {
		c.prepare(stage)
	}
	return s.projection.prepare(stage)
}

func (s *Solver) applyTerms(ctx context.Context, stage Stage) error {
	for _, t := range s.terms {
		if err := t.Apply(ctx, stage); err != nil {
			return err
		}
	}
	return nil
}

func (s *Solver) constrain(u *grid.Field, kind fieldKind) {
	for _, c := range slices.Backward(s.constraints) {
		c.enforce(u, kind)
	}
}

func (s *Solver) endStep(ctx context.Context, u *grid.Field) error {
	s.measureSpeed(u)
	for _, c := range s.constraints {
		if err := c.end(ctx); err != nil {
			return err
		}
	}
	return nil
}
