package solve

import (
	"context"
	"fmt"
	"math"
)

// An Operator is a matrix A that need not be symmetric, with a preconditioner M.
type Operator interface {
	// Apply sets dst = A x.
	Apply(dst, x []float64)
	// Precondition sets dst = M⁻¹ r.
	Precondition(dst, r []float64)
}

// restart is the most vectors that GMRES keeps.
const restart = 40

// GMRES is the restarted method of Saad and Schultz 1986, preconditioned on the right, so that it
// lowers the true residual. The zero value is ready; kept, it allocates only to grow.
type GMRES struct {
	vectors Vectors
	basis   [restart + 1][]float64
	z       []float64
	upper   [restart][restart + 1]float64 // the Hessenberg matrix by columns, once rotated
}

// Solve sets x from zero. After [ErrNotConverged], x is the best that it found.
func (m *GMRES) Solve(ctx context.Context, a Operator, x, b []float64, limits Limits) (stats Stats, err error) {
	clear(x)
	m.z, m.basis[0] = resize(m.z, len(x)), resize(m.basis[0], len(x))
	copy(m.basis[0], b)
	size := math.Sqrt(m.vectors.Dot(b, b))
	for residual := size; size != 0; {
		n, left := m.cycle(ctx, a, x, residual, limits.Tolerance*size, limits.Iterations-stats.Iterations)
		stats.Iterations, stats.Residual = stats.Iterations+n, left/size
		switch {
		case ctx.Err() != nil:
			return stats, fmt.Errorf("it stopped: %w", ctx.Err())
		case 0*stats.Residual != 0:
			return stats, ErrNotFinite
		case stats.Residual <= limits.Tolerance:
			return stats, nil
		case n < restart || stats.Iterations >= limits.Iterations:
			return stats, ErrNotConverged
		}
		a.Apply(m.basis[0], x)
		m.vectors.AddScaled(m.basis[0], b, -1, m.basis[0])
		residual = math.Sqrt(m.vectors.Dot(m.basis[0], m.basis[0]))
	}
	return stats, nil
}

// cycle improves x, whose residual is in the first vector of the basis, and returns its iterations
// and the residual that is left.
func (m *GMRES) cycle(ctx context.Context, a Operator, x []float64, residual, goal float64, most int) (n int, left float64) {
	var cos, sin [restart]float64
	rhs, norm := [restart + 1]float64{residual}, residual
	for ; n < min(restart, most) && math.Abs(rhs[n]) > goal && ctx.Err() == nil; n++ {
		for i := range m.basis[n] {
			m.basis[n][i] /= norm
		}
		m.basis[n+1] = resize(m.basis[n+1], len(x))
		w, h := m.basis[n+1], &m.upper[n]
		a.Precondition(m.z, m.basis[n])
		a.Apply(w, m.z)
		for k, v := range m.basis[:n+1] {
			h[k] = m.vectors.Dot(w, v)
			m.vectors.AddScaled(w, w, -h[k], v)
		}
		norm = math.Sqrt(m.vectors.Dot(w, w))
		for k := range n {
			h[k], h[k+1] = cos[k]*h[k]+sin[k]*h[k+1], cos[k]*h[k+1]-sin[k]*h[k]
		}
		r := math.Hypot(h[n], norm)
		if r == 0 { // A is singular
			break
		}
		cos[n], sin[n], h[n] = h[n]/r, norm/r, r
		rhs[n], rhs[n+1] = cos[n]*rhs[n], -sin[n]*rhs[n]
	}
	sum := m.basis[n]
	clear(sum)
	for k := n - 1; k >= 0; k-- {
		y := rhs[k] / m.upper[k][k]
		for i := range k {
			rhs[i] -= y * m.upper[k][i]
		}
		m.vectors.AddScaled(sum, sum, y, m.basis[k])
	}
	a.Precondition(m.z, sum)
	m.vectors.AddScaled(x, x, 1, m.z)
	return n, math.Abs(rhs[n])
}
