// Package solver holds the words that the solvers in time share: those of packages fluid, mpm and
// contact. Each of them has
//
//   - a Setup, with Dt, Tolerance, Record and OnStep among its fields;
//   - New and NewContext, to start from one; Load and Resume, to go on from a checkpoint;
//   - a Sim, which is a [Sim].
//
// So a function that takes a [Sim] can run, measure, save and draw any of them.
package solver
