package system

import (
	"slices"

	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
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
	ties []tie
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
		if len(t.shapes) == 0 {
			clear(c.values(t.slots[0])[lo:hi])
			continue
		}
		n := len(t.slots)
		rows := c.scratch.rows(worker, 2*n*len(t.shapes)+2*n+1+c.normRows())
		duals, rows := rows[:n*len(t.shapes)], rows[n*len(t.shapes):]
		basis, rows := rows[:len(duals)], rows[len(duals):]
		for p := lo; p < hi; p += vec.Lanes {
			if p == lo || !c.uniformNorms {
				for i, s := range t.slots {
					c.norms(&rows[i], rows[n:], p, s)
				}
				orthogonalise(basis, duals, t.shapes, rows[:n], rows[n:])
			}
			c.project(t, p, min(p+vec.Lanes, hi), basis, duals, rows)
		}
	}
}

func (c *constraint) values(s slot) []float64 { return c.vectors[s.mode][s.component] }

// project replaces the slots of a batch by Σ basis (dual · slots).
func (c *constraint) project(t *tie, lo, hi int, basis, duals, scratch []vec.Row) {
	n, path := len(t.slots), c.core.Path()
	values, result, amount := scratch[:n], scratch[n:2*n], &scratch[2*n]
	for i, s := range t.slots {
		path.Load(&values[i], c.values(s)[lo:hi])
	}
	clear(result)
	for shape := range t.shapes {
		dot(amount, duals[shape*n:][:n], values)
		addScaled(result, amount, basis[shape*n:][:n])
	}
	for i, s := range t.slots {
		path.Store(c.values(s)[lo:hi], &result[i])
	}
}

// orthogonalise is Gram-Schmidt under the diagonal metric of the norms, for each
// particle of a batch. A shape that depends on earlier ones gets a dual of zero.
func orthogonalise(basis, duals []vec.Row, shapes [][]float64, norms, scratch []vec.Row) {
	n, overlap, before := len(norms), &scratch[0], &scratch[1]
	for k, shape := range shapes {
		next, dual := basis[k*n:][:n], duals[k*n:][:n]
		*before = vec.Row{}
		for i, weight := range shape {
			for p := range vec.Lanes {
				next[i][p] = weight
				before[p] += weight * weight * norms[i][p]
			}
		}
		for done := range k {
			dot(overlap, duals[done*n:][:n], next)
			for p := range vec.Lanes {
				overlap[p] = -overlap[p]
			}
			addScaled(next, overlap, basis[done*n:][:n])
		}
		clear(dual)
		for i := range dual {
			addScaled(dual[i:i+1], &norms[i], next[i:i+1])
		}
		dot(overlap, dual, next)
		for p, size := range overlap[:vec.Lanes] {
			inverse := 0.0
			if size > 1e-24*before[p] {
				inverse = 1 / size
			}
			for i := range dual {
				dual[i][p] *= inverse
			}
		}
	}
}

func dot(dst *vec.Row, a, b []vec.Row) {
	*dst = vec.Row{}
	for i := range a {
		x, y := &a[i], &b[i]
		for p := range vec.Lanes {
			dst[p] += x[p] * y[p]
		}
	}
}

func addScaled(dst []vec.Row, k *vec.Row, src []vec.Row) {
	for i := range dst {
		x, y := &dst[i], &src[i]
		for p := range vec.Lanes {
			x[p] += k[p] * y[p]
		}
	}
}
