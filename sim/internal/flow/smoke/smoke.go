// Package smoke carries a passive density with a flow, for any solver on a [mac.Domain].
//
// A step is semi-Lagrangian: the midpoint rule finds where each cell's centre came from, and a
// Catmull-Rom cubic, held within the values round that place, gives the density there.
package smoke

import (
	"context"
	"math"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/flow/mac"
)

// Smoke is a density, from 0 to 1, at the centres of a lattice's cells.
type Smoke struct {
	Density []float64

	domain *mac.Domain
	lo, hi [3]int
	centre geom.Vec
	source []bool
	last   []float64
	u      *grid.Field
	h      float64
}

// New returns the smoke of a case, or nil if it has none.
func New(ctx context.Context, domain *mac.Domain, c cases.Case) (*Smoke, error) {
	if c.Smoke == nil && c.SmokeSource == nil {
		return nil, nil
	}
	n := domain.Grid.Len()
	s := &Smoke{Density: make([]float64, n), domain: domain, source: make([]bool, n), last: make([]float64, n)}
	s.lo, s.hi = domain.Bounds()
	s.centre = geom.Vec{0.5, 0.5, 0.5 * float64(domain.Grid.Dim()-2)}
	for i, shape := range []geom.Shape{c.Smoke, c.SmokeSource} {
		if shape == nil {
			continue
		}
		cells, err := domain.Sample(ctx, shape, []string{"the case's Smoke", "the case's SmokeSource"}[i])
		if err != nil {
			return nil, err
		}
		for _, cell := range cells {
			s.Density[cell], s.source[cell] = 1, i == 1
		}
	}
	return s, nil
}

// Advance moves the smoke for dt with a finite velocity.
func (s *Smoke) Advance(u *grid.Field, dt float64) {
	g := s.domain.Grid
	s.u, s.h, s.Density, s.last = u, dt/g.Dx(), s.last, s.Density
	s.fillMargins()
	pool.Run(g.Len()/g.Cells()[0], s)
}

// fillMargins continues the density past the walls. An inlet brings in smoke only at a source.
func (s *Smoke) fillMargins() {
	g := s.domain.Grid
	for a, walled := range s.domain.Walled {
		b, c := (a+1)%3, (a+2)%3
		for face := 0; walled && face < 2*g.Len()/g.Cells()[a]; face++ {
			var at [3]int
			end := face % 2
			at[a], at[b], at[c] = [2]int{s.lo[a], s.hi[a] - 1}[end], face/2%g.Cells()[b], face/2/g.Cells()[b]
			cell := g.Index(at[0], at[1], at[2])
			density := s.last[cell]
			if _, v := s.domain.Wall(a, end, at); v[a]*float64(1-2*end) > 0 && !s.source[cell] {
				density = 0
			}
			for range s.lo[a] {
				at[a] += 2*end - 1
				s.last[g.Index(at[0], at[1], at[2])] = density
			}
		}
	}
}

// Do implements [pool.Job], for a line of cells along x.
func (s *Smoke) Do(_, line int) {
	n := s.domain.Grid.Cells()
	j, k := line%n[1], line/n[1]
	if j < s.lo[1] || j >= s.hi[1] || k < s.lo[2] || k >= s.hi[2] {
		return
	}
	for i := s.lo[0]; i < s.hi[0]; i++ {
		cell, x := i+line*n[0], geom.Vec{float64(i), float64(j), float64(k)}.Add(s.centre)
		if s.Density[cell] = 1; !s.source[cell] {
			x = s.domain.Outside(x) // or the solid's clean cells would thin the smoke beside them
			s.Density[cell] = s.at(s.domain.Outside(s.back(x, s.back(x, x, s.h/2), s.h)))
		}
	}
}

// back returns x less h times the velocity at y, within half a cell of the domain.
func (s *Smoke) back(x, y geom.Vec, h float64) geom.Vec {
	g := s.u.Grid()
	for a := range g.Dim() {
		v, _ := s.domain.Interpolate(s.u.Component(a), g.Offset(a), y)
		lo, hi := float64(s.lo[a]), float64(s.hi[a])
		if x[a] -= h * v; s.domain.Walled[a] {
			x[a] = max(lo-0.5, min(hi+0.5, x[a]))
		} else {
			x[a] -= hi * math.Floor(x[a]/hi)
		}
	}
	return x
}

func (s *Smoke) at(x geom.Vec) float64 {
	g := s.domain.Grid
	var offset [3][4]int
	weight, stride := [3][4]float64{2: {1: 1}}, 1
	for a, n := range g.Cells() {
		if a == g.Dim() {
			break
		}
		first := math.Floor(x[a] - 0.5)
		t := x[a] - 0.5 - first
		weight[a] = [4]float64{t * (t*(2-t) - 1) / 2, 1 + t*t*(3*t-5)/2, t * (1 + t*(4-3*t)) / 2, t * t * (t - 1) / 2}
		for i := range 4 {
			offset[a][i] = (int(first) - 1 + i + 2*n) % n * stride
		}
		stride *= n
	}
	sum, least, most := 0.0, 1.0, 0.0
	for k, wz := range weight[2] {
		for j := 0; j < 4 && wz != 0; j++ {
			row, o, w := s.last[offset[2][k]+offset[1][j]:], &offset[0], &weight[0]
			p, q := row[o[1]], row[o[2]]
			sum += wz * weight[1][j] * (w[0]*row[o[0]] + w[1]*p + w[2]*q + w[3]*row[o[3]])
			if (j == 1 || j == 2) && (k == 1 || k == 2) {
				least, most = min(least, p, q), max(most, p, q)
			}
		}
	}
	return max(least, min(most, sum))
}
