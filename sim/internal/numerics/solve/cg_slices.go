package solve

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/internal/compute/pool"
)

// CG is conjugate gradients on plain slices. Set its functions once and keep it: a
// solve allocates only when it is the longest so far. Its own arithmetic is parallel,
// and gives the same bits on any number of threads.
type CG struct {
	// Apply sets dst = A x.
	Apply func(dst, x []float64)
	// Precondition, if set, sets dst = M⁻¹ r.
	Precondition func(dst, r []float64)
	// Dot, if set, is the inner product, which also measures residuals.
	Dot func(a, b []float64) float64

	system sliceSystem
}

// Solve improves x, which holds a first guess, or starts from zero if that leaves a
// smaller residual. If the first direction has negative curvature, it returns
// [ErrCurvature] with no iterations.
func (c *CG) Solve(ctx context.Context, x, b []float64, limits Limits) (Stats, error) {
	s := &c.system
	s.cg, s.x, s.b = c, x, b
	s.r, s.p, s.q = resize(s.r, len(x)), resize(s.p, len(x)), resize(s.q, len(x))
	if c.Precondition != nil {
		s.z = resize(s.z, len(x))
	}
	size := s.norm(b)
	if 0*size != 0 {
		return Stats{}, ErrNotFinite
	}
	residual := size
	if size > 0 && slices.ContainsFunc(x, func(v float64) bool { return v != 0 }) {
		residual = s.Residual()
	}
	if !(residual < size) {
		clear(x)
		copy(s.r, b)
		residual = size
	}
	if size == 0 {
		return Stats{}, nil
	}
	return Conjugate(ctx, s, residual, size, limits)
}

func resize(v []float64, n int) []float64 { return slices.Grow(v[:0], n)[:n] }

type sliceSystem struct {
	cg               *CG
	x, b, r, z, p, q []float64
	arithmetic       Vectors
}

func (s *sliceSystem) dot(a, b []float64) float64 {
	if s.cg.Dot != nil {
		return s.cg.Dot(a, b)
	}
	return s.arithmetic.Dot(a, b)
}

func (s *sliceSystem) norm(v []float64) float64 { return math.Sqrt(s.dot(v, v)) }

func (s *sliceSystem) preconditioned() []float64 {
	if s.cg.Precondition == nil {
		return s.r
	}
	return s.z
}

func (s *sliceSystem) Residual() float64 {
	s.cg.Apply(s.q, s.x)
	s.arithmetic.AddScaled(s.r, s.b, -1, s.q)
	return s.norm(s.r)
}

func (s *sliceSystem) Precondition() float64 {
	if apply := s.cg.Precondition; apply != nil {
		apply(s.z, s.r)
	}
	return s.dot(s.r, s.preconditioned())
}

func (s *sliceSystem) Turn(beta float64) float64 {
	if beta == 0 { // p may be left from a solve that was not finite
		copy(s.p, s.preconditioned())
	} else {
		s.arithmetic.AddScaled(s.p, s.preconditioned(), beta, s.p)
	}
	s.cg.Apply(s.q, s.p)
	return s.dot(s.p, s.q)
}

func (s *sliceSystem) Descend(alpha float64) float64 {
	s.arithmetic.AddScaled(s.x, s.x, alpha, s.p)
	s.arithmetic.AddScaled(s.r, s.r, -alpha, s.q)
	return s.norm(s.r)
}

// Vectors does parallel arithmetic on slices, with the same bits on any number of
// threads. The zero value is ready; kept, it does not allocate.
type Vectors struct {
	dst, weight, a, b []float64
	factor            float64
	sums              []float64
}

// piece is the length of slice that makes a task.
const piece = 8192

// Dot returns Σ a b.
func (v *Vectors) Dot(a, b []float64) float64 { return v.Weighted(nil, a, b) }

// Weighted returns Σ weight a b, such as a mass inner product.
func (v *Vectors) Weighted(weight, a, b []float64) (sum float64) {
	v.dst, v.weight, v.a, v.b = nil, weight, a, b
	v.sums = resize(v.sums, pool.Chunks(len(a), piece))
	pool.Run(len(v.sums), v)
	for _, part := range v.sums {
		sum += part
	}
	return sum
}

// AddScaled sets dst = a + factor b. The slices may be the same.
func (v *Vectors) AddScaled(dst, a []float64, factor float64, b []float64) {
	v.dst, v.a, v.factor, v.b = dst, a, factor, b
	pool.Run(pool.Chunks(len(a), piece), v)
}

// Do implements [pool.Job].
func (v *Vectors) Do(_, task int) {
	lo, hi := pool.Chunk(len(v.a), piece, task)
	a, b := v.a[lo:hi], v.b[lo:hi]
	switch {
	case v.dst != nil:
		floats.AddScaledTo(v.dst[lo:hi], a, v.factor, b)
	case v.weight == nil:
		v.sums[task] = floats.Dot(a, b)
	default:
		sum := 0.0
		for i, w := range v.weight[lo:hi] {
			sum += w * a[i] * b[i]
		}
		v.sums[task] = sum
	}
}
