// Package inner lends the inside of an mpm.Sim to package contact.
package inner

import (
	"context"
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
)

// An MPM is a material point simulation whose steps another solver takes, with the grid's
// velocities among its own unknowns. A step is Begin, a solve, Check and Commit. Only Commit changes
// the simulation, so a step is abandoned by beginning another.
//
// The unknowns are the velocities v at the end of the step, of the nodes that have mass, in a flat
// block whose length changes from step to step. Nodes move with u = Start + θ (v - Start), and forces
// are taken once they have for a share of the step. θ and the share are 1 and 0 for symplectic Euler,
// 1/2 and 1/2 for the midpoint rule, and 1 and 1 for backward Euler. Lists of particles are in the
// order of the simulation's Particles.
type MPM interface {
	// Begin transfers to the grid for a step of dt. It refuses an explicit one that is far too long.
	Begin(ctx context.Context, dt float64) error
	// Masses returns the mass of each unknown, which is positive.
	Masses() []float64
	// Start returns the unknowns before the step. In an explicit one they may include the stress's impulse.
	Start() []float64

	// Residual sets g to M (v - Start) - dt f(v), where f is gravity and the material's own force. In
	// an explicit step f does not depend on v. Where the material has no stress, g is not finite.
	Residual(ctx context.Context, g, v []float64)
	// Linearise readies Product for changes of v.
	Linearise(ctx context.Context, v []float64)
	// Product sets dg to the change of the residual for a change dv.
	Product(ctx context.Context, dg, dv []float64)

	// Positions sets x to the particles' places before the step.
	Positions(x []geom.Vec)
	// Gather sets each particle's value to Σ w u. So the step takes it to x + dt Gather(u).
	Gather(ctx context.Context, values []geom.Vec, u []float64)
	// Scatter is the transpose of Gather: it adds Σ w value to g. Tiles of particles whose values
	// are all zero cost next to nothing.
	Scatter(ctx context.Context, g []float64, values []geom.Vec)

	// Check takes the solution, and says why the particles cannot move with it, if they cannot. It
	// audits the step's energy, for which it needs the work of the other solver's forces.
	Check(ctx context.Context, v []float64, work float64) error
	// Commit ends the step that Check has passed, at the given time. Emitters may add particles. It
	// fails only if memory runs out afterwards, and the step is then whole.
	Commit(end float64) error

	// Exchange saves or loads the simulation, between steps.
	Exchange(f checkpoint.File)
}

// A Driven is a material point simulation that solves its own steps, at the times that another chooses.
type Driven interface {
	// Advance takes a step of dt, which ends at the given time but for rounding. The set-up must have a Dt and no CFL.
	Advance(ctx context.Context, dt, end float64) error
	Exchange(f checkpoint.File)
}

// Drive returns a *mpm.Sim as one. That package sets it.
var Drive func(sim fmt.Stringer) Driven

// Embed returns the inside of a *mpm.Sim, or says what in its set-up another solver cannot step.
// That package sets it.
var Embed func(sim fmt.Stringer) (MPM, error)
