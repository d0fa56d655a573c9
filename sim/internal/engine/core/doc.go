// Package core is the one transfer engine. It owns the particles' positions and their order in memory, and
// runs recorded formulas over them that gather from a grid and scatter to it.
//
// A [Sweep] records what happens to a particle: its gathers, a formula, and its scatters. A [Pass] runs
// sweeps over all the particles. A [Plan] is the two passes that move polynomial modes, which is all that
// the operators of a scheme need; the material point method records passes of its own.
//
// A sweep works on a frame, a dense box of nodes that holds all its stencils, so the inner loops never test
// for a boundary. The two kinds of grid differ only in their frames, and in how they keep threads apart.
// Either way, every sum is taken in the same order on any number of threads.
//
// A dense grid is periodic, and has one frame: itself with ghost nodes (pad.go). Particles are sorted into
// blocks, and blocks that could touch the same node have different colours and never scatter at the same
// time (blocks.go). A region with walls is a part of the grid that particles are kept in (move.go), and
// beside a solid the gather is redone without the nodes that it hides (refit.go).
//
// On a sparse grid, particles are sorted into tiles (tiles.go), and a thread's frame is a window on one tile
// (window.go). Each tile keeps what it scattered, and every block of nodes then adds up its tiles' shares
// in a fixed order (fold.go).
package core
