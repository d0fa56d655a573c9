package solver

import (
	"context"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/table"
)

// A Sim is a running simulation: a *fluid.Sim, a *mpm.Sim or a *contact.Sim. It is not for use from
// two goroutines at once.
type Sim interface {
	// Step takes one step. If that fails or is interrupted, the simulation is as it was.
	Step(ctx context.Context) error
	// RunUntil steps to time t, shortening steps to land on it. If it returns an error, the
	// simulation is at its last whole step, and can go on from there.
	RunUntil(ctx context.Context, t float64) error

	// Time returns the time reached.
	Time() float64
	// Steps returns the number of steps taken.
	Steps() int
	// Dt returns the length of the next step.
	Dt() float64
	// LastSolve describes the work of the last step.
	LastSolve() Solve

	// Dim returns 2 or 3.
	Dim() int
	// Len returns the number of particles.
	Len() int
	// Particles returns each particle's position and velocity.
	Particles() (x, v []geom.Vec)
	// Extent returns the least box that holds the material.
	Extent() geom.Box
	// Totals measures mass, momentum and energy.
	Totals() Totals
	// Energy returns that of Totals.
	Energy() float64
	// History returns the totals at the start, and after the first step to reach each multiple of
	// the set-up's Record. It is empty if that is not set.
	History() History
	// Table sums up the state, under a title that names the method.
	Table() table.Table

	// Data returns the state for package store to write.
	Data() dataset.Set
	// Save writes a checkpoint, from which the solver's Load goes on bit for bit.
	Save(path string) error
}

// A Solve describes the work of a step. What a solver does not do is zero.
type Solve struct {
	// Newton and Linear count the iterations of Newton's method, and of conjugate gradients or
	// GMRES, in all. A flow's are those of its pressure solve, and the FFT takes none.
	Newton, Linear int
	Residual       float64 // relative

	Rounds    int // of an implicit MPM step, in deciding which contacts press, slide and stick
	Halvings  int // of a contact scene's step, before it succeeded
	Flattened int // contacts that the penalty method held to the plane of one face, since their force jumped
}
