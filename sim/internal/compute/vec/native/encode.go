package native

import "piclab/internal/x86"

// The general registers, by their numbers in an instruction. The caller sets all but the first two.
const (
	address   = 0 // AX: an array
	lane      = 1 // CX: the vector's offset in every row, in bytes
	element   = 2 // DX: and in every array
	spills    = 3 // BX
	constants = 6 // SI
	arrays    = 7 // DI: their slices
	rows      = 8
	literals  = 9
)

const sliceBytes = 24

// An encoder writes machine code, with the EVEX prefix for vectors of 8 and VEX for those of 4.
type encoder struct {
	Layout
	x86.Encoder
	addressed int // the array in address, plus one
}

// vector writes an instruction on doubles. One with no second register takes 0 for it. masked
// names the mask register K1.
func (e *encoder) vector(op Op, reg, second int, rm x86.Operand, masked bool) {
	opcode := x86.Opcode{Table: op.table, Code: op.code, Prefix: x86.Prefix66, Wide: e.Width == 8 || op.wide}
	if e.Width == 4 {
		e.VEX(opcode, true, reg, second, rm)
	} else {
		e.EVEX(opcode, reg, second, rm, masked)
	}
}

func (e *encoder) move(to int, from x86.Operand) {
	e.vector(Op{table: 1, code: 0x10}, to, 0, from, false)
}
func (e *encoder) store(to x86.Operand, from int) {
	e.vector(Op{table: 1, code: 0x11}, from, 0, to, false)
}
func (e *encoder) broadcast(to int, from x86.Operand) {
	e.vector(Op{table: 2, code: 0x19}, to, 0, from, false)
}

// place returns one of the vectors in hand at a place. For an array it may load address.
func (e *encoder) place(index, vector int) x86.Operand {
	offset := 8 * e.Width * vector
	if index >= e.Arrays {
		return x86.Indexed(rows, lane, 0, (index-e.Arrays)*e.RowBytes+offset)
	}
	if e.addressed != index+1 {
		e.addressed = index + 1
		e.General(true, address, x86.Memory(arrays, sliceBytes*index), 0x8b)
	}
	return x86.Indexed(address, element, 0, offset)
}

func (e *encoder) prefetch(at x86.Operand) {
	e.General(false, 1, at, 0x0f, 0x18)
}

func (e *encoder) shift(op Op, to, from int) {
	e.vector(Op{table: 1, code: 0x73}, int(op.code), to, x86.Register(from), false)
	e.Bytes(52)
}

// ifLess needs a result register that is none of the other four.
func (e *encoder) ifLess(to, x, y, then, otherwise int) {
	const less = 0x11
	mask := to
	if e.Width == 8 {
		mask = 1
	}
	e.vector(Op{table: 1, code: 0xc2}, mask, x, x86.Register(y), false)
	if e.Bytes(less); e.Width == 8 {
		e.vector(Op{table: 2, code: 0x65}, to, otherwise, x86.Register(then), true)
		return
	}
	e.vector(Op{table: 3, code: 0x4b}, to, otherwise, x86.Register(then), false)
	e.Bytes(byte(mask << 4))
}

// gather loads the literals from an offset on that a vector of integers picks. Its three registers must differ.
func (e *encoder) gather(to, indices, mask, offset int) {
	gather, from := Op{table: 2, code: 0x93, wide: true}, x86.Indexed(literals, indices, 3, offset)
	e.vector(Op{table: 1, code: 0x57}, to, to, x86.Register(to), false) // XOR, so as not to wait for its last value
	if e.Width == 8 {
		e.VEX(x86.Opcode{Table: 1, Code: 0x46}, true, 1, 0, x86.Register(0)) // KXNORW sets all of K1
		e.vector(gather, to, indices&16, from, true)                         // the second register's top bit extends the index
		return
	}
	e.vector(Op{table: 1, code: 0x76}, mask, mask, x86.Register(mask), false) // VPCMPEQD sets all the bits
	e.vector(gather, to, mask, from, false)
}

// loop runs body on a batch, so many vectors at a time, and returns to the caller.
func (e *encoder) loop(vectors int, body func()) {
	top := len(e.Code) + 2
	e.Bytes(0x31, 0xc9) // XOR CX, CX
	body()
	for _, r := range []byte{element, lane} {
		e.Bytes(0x48, 0x81, 0xc0|r) // ADD
		e.Int32(8 * e.Width * vectors)
	}
	e.Bytes(0x81, 0xf9) // CMP CX
	e.Int32(8 * e.Lanes)
	e.Bytes(0x0f, 0x82) // JB
	e.Int32(top - len(e.Code) - 4)
	e.Bytes(0xc5, 0xf8, 0x77, 0xc3) // VZEROUPPER; RET
}
