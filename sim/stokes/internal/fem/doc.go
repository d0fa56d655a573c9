// Package fem discretises Stokes flow on a layout with Taylor-Hood elements, as a system of blocks
// that repeat (Ding 2019, §4.3).
//
// The domain is made of pieces: slices of pipes, and joints. Each is a canonical mesh in a frame of
// its own. Its unknowns belong to several blocks, and each block holds velocities in its own frame,
// so the matrix of a piece does not depend on where it is or how it is turned. Inside the package
// lengths are in cells and the viscosity is 1; what goes in and comes out is in the user's units.
//
// A 3D chip is extruded. Its nodes stand in columns over those of the plane, and a block owns whole columns.
package fem
