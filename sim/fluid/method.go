package fluid

import (
	"context"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/numerics/solve"
)

// A method is the part of a flow that depends on where its grid keeps the velocity. Cells are
// indices into the domain's lattice, and positions are in its cells. Measures are those of the
// last whole step.
type method interface {
	// start takes in the initial velocity, which the particles have put on the grid.
	start(ctx context.Context) error
	// advance does all of the flow's attempt that can fail, and fills in the rest of it.
	advance() error
	// Commit makes the step that has been taken the last whole one.
	Commit()
	Exchange(file checkpoint.File, t float64)
	// forcePlace returns where the force is sampled for a value of a component, if it is.
	forcePlace(axis, index int) (geom.Vec, bool)

	HasRoom(cell int) bool
	Wet(cell int) bool
	Level(cell int) float64
	Pressure(cell int) float64
	Volume() float64
	Force(obstacle int) geom.Vec

	// values is the velocity at the places that its grid gives, and holds says which are in the fluid.
	values() *grid.Field
	holds(axis, index int) bool
	// centred is a component at a cell's centre.
	centred(c cell, axis int) float64
	velocityAt(x geom.Vec) geom.Vec
	divergence(c cell) float64
	// topSpeed is the largest velocity component on the grid or a wall.
	topSpeed() float64
	energy() float64
	lumpedEnergy() float64
	// mass is that of the fluid.
	mass() float64
	solved() solve.Stats
}
