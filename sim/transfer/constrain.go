package transfer

import (
	"math"
	"slices"

	"piclab/sim/internal/pool"
)

// The core gathers every stored polynomial in every component. When a scheme's
// modes span less than that, as rotations do, a constraint projects the result
// onto them. The polynomials are orthogonal, so the projection is small, with
// their norms as its metric.

// A slot is one stored polynomial in one component.
type slot struct{ mode, component int }

// A tie is some slots that modes link, and those modes.
type tie struct {
	slots  []slot
	shapes [][]float64 // each has a weight for each slot
}

type constraint struct {
	*State
	ties    []tie
	scratch [pool.MaxWorkers][]float64
}

func newConstraint(s *State) *constraint {
	// A slot that is a mode by itself is free, and other modes need not mention it.
	at := func(t Term) slot { return slot{slices.Index(s.span.degrees, t.Degrees), t.Component} }
	free := map[slot]bool{}
	for _, shape := range s.span.shapes {
		if len(shape) == 1 {
			free[at(shape[0])] = true
		}
	}
	group := map[slot]slot{}
	var root func(slot) slot
	root = func(a slot) slot {
		if b, ok := group[a]; ok {
			return root(b)
		}
		return a
	}
	var shapes [][]Term
	for _, shape := range s.span.shapes {
		shape = slices.DeleteFunc(slices.Clone(shape), func(t Term) bool { return free[at(t)] })
		for _, t := range shape {
			if a, b := root(at(t)), root(at(shape[0])); a != b {
				group[a] = b
			}
		}
		if len(shape) > 0 {
			shapes = append(shapes, shape)
		}
	}

	c := &constraint{State: s}
	tieOf := map[slot]int{}
	for mode := range s.span.degrees {
		for a := range s.dim {
			if here := (slot{mode, a}); !free[here] {
				if _, ok := tieOf[root(here)]; !ok {
					tieOf[root(here)] = len(c.ties)
					c.ties = append(c.ties, tie{})
				}
				t := &c.ties[tieOf[root(here)]]
				t.slots = append(t.slots, here)
			}
		}
	}
	for _, shape := range shapes {
		t := &c.ties[tieOf[root(at(shape[0]))]]
		weights := make([]float64, len(t.slots))
		for _, term := range shape {
			weights[slices.Index(t.slots, at(term))] += term.Weight
		}
		t.shapes = append(t.shapes, weights)
	}
	return c
}

func (c *constraint) apply() {
	if len(c.ties) > 0 {
		pool.Run(pool.Chunks(c.Len(), chunk), c)
	}
}

func (c *constraint) Do(worker, task int) {
	lo, hi := pool.Chunk(c.Len(), chunk, task)
	for i := range c.ties {
		t := &c.ties[i]
		n := len(t.slots)
		if len(t.shapes) == 0 {
			clear(c.values(t.slots[0])[lo:hi])
			continue
		}
		if need := n*(len(t.shapes)+1) + (n+1)*chunk; len(c.scratch[worker]) < need {
			c.scratch[worker] = make([]float64, need)
		}
		if c.uniformNorms {
			c.project(t, lo, hi, c.scratch[worker])
			continue
		}
		for p := lo; p < hi; p++ {
			c.project(t, p, p+1, c.scratch[worker])
		}
	}
}

func (c *constraint) values(s slot) []float64 { return c.vectors[s.mode][s.component] }

// project works on particles lo to hi, which all have the norms of particle lo.
func (c *constraint) project(t *tie, lo, hi int, scratch []float64) {
	take := func(n int) []float64 {
		part := scratch[:n]
		scratch = scratch[n:]
		clear(part)
		return part
	}
	n, count := len(t.slots), hi-lo
	norms := take(n)
	for i, s := range t.slots {
		norms[i] = c.norm(lo, s.component, c.span.degrees[s.mode])
	}
	basis := orthonormalise(take(n*len(t.shapes)), t.shapes, norms)
	result, amount := take(n*count), take(count)
	for ; len(basis) > 0; basis = basis[n:] {
		clear(amount)
		for i, s := range t.slots {
			addScaled(amount, basis[i]*norms[i], c.values(s)[lo:hi])
		}
		for i := range t.slots {
			addScaled(result[i*count:][:count], basis[i], amount)
		}
	}
	for i, s := range t.slots {
		copy(c.values(s)[lo:hi], result[i*count:])
	}
}

func addScaled(dst []float64, k float64, src []float64) {
	for p, v := range src[:len(dst)] {
		dst[p] += k * v
	}
}

// orthonormalise is Gram-Schmidt under a diagonal metric. It drops shapes that
// depend on earlier ones.
func orthonormalise(store []float64, shapes [][]float64, norms []float64) []float64 {
	dot := func(a, b []float64) (sum float64) {
		for i, norm := range norms {
			sum += a[i] * b[i] * norm
		}
		return sum
	}
	n, basis := len(norms), store[:0]
	for _, shape := range shapes {
		next := store[len(basis):][:n]
		copy(next, shape)
		for done := basis; len(done) > 0; done = done[n:] {
			addScaled(next, -dot(next, done), done)
		}
		if size := dot(next, next); size > 1e-24*dot(shape, shape) {
			for i := range next {
				next[i] /= math.Sqrt(size)
			}
			basis = store[:len(basis)+n]
		}
	}
	return basis
}

// norm returns Σ w s² for a polynomial at a particle. Where that vanishes, at the
// edge of a stencil, a tiny floor keeps the projection defined.
func (s *State) norm(p, component int, degrees [3]int) float64 {
	product := 1.0
	for axis, degree := range degrees {
		if degree > 0 {
			_, t := s.core.Locate(component, axis, s.core.X()[axis][p])
			product *= max(s.basis.Norms.At(degree, t), 1e-18*math.Pow(s.grid.Dx(), float64(2*degree)))
		}
	}
	return product
}

// respin is for kernels whose inertia D depends on the particle's position. APIC
// carries B = C D through a move, which is what conserves angular momentum
// (Jiang et al. 2017, §5.9); particles store C, so it is rescaled.
type respin struct{ *State }

func (r *respin) Do(_, task int) {
	lo, hi := pool.Chunk(r.Len(), chunk, task)
	for axis := range r.dim {
		mode := slices.Index(r.span.degrees, slope(axis))
		if mode < 0 {
			continue
		}
		from, to := r.core.Previous()[axis], r.core.X()[axis]
		for a := range r.dim {
			for p := lo; p < hi; p++ {
				_, before := r.core.Locate(a, axis, from[p])
				_, after := r.core.Locate(a, axis, to[p])
				r.vectors[mode][a][p] *= r.basis.Norms.At(1, before) / r.basis.Norms.At(1, after)
			}
		}
	}
}
