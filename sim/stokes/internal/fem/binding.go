package fem

import (
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/stokes/internal/elim"
)

// A column says where the unknowns over one node of the plane start in their block, or has -1 for none.
type column struct{ velocity, pressure int32 }

// A numbering orders the unknowns of a block: all its velocities, and then its pressures.
type numbering struct {
	columns        []column
	size, positive int
}

// number makes the numbering of n columns. For each, has says whether it carries velocities and pressures.
func (x extrusion) number(n int, has func(i int) (velocity, pressure bool)) *numbering {
	b := &numbering{columns: make([]column, n)}
	for i := range n {
		b.columns[i] = column{-1, -1}
		if velocity, _ := has(i); velocity {
			b.columns[i].velocity, b.positive = int32(b.positive), b.positive+x.velocities()
		}
	}
	b.size = b.positive
	for i := range n {
		if _, pressure := has(i); pressure {
			b.columns[i].pressure, b.size = int32(b.size), b.size+x.layers+1
		}
	}
	return b
}

// A place is a column in one of the blocks that a piece touches.
type place struct {
	column
	slot int
}

// A binding is a mesh with an owner for each of its columns (§4.3.7). Pieces with the same binding
// add the same matrices to their blocks.
type binding struct {
	*mesh
	places []place      // for each node of the shape
	turns  []complex128 // for each slot, from the piece's frame to the block's

	couplings []coupling
	boundary  []elim.Sparse // for each slot, from the velocities that are given, three a node
}

// A coupling is P̄_a B̂ P̄_bᵀ of §4.3.9, for slots a ≤ b.
type coupling struct {
	a, b   int
	matrix *elim.Sparse
}

// unknowns returns a node's slot, and where its velocity and pressure are in that block, or -1.
func (b *binding) unknowns(node int32) (slot int, velocity, pressure int32) {
	at, level := b.places[int(node)/b.levels], int(node)%b.levels
	velocity, pressure = -1, -1
	if at.velocity >= 0 && !b.fixed(level) {
		velocity = at.velocity + int32(3*max(0, level-1))
	}
	if at.pressure >= 0 && level%2 == 0 {
		pressure = at.pressure + int32(level/2)
	}
	return at.slot, velocity, pressure
}

// A pair holds the integrals between a row's node i and another, j.
type pair struct {
	node     int32
	viscous  geom.Mat // ∫ ∇N_j ∇N_iᵀ
	gradient geom.Vec // -∫ P_j ∇N_i
	opposite geom.Vec // -∫ P_i ∇N_j
}

// negligible is the size below which an integral, in cells, is a zero that rounding has spoilt.
const negligible = 1e-14

// assemble integrates equations 4.3 and 4.4, a node's rows at a time.
func (b *binding) assemble() {
	type use struct{ element, node int32 }
	uses := make([][]use, b.size())
	gradients := make([][10][4]geom.Vec, len(b.elements))
	for k := range b.elements {
		for i := range b.ends {
			e := &b.elements[k]
			uses[e.nodes[i]] = append(uses[e.nodes[i]], use{int32(k), int32(i)})
			for q := range b.points {
				gradients[k][i][q] = b.gradient(i, &b.points[q], &e.slopes)
			}
		}
	}
	b.boundary = make([]elim.Sparse, len(b.turns))
	matrices := make([][]coupling, len(b.turns))
	var pairs []pair
	seen := make([]int, b.size()) // 1 + the index in pairs
	for row := range uses {
		pairs = pairs[:0]
		for _, u := range uses[row] {
			e, g, i := &b.elements[u.element], &gradients[u.element], int(u.node)
			weight := e.measure / float64(len(b.points))
			for j, node := range e.nodes[:len(b.ends)] {
				if seen[node] == 0 {
					pairs = append(pairs, pair{node: node})
					seen[node] = len(pairs)
				}
				p := &pairs[seen[node]-1]
				for q := range b.points {
					gi, gj, λ := &g[i][q], &g[j][q], &b.points[q]
					for c := range b.dim {
						w := weight * gj[c]
						p.viscous[c][0] += w * gi[0]
						p.viscous[c][1] += w * gi[1]
						p.viscous[c][2] += w * gi[2]
						if j < b.corners {
							p.gradient[c] -= weight * λ[j] * gi[c]
						}
						if i < b.corners {
							p.opposite[c] -= w * λ[i]
						}
					}
				}
			}
		}
		for k := range pairs {
			seen[pairs[k].node] = 0
			b.emit(int32(row), &pairs[k], matrices)
		}
	}
	b.couplings = slices.Concat(matrices...)
}

// emit turns a pair's integrals into the frames of its blocks, and adds them to the matrices of its row's slot.
func (b *binding) emit(row int32, p *pair, matrices [][]coupling) {
	a, u, pressure := b.unknowns(row)
	c, v, other := b.unknowns(p.node)
	put := func(m *elim.Sparse, i, j int32, value float64) {
		if math.Abs(value) > negligible {
			m.Entries = append(m.Entries, elim.Entry{Row: i, Column: j, Value: value})
		}
	}
	// against writes the rows against the other node's velocity, which is at j and in the given frame.
	against := func(m *elim.Sparse, j int32, frame complex128) {
		viscous, trace := p.viscous, p.viscous.Trace()
		for k := range viscous {
			viscous[k][k] += trace
			viscous[k] = turn(viscous[k], frame)
		}
		divergence := turn(p.opposite, frame)
		for d := range b.dim {
			if pressure >= 0 {
				put(m, pressure, j+int32(d), divergence[d])
			}
			force := turn(geom.Vec{viscous[0][d], viscous[1][d], viscous[2][d]}, b.turns[a])
			for k := 0; k < b.dim && u >= 0; k++ {
				put(m, u+int32(k), j+int32(d), force[k])
			}
		}
	}
	if v < 0 {
		against(&b.boundary[a], 3*p.node, 1)
	}
	if coupled := u >= 0 && (v >= 0 || other >= 0) || pressure >= 0 && v >= 0; c < a || !coupled {
		return
	}
	k := slices.IndexFunc(matrices[a], func(k coupling) bool { return k.b == c })
	if k < 0 {
		k, matrices[a] = len(matrices[a]), append(matrices[a], coupling{a, c, &elim.Sparse{}})
	}
	m := matrices[a][k].matrix
	if v >= 0 {
		against(m, v, b.turns[c])
	}
	if u >= 0 && other >= 0 {
		force := turn(p.gradient, b.turns[a])
		for k, value := range force[:b.dim] {
			put(m, u+int32(k), other, value)
		}
	}
}
