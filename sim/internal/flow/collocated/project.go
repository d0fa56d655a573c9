package collocated

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/flow/mac"
	"piclab/sim/internal/numerics/solve"
)

// A projection solves (6.28) and (6.29). Its potential is the unknowns times Δt/(ρ Δx).
type projection struct {
	*gradient
	preconditioner *preconditioner
	cg             solve.CG
	work           *grid.Field
	rhs            []float64
}

// MaxIterations is where a pressure solve gives up.
const MaxIterations = 2000

func newProjection(geometry *geometry, on grid.Grid) *projection {
	g := newGradient(geometry)
	p := &projection{gradient: g, preconditioner: newPreconditioner(g), work: grid.NewField(on), rhs: make([]float64, g.cells+len(g.patches))}
	work := componentsOf(p.work)
	p.cg.Precondition, p.cg.Apply = p.preconditioner.apply, func(dst, q []float64) {
		g.push(work, q)
		g.converge(dst, work)
	}
	return p
}

// prepare is for the walls that have been read, and the cells whose level is negative.
func (p *projection) prepare(level []float64) {
	p.assemble(level)
	p.preconditioner.prepare()
	p.chambers.SealAll()
	for i, fill := range p.fill { // a cell's lowest corner is in its chamber
		if fill == 0 && p.room[i] > 0 {
			p.chambers.Vent(i)
		}
	}
	for _, pair := range p.pairs {
		if pair.kind == cases.Outlet && p.room[pair.inner] > 0 {
			p.chambers.Vent(pair.inner)
		}
	}
}

// project leaves u with no weak divergence, and no flux through a wall. It improves the potential,
// and leaves Gᵀ u in residual.
func (p *projection) project(ctx context.Context, u *grid.Field, potential, residual []float64, tolerance float64) (solve.Stats, error) {
	velocity, work := componentsOf(u), componentsOf(p.work)
	p.hold(&velocity, true)
	p.work.Set(u)
	p.converge(p.rhs, work)
	// A divergence that is only rounding need not be in the range of G.
	noise := min(1e-14, tolerance) * math.Sqrt(p.work.Dot(p.work))
	if err := p.balance(); err != nil {
		return solve.Stats{}, err
	}
	if size := math.Sqrt(floats.Dot(p.rhs, p.rhs)); size > 0 {
		tolerance = max(tolerance, min(1, noise/size))
	}
	stats, err := p.cg.Solve(ctx, potential, p.rhs, solve.Limits{Tolerance: tolerance, Iterations: MaxIterations, Semidefinite: true})
	if err != nil {
		return stats, mac.SolveFailed(ctx, "pressure", err)
	}
	p.push(work, potential)
	p.work.Set(u.Add(-1, p.work))
	p.converge(residual, work)
	return stats, nil
}

// balance refuses a net flow into a chamber that has no way out, and removes one that is slight.
func (p *projection) balance() error {
	if !p.chambers.AnySealed() {
		return nil
	}
	gross := 0.0
	for _, pair := range p.pairs {
		gross += math.Abs(pair.velocity[pair.axis])
	}
	p.chambers.Total(p.rhs, nil)
	for _, r := range p.chambers.List {
		if r.Sealed && gross > 0 && math.Abs(r.Sum) > 1e-6*gross {
			return p.domain.Sealed(r.Sum, r.First)
		}
	}
	p.chambers.RemoveMeans(p.rhs)
	return nil
}

// cellMeans sets dst to the potential's mean over the fluid in each cell, which hides any
// checkerboard. First it gives the potential a mean of zero in each sealed chamber.
func (p *projection) cellMeans(dst, potential []float64, toCells *stencils) {
	mean := func() {
		p.convolve(dst, potential, toCells)
		for k := 1; k < len(p.elements); k++ {
			e := &p.elements[k]
			c, sum := p.cell(e.cell), 0.0
			for a, corner := range p.box[2] {
				sum += e.share[a] * potential[p.near(c, corner, 0)]
			}
			dst[e.cell] = sum / p.room[e.cell]
		}
	}
	if mean(); p.chambers.AnySealed() {
		p.chambers.Total(dst, p.fill)
		p.chambers.RemoveMeans(potential)
		mean()
	}
	for k := 1; k < len(p.elements); k++ {
		if cell := p.elements[k].cell; p.fill[cell] > 0 && p.fill[cell] < sliver {
			dst[cell] = p.meanRound(dst, cell)
		}
	}
}

// sliver is the volume below which a cell's own pressure is too loosely held to mean anything.
const sliver = 0.25

// meanRound returns the mean over the fluid beside a cell that is not in slivers, or else the cell's own value.
func (p *projection) meanRound(values []float64, cell int) float64 {
	c, sum, total := p.cell(cell), 0.0, 0.0
	for _, step := range p.box[3] {
		if near := p.near(c, step, -1); p.fill[near] >= sliver {
			w := p.fill[near] / float64(p.away(step))
			sum, total = sum+w*values[near], total+w
		}
	}
	if total == 0 {
		return values[cell]
	}
	return sum / total
}

// loads sets, for each obstacle, the integral of the wall's potential λ times the normal.
func (p *projection) loads(dst []geom.Vec, potential []float64) {
	clear(dst)
	for k := 1; k < len(p.elements); k++ {
		e := &p.elements[k]
		c := p.cell(e.cell)
		for a := 0; a < len(p.box[2]) && p.fill[e.cell] > 0; a++ {
			if e.patch[a] >= 0 {
				accumulate(&dst[e.obstacle], &e.normal[a], potential[p.near(c, p.box[2][a], 0)]+potential[e.patch[a]])
			}
		}
	}
}
