package native

import "slices"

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
	now     int
	uses    [][]int // of each value, those still to come
	holder  []Value // of each register
	spilled []Value // of each scratch vector
}

// Assemble returns the code for batches of some lanes, in vectors of 4 or 8.
func (b *Builder) Assemble(lanes, width int) Code {
	a := assembler{encoder: encoder{width: width}, steps: b.steps, uses: make([][]int, len(b.steps)), holder: make([]Value, 4*width)}
	needed := func(i int) bool { return len(a.uses[i]) > 0 || b.steps[i].op.form >= stores }
	for i := len(b.steps) - 1; i > 0; i-- {
		for _, arg := range b.steps[i].args {
			if needed(i) {
				a.uses[arg] = append(a.uses[arg], i)
			}
		}
	}
	for _, uses := range a.uses {
		slices.Reverse(uses)
	}
	a.loop(lanes, func() {
		for a.now = 1; a.now < len(b.steps); a.now++ {
			if needed(a.now) {
				a.step(Value(a.now), &b.steps[a.now])
			}
		}
	})
	return Code{a.code, b.literals, len(a.spilled)}
}

func (a *assembler) step(v Value, s *step) {
	switch s.op.form {
	case broadcasts: // when it is used
		return
	case loads:
		a.register(v, nil)
		return
	case prefetches:
		at := a.place(s.index)
		at.offset = 1024
		a.prefetch(at)
		return
	}
	var regs []int
	for _, arg := range s.args {
		regs = append(regs, a.register(arg, regs))
	}
	to := 0
	if s.op.form == selects {
		to = a.free(regs)
	}
	for _, arg := range s.args {
		a.used(arg)
	}
	switch last := inRegister(regs[len(regs)-1]); s.op.form {
	case stores:
		a.store(a.place(s.index), regs[0])
		return
	case selects:
		a.ifLess(to, regs[0], regs[1], regs[2], regs[3])
	case accumulates:
		if to = regs[0]; a.holder[to] != 0 {
			to = a.free(regs)
			a.move(to, inRegister(regs[0]))
		}
		a.vector(s.op, to, regs[1], last, false)
	case shifts:
		to = a.free(nil)
		a.shift(s.op, to, regs[0])
	default:
		to = a.free(nil)
		a.vector(s.op, to, regs[0]*(len(regs)-1), last, false)
		if s.op == Floor {
			a.bytes(9) // down, and raising nothing
		}
	}
	a.holder[to] = v
}

// used takes a use off a value, and after its last, frees its register and its scratch vector.
func (a *assembler) used(v Value) {
	if a.uses[v] = a.uses[v][1:]; len(a.uses[v]) > 0 {
		return
	}
	for _, holders := range [][]Value{a.holder, a.spilled} {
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
	switch s, slot := &a.steps[v], slices.Index(a.spilled, v); {
	case slot >= 0:
		a.move(r, inMemory(spills, 8*a.width*slot))
	case s.op.form == loads:
		a.move(r, a.place(s.index))
	case s.literal:
		a.broadcast(r, inMemory(literals, 8*s.index))
	default:
		a.broadcast(r, inMemory(constants, 8*s.index))
	}
	a.holder[r] = v
	return r
}

// free returns an empty register that is not in busy.
func (a *assembler) free(busy []int) int {
	best := -1
	for r, v := range a.holder {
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
		a.store(inMemory(spills, 8*a.width*slot), best)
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
