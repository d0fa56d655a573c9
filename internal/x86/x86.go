// Package x86 encodes amd64 instructions, for formulas and for cells' compiled loops. The formats are those of
// the Intel 64 and IA-32 Architectures Software Developer's Manual, volume 2, chapter 2.
package x86

import "encoding/binary"

// The general registers, by their numbers in an instruction.
const (
	AX = iota
	CX
	DX
	BX
	SP
	BP
	SI
	DI
	R8
	R9
	R10
	R11
	R12
	R13
	R14
	R15
)

type mode uint8

const (
	direct mode = iota
	based
	indexed
	absolute
	relative
)

// An Operand is a register, general or vector, or a place in memory.
type Operand struct {
	mode            mode
	register, index int
	shift           uint8
	// Offset is the displacement of a place in memory.
	Offset int
}

// Register returns a register as an operand.
func Register(r int) Operand { return Operand{register: r} }

// Memory returns the place at base + offset.
func Memory(base, offset int) Operand { return Operand{mode: based, register: base, Offset: offset} }

// Indexed returns the place at base + index<<shift + offset. The shift is at most 3, and the index is not SP.
func Indexed(base, index int, shift uint8, offset int) Operand {
	return Operand{indexed, base, index, shift, offset}
}

// Absolute returns the place at an address under 2³¹.
func Absolute(address int) Operand { return Operand{mode: absolute, Offset: address} }

// Relative returns a place that is measured from the end of the instruction. The caller writes the distance,
// which is the last four bytes of the operand's encoding.
func Relative() Operand { return Operand{mode: relative} }

// InRegister returns the operand's register, unless it is in memory.
func (o Operand) InRegister() (r int, ok bool) { return o.register, o.mode == direct }

// The prefixes that select among vector instructions with one opcode.
const (
	NoPrefix = iota
	Prefix66
	PrefixF3
	PrefixF2
)

// An Opcode names a vector instruction.
type Opcode struct {
	// Table is the opcode map: 1 for 0F, 2 for 0F 38 and 3 for 0F 3A.
	Table, Code, Prefix byte
	// Wide is the W bit.
	Wide bool
}

// An Encoder appends instructions to Code.
type Encoder struct{ Code []byte }

// Bytes appends bytes as they are.
func (e *Encoder) Bytes(list ...byte) { e.Code = append(e.Code, list...) }

// Int32 appends an immediate or a displacement.
func (e *Encoder) Int32(x int) { e.Code = binary.LittleEndian.AppendUint32(e.Code, uint32(x)) }

// SetInt32 overwrites the four bytes at a position.
func (e *Encoder) SetInt32(at, x int) { binary.LittleEndian.PutUint32(e.Code[at:], uint32(x)) }

// General appends an instruction on general registers, of 64 bits if it is wide. reg is a register, or the digit that
// extends the opcode. There is always a REX prefix, so that a byte register is the low byte of a general one.
func (e *Encoder) General(wide bool, reg int, rm Operand, opcode ...byte) {
	e.Bytes(0x40 | bit(wide)<<3 | byte(reg>>3&1<<2|rm.index>>3&1<<1|rm.register>>3&1))
	e.Bytes(opcode...)
	e.operands(reg, rm, true)
}

// VEX appends an instruction on vectors of 128 bits, or of 256 if it is long. One with no second register takes 0 for it.
func (e *Encoder) VEX(op Opcode, long bool, reg, second int, rm Operand) {
	last := byte(^second&15)<<3 | bit(long)<<2 | op.Prefix
	if op.Table == 1 && !op.Wide && rm.index < 8 && rm.register < 8 {
		e.Bytes(0xc5, inverted(reg, 3)<<7|last, op.Code)
	} else {
		e.Bytes(0xc4, inverted(reg, 3)<<7|inverted(rm.index, 3)<<6|inverted(rm.register, 3)<<5|op.Table, bit(op.Wide)<<7|last, op.Code)
	}
	e.operands(reg, rm, true)
}

// EVEX appends an instruction on vectors of 512 bits. masked names the mask register K1.
func (e *Encoder) EVEX(op Opcode, reg, second int, rm Operand, masked bool) {
	x := inverted(rm.register, 4)
	if rm.mode == indexed {
		x = inverted(rm.index, 3)
	}
	e.Bytes(0x62,
		inverted(reg, 3)<<7|x<<6|inverted(rm.register, 3)<<5|inverted(reg, 4)<<4|op.Table,
		bit(op.Wide)<<7|byte(^second&15)<<3|4|op.Prefix,
		0x40|inverted(second, 4)<<3|bit(masked),
		op.Code)
	e.operands(reg, rm, false) // EVEX would scale a one-byte offset.
}

// operands appends the ModRM byte and what follows it. If short is set, an offset may take one byte.
func (e *Encoder) operands(reg int, rm Operand, short bool) {
	modRM, base := byte(reg&7<<3), byte(rm.register&7)
	switch rm.mode {
	case direct:
		e.Bytes(0xc0 | modRM | base)
		return
	case absolute:
		e.Bytes(modRM|SP, 0x25)
		e.Int32(rm.Offset)
		return
	case relative:
		e.Bytes(modRM | BP)
		e.Int32(0)
		return
	default:
	}
	size := 4
	if rm.Offset == 0 && base != BP {
		size = 0
	} else if short && rm.Offset == int(int8(rm.Offset)) {
		size, modRM = 1, modRM|0x40
	} else {
		modRM |= 0x80
	}
	switch {
	case rm.mode == indexed:
		e.Bytes(modRM|SP, rm.shift<<6|byte(rm.index&7<<3)|base)
	case base == SP:
		e.Bytes(modRM|SP, 0x24)
	default:
		e.Bytes(modRM | base)
	}
	switch size {
	case 1:
		e.Bytes(byte(rm.Offset))
	case 4:
		e.Int32(rm.Offset)
	}
}

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// inverted returns one bit of a register's number, as the vector prefixes hold it.
func inverted(r, place int) byte { return byte(^r >> place & 1) }
