package collocated

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/grid"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/numerics/solve"
)

// fit solves (λ N + (1 - λ) I) w̄ = w (6.17) for the change w̄ - w at the Fitted nodes, all
// components at once. The preconditioner is the product of that matrix's 1D forms on the whole
// domain, which is exact for λ = 1 in a box.
type fit struct {
	*Advector
	lambda      float64
	factors     [3]factor
	change, rhs []float64
	cg          solve.CG

	dst, src []float64
	axis     int
	sweep    sweep[*fit]
}

// A factor is L D Lᵀ of a tridiagonal matrix: L's entry before the diagonal, and 1/D.
type factor struct{ lower, inverse []float64 }

const (
	// The solve is so well conditioned that it can always reach this.
	leastTolerance = 1e-12
	// A row of the factors' inverse falls by 0.17 or more a cell, so this many are all of it.
	memory = 16
	// strip is how many neighbouring lines along y or z are solved together.
	strip = 256
)

func (f *fit) init(d *Advector) {
	f.Advector, f.change, f.rhs = d, make([]float64, d.dim*d.cells), make([]float64, d.dim*d.cells)
	f.cg.Apply, f.cg.Precondition = f.apply, f.precondition
	for a := range d.dim {
		n := d.hi[a] - d.lo[a]
		f.factors[a] = factor{make([]float64, n), make([]float64, n)}
	}
}

// Fit turns the values in w into coefficients, and returns the iterations that it took. The
// tolerance is relative to the change.
func (d *Advector) Fit(ctx context.Context, w *grid.Field, lambda, tolerance float64) (int, error) {
	if lambda == 0 || !slices.Contains(d.Roles, Fitted) {
		return 0, nil
	}
	f := &d.fit
	f.factorise(lambda)
	for a := range d.dim {
		f.dst, f.src = f.component(f.rhs, a), w.Component(a)
		f.convolve(f.dst, f.src, f.atNodes)
		f.sweep.run(f, f.lines, f.n[0], (*fit).shortfall)
	}
	clear(f.change)
	stats, err := f.cg.Solve(ctx, f.change, f.rhs, solve.Limits{Tolerance: max(leastTolerance, tolerance), Iterations: 100})
	for a := range d.dim {
		floats.Add(w.Component(a), f.component(f.change, a))
	}
	return stats.Iterations, err
}

func (f *fit) component(values []float64, a int) []float64 { return values[a*f.cells:][:f.cells] }

// factorise takes a periodic axis as an endless one, whose factors are the same everywhere.
func (f *fit) factorise(lambda float64) {
	f.lambda = lambda
	diagonal, beside := 1-lambda/4, lambda/8
	for a, t := range f.factors[:f.dim] {
		lower := 0.0
		for i := 0; i < memory && !f.walled[a]; i++ {
			lower = beside / (diagonal - lower*beside)
		}
		for i := range t.lower {
			t.lower[i], t.inverse[i] = lower, 1/(diagonal-lower*beside)
			lower = beside * t.inverse[i]
		}
	}
}

func (f *fit) shortfall(_, l int) { f.mix(l, -f.lambda, f.lambda) }
func (f *fit) product(_, l int)   { f.mix(l, f.lambda, 1-f.lambda) }
func (f *fit) mask(_, l int)      { f.mix(l, 1, 0) }

// mix sets dst to a dst + b src at the Fitted nodes of a line, and to zero at the others.
func (f *fit) mix(l int, a, b float64) {
	roles := f.Roles[l*f.n[0]:][:f.n[0]]
	dst, src := f.line(f.dst, l)[:len(roles)], f.line(f.src, l)[:len(roles)]
	for i, role := range roles {
		v := a*dst[i] + b*src[i]
		if role != Fitted {
			v = 0
		}
		dst[i] = v
	}
}

func (f *fit) apply(dst, x []float64) {
	for a := range f.dim {
		f.dst, f.src = f.component(dst, a), f.component(x, a)
		f.convolve(f.dst, f.src, f.atNodes)
		f.sweep.run(f, f.lines, f.n[0], (*fit).product)
	}
}

func (f *fit) precondition(dst, r []float64) {
	f.dst, f.src = dst, r
	f.sweep.run(f, f.dim*f.lines, 2*f.n[0], (*fit).solveLine)
	for f.axis = 1; f.axis < f.dim; f.axis++ {
		n, width := f.n[f.axis], f.stride[f.axis]
		f.sweep.run(f, len(dst)/(n*width)*pool.Chunks(width, strip), n*min(width, strip), (*fit).solveStrip)
	}
	for a := range f.dim {
		f.dst, f.src = f.component(dst, a), f.component(r, a)
		f.sweep.run(f, f.lines, f.n[0], (*fit).mask)
	}
}

// solveLine solves along x. Round a periodic line, each pass first runs up to its start.
func (f *fit) solveLine(_, l int) {
	clear(f.line(f.dst, l))
	x := f.line(f.dst, l)[f.lo[0]:f.hi[0]]
	r, lower, inverse := f.line(f.src, l)[f.lo[0]:][:len(x)], f.factors[0].lower[:len(x)], f.factors[0].inverse[:len(x)]
	n, carry := len(x), 0.0
	for k := memory; k > 0 && !f.walled[0]; k-- {
		carry = r[(memory*n-k)%n] - lower[0]*carry
	}
	for i := range x {
		carry = r[i] - lower[i]*carry
		x[i] = carry * inverse[i]
	}
	carry = 0
	for k := memory - 1; k >= 0 && !f.walled[0]; k-- {
		carry = x[k%n] - lower[0]*carry
	}
	for i, next := n-1, lower[0]; i >= 0; i-- {
		carry = x[i] - next*carry
		x[i], next = carry, lower[i]
	}
}

// solveStrip is solveLine, in place, for neighbouring lines along y or z.
func (f *fit) solveStrip(_, item int) {
	a, t := f.axis, &f.factors[f.axis]
	strips, n := pool.Chunks(f.stride[a], strip), len(t.lower)
	lo, hi := pool.Chunk(f.stride[a], strip, item%strips)
	values := f.dst[(item/strips*f.n[a]+f.lo[a])*f.stride[a]:]
	row := func(i int) []float64 { return values[i*f.stride[a]:][lo:hi] }
	var buffer [strip]float64
	carry := buffer[:hi-lo]
	for k := memory; k > 0 && !f.walled[a]; k-- {
		for j, v := range row((memory*n - k) % n)[:len(carry)] {
			carry[j] = v - t.lower[0]*carry[j]
		}
	}
	for i, lower := range t.lower {
		x, inverse := row(i)[:len(carry)], t.inverse[i]
		for j, c := range carry {
			c = x[j] - lower*c
			carry[j], x[j] = c, c*inverse
		}
	}
	clear(carry)
	for k := memory - 1; k >= 0 && !f.walled[a]; k-- {
		for j, v := range row(k % n)[:len(carry)] {
			carry[j] = v - t.lower[0]*carry[j]
		}
	}
	for i, next := n-1, t.lower[0]; i >= 0; i-- {
		x := row(i)[:len(carry)]
		for j, c := range carry {
			x[j] -= next * c
		}
		carry, next = x, t.lower[i]
	}
}
