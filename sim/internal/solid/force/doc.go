// Package force has the forces that act on MPM's material from outside, as terms of its step.
//
// Gravity acts on the nodes (gravity.go). Every other force is a [Law], which gives the force on a particle as
// a formula: a Go function of place and time (field.go), a load on a surface (load.go), or a user's own
// formula. One [Term] sums the laws, and differentiates them for implicit steps (term.go, implicit.go).
package force
