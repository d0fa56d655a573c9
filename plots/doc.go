// Package plots draws figures fit for a paper, on gonum/plot.
package plots
