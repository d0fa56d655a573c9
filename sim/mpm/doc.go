// Package mpm is the material point method, in 2D and 3D: classic and moving least squares,
// explicit and implicit, with any transfer scheme and kernel.
//
// A [Setup] lists bodies, each of a material from package material, and the obstacles and emitters
// round them. The grid is sparse, so an empty part of the domain costs nothing.
//
// The steps are those of Jiang, Schroeder and Teran 2017, §3 and §4. Each happens whole or not at
// all, so after an error the simulation is at its last good state.
package mpm
