package solve

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/optimize"
)

// An Equation is g(z) = 0, where the derivative of g need be neither symmetric nor continuous.
type Equation interface {
	// Residual sets g, which is not finite where it is not defined.
	Residual(g, z []float64)
	// Linearise makes the operator the derivative at the z that Residual was last given.
	Linearise()
	Operator
}

// A Root solves equations by Newton's method, with GMRES and a Wolfe search on |g|²/2 (Ding 2019,
// §2.3). The zero value is ready; kept, it allocates only to grow.
type Root struct {
	linear                   GMRES
	vectors                  Vectors
	g, step, tried, response []float64
}

const (
	maxGMRES = 3 * restart
	// maxSearch is the most points that one line search tries.
	maxSearch = 8
	// A search that leaves more than this share of |g| is stuck at a kink or a jump of g.
	stuck = 0.98
)

// Solve improves z until |g| is at most the goal's Residual, and adds its work to p. If it
// succeeds, z is the last point that the equation was given.
func (r *Root) Solve(ctx context.Context, e Equation, z []float64, goal Goal, p *Progress) error {
	r.g, r.step, r.tried, r.response = resize(r.g, len(z)), resize(r.step, len(z)), resize(r.tried, len(z)), resize(r.response, len(z))
	residual, forcing, stalls := r.measure(e, z), 1e-2, 0
	for done := 0; ; done++ {
		switch p.Residual = residual; {
		case 0*residual != 0:
			return ErrNotFinite
		case residual <= goal.Residual:
			return nil
		case done == goal.Iterations:
			return ErrNotConverged
		}
		e.Linearise()
		stats, err := r.linear.Solve(ctx, e, r.step, r.g, Limits{Tolerance: max(forcing, 0.3*goal.Residual/residual), Iterations: maxGMRES})
		if p.Inner += stats.Iterations; err != nil && !errors.Is(err, ErrNotConverged) {
			return err
		}
		// What GMRES leaves is at right angles to what it removes, which gives the slope.
		slope := -residual * residual * (1 - stats.Residual*stats.Residual)
		next := r.search(e, z, residual, slope, stalls >= 2)
		if stalls++; stalls > 2 || next < stuck*residual {
			stalls = 0
		}
		residual, forcing = next, min(1e-2, max(1e-4, next/residual*next/residual))
		copy(z, r.tried)
		p.Iterations++
	}
}

func (r *Root) measure(e Equation, z []float64) float64 {
	e.Residual(r.g, z)
	return math.Sqrt(r.vectors.Dot(r.g, r.g))
}

// search leaves a point of z - length step in tried, and returns |g| there. It takes the whole step if
// that lowers |g| enough, or if told to leap, which carries the solve over a jump that no search would cross.
func (r *Root) search(e Equation, z []float64, residual, slope float64, leap bool) float64 {
	const sufficient, curvature = 1e-4, 0.5
	try := func(length float64) float64 {
		r.vectors.AddScaled(r.tried, z, -length, r.step)
		return r.measure(e, r.tried)
	}
	length, value := 1.0, residual*residual/2
	found := try(length)
	for 0*found != 0 && length > 1e-6 {
		length /= 2
		found = try(length)
	}
	if leap || !(slope < 0) || !(found*found/2 > value+sufficient*length*slope) {
		return found
	}
	wolfe := optimize.MoreThuente{DecreaseFactor: sufficient, CurvatureFactor: curvature, MaximumStep: length}
	wolfe.Init(value, slope, length)
	best, least := 0.0, residual
	for range maxSearch {
		e.Linearise()
		e.Apply(r.response, r.step)
		op, next, err := wolfe.Iterate(found*found/2, -r.vectors.Dot(r.g, r.response))
		if op == optimize.MajorIteration {
			return found
		}
		if err != nil || !(next > 0) {
			break
		}
		length, found = next, try(next)
		if found < least {
			best, least = length, found
		}
	}
	return try(best)
}
