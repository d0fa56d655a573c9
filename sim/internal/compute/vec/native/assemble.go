package native

import (
	"cmp"
	"slices"

	"piclab/internal/x86"
)

// A Layout is what the code works on: batches of some lanes, in vectors of 4 or 8. The first places
// are arrays, and the rest are rows.
type Layout struct{ Lanes, Width, Arrays, RowBytes int }

// Code is an assembled formula.
type Code struct {
	Bytes    []byte
	Literals []float64
	Spills   int // how many vectors of scratch space it needs
}

// An assembler gives values registers as it goes. When none is free it takes that of the value
// whose next use is furthest off.
type assembler struct {
	encoder
	steps   []step
	uses    [][]int // of each value, those still to come
	holder  []Value // of each register
	movable int     // how many registers, from the first, change hands; the rest keep a number
	spilled []Value // of each scratch vector
}

// Assemble returns the code. Each step of a formula tends to wait for the one before, so vectors go
// through it side by side: two if they nearly fit in the registers, and up to four if the waiting
// would cost more than the spills and the longer code. Registers that are left over keep its numbers.
func (b *Builder) Assemble(layout Layout) Code {
	steps := b.live()
	registers, peak, vectors := 4*layout.Width, pressure(steps), 1
	if 2*peak <= registers+registers/4 {
		vectors = 2
	}
	for vectors < 4 && 2*depth(steps) > vectors*len(steps) {
		vectors *= 2
	}
	a := assembler{encoder: encoder{Layout: layout}, steps: abreast(steps, vectors), holder: make([]Value, registers), movable: registers}
	a.uses = usesOf(a.steps)
	a.keepNumbers(registers - max(vectors*peak+2, 5)) // a select takes five
	a.loop(vectors, func() {
		for v := 1; v < len(a.steps); v++ {
			a.step(Value(v), &a.steps[v])
		}
	})
	return Code{a.Code, b.literals, len(a.spilled)}
}

// keepNumbers loads up to n constants and literals, those used most, for the whole loop.
func (a *assembler) keepNumbers(n int) {
	var numbers []Value
	for v, s := range a.steps {
		if s.op.form == broadcasts {
			numbers = append(numbers, Value(v))
		}
	}
	slices.SortStableFunc(numbers, func(v, w Value) int { return cmp.Compare(len(a.uses[w]), len(a.uses[v])) })
	for _, v := range numbers[:max(0, min(n, len(numbers)))] {
		a.movable--
		a.fill(a.movable, v)
	}
}

func (a *assembler) step(v Value, s *step) {
	switch s.op.form {
	case broadcasts: // when it is used
		return
	case loads:
		a.register(v, nil)
		return
	case prefetches:
		if at := a.place(s.index, s.vector); at.Offset%64 == 0 {
			at.Offset += 8 * a.Lanes
			a.prefetch(at)
		}
		return
	}
	var regs []int
	for _, arg := range s.args {
		regs = append(regs, a.register(arg, regs))
	}
	to, mask := 0, 0
	if s.op.form == selects || s.op.form == gathers {
		to = a.free(regs)
	}
	if s.op.form == gathers {
		mask = a.free(append(regs, to))
	}
	for _, arg := range s.args {
		a.used(arg)
	}
	switch last := x86.Register(regs[len(regs)-1]); s.op.form {
	case stores:
		a.store(a.place(s.index, s.vector), regs[0])
		return
	case selects:
		a.ifLess(to, regs[0], regs[1], regs[2], regs[3])
	case gathers:
		a.gather(to, regs[0], mask, 8*s.index)
	case accumulates:
		to = a.accumulate(s.op, regs)
	case shifts:
		to = a.free(nil)
		a.shift(s.op, to, regs[0])
	default:
		to = a.free(nil)
		a.vector(s.op, to, regs[0]*(len(regs)-1), last, false)
		if s.op == Floor {
			a.Bytes(9) // down, and raising nothing
		}
	}
	a.holder[to] = v
}

// accumulate overwrites a register whose value is no longer needed, or else a copy, and returns it.
func (a *assembler) accumulate(op Op, regs []int) int {
	sum, x, y := regs[0], regs[1], regs[2]
	if a.holder[x] != 0 {
		x, y = y, x
	}
	switch {
	case a.holder[sum] == 0:
	case a.holder[x] == 0:
		op.code -= 0x10 // the form that overwrites a factor
		a.vector(op, x, y, x86.Register(sum), false)
		return x
	default:
		sum = a.free(regs)
		a.move(sum, x86.Register(regs[0]))
	}
	a.vector(op, sum, x, x86.Register(y), false)
	return sum
}

// used takes a use off a value, and after its last, frees its register and its scratch vector.
func (a *assembler) used(v Value) {
	if a.uses[v] = a.uses[v][1:]; len(a.uses[v]) > 0 {
		return
	}
	for _, holders := range [][]Value{a.holder[:a.movable], a.spilled} {
		if i := slices.Index(holders, v); i >= 0 {
			holders[i] = 0
		}
	}
}

// register returns one that holds v, and leaves those in busy alone.
func (a *assembler) register(v Value, busy []int) int {
	r := slices.Index(a.holder, v)
	if r >= 0 {
		return r
	}
	r = a.free(busy)
	a.fill(r, v)
	return r
}

// fill loads a register from memory.
func (a *assembler) fill(r int, v Value) {
	switch s, slot := &a.steps[v], slices.Index(a.spilled, v); {
	case slot >= 0:
		a.move(r, x86.Memory(spills, 8*a.Width*slot))
	case s.op.form == loads:
		a.move(r, a.place(s.index, s.vector))
	case s.literal:
		a.broadcast(r, x86.Memory(literals, 8*s.index))
	default:
		a.broadcast(r, x86.Memory(constants, 8*s.index))
	}
	a.holder[r] = v
}

// free returns an empty register that is not in busy.
func (a *assembler) free(busy []int) int {
	best := -1
	for r, v := range a.holder[:a.movable] {
		switch {
		case slices.Contains(busy, r):
		case v == 0:
			return r
		case best < 0 || a.uses[v][0] > a.uses[a.holder[best]][0]:
			best = r
		}
	}
	v := a.holder[best]
	if a.holder[best] = 0; !a.recoverable(v) {
		slot := slices.Index(a.spilled, 0)
		if slot < 0 {
			slot, a.spilled = len(a.spilled), append(a.spilled, 0)
		}
		a.spilled[slot] = v
		a.store(x86.Memory(spills, 8*a.Width*slot), best)
	}
	return best
}

// recoverable reports whether memory will have a value whenever it is next needed.
func (a *assembler) recoverable(v Value) bool {
	s := &a.steps[v]
	if s.op.form != loads {
		return s.op.form == broadcasts || slices.Contains(a.spilled, v)
	}
	last := a.uses[v][len(a.uses[v])-1]
	overwritten := last > s.fresh && slices.ContainsFunc(a.steps[s.fresh:last], func(t step) bool { return t.op.form == stores })
	return !overwritten || slices.Contains(a.spilled, v)
}
