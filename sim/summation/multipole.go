package summation

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/pool"
)

// TreeCode is the method of Barnes and Hut (1986), with expansions of any order: each point takes a distant group
// of charges from that group's multipole expansion.
func TreeCode(ctx context.Context, x []geom.Vec, q []float64, setup Setup) (Field, error) {
	return hierarchical(false).run(ctx, x, q, setup, false)
}

// Multipole is the fast multipole method of Greengard and Rokhlin (1987), on an adaptive tree: a distant group's expansion
// becomes a local one, which a whole group of points shares and hands down.
func Multipole(ctx context.Context, x []geom.Vec, q []float64, setup Setup) (Field, error) {
	return hierarchical(true).run(ctx, x, q, setup, false)
}

const (
	// opening is θ: two balls are well separated if their radii sum to less than θ times the distance of their centres.
	// A series of order p then has an error of at most about θᵖ.
	opening = 0.55
	// An order gains about this many digits in practice, since most charges lie well inside their balls.
	digitsPerOrder = 0.38
	maxOrder       = 50
	// The error is measured at so many points, and must be so many times within the tolerance there.
	samples, safety = 200, 2
)

// hierarchical returns either method. It raises the order until a sample of the points agrees with the direct sum.
func hierarchical(locals bool) method {
	return func(ctx context.Context, x []geom.Vec, q []float64, setup Setup) (Field, error) {
		order := max(2, int(math.Ceil(-math.Log10(setup.Tolerance)/digitsPerOrder))-1)
		leafSize := 24
		if setup.Dim == 3 {
			leafSize = max(32, 5*order)
		}
		t, err := newTree(x, q, leafSize)
		if err != nil {
			return Field{}, err
		}
		for {
			f, err := t.sum(ctx, setup.Dim, order, locals)
			if err == nil {
				err = checkResult(ctx, x, f)
			}
			if err != nil {
				return Field{}, err
			}
			f.Error = t.sampleError(setup.Dim, f)
			excess := safety * f.Error / setup.Tolerance
			if excess <= 1 {
				return f, nil
			}
			if order == maxOrder {
				return Field{}, fmt.Errorf("the error is still %.2g at order %d, for a tolerance of %g: "+
					"the terms cancel to within their rounding", f.Error, order, setup.Tolerance)
			}
			order = int(min(maxOrder, float64(order)+math.Ceil(math.Log10(excess)/digitsPerOrder)+1))
		}
	}
}

// sampleError compares a field with the direct sum at one random point in each of some equal runs of the sorted charges.
func (t *tree) sampleError(dim int, f Field) float64 {
	n := len(t.charges)
	count := min(samples, n)
	got, want := newField(count), newField(count)
	pool.Run(count, pool.Func(func(_, k int) {
		lo, hi := k*n/count, (k+1)*n/count
		i := lo + rand.New(rand.NewPCG(1, uint64(k))).IntN(hi-lo)
		got.Potential[k], got.Gradient[k] = f.Potential[t.index[i]], f.Gradient[t.index[i]]
		want.Potential[k], want.Gradient[k] = others(dim, i, t.charges)
	}))
	// A few close pairs can make up most of either norm, so the error must be small beside both.
	d := distance(got, want)
	return max(d.over(distance(want, Field{})), d.over(distance(f, Field{})))
}

// A pass is one sum over a tree. The terms of degree n of a node's expansions are in units of its radius to the power n.
type pass struct {
	*tree
	harmonics
	dim, order, terms  int
	multipoles, locals []complex128 // of each node in turn; a tree code has no locals
	pending            [][]int32    // for each node, the sources that it has left to its children
	field              Field        // in the tree's order
	scratch            [pool.MaxWorkers]*scratch
}

type scratch struct{ a, b, c []complex128 }

func (t *tree) sum(ctx context.Context, dim, order int, locals bool) (Field, error) {
	p := &pass{tree: t, harmonics: spherical{}, dim: dim, order: order}
	if dim == 2 {
		p.harmonics = planar{}
	}
	p.terms = p.start(order + 1)
	if err := check.Room(32*float64(p.terms*len(t.nodes)), "the expansions", "use a larger tolerance"); err != nil {
		return Field{}, err
	}
	p.multipoles, p.pending = make([]complex128, p.terms*len(t.nodes)), make([][]int32, len(t.nodes))
	if locals {
		p.locals = make([]complex128, len(p.multipoles))
	}
	p.field = newField(len(t.charges))
	for depth := len(t.levels) - 2; depth > 0; depth-- {
		p.eachNode(ctx, depth, p.ascend)
	}
	for depth := range len(t.levels) - 1 {
		p.eachNode(ctx, depth, p.descend)
	}
	f := newField(len(t.charges))
	for k, i := range t.index {
		f.Potential[i], f.Gradient[i] = p.field.Potential[k], p.field.Gradient[k]
	}
	return f, nil
}

func (p *pass) eachNode(ctx context.Context, depth int, visit func(s *scratch, i int)) {
	first := p.levels[depth]
	pool.Run(p.levels[depth+1]-first, pool.Func(func(worker, task int) {
		if p.scratch[worker] == nil {
			p.scratch[worker] = &scratch{make([]complex128, p.terms), make([]complex128, p.terms), make([]complex128, p.terms)}
		}
		if ctx.Err() == nil {
			visit(p.scratch[worker], first+task)
		}
	}))
}

func (p *pass) of(series []complex128, i int) []complex128 { return series[i*p.terms:][:p.terms] }

// addScaled adds ratioⁿ src_n to dst_n.
func (p *pass) addScaled(dst, src []complex128, ratio float64) {
	factor, k := 1.0, 0
	for n := range p.order + 1 {
		for end := p.start(n + 1); k < end; k++ {
			dst[k] += times(src[k], factor)
		}
		factor *= ratio
	}
}

// ascend makes a node's multipole expansion, from its charges or from its children's.
func (p *pass) ascend(s *scratch, i int) {
	n, multipole := &p.nodes[i], p.of(p.multipoles, i)
	switch {
	case n.hi-n.lo == 1:
		multipole[0] = complex(p.charges[n.lo].q, 0)
	case n.child == 0:
		for _, c := range p.charges[n.lo:n.hi] {
			p.regular(s.a, c.place().Sub(n.centre).Scale(1/n.radius), p.order)
			for k, term := range s.a {
				multipole[k] += times(term, c.q)
			}
		}
	default:
		for child := n.child; child < n.child+2; child++ {
			p.regular(s.a, p.nodes[child].centre.Sub(n.centre).Scale(1/n.radius), p.order)
			clear(s.b)
			p.addScaled(s.b, p.of(p.multipoles, child), p.nodes[child].radius/n.radius)
			p.convolve(multipole, s.a, s.b, p.order)
		}
	}
}

// translateMultipole leaves in s.c the local expansion about x of a source, up to a degree, and returns its unit of length.
func (p *pass) translateMultipole(s *scratch, source int, x geom.Vec, most int) (unit float64) {
	d := x.Sub(p.nodes[source].centre)
	unit = d.Norm()
	clear(s.a)
	p.addScaled(s.a, p.of(p.multipoles, source), p.nodes[source].radius/unit)
	p.irregular(s.b, d, p.order)
	p.correlate(s.c, s.a, s.b, p.order, most)
	return unit
}

// translateLocal does the same for a node's local expansion.
func (p *pass) translateLocal(s *scratch, i int, x geom.Vec, most int) (unit float64) {
	n := &p.nodes[i]
	p.regular(s.a, n.centre.Sub(x).Scale(1/n.radius), p.order)
	p.correlate(s.c, s.a, p.of(p.locals, i), p.order, most)
	return n.radius
}

// receive adds a source to a target by one of those translations: to its local expansion, or else to each of its points.
func (p *pass) receive(s *scratch, target, source int, pointwise bool, translate func(*scratch, int, geom.Vec, int) float64) {
	n := &p.nodes[target]
	if !pointwise {
		unit := translate(s, source, n.centre, p.order)
		p.addScaled(p.of(p.locals, target), s.c, n.radius/unit)
		return
	}
	for k := n.lo; k < n.hi; k++ {
		unit := translate(s, source, p.charges[k].place(), 1)
		p.add(k, real(s.c[0]), p.gradient(s.c).Scale(1/unit))
	}
}

func (p *pass) add(k int, potential float64, gradient geom.Vec) {
	p.field.Potential[k] += potential
	p.field.Gradient[k] = p.field.Gradient[k].Add(gradient)
}

// descend gives a node what its parent has gathered, and meets the sources that its parent left to it.
func (p *pass) descend(s *scratch, i int) {
	n := &p.nodes[i]
	pointwise := p.locals == nil || n.hi-n.lo == 1
	if i == 0 {
		p.meet(s, 0, 0, pointwise)
		return
	}
	if p.locals != nil {
		p.receive(s, i, n.parent, pointwise, p.translateLocal)
	}
	for _, source := range p.pending[n.parent] {
		p.meet(s, i, int(source), pointwise)
	}
	if n.child == 0 && !pointwise {
		p.receive(s, i, i, true, p.translateLocal)
	}
}

// meet is the dual traversal: a pair that is not well separated is replaced by those of the larger node's children.
func (p *pass) meet(s *scratch, target, source int, pointwise bool) {
	a, b := &p.nodes[target], &p.nodes[source]
	separated := a.radius+b.radius < opening*a.centre.Sub(b.centre).Norm()
	switch {
	case pointwise && a.child != 0:
		p.pending[target] = append(p.pending[target], int32(source))
	case separated && p.worthTranslating(a, b, pointwise):
		p.receive(s, target, source, pointwise, p.translateMultipole)
	case separated || a.child == 0 && b.child == 0:
		for k := a.lo; k < a.hi; k++ {
			potential, gradient := p.near(k, b)
			p.add(k, potential, gradient)
		}
	case b.child != 0 && (a.child == 0 || b.radius > a.radius):
		p.meet(s, target, b.child, pointwise)
		p.meet(s, target, b.child+1, pointwise)
	default:
		p.pending[target] = append(p.pending[target], int32(source))
	}
}

// worthTranslating reports whether a translation costs less than the pairs that it stands for.
func (p *pass) worthTranslating(target, source *node, pointwise bool) bool {
	sources := source.hi - source.lo
	if pointwise {
		return sources > p.terms
	}
	return sources*(target.hi-target.lo) > p.terms*p.terms/32
}

// near sums a node's charges directly at charge k.
func (p *pass) near(k int, n *node) (float64, geom.Vec) {
	if n.lo <= k && k < n.hi {
		return others(p.dim, k-n.lo, p.charges[n.lo:n.hi])
	}
	return pairs(p.dim, p.charges[k], p.charges[n.lo:n.hi])
}
