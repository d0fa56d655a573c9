package solve

import (
	"context"
	"fmt"
	"math"
)

// An Objective is a function to minimise, with a current point and a direction from it.
type Objective interface {
	// Direction solves H d = -g at the current point to a relative tolerance, or finds another way
	// down, and returns <g, d> and the iterations that it took.
	Direction(ctx context.Context, tolerance float64) (slope float64, iterations int, err error)
	// Try evaluates the point so far along the direction, and returns its value and |g|. Where the
	// function is not defined, they are not finite.
	Try(ctx context.Context, length float64) (value, residual float64)
	// Accept makes the last point tried the current one.
	Accept()
}

// Goal says when Newton's method stops.
type Goal struct {
	Residual   float64 // the |g| to reach
	Noise      float64 // the rounding of the function's values
	Iterations int
}

// Progress describes a minimisation.
type Progress struct {
	Iterations int     // Newton's
	Inner      int     // the linear solver's, in all
	Residual   float64 // |g| at the current point
}

// Minimise is Newton's method with a backtracking line search, from a point with the given value
// and |g|. It adds its work to p. If it fails, with [ErrNotConverged] or from ctx, the current
// point is the best that it found.
func Minimise(ctx context.Context, o Objective, value, residual float64, goal Goal, p *Progress) error {
	const (
		sufficient = 1e-4 // Armijo's share of the decrease that the slope promises
		shortest   = 1e-9
	)
	forcing := 1e-2
	for done := 0; ; done++ {
		if p.Residual = residual; residual <= goal.Residual {
			return nil
		}
		if done == goal.Iterations {
			return ErrNotConverged
		}
		slope, inner, err := o.Direction(ctx, max(forcing, 0.3*goal.Residual/residual))
		if p.Inner += inner; err != nil {
			return err
		}
		for length := 1.0; ; length /= 2 {
			v, r := o.Try(ctx, length)
			if err := ctx.Err(); err != nil {
				return fmt.Errorf("it stopped: %w", err)
			}
			// Near the minimum the values differ by less than their rounding, and the gradient decides.
			if 0*(v+r) == 0 && (v <= value+sufficient*length*slope-goal.Noise || v <= value+goal.Noise && r < residual) {
				value, residual, forcing = v, r, math.Min(1e-2, r/residual*r/residual)
				break
			}
			if length < shortest {
				return ErrNotConverged
			}
		}
		o.Accept()
		p.Iterations++
	}
}
