// Package collocated is the grid side of an incompressible flow with quadratic B-spline
// velocity and multilinear pressure (Marquez Razon, chapter 6).
//
// It shares the lattice of a [mac.Domain]. A cell's index also names the velocity
// coefficient at its centre and the pressure node at its lowest corner. The first layer
// beyond a wall holds coefficients like any others, and the second is only extrapolated.
// Lengths are in cells, and velocities in the user's units.
//
// All that lasts from one step to the next is in a [State]. A step fills a second one,
// and [Solver.Commit] swaps them, so a step that fails leaves no trace.
package collocated
