package ir

import (
	"cmp"
	"slices"
)

// A Target says what a processor offers. The zero Target keeps everything in slots.
type Target struct {
	// General and Float count the registers for integers and pointers, and for floats.
	General, Float int
	// Immediates is set if instructions can name constants, which then need no place. Otherwise the integer 0 keeps
	// its place throughout, to stand for a missing operand.
	Immediates bool
}

// Allocate orders the blocks, gives each value one place for its whole life, and replaces the phis by moves.
// The values that are used most densely choose their registers first. No register survives an exit or a call, so
// the emitter saves and restores those in Value.Saved.
func (f *Func) Allocate(t Target) {
	if !t.Immediates {
		f.Blocks[0].Values = slices.Concat(f.pool, f.Blocks[0].Values)
	}
	f.layOut()
	groups := f.findSpans()
	if !t.Immediates {
		f.Int(0).group.spans = []span{{0, f.Blocks[len(f.Blocks)-1].end}}
	}
	groups = f.coalesce(groups)
	var exits []*Value
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			if v.leaves() {
				exits = append(exits, v)
			}
		}
	}
	if t.General > 0 {
		f.chooseRegisters(t, groups, exits)
	}
	f.chooseSlots(groups)
	for _, g := range groups {
		for _, v := range g.members {
			v.Place = g.place
		}
	}
	saved := 1 // The moves for phis use the first slot, to break a cycle.
	for _, v := range exits {
		saved = max(saved, len(v.Saved))
	}
	f.SaveArea, f.Size = f.Size, f.Size+saved
	f.replacePhis()
}

// coalesce joins each phi with those of its inputs that are never live at the same time, in the busiest blocks first.
func (f *Func) coalesce(groups []*group) []*group {
	blocks := slices.DeleteFunc(slices.Clone(f.Blocks), func(b *Block) bool { return len(b.Succs) != 1 || len(b.Succs[0].Phis) == 0 })
	slices.SortStableFunc(blocks, func(a, b *Block) int { return cmp.Compare(b.weight, a.weight) })
	for _, b := range blocks {
		edge := slices.Index(b.Succs[0].Preds, b)
		for _, phi := range b.Succs[0].Phis {
			g, other := phi.group, phi.Inputs[edge].group
			if other == nil || other == g || overlap(g.spans, other.spans) {
				continue
			}
			for _, v := range other.members {
				v.group = g
			}
			g.spans, g.members, g.uses = merged(append(g.spans, other.spans...)), append(g.members, other.members...), g.uses+other.uses
			other.members = nil
		}
	}
	return slices.DeleteFunc(groups, func(g *group) bool { return g.members == nil })
}

// crossed returns the exits during which a span is live.
func (s span) crossed(exits []*Value) []*Value {
	from := func(position int) int {
		i, _ := slices.BinarySearchFunc(exits, position, func(v *Value, position int) int { return v.position - position })
		return i
	}
	first := from(s.start)
	return exits[first:max(first, from(s.end-1))]
}

func (f *Func) chooseRegisters(t Target, groups []*group, exits []*Value) {
	type candidate struct {
		*group
		density float64
	}
	var candidates []candidate
	for _, g := range groups {
		length, calls := 0, 0.0
		for _, s := range g.spans {
			length += s.end - s.start
			for _, v := range s.crossed(exits) {
				if v.Op == Exit || v.Op == Call {
					calls += v.block.weight
				}
			}
		}
		// A register costs a store and a load at each call. A value that a loop carries would wait for memory in each turn.
		if gain := g.uses - 2*calls; gain > 0 {
			candidates = append(candidates, candidate{g, gain * float64(min(len(g.members), 3)) / float64(length+8)})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.density, a.density) })

	end := f.Blocks[len(f.Blocks)-1].end
	taken := make([]positions, t.General+t.Float)
	for i := range taken {
		taken[i] = make(positions, end/64+1)
	}
	for _, c := range candidates {
		class := taken[:t.General]
		if c.kind.IsFloat() {
			class = taken[t.General:]
		}
		r := slices.IndexFunc(class, func(p positions) bool { return !slices.ContainsFunc(c.spans, p.meets) })
		if r < 0 {
			continue
		}
		c.place = Place{true, r}
		for _, s := range c.spans {
			class[r].add(s)
			for _, v := range s.crossed(exits) {
				v.Saved = append(v.Saved, c.members[0])
			}
		}
	}
}

// positions is a set, with a bit for each.
type positions []uint64

// mask returns the part of s that falls in one word of a set.
func (s span) mask(word int) uint64 {
	return ^uint64(0) << max(s.start-64*word, 0) & (^uint64(0) >> max(64*word+64-s.end, 0))
}

func (p positions) meets(s span) bool {
	for word := s.start / 64; 64*word < s.end; word++ {
		if p[word]&s.mask(word) != 0 {
			return true
		}
	}
	return false
}

func (p positions) add(s span) {
	for word := s.start / 64; 64*word < s.end; word++ {
		p[word] |= s.mask(word)
	}
}

// chooseSlots gives each group that has no register the first slot that is free from its start to its end.
func (f *Func) chooseSlots(groups []*group) {
	groups = slices.DeleteFunc(slices.Clone(groups), func(g *group) bool { return g.place.Register })
	slices.SortStableFunc(groups, func(a, b *group) int { return cmp.Compare(a.spans[0].start, b.spans[0].start) })
	var freeFrom []int
	for _, g := range groups {
		i := slices.IndexFunc(freeFrom, func(position int) bool { return position <= g.spans[0].start })
		if i < 0 {
			i, freeFrom = len(freeFrom), append(freeFrom, 0)
		}
		g.place, freeFrom[i] = Place{N: f.Size + i}, g.spans[len(g.spans)-1].end
	}
	f.Size += len(freeFrom)
}

// samePlace reports whether two values are in one register or slot.
func samePlace(a, b *Value) bool {
	immediate := func(v *Value) bool { return v.Op == Const && v.group == nil }
	return !immediate(a) && !immediate(b) && a.Place == b.Place && (!a.Place.Register || a.Kind.IsFloat() == b.Kind.IsFloat())
}

// replacePhis ends each predecessor with moves that have the effect of assigning all the phis at once.
func (f *Func) replacePhis() {
	for _, b := range f.Blocks {
		for i, pred := range b.Preds {
			var waiting, moves []*Value
			for _, phi := range b.Phis {
				if !samePlace(phi, phi.Inputs[i]) {
					waiting = append(waiting, f.newValue(Value{Op: Move, Kind: phi.Kind, Place: phi.Place, A: phi.Inputs[i]}, pred))
				}
			}
			for len(waiting) > 0 {
				k := slices.IndexFunc(waiting, func(m *Value) bool {
					return !slices.ContainsFunc(waiting, func(other *Value) bool { return samePlace(m, other.A) })
				})
				if k >= 0 {
					moves = append(moves, waiting[k])
					waiting = slices.Delete(waiting, k, k+1)
					continue
				}
				// Only cycles are left. One is opened, and is finished before the next needs the spare slot.
				spare := f.newValue(Value{Op: Move, Kind: waiting[0].Kind, Place: Place{N: f.SaveArea}, A: waiting[0].A}, pred)
				moves, waiting[0].A = append(moves, spare), spare
			}
			pred.Values = slices.Insert(pred.Values, len(pred.Values)-1, moves...)
		}
		b.Phis = nil
	}
}

// Destination returns the first block from b on that does more than jump.
func (b *Block) Destination() *Block {
	const longest = 8 // Jumps may go round in a circle.
	for i := 0; i < longest && len(b.Values) == 1 && b.Last().Op == Jump; i++ {
		b = b.Succs[0]
	}
	return b
}
