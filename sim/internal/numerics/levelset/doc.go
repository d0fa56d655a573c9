// Package levelset finds the surface of a set of particles, as a mesh or as area-weighted samples
// (Marquez Razon 2021, §5.4.3.1 and §5.6). All lengths are in cells.
//
// The particles are sorted into blocks of cells (blocks.go), so empty space costs nothing. Each
// block spreads its own particles over a window of nodes, and then adds up its neighbours' windows
// in a fixed order (field.go). So the result does not depend on the number of threads, and blocks
// agree to the last bit on the nodes that they share.
package levelset
