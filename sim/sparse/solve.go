package sparse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/internal/base/check"
	"piclab/sim/internal/numerics/solve"
)

// A Preconditioner is an approximate inverse, which speeds up conjugate gradients.
type Preconditioner int

const (
	// Cholesky is the whole factorisation, so one iteration is usually enough, however ill conditioned the matrix.
	Cholesky Preconditioner = iota
	// GaussSeidel is a sweep forwards and one backwards. It needs no memory, so it suits large systems in 3D.
	GaussSeidel
	// Jacobi divides by the diagonal.
	Jacobi
)

// Options say how to solve. The zero value suits most systems.
type Options struct {
	Preconditioner Preconditioner
	Tolerance      float64   // on |b - A x| / |b|: by default 1e-8, or with Cholesky what rounding allows, up to 1e-4
	Iterations     int       // the most: by default 8 with Cholesky, and otherwise 100 more than twice the rows
	Guess          []float64 // the first x, which is not changed: zero by default
}

// A Solution satisfies a system to the tolerance.
type Solution struct {
	X          []float64
	Iterations int
	Residual   float64 // |b - A x| / |b|
}

// String describes the solution without listing it.
func (s Solution) String() string {
	return fmt.Sprintf("%d unknowns, with a residual of %.2g after %d iterations", len(s.X), s.Residual, s.Iterations)
}

// Solve solves m x = b by preconditioned conjugate gradients, for a symmetric positive definite matrix. It is an error if the matrix
// is found not to be one, or if the true residual does not reach the tolerance.
//
// The matrix keeps its Cholesky factor until an entry changes, and the factor's ordering until a new entry is stored.
func (m *Matrix) Solve(ctx context.Context, b []float64, options Options) (Solution, error) {
	solution, err := m.solve(ctx, b, options)
	if err != nil {
		return Solution{}, fmt.Errorf("sparse: %w", err)
	}
	return solution, nil
}

func (m *Matrix) solve(ctx context.Context, b []float64, options Options) (Solution, error) {
	limits, err := m.limits(b, options)
	if err != nil {
		return Solution{}, err
	}
	diagonal, err := m.checkEntries()
	if err != nil {
		return Solution{}, err
	}
	cg := solve.CG{Apply: m.apply}
	switch options.Preconditioner {
	case Cholesky:
		if err := m.factorise(ctx, diagonal); err != nil {
			return Solution{}, err
		}
		cg.Precondition = m.factor.substitute
	case GaussSeidel:
		cg.Precondition = func(dst, r []float64) { m.sweep(dst, r, diagonal) }
	case Jacobi:
		cg.Precondition = func(dst, r []float64) { floats.DivTo(dst, r, diagonal) }
	default:
		return Solution{}, fmt.Errorf("there is no preconditioner %d", options.Preconditioner)
	}
	// The system is scaled by a power of two, so that no square of a residual overflows or vanishes.
	_, exponent := math.Frexp(floats.Norm(b, math.Inf(1)))
	x := make([]float64, len(b))
	copy(x, options.Guess)
	b = scaled(slices.Clone(b), -exponent)
	stats, err := cg.Solve(ctx, scaled(x, -exponent), b, limits)
	if errors.Is(err, solve.ErrNotConverged) && options.Preconditioner == Cholesky {
		err = fmt.Errorf("%w; the matrix is nearly singular, or the tolerance is below its rounding", err)
		if options.Tolerance == 0 && stats.Residual <= min(m.rounding(x)/floats.Norm(b, 2), loosest) {
			err = nil
		}
	}
	if err != nil {
		return Solution{}, fmt.Errorf("the solve failed: %w", err)
	}
	return Solution{scaled(x, exponent), stats.Iterations, stats.Residual}, nil
}

// loosest bounds the relative residual that is accepted as rounding.
const loosest = 1e-4

// rounding returns a few times ε | |A| |x| |, the residual that comes of rounding x. It is far above ε |b| for a slender
// beam, whose large displacements nearly cancel in each row.
func (m *Matrix) rounding(x []float64) float64 {
	sums := make([]float64, len(m.rows))
	m.DoNonZero(func(i, j int, value float64) { sums[i] += math.Abs(value * x[j]) })
	return 1e-15 * floats.Norm(sums, 2)
}

func scaled(x []float64, exponent int) []float64 {
	for i := range x {
		x[i] = math.Ldexp(x[i], exponent)
	}
	return x
}

// limits checks a solve's arguments, and fills in the defaults.
func (m *Matrix) limits(b []float64, options Options) (limits solve.Limits, err error) {
	n := len(m.rows)
	notFinite := func(x float64) bool { return !check.Finite(x) }
	switch {
	case m.columns != n || len(b) != n:
		return limits, fmt.Errorf("a matrix of %d × %d and a right-hand side of %d are no square system", n, m.columns, len(b))
	case options.Guess != nil && (len(options.Guess) != n || slices.ContainsFunc(options.Guess, notFinite)):
		return limits, fmt.Errorf("the guess must be %d finite numbers", n)
	case slices.ContainsFunc(b, notFinite):
		return limits, fmt.Errorf("entry %d of the right-hand side is not finite", slices.IndexFunc(b, notFinite))
	case options.Iterations < 0:
		return limits, fmt.Errorf("the limit of %d iterations is negative", options.Iterations)
	case options.Tolerance > 0 && options.Tolerance < 1e-15:
		return limits, fmt.Errorf("a tolerance of %g is below rounding; the least is 1e-15", options.Tolerance)
	}
	limits = solve.Limits{Tolerance: options.Tolerance, Iterations: options.Iterations}
	if limits.Tolerance == 0 {
		limits.Tolerance = 1e-8
	}
	if limits.Iterations == 0 {
		limits.Iterations = 2*n + 100
		if options.Preconditioner == Cholesky {
			limits.Iterations = 8
		}
	}
	return limits, check.Tolerance("Tolerance", options.Tolerance)
}

// checkEntries returns the diagonal, or the first entry that a symmetric positive definite matrix cannot have.
// It stores the mirror image of any zero that lacks one, so that the pattern is symmetric too.
func (m *Matrix) checkEntries() ([]float64, error) {
	diagonal := make([]float64, len(m.rows))
	for i := range diagonal {
		diagonal[i] = m.At(i, i)
		if !check.Positive(diagonal[i]) {
			return nil, fmt.Errorf("the matrix is singular or not positive definite: entry (%d, %d) is %g", i, i, diagonal[i])
		}
	}
	next := make([]int, len(m.rows)) // Each row's mirror images are met in order.
	for i := range m.rows {
		for k, j := range m.rows[i].columns {
			at := m.place(int(j), i, next[j])
			next[j] = at + 1
			value, mirror := m.rows[i].values[k], m.rows[j].values[at]
			if value == mirror && check.Finite(value) {
				continue
			}
			if !check.Finite(value) {
				return nil, fmt.Errorf("entry (%d, %d) is %g", i, j, value)
			}
			if math.Abs(value-mirror) > 1e-10*math.Sqrt(diagonal[i])*math.Sqrt(diagonal[j]) {
				return nil, fmt.Errorf("the matrix is not symmetric: entry (%d, %d) is %g, and (%d, %d) is %g", i, j, value, j, i, mirror)
			}
		}
	}
	return diagonal, nil
}

// sweep sets x = (D + U)⁻¹ D (D + L)⁻¹ b, where the matrix is L + D + U.
func (m *Matrix) sweep(x, b, diagonal []float64) {
	for i := range m.rows {
		r, sum := &m.rows[i], b[i]
		for k := 0; int(r.columns[k]) < i; k++ {
			sum -= r.values[k] * x[r.columns[k]]
		}
		x[i] = sum / diagonal[i]
	}
	for i := len(m.rows) - 1; i >= 0; i-- {
		r, sum := &m.rows[i], 0.0
		for k := len(r.columns) - 1; int(r.columns[k]) > i; k-- {
			sum += r.values[k] * x[r.columns[k]]
		}
		x[i] -= sum / diagonal[i]
	}
}
