package poisson

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/internal/numerics/solve"
)

// MaxIterations is where a solve gives up.
const MaxIterations = 200

// Stats describes a solve.
type Stats = solve.Stats

// conjugate is the state of conjugate gradients. The finest level's b is the
// residual, and its x the preconditioned residual.
type conjugate struct {
	x, b                         []float64 // the caller's
	solution, direction, product []float64
	factor                       float64
}

// Solve improves x, which holds a first guess, until the residual is at most
// tolerance times b. That is checked on the true residual, not the recurrence's.
// Cells with no unknown get zero. In a set of linked cells with no leak or mass, b
// must sum to zero, and x is found up to a constant.
func (s *Multigrid) Solve(ctx context.Context, x, b []float64, tolerance float64) (Stats, error) {
	s.x, s.b = x, b
	size := math.Sqrt(s.each(0, (*Multigrid).load))
	if 0*size != 0 {
		return Stats{}, errors.New("its right-hand side is not finite")
	}
	if size == 0 {
		clear(x)
		return Stats{}, nil
	}
	system := (*system)(s)
	residual := system.Residual()
	if !(residual <= size) { // no guess is better
		clear(s.solution)
		residual = system.Residual()
	}
	stats, err := solve.Conjugate(ctx, system, residual, size, solve.Limits{Tolerance: tolerance, Iterations: MaxIterations, Semidefinite: true})
	if err != nil {
		s.forget()
		return stats, err
	}
	s.each(0, (*Multigrid).store)
	return stats, nil
}

// system is a Multigrid as a [solve.System].
type system Multigrid

func (y *system) Residual() float64 {
	s := (*Multigrid)(y)
	s.levels[0].wrap(s.solution)
	return math.Sqrt(s.each(0, (*Multigrid).residual))
}

func (y *system) Precondition() float64 {
	s := (*Multigrid)(y)
	s.cycle(0)
	return s.each(0, (*Multigrid).energy)
}

func (y *system) Turn(beta float64) float64 {
	s := (*Multigrid)(y)
	s.factor = beta
	s.each(0, (*Multigrid).turn)
	s.levels[0].wrap(s.direction)
	return s.each(0, (*Multigrid).curvature)
}

func (y *system) Descend(alpha float64) float64 {
	s := (*Multigrid)(y)
	s.factor = alpha
	return math.Sqrt(s.each(0, (*Multigrid).descend))
}

// forget clears values that may not be finite, which a link of zero would not hide
// from the next solve.
func (s *Multigrid) forget() {
	clear(s.solution)
	clear(s.direction)
	for _, l := range s.levels {
		clear(l.x)
	}
}

func (s *Multigrid) load(_ int, r *line) (sum float64) {
	diag, solution := r.span(s.levels[0].Diagonal), r.span(s.solution)
	x, b := s.outer(s.x, r)[r.lo:r.hi], s.outer(s.b, r)[r.lo:r.hi]
	for i, d := range diag {
		if solution[i] = 0; d > 0 {
			solution[i] = x[i]
			sum += b[i] * b[i]
		}
	}
	return sum
}

func (s *Multigrid) store(_ int, r *line) float64 {
	s.copyOut(s.solution, r)
	return 0
}

func (s *Multigrid) copyOut(values []float64, r *line) {
	x := s.outer(s.x, r)
	clear(x[:r.lo])
	clear(x[r.hi:])
	copy(x[r.lo:], r.span(values))
}

func (s *Multigrid) residual(_ int, r *line) float64 {
	l := s.levels[0]
	residual, b := r.span(l.b), s.outer(s.b, r)[r.lo:r.hi]
	s.path.Laplace(&l.Laplacian, residual, s.solution, r.start+r.lo, 1)
	for i, d := range r.span(l.Diagonal) {
		if d > 0 {
			residual[i] = b[i] - residual[i]
		}
	}
	return floats.Dot(residual, residual)
}

func (s *Multigrid) energy(_ int, r *line) float64 {
	return floats.Dot(r.span(s.levels[0].b), r.span(s.levels[0].x))
}

func (s *Multigrid) turn(_ int, r *line) float64 {
	direction := r.span(s.direction)
	floats.AddScaledTo(direction, r.span(s.levels[0].x), s.factor, direction)
	return 0
}

func (s *Multigrid) curvature(_ int, r *line) float64 {
	s.path.Laplace(&s.levels[0].Laplacian, r.span(s.product), s.direction, r.start+r.lo, 1)
	return floats.Dot(r.span(s.product), r.span(s.direction))
}

func (s *Multigrid) descend(_ int, r *line) float64 {
	residual := r.span(s.levels[0].b)
	floats.AddScaled(r.span(s.solution), s.factor, r.span(s.direction))
	floats.AddScaled(residual, -s.factor, r.span(s.product))
	return floats.Dot(residual, residual)
}
