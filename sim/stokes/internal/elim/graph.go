package elim

import (
	"encoding/binary"
	"slices"
)

// A ref names a matrix: a node of the graph, with a bit for its sign and a bit for transposition.
type ref int32

const (
	negated ref = 1 << iota
	transposed
	flagBits = iota
)

func (r ref) id() int32       { return int32(r >> flagBits) }
func (r ref) is(bit ref) bool { return r&bit != 0 }
func (r ref) sign() float64   { return float64(1 - 2*(r&negated)) }

type operation uint8

const (
	given   operation = iota // a sparse matrix of the system
	sum                      // of the inputs
	product                  // of the two inputs
	inverse                  // of the sum of the inputs
	pseudoinverse
)

// A node is a matrix, and the operation that makes it.
type node struct {
	inputs        []ref
	sparse        *Sparse
	rows, columns int32 // with padding
	block         int32 // the first that an inverse was wanted for
	operation     operation
	symmetric     bool // and unless it is an inverse, only its upper triangle is made
	kept          bool // for substitution
	fused         bool // it is never stored: each sum that has it as a term adds it in place
}

// A graph holds each distinct operation once, or with no cache as often as it is asked for.
type graph struct {
	nodes    []node
	cached   bool
	givens   map[*Sparse]ref
	products map[uint64]ref
	sums     map[string]ref
	key      []byte
}

func (g *graph) add(n node) ref {
	if len(g.nodes) == cap(g.nodes) {
		g.nodes = slices.Grow(g.nodes, len(g.nodes)) // append alone would copy them five times over
	}
	g.nodes = append(g.nodes, n)
	return ref(len(g.nodes)-1) << flagBits
}

func (g *graph) transpose(r ref) ref {
	if g.nodes[r.id()].symmetric {
		return r
	}
	return r ^ transposed
}

func (g *graph) shape(r ref) (rows, columns int32) {
	n := &g.nodes[r.id()]
	if r.is(transposed) {
		return n.columns, n.rows
	}
	return n.rows, n.columns
}

// given returns a term of the system, in a block of the given size.
func (g *graph) given(t Term, rows, columns int, diagonal bool) ref {
	r, known := g.givens[t.Matrix]
	if !known {
		if t.Transpose {
			rows, columns = columns, rows
		}
		r = g.add(node{operation: given, sparse: t.Matrix, rows: int32(rows), columns: int32(columns), symmetric: diagonal, fused: true})
		g.givens[t.Matrix] = r
	}
	if t.Transpose {
		return r ^ transposed
	}
	return r
}

// multiply returns a × b, which the caller may know to be symmetric.
func (g *graph) multiply(a, b ref, symmetric bool) ref {
	sign := (a ^ b) & negated
	a, b = a&^negated, b&^negated
	key := productKey(a, b, symmetric)
	if r, known := g.products[key]; known {
		return r ^ sign
	}
	rows, _ := g.shape(a)
	_, columns := g.shape(b)
	r := g.add(node{operation: product, inputs: []ref{a, b}, rows: rows, columns: columns, symmetric: symmetric})
	g.remember(key, r)
	return r ^ sign
}

// productKey describes a product, whatever the signs of its factors.
func productKey(a, b ref, symmetric bool) uint64 {
	if a, b = a&^negated, b&^negated; symmetric {
		b |= negated
	}
	return uint64(a)<<32 | uint64(b)
}

// remember records that r is the product that a key describes.
func (g *graph) remember(key uint64, r ref) {
	if g.cached {
		g.products[key] = r
	}
}

// schur returns eᵀ D⁻¹ f, given x = D⁻¹ e and y = D⁻¹ f. Since D is symmetric, its transpose is fᵀ x.
func (g *graph) schur(e, x, f, y ref, diagonal bool) ref {
	made := len(g.nodes)
	r := g.multiply(g.transpose(e), y, diagonal)
	if !diagonal && len(g.nodes) > made {
		g.remember(productKey(g.transpose(f), x, false), g.transpose(r)^(f^x)&negated)
	}
	return r
}

// combine returns the sum of some terms, or an inverse of that. It reorders them.
func (g *graph) combine(op operation, terms []ref, block int32) ref {
	if op == sum && len(terms) == 1 && !g.nodes[terms[0].id()].fused {
		return terms[0]
	}
	sign := g.describe(op, terms)
	if r, known := g.sums[string(g.key)]; known {
		return r ^ sign
	}
	rows, columns := g.shape(terms[0])
	r := g.add(node{operation: op, inputs: slices.Clone(terms), rows: rows, columns: columns, block: block, symmetric: op != sum})
	if g.cached {
		g.sums[string(g.key)] = r ^ sign
		if op == sum {
			for i, t := range terms {
				terms[i] = g.transpose(t)
			}
			sign = g.describe(op, terms)
			g.sums[string(g.key)] = r ^ transposed ^ sign
		}
	}
	return r
}

// describe sorts terms, and sets the key to one that all sums of them share, in any order and with
// either sign. It returns the sign of this one.
func (g *graph) describe(op operation, terms []ref) ref {
	slices.Sort(terms)
	sign := terms[0] & negated
	g.key = append(g.key[:0], byte(op))
	for _, t := range terms {
		g.key = binary.LittleEndian.AppendUint32(g.key, uint32(t^sign))
	}
	return sign
}

// fuse marks the products that are one term of one sum.
func (g *graph) fuse() {
	uses := make([]int32, len(g.nodes))
	for _, n := range g.nodes {
		for _, r := range n.inputs {
			if uses[r.id()]++; n.operation == product {
				uses[r.id()]++
			}
		}
	}
	for i := range g.nodes {
		if n := &g.nodes[i]; n.operation == product && uses[i] == 1 && !n.kept {
			n.fused = true
		}
	}
}

// sources calls visit with each stored matrix that a node is made from, once for each use.
func (g *graph) sources(id int32, visit func(source int32)) {
	for _, r := range g.nodes[id].inputs {
		if g.nodes[r.id()].fused {
			g.sources(r.id(), visit)
		} else {
			visit(r.id())
		}
	}
}

// flops estimates the arithmetic in making a node.
func (g *graph) flops(id int32) float64 {
	n := &g.nodes[id]
	size := float64(n.rows) * float64(n.columns)
	work := size * float64(len(n.inputs))
	switch n.operation {
	case product:
		_, inner := g.shape(n.inputs[0])
		if work = size * float64(inner); !n.symmetric {
			work *= 2
		}
	case inverse, pseudoinverse:
		work += size * float64(n.rows)
	}
	for _, r := range n.inputs {
		if g.nodes[r.id()].fused {
			work += g.flops(r.id())
		}
	}
	return work
}
