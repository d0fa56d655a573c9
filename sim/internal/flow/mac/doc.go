// Package mac is the grid side of an incompressible flow: walls, cut cells, the free
// surface, viscosity and pressure, and where particles must be added or removed. A [Domain]
// is the part that does not depend on the staggering, which package collocated shares.
//
// The grid is the domain with a margin of ghost cells beyond each wall, and wraps
// round along every axis. Particles never come near the seam of a walled axis, so
// the transfers and the linear solver see a periodic grid. Ghost velocities are
// stored in the fields, which keeps sums of fields right at the walls.
//
// Positions are in cells from that grid's first node, unless they are called places.
//
// A step is [Solver.Advance], over a list of terms, a list of constraints and a projection. Each has a
// file of its own, and a case's are chosen in solver.go.
//
// All that lasts from one step to the next is in a [State]. A step fills a second
// one, and [Solver.Commit] swaps them, so a step that fails leaves no trace.
package mac
