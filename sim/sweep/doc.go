// Package sweep measures something at every point of a grid of parameters, on all
// cores, and gives the results as a table for plots.Sweep.
//
// [Run] does it in one call. A [Sweep] keeps its finished points through an
// interrupt, and goes on from there. To sweep a whole notebook, or to use a
// cluster, see the command "piclab sweep".
package sweep
