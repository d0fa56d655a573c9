// Package dataset holds data on its way to or from a file: named arrays, the particles, mesh or
// grid that they lie on, and what made them. Solvers give a [Set], and package store writes one.
package dataset
