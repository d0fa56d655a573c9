// Package solve holds the iterative solvers that the simulation packages share.
package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// The ways in which conjugate gradients fail. After the first two, and after an
// interrupt, x holds the last iterate, whose energy is no higher than the first
// guess's. ErrCurvature is returned bare, so that a Newton step that meets it
// allocates nothing.
var (
	ErrNotConverged = errors.New("it did not converge")
	ErrCurvature    = errors.New("its matrix or preconditioner is not positive definite")
	ErrNotFinite    = errors.New("its residual is not finite")
)

// Stats describes a solve.
type Stats struct {
	Iterations int     // steps that moved x
	Residual   float64 // |b - A x| / |b|
}

// Limits say when conjugate gradients stop.
type Limits struct {
	Tolerance  float64 // on |b - A x| / |b|
	Iterations int

	// Semidefinite says that A has no negative curvature, so that any met is rounding.
	// The solve then starts again from the true residual, and never gives ErrCurvature.
	Semidefinite bool
}

// A System holds A x = b and the vectors r, z, p and q, in any layout. Each method
// is a whole phase, so that it can be one pass over memory. A and the preconditioner
// M are self-adjoint in the inner product that the results use. [CG] is the System
// for plain slices.
type System interface {
	// Residual sets r = b - A x, and returns |r|.
	Residual() float64
	// Precondition sets z = M⁻¹ r, and returns <r, z>.
	Precondition() float64
	// Turn sets p = z + beta p and q = A p, and returns <p, q>.
	Turn(beta float64) float64
	// Descend adds alpha p to x and takes alpha q from r, and returns |r|.
	Descend(alpha float64) float64
}

// Conjugate runs preconditioned conjugate gradients on a system whose r is up to date
// and has the norm residual; size is |b|, and positive. Success is checked on the true
// residual, not the recurrence's.
func Conjugate(ctx context.Context, s System, residual, size float64, limits Limits) (Stats, error) {
	stats := Stats{Residual: residual / size}
	going := func() bool { return stats.Residual > limits.Tolerance && stats.Iterations < limits.Iterations }
	for going() {
		begun := stats.Iterations
		for last := math.Inf(1); going(); stats.Iterations++ {
			if err := ctx.Err(); err != nil {
				return stats, fmt.Errorf("it stopped: %w", err)
			}
			energy := s.Precondition()
			curvature := s.Turn(energy / last)
			if 0*(energy+curvature) != 0 {
				return stats, ErrNotFinite
			}
			alpha := energy / curvature
			if energy <= 0 || curvature <= 0 || math.IsInf(alpha, 0) {
				if !limits.Semidefinite {
					return stats, ErrCurvature
				}
				break
			}
			stats.Residual, last = s.Descend(alpha)/size, energy
		}
		if stats.Iterations == begun {
			break
		}
		stats.Residual = s.Residual() / size
	}
	switch {
	case 0*stats.Residual != 0:
		return stats, ErrNotFinite
	case stats.Residual > limits.Tolerance:
		return stats, fmt.Errorf("%w: after %d iterations the relative residual is %.3g, and the tolerance is %.3g",
			ErrNotConverged, stats.Iterations, stats.Residual, limits.Tolerance)
	}
	return stats, nil
}
