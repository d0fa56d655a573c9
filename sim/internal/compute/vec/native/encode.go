package native

import "encoding/binary"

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

// An operand is a vector register, or memory at a general register and an offset.
type operand struct {
	register int
	memory   bool
	index    int // lane or element, which is added, or else 0
	offset   int
}

func inRegister(r int) operand          { return operand{register: r} }
func inMemory(base, offset int) operand { return operand{base, true, 0, offset} }

// An encoder writes machine code, with the EVEX prefix for vectors of 8 and VEX for those of 4
// (Intel 64 and IA-32 Architectures Software Developer's Manual, volume 2, chapter 2).
type encoder struct {
	Layout
	code      []byte
	addressed int // the array in address, plus one
}

func (e *encoder) bytes(list ...byte) { e.code = append(e.code, list...) }
func (e *encoder) int32(x int)        { e.code = binary.LittleEndian.AppendUint32(e.code, uint32(x)) }

// operands writes the ModRM byte and what follows it.
func (e *encoder) operands(reg int, rm operand) {
	mode, base := byte(reg&7<<3), byte(rm.register&7)
	if !rm.memory {
		e.bytes(0xc0 | mode | base)
		return
	}
	if rm.offset != 0 {
		mode |= 0x80
	}
	if rm.index != 0 {
		e.bytes(mode|4, byte(rm.index<<3)|base)
	} else {
		e.bytes(mode | base)
	}
	if rm.offset != 0 {
		e.int32(rm.offset)
	}
}

// vector writes an instruction on doubles. One with no second register takes 0 for it. masked
// names the mask register K1.
func (e *encoder) vector(op Op, reg, second int, rm operand, masked bool) {
	clear := func(r, bit int) byte { return byte(^r >> bit & 1) } // the prefixes hold bits inverted
	head := clear(reg, 3)<<7 | clear(rm.register, 4)<<6 | clear(rm.register, 3)<<5 | op.table
	middle := byte(^second&15)<<3 | 4 | 1
	if e.Width == 8 || op.wide {
		middle |= 0x80
	}
	if e.Width == 4 {
		e.bytes(0xc4, head, middle, op.code)
	} else {
		tail := 0x40 | clear(second, 4)<<3
		if masked {
			tail |= 1
		}
		e.bytes(0x62, head|clear(reg, 4)<<4, middle, tail, op.code)
	}
	e.operands(reg, rm)
}

func (e *encoder) move(to int, from operand)  { e.vector(Op{table: 1, code: 0x10}, to, 0, from, false) }
func (e *encoder) store(to operand, from int) { e.vector(Op{table: 1, code: 0x11}, from, 0, to, false) }
func (e *encoder) broadcast(to int, from operand) {
	e.vector(Op{table: 2, code: 0x19}, to, 0, from, false)
}

// place returns one of the vectors in hand at a place. For an array it may load address.
func (e *encoder) place(index, vector int) operand {
	offset := 8 * e.Width * vector
	if index >= e.Arrays {
		return operand{rows, true, lane, (index-e.Arrays)*e.RowBytes + offset}
	}
	if e.addressed != index+1 {
		e.addressed = index + 1
		e.bytes(0x48, 0x8b)
		e.operands(address, inMemory(arrays, sliceBytes*index))
	}
	return operand{address, true, element, offset}
}

func (e *encoder) prefetch(at operand) {
	e.bytes(0x0f, 0x18)
	e.operands(1, at)
}

func (e *encoder) shift(op Op, to, from int) {
	e.vector(Op{table: 1, code: 0x73}, int(op.code), to, inRegister(from), false)
	e.bytes(52)
}

// ifLess needs a result register that is none of the other four.
func (e *encoder) ifLess(to, x, y, then, otherwise int) {
	const less = 0x11
	mask := to
	if e.Width == 8 {
		mask = 1
	}
	e.vector(Op{table: 1, code: 0xc2}, mask, x, inRegister(y), false)
	if e.bytes(less); e.Width == 8 {
		e.vector(Op{table: 2, code: 0x65}, to, otherwise, inRegister(then), true)
		return
	}
	e.vector(Op{table: 3, code: 0x4b}, to, otherwise, inRegister(then), false)
	e.bytes(byte(mask << 4))
}

// loop runs body on a batch, so many vectors at a time, and returns to the caller.
func (e *encoder) loop(vectors int, body func()) {
	top := len(e.code) + 2
	e.bytes(0x31, 0xc9) // XOR CX, CX
	body()
	for _, r := range []byte{element, lane} {
		e.bytes(0x48, 0x81, 0xc0|r) // ADD
		e.int32(8 * e.Width * vectors)
	}
	e.bytes(0x81, 0xf9) // CMP CX
	e.int32(8 * e.Lanes)
	e.bytes(0x0f, 0x82) // JB
	e.int32(top - len(e.code) - 4)
	e.bytes(0xc5, 0xf8, 0x77, 0xc3) // VZEROUPPER; RET
}
