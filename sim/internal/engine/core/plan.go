package core

import (
	"slices"

	"piclab/sim/internal/compute/vec"
)

// Degrees is a mode: the degree of its polynomial along each axis.
type Degrees = [3]int

// A Plan is the gather and scatter programs for one list of modes. Both work
// one axis at a time, sharing the partial sums that modes have in common.
type Plan struct {
	basis   *Basis
	degrees []Degrees

	// Where things are among a worker's rows.
	t, zero, mass int
	first         [3]int // each axis's share of the stencil's first node
	factors       [3]int // each axis's rows of a Basis table
	nodes         int    // the stencil's values; for a scatter, two rows a node
	modes         []int  // the coefficients
	rows          int

	// If the modes are constant or affine along x and y, planes do those two axes
	// and the programs only z.
	fit, weigh      []vec.Plane
	gather, scatter vec.Program
}

// Compile returns the plan for a list of distinct modes that includes the constant.
func (c *Core) Compile(basis *Basis, modes []Degrees) *Plan {
	p := &Plan{basis: basis, degrees: modes}
	p.t, p.zero, p.mass = p.take(1), p.take(1), p.take(1)
	for a := range 3 {
		if p.first[a] = p.zero; a < c.dim {
			p.first[a], p.factors[a] = p.take(1), p.take(basis.gather.Rows())
		}
	}
	for range modes {
		p.modes = append(p.modes, p.take(1))
	}
	p.nodes = p.take(2 * c.pad.stencil.Nodes())

	shared := p.rows
	p.compileGather(c.dim, c.pad.stencil, modes, planar(modes))
	most := p.rows
	p.rows = shared
	p.compileScatter(c.dim, modes, planar(modes))
	p.rows = max(p.rows, most)
	return p
}

// planeModes is the order of [vec.Plane.Modes].
var planeModes = []Degrees{{}, {1}, {0, 1}}

// planar reports whether the modes, along x and y, are the constant or all of planeModes.
func planar(modes []Degrees) bool {
	seen := map[int]bool{}
	for _, degrees := range modes {
		degrees[2] = 0
		seen[slices.Index(planeModes, degrees)] = true
	}
	return !seen[-1] && seen[1] == seen[2]
}

func (p *Plan) take(rows int) int {
	p.rows += rows
	return p.rows - rows
}

func (p *Plan) factor(axis, degree, node int) int {
	return p.factors[axis] + degree*p.basis.width + node
}

// compileGather sums over x, then y, then z.
func (p *Plan) compileGather(dim int, stencil *vec.Stencil, modes []Degrees, planar bool) {
	// A partial sum has degrees along the axes summed so far, and a node along the rest.
	type partial struct {
		axes    int
		degrees Degrees
		node    int
	}
	done := map[partial]int{}
	var sum func(s partial, dst int) int
	sum = func(s partial, dst int) int {
		if s.axes == 0 {
			return p.nodes + s.node
		}
		if row, ok := done[s]; ok {
			return row
		}
		if dst == vec.None {
			dst = p.take(1)
		}
		done[s] = dst
		if planar && s.axes == 2 {
			for len(p.fit) <= s.node {
				p.fit = append(p.fit, vec.Plane{X: p.factors[0], Y: p.factors[1], Start: stencil.Start(len(p.fit))})
			}
			p.fit[s.node].Modes[slices.Index(planeModes, s.degrees)] = dst
			if s.degrees != (Degrees{}) {
				p.fit[s.node].Shape = vec.Graded
			}
			return dst
		}
		axis, inner := s.axes-1, s.degrees
		inner[axis] = 0
		var terms []vec.Product
		for i := range p.basis.width {
			from := sum(partial{axis, inner, s.node*p.basis.width + i}, vec.None)
			terms = append(terms, vec.Product{A: p.factor(axis, s.degrees[axis], i), B: from})
		}
		p.gather.Sum(dst, vec.None, terms...)
		return dst
	}
	for m, degrees := range modes {
		sum(partial{dim, degrees, 0}, p.modes[m])
	}
}

// A term is a row of coefficients of a polynomial in the axes not yet evaluated.
type term struct {
	degrees Degrees
	row     int
}

// compileScatter evaluates the particle's polynomial along z, then y, then x.
func (p *Plan) compileScatter(dim int, modes []Degrees, planar bool) {
	var expand func(axis, node, mass int, terms []term)
	expand = func(axis, node, mass int, terms []term) {
		if planar && axis == 1 {
			plane := vec.Plane{X: p.factors[0], Y: p.factors[1], Layer: node, Mass: mass, Nodes: p.nodes}
			if len(terms) > 1 {
				plane.Shape = vec.Graded
			}
			for _, t := range terms {
				plane.Modes[slices.Index(planeModes, t.degrees)] = t.row
			}
			p.weigh = append(p.weigh, plane)
			return
		}
		for i := range p.basis.width {
			here, weight := node*p.basis.width+i, vec.Product{A: mass, B: p.factor(axis, 0, i)}
			if axis == 0 {
				start, products := p.collect(terms, Degrees{}, 0, i)
				p.scatter.Weigh(p.nodes+2*here, weight, start, products...)
				continue
			}
			var next []term
			for _, t := range terms {
				t.degrees[axis] = 0
				if slices.ContainsFunc(next, func(u term) bool { return u.degrees == t.degrees }) {
					continue
				}
				start, products := p.collect(terms, t.degrees, axis, i)
				if t.row = start; len(products) > 0 {
					t.row = p.take(1)
					p.scatter.Sum(t.row, start, products...)
				}
				next = append(next, t)
			}
			share := p.take(1)
			p.scatter.Sum(share, vec.None, weight)
			expand(axis-1, here, share, next)
		}
	}
	var terms []term
	for m, degrees := range modes {
		terms = append(terms, term{degrees, p.modes[m]})
	}
	expand(dim-1, 0, p.mass, terms)
}

// collect evaluates, at one node of an axis, the terms whose other degrees are rest.
func (p *Plan) collect(terms []term, rest Degrees, axis, node int) (start int, products []vec.Product) {
	start = vec.None
	for _, t := range terms {
		degree := t.degrees[axis]
		t.degrees[axis] = 0
		switch {
		case t.degrees != rest:
		case degree == 0:
			start = t.row
		default:
			products = append(products, vec.Product{A: p.factor(axis, degree, node), B: t.row})
		}
	}
	return start, products
}
