package amd64

import (
	"math"

	"piclab/internal/x86"
	"piclab/kernel/cell/internal/loops/ir"
)

var aluDigits = [...]int{ir.Add: aluAdd, ir.Sub: aluSub, ir.And: aluAnd, ir.Or: aluOr, ir.Xor: aluXor}

func (e *emitter) integer(v *ir.Value) {
	r, a, b := e.target(v), v.A, v.B
	switch v.Op {
	case ir.Extend:
		e.loadNumber(r, register(e.held(a, ax)), v.Width)
	case ir.Div, ir.Rem, ir.DivUnsigned, ir.RemUnsigned:
		r = e.divide(v)
	case ir.MulHigh:
		e.load(ax, b)
		e.op(5, e.place(a), 0xf7) // IMUL
		r = dx
	case ir.ShiftLeft, ir.ShiftRight, ir.ShiftRightUnsigned:
		e.shift(v, r)
	default:
		// The instructions overwrite their first operand.
		if e.registerOf(b) == r && v.Op == ir.Sub {
			r = ax
		} else if e.registerOf(b) == r {
			a, b = b, a
		}
		e.twoOperands(v.Op, r, a, b)
	}
	e.finish(v, r)
}

func (e *emitter) twoOperands(op ir.Op, r int, a, b *ir.Value) {
	switch first, second := e.registerOf(a), e.registerOf(b); {
	case op == ir.Add && first >= 0 && first != r && immediate(b):
		e.General(true, r, x86.Memory(first, int(b.Imm)), opAddress)
	case op == ir.Add && first >= 0 && first != r && second >= 0:
		e.General(true, r, x86.Indexed(first, second, 0, 0), opAddress)
	case op == ir.Mul && immediate(b) && !a.IsConst():
		e.op(r, e.place(a), 0x69)
		e.Int32(int(b.Imm))
	case op == ir.Mul:
		e.load(r, a)
		e.op(r, e.place(b), 0x0f, 0xaf)
	case immediate(b):
		e.load(r, a)
		e.aluImmediate(aluDigits[op], x86.Register(r), int(b.Imm))
	default:
		e.load(r, a)
		e.alu(aluDigits[op], r, e.place(b))
	}
}

// divide returns the register that has the result.
func (e *emitter) divide(v *ir.Value) int {
	e.load(ax, v.A)
	if v.Op == ir.DivUnsigned || v.Op == ir.RemUnsigned {
		e.alu(aluXor, dx, register(dx))
		e.op(6, e.place(v.B), 0xf7) // DIV
	} else {
		// IDIV would trap on the least integer over -1.
		byMinusOne, done := e.newLabel(), e.newLabel()
		e.aluImmediate(aluCompare, x86.Register(e.held(v.B, dx)), -1)
		e.jumpIf(equal, byMinusOne)
		e.Bytes(0x48, 0x99) // CQO
		e.op(7, e.place(v.B), 0xf7)
		e.bind(done)
		e.aside = append(e.aside, func() {
			e.bind(byMinusOne)
			e.op(3, register(ax), 0xf7) // NEG
			e.alu(aluXor, dx, register(dx))
			e.jump(done)
		})
	}
	if v.Op == ir.Rem || v.Op == ir.RemUnsigned {
		return dx
	}
	return ax
}

// shifts gives the digit of each shift by a constant, and the prefix of SHLX, SARX and SHRX.
var shifts = [...]struct {
	digit  int
	prefix byte
}{ir.ShiftLeft: {4, x86.Prefix66}, ir.ShiftRight: {7, x86.PrefixF3}, ir.ShiftRightUnsigned: {5, x86.PrefixF2}}

// shift minds that the processor takes counts modulo 64, and Go does not.
func (e *emitter) shift(v *ir.Value, r int) {
	form := shifts[v.Op]
	if v.B.IsConst() {
		if uint64(v.B.Imm) > 63 && v.Op != ir.ShiftRight {
			e.setImmediate(x86.Register(r), 0)
			return
		}
		e.load(r, v.A)
		e.op(form.digit, register(r), 0xc1)
		e.Bytes(byte(min(uint64(v.B.Imm), 63)))
		return
	}
	const moveIfAbove = 0x40 | byte(above)
	e.load(dx, v.B)
	e.aluImmediate(aluCompare, x86.Register(dx), 63)
	if v.Op == ir.ShiftRight {
		e.op(dx, e.constant(63), 0x0f, moveIfAbove)
	}
	e.vex(x86.Opcode{Table: 2, Code: 0xf7, Prefix: form.prefix, Wide: true}, r, dx, e.place(v.A))
	if v.Op != ir.ShiftRight {
		e.op(r, e.constant(0), 0x0f, moveIfAbove)
	}
}

var (
	floatCodes = [...]byte{ir.Add: 0x58, ir.Sub: 0x5c, ir.Mul: 0x59, ir.Div: 0x5e}
	roundings  = [...]byte{ir.RoundEven: 0, ir.Floor: 1, ir.Ceil: 2, ir.Trunc: 3}
)

func (e *emitter) float(v *ir.Value) {
	r, sign := e.target(v), int64(math.MinInt64)
	if v.Kind == ir.Float32 {
		sign = 1 << 31
	}
	switch v.Op {
	case ir.Neg:
		e.vex(packed(vecXor), r, e.held(v.A, scratch), e.constant(sign))
	case ir.Abs:
		e.vex(packed(vecAnd), r, e.held(v.A, scratch), e.constant(^sign))
	case ir.Sqrt:
		x := e.held(v.A, scratch)
		e.vex(scalar(v.Kind, 0x51), r, x, register(x))
	case ir.Floor, ir.Ceil, ir.Trunc, ir.RoundEven:
		x := e.held(v.A, scratch)
		e.vex(x86.Opcode{Table: 3, Code: 0x0b, Prefix: x86.Prefix66}, r, x, register(x))
		e.Bytes(roundings[v.Op])
	case ir.Min, ir.Max:
		e.extreme(v, r, sign)
	default:
		e.vex(scalar(v.Kind, floatCodes[v.Op]), r, e.held(v.A, scratch), e.place(v.B))
	}
	e.finish(v, r)
}

// extreme is min or max. MINSD gives its second operand for a NaN and for two zeros. The
// compiler's way round that is kept, for the bits of a NaN:
//
//	t = MINSD(a, b),  min(a, b) = t | MINSD(t, a),  max(a, b) = -min(-a, -b)
//
// MAXSD(a, b) is -MINSD(-a, -b), so for the larger only the OR has its signs turned.
func (e *emitter) extreme(v *ir.Value, r int, sign int64) {
	code := scalar(v.Kind, 0x5d)
	if v.Op == ir.Max {
		code.Code = 0x5f
	}
	e.vex(code, scratch, e.held(v.A, scratch), e.place(v.B))
	e.vex(code, scratch2, scratch, e.place(v.A))
	if v.Op == ir.Min {
		e.vex(packed(vecOr), r, scratch, register(scratch2))
		return
	}
	flip := e.constant(sign)
	e.vex(packed(vecXor), scratch, scratch, flip)
	e.vex(packed(vecXor), scratch2, scratch2, flip)
	e.vex(packed(vecOr), scratch, scratch, register(scratch2))
	e.vex(packed(vecXor), r, scratch, flip)
}

var movq = x86.Opcode{Table: 1, Code: 0x6e, Prefix: x86.Prefix66, Wide: true}

func (e *emitter) convert(v *ir.Value) {
	r := e.target(v)
	switch {
	case v.Op == ir.Bits && v.Kind == ir.Int:
		out := movq
		out.Code = 0x7e
		e.vex(out, e.held(v.A, scratch), 0, register(r))
	case v.Op == ir.Bits:
		e.vex(movq, r, 0, e.place(v.A))
	case v.Kind == ir.Int:
		truncate := scalar(ir.Float64, 0x2c)
		truncate.Wide = v.Width == ir.Word
		e.vex(truncate, r, 0, e.place(v.A))
		if !truncate.Wide {
			e.loadNumber(r, register(r), ir.Int32)
		}
	case v.A.Kind == ir.Int:
		// The instruction keeps the upper part of a register, and would wait for whatever wrote that last.
		fromInteger := scalar(v.Kind, 0x2a)
		fromInteger.Wide = true
		e.vex(packed(vecXor), scratch2, scratch2, register(scratch2))
		e.vex(fromInteger, r, scratch2, e.place(v.A))
	default:
		x := e.held(v.A, scratch)
		e.vex(scalar(v.A.Kind, 0x5a), r, x, register(x))
	}
	e.finish(v, r)
}
