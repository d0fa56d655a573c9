// Package inner lends the inside of a transfer.System to the material point method, which takes the
// phases of a step in an order of its own and fuses some of them. It keeps them out of the API
// that cells see.
package inner

import (
	"context"
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/core"
	"piclab/sim/particles"
)

// Parts is the inside of a system on a sparse grid.
type Parts interface {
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
