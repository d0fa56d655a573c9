// Package surface reconstructs the surface of a set of particles, as a mesh to draw or to export.
// It is the one on which package mpm's surface tension acts.
package surface
