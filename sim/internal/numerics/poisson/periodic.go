// Package poisson solves for pressure and diffusion: by FFT on a periodic box, and by
// multigrid-preconditioned conjugate gradients elsewhere.
package poisson

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/grid"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// Periodic projects a MAC velocity onto the fields with no discrete divergence,
// exactly, on a periodic grid of any size.
//
// FFTs along y and z diagonalise those second differences. What remains on each
// line along x is p[i+1] - (2+μ) p[i] + p[i-1] = f[i], which factors into two
// first-order recurrences, and is cheaper than a further FFT and its inverse.
type Periodic struct {
	dim    int
	n      [3]int
	y, z   *transform
	p      []float64 // divergence, then pressure
	stride int       // between lines of p; the gap keeps them off the same cache sets
	root   []float64 // for each line, the root ρ < 1 of ρ + 1/ρ = 2 + μ
	wrap   []float64 // 1/(1 - ρ^n)

	ctx         context.Context
	u           *grid.Field
	forward     bool
	phase       func(s *Periodic, worker, lo, hi int)
	items, size int // the phase's items, and how many make a task
}

// strip is the number of columns that are transformed together.
const strip = 64

// NewPeriodic returns the projection for a MAC grid.
func NewPeriodic(g grid.Grid) (*Periodic, error) {
	path, err := vec.Choose()
	if err != nil {
		return nil, err
	}
	n := g.Cells()
	lines := n[1] * n[2]
	s := &Periodic{
		dim: g.Dim(), n: n, y: newTransform(n[1], path), z: newTransform(n[2], path),
		stride: n[0] + 8, root: make([]float64, lines), wrap: make([]float64, lines),
	}
	s.p = make([]float64, s.stride*lines)
	for l := 1; l < lines; l++ {
		mu := s.y.eigenvalue(l%n[1]) + s.z.eigenvalue(l/n[1])
		s.root[l] = 2 / (2 + mu + math.Sqrt(mu*(mu+4)))
		s.wrap[l] = 1 / (1 - math.Pow(s.root[l], float64(n[0])))
	}
	return s, nil
}

// Project subtracts the pressure gradient from u. If ctx is cancelled, u is left
// part done.
func (s *Periodic) Project(ctx context.Context, u *grid.Field) error {
	s.ctx, s.u = ctx, u
	lines, perTask := s.n[1]*s.n[2], 4*pool.Chunks(1024, s.n[0])
	s.each(lines, perTask, (*Periodic).divergence)
	s.transform(true)
	s.solveMean()
	s.each(lines-1, perTask, (*Periodic).solve)
	s.transform(false)
	s.each(lines, perTask, (*Periodic).subtract)
	if s.ctx = nil; ctx.Err() != nil {
		return fmt.Errorf("the projection stopped: %w", ctx.Err())
	}
	return nil
}

func (s *Periodic) each(items, size int, phase func(s *Periodic, worker, lo, hi int)) {
	s.phase, s.items, s.size = phase, items, size
	pool.Run(pool.Chunks(items, size), s)
}

// Do implements [pool.Job].
func (s *Periodic) Do(worker, task int) {
	if s.ctx.Err() == nil {
		lo, hi := pool.Chunk(s.items, s.size, task)
		s.phase(s, worker, lo, hi)
	}
}

func (s *Periodic) transform(forward bool) {
	s.forward = forward
	strips := pool.Chunks(s.n[0], strip)
	s.each(strips*s.n[2], 1, (*Periodic).alongY)
	if s.dim == 3 {
		s.each(strips*s.n[1], 1, (*Periodic).alongZ)
	}
}

func (s *Periodic) alongY(worker, task, _ int) {
	lo, hi := pool.Chunk(s.n[0], strip, task/s.n[2])
	s.y.apply(worker, s.p[task%s.n[2]*s.n[1]*s.stride+lo:], hi-lo, s.stride, s.forward)
}

func (s *Periodic) alongZ(worker, task, _ int) {
	lo, hi := pool.Chunk(s.n[0], strip, task/s.n[1])
	s.z.apply(worker, s.p[task%s.n[1]*s.stride+lo:], hi-lo, s.n[1]*s.stride, s.forward)
}

// neighbour returns the line of cells that is a step away along y or z.
func (s *Periodic) neighbour(line, axis, step int) int {
	at := [3]int{0, line % s.n[1], line / s.n[1]}
	at[axis] = (at[axis] + step + s.n[axis]) % s.n[axis]
	return at[1] + s.n[1]*at[2]
}

func (s *Periodic) pressure(line int) []float64 { return s.p[line*s.stride:][:s.n[0]] }

func (s *Periodic) velocity(component, line int) []float64 {
	return s.u.Component(component)[line*s.n[0]:][:s.n[0]]
}

func (s *Periodic) divergence(_, lo, hi int) {
	for l := lo; l < hi; l++ {
		p, u := s.pressure(l), s.velocity(0, l)
		for i, right := range u[1:] {
			p[i] = right - u[i]
		}
		p[len(p)-1] = u[0] - u[len(p)-1]
		for a := 1; a < s.dim; a++ {
			below, above := s.velocity(a, l)[:len(p)], s.velocity(a, s.neighbour(l, a, 1))[:len(p)]
			for i := range p {
				p[i] += above[i] - below[i]
			}
		}
	}
}

// solve does lines lo+1 to hi. The operator is -(1 - ρS)(1 - ρ/S)/ρ for the shift
// S. Each recurrence takes two passes, the first to find its periodic start.
//
// Four lines go together, to hide the recurrences' latency. If fewer are left, the
// last is done more than once, which is harmless.
func (s *Periodic) solve(_, lo, hi int) {
	norm := -1 / float64(s.n[1]*s.n[2])
	for l := lo + 1; l <= hi; l += 4 {
		l1, l2, l3 := min(l+1, hi), min(l+2, hi), min(l+3, hi)
		a := s.pressure(l)
		b, c, d := s.pressure(l1)[:len(a)], s.pressure(l2)[:len(a)], s.pressure(l3)[:len(a)]
		ra, rb, rc, rd := s.root[l], s.root[l1], s.root[l2], s.root[l3]

		var ya, yb, yc, yd float64
		for i := range a {
			ya, yb, yc, yd = a[i]+ra*ya, b[i]+rb*yb, c[i]+rc*yc, d[i]+rd*yd
		}
		ya, yb, yc, yd = ya*s.wrap[l], yb*s.wrap[l1], yc*s.wrap[l2], yd*s.wrap[l3]
		for i := range a {
			ya, yb, yc, yd = ra*ya+a[i], rb*yb+b[i], rc*yc+c[i], rd*yd+d[i]
			a[i], b[i], c[i], d[i] = norm*ra*ya, norm*rb*yb, norm*rc*yc, norm*rd*yd
		}

		ya, yb, yc, yd = 0, 0, 0, 0
		for i := len(a) - 1; i >= 0; i-- {
			ya, yb, yc, yd = a[i]+ra*ya, b[i]+rb*yb, c[i]+rc*yc, d[i]+rd*yd
		}
		ya, yb, yc, yd = ya*s.wrap[l], yb*s.wrap[l1], yc*s.wrap[l2], yd*s.wrap[l3]
		for i := len(a) - 1; i >= 0; i-- {
			ya, yb, yc, yd = a[i]+ra*ya, b[i]+rb*yb, c[i]+rc*yc, d[i]+rd*yd
			a[i], b[i], c[i], d[i] = ya, yb, yc, yd
		}
	}
}

// solveMean does the line with μ = 0, by summing twice, and gives the pressure zero mean.
func (s *Periodic) solveMean() {
	line, slope, mean := s.pressure(0), 0.0, 0.0
	for i, f := range line {
		slope += f
		line[i] = slope
		mean += slope / float64(len(line))
	}
	p := 0.0
	for i := range line {
		p, line[i] = p+line[i]-mean, p/float64(s.n[1]*s.n[2])
	}
	floats.AddConst(-floats.Sum(line)/float64(len(line)), line)
}

func (s *Periodic) subtract(_, lo, hi int) {
	for l := lo; l < hi; l++ {
		p, u := s.pressure(l), s.velocity(0, l)
		u[0] -= p[0] - p[len(p)-1]
		for i, right := range p[1:] {
			u[i+1] -= right - p[i]
		}
		for a := 1; a < s.dim; a++ {
			v, below := s.velocity(a, l)[:len(p)], s.pressure(s.neighbour(l, a, -1))[:len(p)]
			for i := range p {
				v[i] -= p[i] - below[i]
			}
		}
	}
}

// Potential sets dst to k times the potential whose differences the last Project
// subtracted.
func (s *Periodic) Potential(dst []float64, k float64) {
	for line := range s.n[1] * s.n[2] {
		floats.ScaleTo(dst[line*s.n[0]:][:s.n[0]], k, s.pressure(line))
	}
}
