// Package inner lends the inside of a transfer.System to the solvers, and that of an mpm.Sim to
// package contact. It keeps them out of the API that cells see.
package inner

import (
	"context"
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/engine/core"
	"piclab/sim/particles"
)

// Parts is the inside of a system.
type Parts interface {
	// Coordinates returns the particles' positions in cells from the grid's first node, one array
	// an axis. They are for reading, until the next step.
	Coordinates() [3][]float64
	// Fields returns the vector fields that particles carry from step to step: V, the other modes,
	// then those that the scheme has asked Keep for so far.
	Fields() []*particles.Field
	// Reset puts the particles at rest where they are, clears the grid and the scheme's own fields,
	// and runs the scheme's Start hook.
	Reset(ctx context.Context) error
	// Exchange saves or loads the system between steps. One that is loaded must have been made from
	// the same set-up, and started.
	Exchange(f checkpoint.File)

	// StepWith is the system's Step, with an extra velocity on the grid for the move alone. It may be nil.
	StepWith(ctx context.Context, dt float64, extra *grid.Field, update func(velocity *grid.Field) error) error
	// Together calls steps, which may take several steps but must not call Change or Together. If it
	// fails or panics, the particles and New are as they were before them all.
	Together(ctx context.Context, steps func() error) error
	// Change adds and removes particles between steps. Those added take their velocity and modes
	// from New. After an error nothing has changed.
	Change(c Change) error
	// CheckChange returns the error that Change would.
	CheckChange(c Change) error

	Phases
}

// Phases are for the material point method, which takes them in an order of its own on a sparse
// grid, and fuses some of them.
type Phases interface {
	Core() *core.Core
	// Attach returns a field that follows the particles.
	Attach(components int) *particles.Field
	// Append adds particles of some kinds after the others, with zeros in every field.
	Append(positions [][]geom.Vec)
	// Regroup is the core's, and fits the system's grid fields.
	Regroup() error

	// Affine reports whether particles carry a velocity, and either all its slopes or no other mode.
	Affine() bool
	// Constrain keeps of the slopes what the scheme's modes span.
	Constrain()
	// Respins reports whether Respin does anything.
	Respins() bool
	// Respin keeps B = C D through the move from the core's Previous to its X.
	Respin()

	// Whole calls step, which may call the system's ToGrid and ToParticles, and Drift. If it fails
	// or panics, what the scheme's hooks did to the particles is undone.
	Whole(ctx context.Context, dt float64, step func() error) error
	// Drift runs the scheme's Move, which must not be nil, into the field that DriftField returns.
	Drift(ctx context.Context) error
	DriftField() *particles.Field
}

// Open returns the parts of a *transfer.System. That package sets it.
var Open func(system fmt.Stringer) Parts
