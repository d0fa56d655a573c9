package elim

import (
	"cmp"
	"context"
	"slices"
)

// A Plan is the tasks that eliminate a system, and the steps that then substitute.
type Plan struct {
	Tasks      int     // each makes one stored matrix
	Operations int     // the matrix products and inverses in them
	Flops      float64 // an estimate
	Bytes      float64 // of the matrices that are alive at once, when the tasks run on one thread

	system *System
	graph
	queue  []int32   // the tasks, by falling priority
	users  [][]int32 // for each node, the places in the queue of the tasks that read it
	steps  []step    // for each block
	levels [][]int32 // the blocks of one level substitute independently
}

// A step is what substitution needs of a block a, with diagonal D when it was eliminated.
type step struct {
	inverse ref
	later   []link // D⁻¹ E_ab, for its neighbours b at that time
	earlier []link // the same matrices, for the blocks of which a was such a neighbour
}

type link struct {
	block  int32
	matrix ref
}

// An entry is a block of the system during elimination, as a sum that has not been formed.
type entry struct {
	column int32
	terms  []ref
}

// NewPlan plans the elimination of all the blocks in an order. Each pivot but the last of a
// singular system must be invertible.
func NewPlan(ctx context.Context, s *System, order []int32, cached bool) (*Plan, error) {
	p := &Plan{system: s, steps: make([]step, len(s.Blocks))}
	p.graph = graph{cached: cached, givens: map[*Sparse]ref{}, products: map[uint64]ref{}, sums: map[string]ref{}}
	place := make([]int32, len(s.Blocks))
	for i, a := range order {
		place[a] = int32(i)
	}
	// Of two opposite blocks, only that in the earlier row is held.
	rows := make([][]entry, len(s.Blocks))
	add := func(row []entry, column int32, term ref) []entry {
		for i := range row {
			if e := &row[i]; e.column == column {
				e.terms = append(e.terms, term)
				return row
			}
		}
		return append(row, entry{column, append(make([]ref, 0, 6), term)})
	}
	level := make([]int, len(s.Blocks))
	for i, a := range order {
		if i%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		row, block := rows[a], &s.Blocks[a]
		for _, t := range block.Terms {
			if place[t.Column] >= place[a] {
				row = add(row, t.Column, p.given(t, block.padded(), s.Blocks[t.Column].padded(), t.Column == a))
			}
		}
		slices.SortFunc(row, func(x, y entry) int { return cmp.Compare(place[x.column], place[y.column]) })
		op := inverse
		if s.Singular && i == len(order)-1 {
			op = pseudoinverse
		}
		here := &p.steps[a]
		here.inverse = p.keep(p.combine(op, row[0].terms, a))
		here.later = make([]link, 0, len(row)-1)
		couplings := make([]ref, 0, 8)
		for _, to := range row[1:] {
			c, f := to.column, p.combine(sum, to.terms, a)
			y := p.keep(p.multiply(here.inverse, f, false))
			couplings, here.later = append(couplings, f), append(here.later, link{c, y})
			p.steps[c].earlier = append(p.steps[c].earlier, link{a, y})
			level[c] = max(level[c], level[a]+1)
			for k, b := range here.later { // E_bc ← E_bc - E_abᵀ D⁻¹ E_ac
				rows[b.block] = add(rows[b.block], c, p.schur(couplings[k], b.matrix, f, y, b.block == c)^negated)
			}
		}
		if rows[a] = nil; level[a] == len(p.levels) {
			p.levels = append(p.levels, nil)
		}
		p.levels[level[a]] = append(p.levels[level[a]], a)
	}
	p.givens, p.products, p.sums = nil, nil, nil
	p.fuse()
	p.schedule()
	return p, nil
}

func (p *Plan) keep(r ref) ref {
	p.nodes[r.id()].kept = true
	return r
}

// schedule ranks the tasks by the costliest chain that starts at each (§4.4.2), and totals their needs.
func (p *Plan) schedule() {
	chain := make([]float64, len(p.nodes))
	for id := int32(len(p.nodes)) - 1; id >= 0; id-- {
		n := &p.nodes[id]
		if n.operation != given && n.operation != sum {
			p.Operations++
		}
		if !n.fused {
			work := p.flops(id)
			chain[id] += work
			p.sources(id, func(source int32) { chain[source] = max(chain[source], chain[id]) })
			p.queue, p.Flops = append(p.queue, id), p.Flops+work
		}
	}
	slices.SortFunc(p.queue, func(a, b int32) int { return cmp.Or(cmp.Compare(chain[b], chain[a]), cmp.Compare(a, b)) })
	p.Tasks, p.users = len(p.queue), make([][]int32, len(p.nodes))
	for place, id := range p.queue {
		p.sources(id, func(source int32) { p.users[source] = append(p.users[source], int32(place)) })
	}
	spare, read := map[int]int{}, make([]int, len(p.nodes))
	for _, id := range p.queue {
		if size := p.nodes[id].size(); spare[size] > 0 {
			spare[size]--
		} else {
			p.Bytes += 8 * float64(size)
		}
		p.release(id, read, func(source int32) { spare[p.nodes[source].size()]++ })
	}
}

func (n *node) size() int { return int(n.rows) * int(n.columns) }

// release counts a task's reads, and frees the matrices that nothing else needs.
func (p *Plan) release(id int32, read []int, free func(source int32)) {
	p.sources(id, func(source int32) {
		if read[source]++; read[source] == len(p.users[source]) && !p.nodes[source].kept {
			free(source)
		}
	})
}
