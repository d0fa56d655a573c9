// Package core is the one transfer core: it owns the particles' positions and
// their order in memory, and moves polynomial modes between them and a grid.
//
// A transfer is compiled into a [Plan] for a kernel and a set of modes. Plans
// work on padded copies of the grid, so the inner loops never test for a
// boundary: the padding is filled before a gather and folded after a scatter
// (pad.go). The grid is always periodic. A region with walls is a part of it that
// particles are kept in (move.go), and beside a solid the gather is redone without
// the nodes that it hides (refit.go).
//
// Particles are sorted into blocks, and blocks that could touch the same node
// have different colours and never scatter at the same time (blocks.go). The
// blocks depend on the grid alone, so every sum is taken in the same order on
// any number of threads.
//
// On a sparse grid, particles are sorted into tiles instead (tiles.go). A thread copies a tile's
// nodes into a small dense window, and runs the same plans there (window.go). Each tile keeps what
// it scattered, and every block of nodes then adds up its tiles' shares in a fixed order. A [Pass]
// fuses gathers, a formula and scatters into one trip over the particles (sweep.go).
package core
