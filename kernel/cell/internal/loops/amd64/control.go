package amd64

import (
	"piclab/internal/x86"
	"piclab/kernel/cell/internal/loops/ir"
)

// A condition is the code of a conditional jump. Its lowest bit negates it.
type condition byte

const (
	below        condition = 0x2
	aboveEqual   condition = 0x3
	equal        condition = 0x4
	notEqual     condition = 0x5
	belowEqual   condition = 0x6
	above        condition = 0x7
	parity       condition = 0xa
	less         condition = 0xc
	greaterEqual condition = 0xd
	lessEqual    condition = 0xe
	greater      condition = 0xf
)

// conditions gives those for A and B, and for B and A.
var conditions = [...][2]condition{
	ir.Equal: {equal, equal}, ir.NotEqual: {notEqual, notEqual}, ir.Less: {less, greater}, ir.LessEqual: {lessEqual, greaterEqual},
	ir.Below: {below, above}, ir.BelowEqual: {belowEqual, aboveEqual},
}

func (e *emitter) jump(to label) {
	e.Bytes(0xe9, 0, 0, 0, 0)
	e.refer(to)
}

func (e *emitter) jumpIf(c condition, to label) {
	e.Bytes(0x0f, 0x80|byte(c), 0, 0, 0, 0)
	e.refer(to)
}

// compare sets the flags, and returns the condition under which the relation of v holds.
func (e *emitter) compare(v *ir.Value) condition {
	a, b, order := v.A, v.B, 0
	if a.Kind.IsFloat() {
		return e.compareFloats(v)
	}
	if immediate(a) || e.registerOf(a) < 0 && !immediate(b) {
		a, b, order = b, a, 1
	}
	if immediate(b) && !a.IsConst() {
		e.aluImmediate(aluCompare, e.place(a).Operand, int(b.Imm))
	} else {
		e.alu(aluCompare, e.held(a, ax), e.place(b))
	}
	return conditions[v.Cond][order]
}

func (e *emitter) compareFloats(v *ir.Value) condition {
	unordered := packed(0x2e)
	if v.A.Kind == ir.Float64 {
		unordered.Prefix = x86.Prefix66
	}
	// A NaN sets the flags for "below", "equal" and parity, so B is compared with A.
	e.vex(unordered, e.held(v.B, scratch), 0, e.place(v.A))
	switch v.Cond {
	case ir.Less:
		return above
	case ir.LessEqual:
		return aboveEqual
	default:
		e.set(notEqual, ax)
		e.set(parity, dx)
		e.General(false, dx, x86.Register(ax), 0x08) // OR of bytes
		return conditions[v.Cond][0]
	}
}

// set writes 1 or 0 to the low byte of a register.
func (e *emitter) set(c condition, r int) { e.General(false, 0, x86.Register(r), 0x0f, 0x90|byte(c)) }

func (e *emitter) compareValue(v *ir.Value) {
	r := e.target(v)
	e.set(e.compare(v), ax)
	e.loadNumber(r, register(ax), ir.Uint8)
	e.finish(v, r)
}

func (e *emitter) control(v *ir.Value, b *ir.Block) {
	switch v.Op {
	case ir.Check:
		e.check(v)
	case ir.Poll:
		e.poll(v)
	case ir.Exit:
		e.exit(v, v.Imm)
	case ir.Call:
		e.call(v)
	case ir.Jump:
		e.goTo(b.Succs[0], b)
	case ir.Branch:
		c, taken, other := e.compare(v), b.Succs[0], b.Succs[1]
		if taken.Index == b.Index+1 {
			c, taken, other = c^1, other, taken
		}
		e.jumpIf(c, label(taken.Destination().Index))
		e.goTo(other, b)
	case ir.Return:
		e.General(true, ax, number(ir.CodeSlot), opLoad)
		e.op(ax, register(ax), opTest)
		e.Bytes(0x74, 2, 0xff, 0xe0, opReturn) // JZ over JMP AX
	default:
		e.Bytes(0x0f, 0x0b) // UD2
	}
}

func (e *emitter) goTo(to, from *ir.Block) {
	if to.Index != from.Index+1 {
		e.jump(label(to.Destination().Index))
	}
}

func (e *emitter) check(v *ir.Value) {
	failed := e.newLabel()
	e.jumpIf(e.compare(v), failed)
	e.aside = append(e.aside, func() {
		e.bind(failed)
		e.store(slotOf(v.A.Kind, e.f.Size+ir.FirstArgument), v.A, ir.Word)
		e.store(slotOf(v.B.Kind, e.f.Size+ir.FirstArgument+1), v.B, ir.Word)
		e.exit(v, v.Imm)
		e.Bytes(0x0f, 0x0b)
	})
}

func (e *emitter) poll(v *ir.Value) {
	yield, done := e.newLabel(), e.newLabel()
	e.aluImmediate(aluCompare, x86.Memory(goroutine, e.layout.Yield), 0)
	e.jumpIf(less, yield)
	e.bind(done)
	e.aside = append(e.aside, func() {
		e.bind(yield)
		e.exit(v, v.Imm)
		e.jump(done)
	})
}

// save puts in the frame the registers that outlast v, and the number of its exit.
func (e *emitter) save(v *ir.Value, exit int64) {
	for i, live := range v.Saved {
		e.storeRegister(slotOf(live.Kind, e.f.SaveArea+i), live.Kind, e.registerOf(live))
	}
	e.setImmediate(number(ir.ClosureSlot), int(exit))
}

func (e *emitter) restore(v *ir.Value) {
	for i, live := range v.Saved {
		e.loadRegister(e.registerOf(live), slotOf(live.Kind, e.f.SaveArea+i), live.Kind, ir.Word)
	}
}

// leave returns to Go, which resumes at a label.
func (e *emitter) leave(resume label) {
	e.General(true, ax, x86.Relative(), opAddress)
	e.refer(resume)
	e.Bytes(opReturn)
}

func (e *emitter) exit(v *ir.Value, exit int64) {
	resume := e.newLabel()
	e.save(v, exit)
	e.leave(resume)
	e.bind(resume)
	e.restore(v)
}

// call goes straight to a cell's function if that has machine code and its frame fits. All registers are free in between.
func (e *emitter) call(v *ir.Value) {
	const cx = x86.CX
	throughGo, back, done, size := e.newLabel(), e.newLabel(), e.newLabel(), e.f.Size*slotSize
	loadUnlessZero := func(r int, from x86.Operand) {
		e.General(true, r, from, opLoad)
		e.op(r, register(r), opTest)
		e.jumpIf(equal, throughGo)
	}
	e.save(v, v.Imm)
	e.General(true, ax, pointer(e.f.Size+ir.ClosureSlot), opLoad)
	e.General(true, dx, x86.Memory(ax, 0), opLoad)
	e.alu(aluCompare, dx, e.constant(int64(e.layout.Forwarder)))
	e.jumpIf(notEqual, throughGo)
	e.General(true, ax, x86.Memory(ax, e.layout.Function), opLoad)
	loadUnlessZero(ax, x86.Memory(ax, 0))
	loadUnlessZero(cx, x86.Memory(ax, e.layout.Entry))
	e.General(true, dx, number(e.f.Size), opAddress)
	e.alu(aluAdd, dx, operand{Operand: x86.Memory(ax, e.layout.Need)})
	e.alu(aluCompare, dx, operand{Operand: x86.Memory(x86.SP, 8)})
	e.jumpIf(above, throughGo)
	e.storeRegister(pointer(e.f.Size+ir.CodeSlot), ir.Pointer, ax)
	e.General(true, ax, x86.Relative(), opAddress)
	e.refer(back)
	e.storeRegister(number(e.f.Size+ir.CodeSlot), ir.Int, ax)
	e.aluImmediate(aluAdd, x86.Register(frame), size)
	e.General(false, 4, x86.Register(cx), 0xff) // JMP
	e.bind(back)
	e.aluImmediate(aluSub, x86.Register(frame), size)
	e.bind(done)
	e.restore(v)
	e.aside = append(e.aside, func() {
		e.bind(throughGo)
		e.leave(done)
	})
}
