// Package poisson solves for pressure.
package poisson

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"piclab/sim/grid"
	"piclab/sim/internal/pool"
)

// Periodic projects a MAC velocity onto the fields with no discrete divergence,
// exactly, on a periodic grid of any size.
//
// A real FFT along every axis but the last diagonalises those second
// differences. What remains for each mode is p[j+1] - (2+μ) p[j] + p[j-1] = f[j],
// which factors into two first-order recurrences, and is cheaper than a further
// FFT and its inverse.
type Periodic struct {
	dim         int
	n           [3]int
	modes       int       // values in one layer across the last axis
	p           []float64 // divergence, then pressure
	root        []float64 // for each mode, the root ρ < 1 of ρ + 1/ρ = 2 + μ
	wrap        []float64 // 1/(1 - ρ^n)
	carry       []float64
	workers     [pool.MaxWorkers]*worker
	ctx         context.Context
	u           *grid.Field
	phase       func(s *Periodic, w *worker, lo, hi int)
	items, size int // the phase's items, and how many make a task
}

type worker struct {
	fft  [2]*fourier.FFT
	line []float64
	coef []complex128
}

// NewPeriodic returns the projection for a MAC grid.
func NewPeriodic(g grid.Grid) *Periodic {
	s := &Periodic{dim: g.Dim(), n: g.Cells(), p: make([]float64, g.Len())}
	last := s.n[s.dim-1]
	s.modes = g.Len() / last
	s.root, s.wrap, s.carry = make([]float64, s.modes), make([]float64, s.modes), make([]float64, s.modes)
	for m := 1; m < s.modes; m++ {
		mu := eigenvalue(m%s.n[0], s.n[0]) + eigenvalue(m/s.n[0], s.n[1])
		s.root[m] = 2 / (2 + mu + math.Sqrt(mu*(mu+4)))
		s.wrap[m] = 1 / (1 - math.Pow(s.root[m], float64(last)))
	}
	return s
}

// eigenvalue is minus that of the second difference, for place i of a packed transform.
func eigenvalue(i, n int) float64 {
	s := math.Sin(math.Pi * float64((i+1)/2) / float64(n))
	return 4 * s * s
}

// Project subtracts the pressure gradient from u. If ctx is cancelled, u is left
// part done.
func (s *Periodic) Project(ctx context.Context, u *grid.Field) error {
	s.ctx, s.u = ctx, u
	lines, perTask := s.n[1]*s.n[2], pool.Chunks(4096, s.n[0])
	s.each(lines, perTask, (*Periodic).divergence)
	if s.dim == 3 {
		s.each(s.n[2], 1, (*Periodic).forwardY)
	}
	s.solveMean()
	s.each(s.modes, 128, (*Periodic).solve)
	if s.dim == 3 {
		s.each(s.n[2], 1, (*Periodic).inverseY)
	}
	s.each(lines, perTask, (*Periodic).inverseX)
	s.each(lines, perTask, (*Periodic).subtract)
	if s.ctx = nil; ctx.Err() != nil {
		return fmt.Errorf("the projection stopped: %w", ctx.Err())
	}
	return nil
}

func (s *Periodic) each(items, size int, phase func(s *Periodic, w *worker, lo, hi int)) {
	s.phase, s.items, s.size = phase, items, size
	pool.Run(pool.Chunks(items, size), s)
}

// Do implements [pool.Job].
func (s *Periodic) Do(id, task int) {
	if s.ctx.Err() != nil {
		return
	}
	if s.workers[id] == nil {
		longest := max(s.n[0], s.n[1])
		s.workers[id] = &worker{
			[2]*fourier.FFT{fourier.NewFFT(s.n[0]), fourier.NewFFT(s.n[1])},
			make([]float64, longest), make([]complex128, longest/2+1),
		}
	}
	lo, hi := pool.Chunk(s.items, s.size, task)
	s.phase(s, s.workers[id], lo, hi)
}

// line returns a line of cells along x, or its neighbour along an axis.
func (s *Periodic) line(values []float64, line, axis, step int) []float64 {
	at := [3]int{0, line % s.n[1], line / s.n[1]}
	at[axis] = (at[axis] + step + s.n[axis]) % s.n[axis]
	return values[s.n[0]*(at[1]+s.n[1]*at[2]):][:s.n[0]]
}

// divergence also transforms along x.
func (s *Periodic) divergence(w *worker, lo, hi int) {
	for l := lo; l < hi; l++ {
		p, u := s.line(s.p, l, 1, 0), s.line(s.u.Component(0), l, 1, 0)
		for i, right := range u[1:] {
			p[i] = right - u[i]
		}
		p[len(p)-1] = u[0] - u[len(p)-1]
		for a := 1; a < s.dim; a++ {
			below, above := s.line(s.u.Component(a), l, a, 0)[:len(p)], s.line(s.u.Component(a), l, a, 1)[:len(p)]
			for i := range p {
				p[i] += above[i] - below[i]
			}
		}
		w.forward(0, p)
	}
}

func (s *Periodic) inverseX(w *worker, lo, hi int) {
	for l := lo; l < hi; l++ {
		w.inverse(0, s.line(s.p, l, 1, 0))
	}
}

func (s *Periodic) forwardY(w *worker, k, _ int) { s.alongY(w, k, (*worker).forward) }
func (s *Periodic) inverseY(w *worker, k, _ int) { s.alongY(w, k, (*worker).inverse) }

func (s *Periodic) alongY(w *worker, k int, transform func(*worker, int, []float64)) {
	layer, line := s.p[k*s.modes:][:s.modes], w.line[:s.n[1]]
	for i := range s.n[0] {
		for j := range line {
			line[j] = layer[i+j*s.n[0]]
		}
		transform(w, 1, line)
		for j, v := range line {
			layer[i+j*s.n[0]] = v
		}
	}
}

// forward packs the transform in place as c0, Re c1, Im c1, Re c2, ...
func (w *worker) forward(axis int, line []float64) {
	coef := w.fft[axis].Coefficients(w.coef[:len(line)/2+1], line)
	line[0] = real(coef[0])
	for k := 1; k < len(coef); k++ {
		if line[2*k-1] = real(coef[k]); 2*k < len(line) {
			line[2*k] = imag(coef[k])
		}
	}
}

func (w *worker) inverse(axis int, line []float64) {
	coef := w.coef[:len(line)/2+1]
	coef[0] = complex(line[0], 0)
	for k := 1; k < len(coef); k++ {
		if coef[k] = complex(line[2*k-1], 0); 2*k < len(line) {
			coef[k] = complex(line[2*k-1], line[2*k])
		}
	}
	w.fft[axis].Sequence(line, coef)
}

// solve does modes lo to hi. The operator is -(1 - ρS)(1 - ρ/S)/ρ for the shift
// S. Each recurrence takes two passes, the first to find its periodic start.
func (s *Periodic) solve(_ *worker, lo, hi int) {
	lo = max(lo, 1)
	last := s.n[s.dim-1]
	root, wrap, carry := s.root[lo:hi], s.wrap[lo:hi], s.carry[lo:hi]
	for _, up := range [2]bool{true, false} {
		layer := func(j int) []float64 {
			if !up {
				j = last - 1 - j
			}
			return s.p[j*s.modes+lo:][:len(carry)]
		}
		clear(carry)
		for j := range last {
			for m, f := range layer(j) {
				carry[m] = f + root[m]*carry[m]
			}
		}
		for m := range carry {
			carry[m] *= wrap[m]
		}
		norm := -1 / float64(s.modes)
		for j := range last {
			p := layer(j)
			for m, f := range p {
				y := f + root[m]*carry[m]
				if carry[m] = y; up {
					y *= norm * root[m]
				}
				p[m] = y
			}
		}
	}
}

// solveMean does the mode with μ = 0, by summing twice.
func (s *Periodic) solveMean() {
	slope, mean, last := 0.0, 0.0, s.n[s.dim-1]
	for j := range last {
		slope += s.p[j*s.modes]
		s.p[j*s.modes] = slope
		mean += slope / float64(last)
	}
	p := 0.0
	for j := range last {
		p, s.p[j*s.modes] = p+s.p[j*s.modes]-mean, p/float64(s.modes)
	}
}

func (s *Periodic) subtract(_ *worker, lo, hi int) {
	for l := lo; l < hi; l++ {
		p, u := s.line(s.p, l, 1, 0), s.line(s.u.Component(0), l, 1, 0)
		u[0] -= p[0] - p[len(p)-1]
		for i, right := range p[1:] {
			u[i+1] -= right - p[i]
		}
		for a := 1; a < s.dim; a++ {
			v, below := s.line(s.u.Component(a), l, a, 0)[:len(p)], s.line(s.p, l, a, -1)[:len(p)]
			for i := range p {
				v[i] -= p[i] - below[i]
			}
		}
	}
}
