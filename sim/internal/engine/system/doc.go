// Package system binds a scheme to particles and a grid: the fields that they carry, the operators between
// them, and a step that happens whole or not at all.
//
// Solvers and analyses use it directly. Package transfer is its front for cells.
package system
