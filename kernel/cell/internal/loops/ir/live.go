package ir

import (
	"cmp"
	"math"
	"slices"
)

// A span is the positions from start up to end. Instruction i reads its operands at 2i and writes its result at 2i+1.
type span struct{ start, end int }

// A group is values that share a place, since they are never live together.
type group struct {
	kind    Kind
	spans   []span
	members []*Value
	// uses is how often they are expected to be read or written.
	uses  float64
	place Place
}

// layOut puts the cold blocks last, and gives a block of its own to each edge from a branch to phis.
func (f *Func) layOut() {
	f.weigh()
	var hot, aside []*Block
	for i, b := range f.Blocks {
		list := &hot
		if b.Cold {
			list = &aside
		}
		*list = append(*list, b)
		for k, s := range b.Succs {
			if len(b.Succs) == 1 || len(s.Phis) == 0 {
				continue
			}
			edge := &Block{Preds: []*Block{b}, Succs: []*Block{s}, weight: min(b.weight, s.weight) / 2}
			edge.Values = []*Value{f.newValue(Value{Op: Jump}, edge)}
			b.Succs[k], s.Preds[slices.Index(s.Preds, b)] = edge, edge
			if i+1 < len(f.Blocks) && s == f.Blocks[i+1] {
				*list = append(*list, edge)
			} else {
				aside = append(aside, edge)
			}
		}
	}
	f.Blocks = append(hot, aside...)
	position := 0
	for i, b := range f.Blocks {
		b.Index, b.start = i, position
		for _, v := range b.Values {
			position += 2
			v.position = position
		}
		position += 2
		b.end = position
	}
}

// weigh guesses how often each block runs. A loop is the blocks from one that is jumped back to, to the last that does so.
func (f *Func) weigh() {
	const turns, deepest, rarely = 8, 10, 1e-3
	for i, b := range f.Blocks {
		b.Index = i
	}
	ending, depth := make([]int, len(f.Blocks)), 0
	for i, b := range f.Blocks {
		last := -1
		for _, p := range b.Preds {
			last = max(last, p.Index)
		}
		if last >= i {
			depth++
			ending[last]++
		}
		b.weight = math.Pow(turns, float64(min(depth, deepest)))
		if b.Cold {
			b.weight *= rarely
		}
		depth -= ending[i]
	}
}

// findSpans returns a group for each value that needs a place, with the positions at which it is live.
func (f *Func) findSpans() (groups []*group) {
	type use struct {
		block    *Block
		position int
	}
	var uses [][]use
	define := func(v *Value, position int) {
		v.group = &group{kind: v.Kind, members: []*Value{v}, spans: []span{{position, position + 1}}, uses: v.block.weight}
		v.Place.N, groups, uses = len(groups), append(groups, v.group), append(uses, nil)
	}
	read := func(v *Value, b *Block, position int) {
		if v != nil && v.group != nil {
			uses[v.Place.N] = append(uses[v.Place.N], use{b, position})
			v.group.uses += b.weight
		}
	}
	for _, b := range f.Blocks {
		for _, phi := range b.Phis {
			define(phi, b.start)
		}
		for _, v := range b.Values {
			if v.Kind != None {
				define(v, v.position+1)
			}
		}
	}
	for _, b := range f.Blocks {
		for _, phi := range b.Phis {
			for i, in := range phi.Inputs {
				read(in, b.Preds[i], b.Preds[i].Last().position)
			}
		}
		for _, v := range b.Values {
			for _, operand := range v.operands() {
				read(operand, b, v.position)
			}
		}
	}
	// A value is live on every path back from a use to its definition.
	for i, g := range groups {
		v, defined, work := g.members[0], g.spans[0].start, uses[i]
		for len(work) > 0 {
			u := work[len(work)-1]
			work = work[:len(work)-1]
			if u.block == v.block {
				g.spans[0].end = max(g.spans[0].end, u.position+1, defined+1)
				continue
			}
			g.spans = append(g.spans, span{u.block.start, u.position + 1})
			for _, p := range u.block.Preds {
				if p.seen != v {
					p.seen, work = v, append(work, use{p, p.end - 1})
				}
			}
		}
		g.spans = merged(g.spans)
	}
	return groups
}

// merged sorts spans, and joins those that touch.
func merged(spans []span) []span {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	out := spans[:1]
	for _, s := range spans[1:] {
		if last := &out[len(out)-1]; s.start <= last.end {
			last.end = max(last.end, s.end)
		} else {
			out = append(out, s)
		}
	}
	return out
}

// overlap reports whether two sorted lists have a position in common.
func overlap(a, b []span) bool {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].end <= b[0].start:
			a = a[1:]
		case b[0].end <= a[0].start:
			b = b[1:]
		default:
			return true
		}
	}
	return false
}
