// Package amd64 writes machine code for the intermediate form. It needs AVX and BMI2, which processors have had since 2013.
//
// BP points at the frame, R14 at the goroutine, and the word above the return address is the end of the slots. AX, DX, X14
// and X15 are scratch. SP stays where Go left it. Calls and returns between compiled functions are jumps, with the address to
// return to in the callee's frame: after a CALL, an exit would upset the processor's prediction of returns. To take an exit,
// the code returns to Go with the address to resume at in AX; 0 there means that the outermost frame has returned.
package amd64

import (
	"encoding/binary"
	"runtime"

	"golang.org/x/sys/cpu"

	"piclab/internal/x86"
	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/loops/ir"
)

const (
	ax, dx, frame, goroutine = x86.AX, x86.DX, x86.BP, x86.R14
	scratch, scratch2        = 15, 14
	slotSize                 = 16
)

var general = [...]int{x86.CX, x86.BX, x86.SI, x86.DI, x86.R8, x86.R9, x86.R10, x86.R11, x86.R12, x86.R13, x86.R15}

// Target is what functions must be allocated for.
var Target = ir.Target{General: len(general), Float: 14, Immediates: true}

// Supported reports whether this processor runs the code.
func Supported() bool { return runtime.GOARCH == "amd64" && cpu.X86.HasAVX && cpu.X86.HasBMI2 }

// A label is an index into emitter.labels. The first ones are the blocks'.
type label int

type emitter struct {
	x86.Encoder
	f      *ir.Func
	layout exec.Layout

	labels []int
	// references are distances, from their own ends, to labels.
	references []reference
	constants  map[int64]label
	pool       []int64
	// aside writes the paths that are rarely taken, after all the blocks.
	aside []func()
}

type reference struct {
	at int
	to label
}

// Emit returns the code for f.
func Emit(f *ir.Func) []byte {
	e := &emitter{f: f, layout: exec.MachineLayout(), labels: make([]int, len(f.Blocks)), constants: map[int64]label{}}
	for _, b := range f.Blocks {
		e.bind(label(b.Index))
		for _, v := range b.Values {
			e.instruction(v, b)
		}
	}
	for _, write := range e.aside {
		write()
	}
	e.Bytes(make([]byte, -len(e.Code)&63)...)
	for _, bits := range e.pool {
		e.bind(e.constants[bits])
		e.Code = binary.LittleEndian.AppendUint64(e.Code, uint64(bits))
	}
	e.Bytes(make([]byte, 8)...) // A packed instruction reads 16 bytes of the pool.
	for _, r := range e.references {
		e.SetInt32(r.at, e.labels[r.to]-(r.at+4))
	}
	return e.Code
}

func (e *emitter) newLabel() label {
	e.labels = append(e.labels, 0)
	return label(len(e.labels) - 1)
}

func (e *emitter) bind(l label) { e.labels[l] = len(e.Code) }

// refer makes the last four bytes the distance to a label.
func (e *emitter) refer(to label) {
	e.references = append(e.references, reference{len(e.Code) - 4, to})
}

// An operand is a register or a place in memory, which may be a constant of the pool. No instruction with an immediate
// may be given one of those.
type operand struct {
	x86.Operand
	constant label
}

func register(r int) operand { return operand{Operand: x86.Register(r)} }

// number and pointer are the two words of a slot.
func number(slot int) x86.Operand  { return x86.Memory(frame, slot*slotSize) }
func pointer(slot int) x86.Operand { return x86.Memory(frame, slot*slotSize+8) }

func slotOf(kind ir.Kind, slot int) x86.Operand {
	if kind == ir.Pointer {
		return pointer(slot)
	}
	return number(slot)
}

func (e *emitter) constant(bits int64) operand {
	if e.constants[bits] == 0 {
		e.constants[bits], e.pool = e.newLabel(), append(e.pool, bits)
	}
	return operand{x86.Relative(), e.constants[bits]}
}

// place returns where a value is.
func (e *emitter) place(v *ir.Value) operand {
	switch {
	case v.IsConst():
		return e.constant(v.Imm)
	case !v.Place.Register:
		return operand{Operand: slotOf(v.Kind, v.Place.N)}
	case v.Kind.IsFloat():
		return register(v.Place.N)
	default:
		return register(general[v.Place.N])
	}
}

// registerOf returns the register of a value, or -1.
func (e *emitter) registerOf(v *ir.Value) int {
	if v == nil || v.IsConst() || !v.Place.Register {
		return -1
	}
	r, _ := e.place(v).InRegister()
	return r
}

// immediate reports whether v is a constant that an instruction on general registers can hold.
func immediate(v *ir.Value) bool { return v.IsConst() && v.Imm == int64(int32(v.Imm)) }

// op writes an instruction on 64-bit general registers.
func (e *emitter) op(reg int, rm operand, opcode ...byte) {
	e.General(true, reg, rm.Operand, opcode...)
	if rm.constant != 0 {
		e.refer(rm.constant)
	}
}

func (e *emitter) vex(op x86.Opcode, reg, second int, rm operand) {
	e.VEX(op, false, reg, second, rm.Operand)
	if rm.constant != 0 {
		e.refer(rm.constant)
	}
}

// The opcodes that are used in more than one place.
const (
	opLoad, opStore, opAddress = 0x8b, 0x89, 0x8d
	opTest, opReturn           = 0x85, 0xc3
)

// The arithmetic instructions, by the digit that extends the opcode of their immediate form.
const (
	aluAdd, aluOr, aluAnd, aluSub, aluXor, aluCompare = 0, 1, 4, 5, 6, 7
)

func (e *emitter) alu(digit, reg int, rm operand) { e.op(reg, rm, byte(digit<<3|3)) }

func (e *emitter) aluImmediate(digit int, rm x86.Operand, n int) {
	if n == int(int8(n)) {
		e.General(true, digit, rm, 0x83)
		e.Bytes(byte(n))
		return
	}
	e.General(true, digit, rm, 0x81)
	e.Int32(n)
}

func (e *emitter) setImmediate(to x86.Operand, n int) {
	e.General(true, 0, to, 0xc7)
	e.Int32(n)
}

// scalar is an instruction on one float of a kind.
func scalar(kind ir.Kind, code byte) x86.Opcode {
	if kind == ir.Float32 {
		return x86.Opcode{Table: 1, Code: code, Prefix: x86.PrefixF3}
	}
	return x86.Opcode{Table: 1, Code: code, Prefix: x86.PrefixF2}
}

// packed is an instruction on all the bits of vector registers.
func packed(code byte) x86.Opcode { return x86.Opcode{Table: 1, Code: code} }

const (
	vecLoad, vecStore, vecMove, vecAnd, vecOr, vecXor = 0x10, 0x11, 0x28, 0x54, 0x56, 0x57
)

// load puts a value in a register. It leaves the flags alone.
func (e *emitter) load(r int, v *ir.Value) {
	switch from := e.registerOf(v); {
	case from == r:
	case v.Kind.IsFloat() && from >= 0:
		e.vex(packed(vecMove), r, 0, register(from))
	case v.Kind.IsFloat():
		e.vex(scalar(v.Kind, vecLoad), r, 0, e.place(v))
	case immediate(v):
		e.setImmediate(x86.Register(r), int(v.Imm))
	default:
		e.op(r, e.place(v), opLoad)
	}
}

// held returns the register that v is in, after loading it into spare if it has none.
func (e *emitter) held(v *ir.Value, spare int) int {
	if r := e.registerOf(v); r >= 0 {
		return r
	}
	e.load(spare, v)
	return spare
}

// target returns the register in which to compute v.
func (e *emitter) target(v *ir.Value) int {
	switch r := e.registerOf(v); {
	case r >= 0:
		return r
	case v.Kind.IsFloat():
		return scratch
	default:
		return ax
	}
}

// finish moves the result of v from a register to its place.
func (e *emitter) finish(v *ir.Value, r int) {
	switch to := e.registerOf(v); {
	case to == r:
	case to >= 0 && v.Kind.IsFloat():
		e.vex(packed(vecMove), to, 0, register(r))
	default:
		e.storeRegister(e.place(v).Operand, v.Kind, r)
	}
}

func (e *emitter) storeRegister(to x86.Operand, kind ir.Kind, r int) {
	if kind.IsFloat() {
		e.VEX(scalar(kind, vecStore), false, r, 0, to)
	} else {
		e.General(true, r, to, opStore)
	}
}

func (e *emitter) instruction(v *ir.Value, b *ir.Block) {
	switch {
	case v.Op >= ir.Check:
		e.control(v, b)
	case v.Op >= ir.Address:
		e.memory(v)
	case v.Op == ir.Compare:
		e.compareValue(v)
	case v.Op == ir.Convert || v.Op == ir.Bits:
		e.convert(v)
	case v.Kind.IsFloat():
		e.float(v)
	default:
		e.integer(v)
	}
}
