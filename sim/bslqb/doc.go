// Package bslqb chooses the collocated flow solver of Marquez Razon, chapter 6: backward
// semi-Lagrangian advection on quadratic B-splines, a variational projection on cut cells, and
// their hybrid with particles.
//
// A [Method] goes in the Collocated field of a fluid.Setup. The result is a fluid.Sim like any
// other, with the same cases, measures, plots and checkpoints. [Burgers] tests the advection alone.
package bslqb
