package collocated

import (
	"piclab/sim/cases"
	"piclab/sim/internal/numerics/poisson"
)

// A preconditioner approximates the inverse of S = Gᵀ M⁻¹ G.
//
// On smooth pressures S is the Laplacian. But a B-spline averages a hat, so S also all but
// vanishes on a checkerboard times a smooth envelope, which no coarse grid sees. In 2D it acts on
// the envelope as a second Laplacian, zero on every boundary. So the preconditioner is the sum of
// a multigrid cycle for each, and of exact solves on two overlapping tilings of the cut cells.
//
// In 3D S acts on the envelope as ∂xx ∂yy + ∂yy ∂zz + ∂zz ∂xx, for which two cycles in a row stand
// in. That is too stiff along the axes, so iterations still grow with the grid.
type preconditioner struct {
	*gradient
	smooth, envelope *poisson.Multigrid
	matrix           *poisson.Matrix
	tilings          [2]*tiling

	toNodes             *stencils
	air, volume, breath []float64 // cells at zero pressure; the means of fill and air round each node
	once, twice         []float64

	dst, r        []float64
	sweep, halves sweep[*preconditioner]
}

// The weights of the terms, and of a free surface in the first. They are near what S's symbol
// suggests, and then tuned on the built-in cases.
const (
	onceWeight  = 12
	twiceWeight = 350
	surfaceLeak = 12
)

func newPreconditioner(g *gradient) *preconditioner {
	p := &preconditioner{
		gradient: g, smooth: poisson.NewMultigrid(g.dim, g.n), envelope: poisson.NewMultigrid(g.dim, g.n), matrix: poisson.NewMatrix(g.dim, g.cells),
		tilings: [2]*tiling{newTiling(g, false), newTiling(g, true)}, toNodes: g.uniform(-1, [4]float64{0.5, 0.5}),
	}
	p.smooth.Sweeps, p.envelope.Sweeps = 1, g.dim-1
	for _, values := range []*[]float64{&p.air, &p.volume, &p.breath, &p.once, &p.twice} {
		*values = make([]float64, g.cells)
	}
	return p
}

// prepare follows the gradient's assembly.
func (p *preconditioner) prepare() {
	for i, fill := range p.fill {
		if p.air[i] = 0; fill == 0 {
			p.air[i] = p.room[i]
		}
	}
	for _, pair := range p.pairs {
		if pair.kind == cases.Outlet {
			p.air[pair.ghost] = p.room[pair.inner]
		}
	}
	p.convolve(p.volume, p.fill, p.toNodes)
	p.convolve(p.breath, p.air, p.toNodes)
	p.sweep.run(p, p.lines, 4*p.n[0], (*preconditioner).linkLine)
	p.smooth.Prepare(p.matrix)
	p.sweep.run(p, p.lines, p.n[0], (*preconditioner).closeLine)
	p.envelope.Prepare(p.matrix)
	for _, t := range p.tilings {
		t.prepare()
	}
}

// linkLine links each node to the one below it by the fluid in the cells round their edge.
func (p *preconditioner) linkLine(_, l int) {
	c, share := p.cell(l*p.n[0]), 2/float64(len(p.box[2]))
	for ; c[0] < p.n[0]; c[0]++ {
		i := l*p.n[0] + c[0]
		var links [3]float64
		switch v := p.volume[i]; {
		case v == 1:
			links = [3]float64{1, 1, 1}
		case v > 0:
			for _, step := range p.box[2] {
				fill := share * p.fill[p.near(c, step, -1)]
				for a, by := range step {
					links[a] += fill * float64(1-by)
				}
			}
		}
		for a := range p.dim {
			p.matrix.Link[a][i] = links[a]
		}
		p.matrix.Leak[i] = surfaceLeak * p.volume[i] * p.breath[i]
	}
}

// closeLine holds the envelope near zero on the boundaries, and on the seam of a periodic axis
// of odd length, where the checkerboard does not meet itself.
func (p *preconditioner) closeLine(_, l int) {
	c := p.cell(l * p.n[0])
	for ; c[0] < p.n[0]; c[0]++ {
		i, leak := l*p.n[0]+c[0], 0.0
		if v := p.volume[i]; v > 0 {
			leak = max(0, 1-v)
			for a := range p.dim {
				if p.n[a]%2 == 1 && c[a] == 0 {
					leak++
				}
			}
		}
		p.matrix.Leak[i] = leak
	}
}

func (p *preconditioner) apply(dst, r []float64) {
	p.dst, p.r = dst, r
	if p.cells < abreast {
		p.halves.run(p, 2, taskCost, (*preconditioner).half)
	} else {
		p.half(0, 0)
		p.half(0, 1)
	}
	p.sweep.run(p, p.lines, p.n[0], (*preconditioner).sum)
}

// abreast is the size of lattice below which threads gain more from a half each than from sharing a cycle.
const abreast = 100_000

func (p *preconditioner) half(_, which int) {
	if which == 0 {
		p.sweep.run(p, p.lines, p.n[0], (*preconditioner).unfold)
		if p.envelope.Cycle(p.once, p.once); p.dim == 3 {
			p.envelope.Cycle(p.twice, p.once)
		}
		return
	}
	p.smooth.Cycle(p.dst, p.r)
	clear(p.dst[p.cells:])
	for _, t := range p.tilings {
		t.add(p.dst, p.r)
	}
}

// sign is the checkerboard at the start of a line.
func (m *mesh) sign(l int) float64 { return float64(1 - (l%m.n[1]+l/m.n[1])%2*2) }

func (p *preconditioner) unfold(_, l int) {
	r, sign := p.line(p.r, l), p.sign(l)
	for i, once := 0, p.line(p.once, l)[:len(r)]; i < len(r); i++ {
		once[i], sign = sign*r[i], -sign
	}
}

func (p *preconditioner) sum(_, l int) {
	dst, sign := p.line(p.dst, l), p.sign(l)
	once, twice := p.line(p.once, l)[:len(dst)], p.line(p.twice, l)[:len(dst)]
	for i := range dst {
		dst[i], sign = dst[i]+sign*(onceWeight*once[i]+twiceWeight*twice[i]), -sign
	}
}
