// Package formula writes arithmetic down once, so that it can run on every particle.
//
// A function that takes and returns a [Scalar] or a [Matrix] does not compute numbers: it records
// what is done to its arguments. The record is differentiated, and compiled to vector
// instructions. So a material that is written this way in an interpreted cell takes the same
// code as a built-in one, and needs only its energy.
//
// Go's loops and conditions run while the record is made. To choose by a particle's own values,
// use [IfLess], [Scalar.Min] or [Scalar.Max].
package formula
