// Package converge holds errors measured at several resolutions, and fits their
// order of convergence.
package converge
