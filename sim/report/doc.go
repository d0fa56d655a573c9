// Package report judges transfer schemes side by side. One call measures what
// each conserves, how stable and dissipative it is, how it converges and what it
// costs. Built-in schemes are measured like any other.
//
// All measures are in 2D. Those of conservation take the worse of a co-located
// and a MAC grid.
package report
