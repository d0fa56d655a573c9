package exec

import (
	"math"
	"sync/atomic"
	"unsafe"

	"piclab/kernel/cell/internal/loops/ir"
)

// A step is an instruction for the portable executor. Its operands and its result are slots, as offsets in bytes from the
// start of the frame. A jump or a branch goes to step to.
type step struct {
	code        opcode
	op          ir.Op
	width       ir.Width
	cond        ir.Cond
	shift       uint8
	to, a, b, c uint32
	imm         int64
}

// An opcode is an operation on one kind of value. The rarer ones are grouped, and told apart by step.op.
type opcode uint8

const (
	setNumber opcode = iota
	setPointer
	moveNumber
	movePointer
	getNumber // from slot imm + b
	getPointer
	putNumber
	putPointer

	addInt
	subInt
	mulInt
	shiftLeft // by less than 64
	otherInt
	extend
	addFloat
	subFloat
	mulFloat
	divFloat
	otherFloat
	anyFloat32

	intToFloat
	intToFloat32
	floatToInt
	floatToInt32
	widen
	narrow

	// An access is at a + b<<shift + imm. With no index, b is the constant 0.
	address
	loadWord
	loadNarrow
	loadPointer
	storeWord
	storeNarrow
	storePointer
	loadAtomic

	checkIndex
	checkPointer
	ifEqual
	ifNotEqual
	ifLess
	ifLessEqual
	// anyTest has the Compare, Check or Branch in step.op, and the kind of its operands in step.shift. If step.c
	// is not 0, a branch is taken when the relation does not hold.
	anyTest

	jump
	pollStop
	leaveFrame
)

func (s *Slot) float() float64     { return math.Float64frombits(s.Bits) }
func (s *Slot) float32() float32   { return math.Float32frombits(uint32(s.Bits)) }
func (s *Slot) setFloat(x float64) { s.Bits = math.Float64bits(x) }

// frame is the slots of one call. Allocate has seen to it that steps stay inside them.
type frame struct{ first *Slot }

func (f frame) at(offset uint32) *Slot { return (*Slot)(unsafe.Add(unsafe.Pointer(f.first), offset)) }

// indexed is the slot of a Get or a Put.
func (f frame) indexed(s *step) *Slot {
	return f.at(uint32(s.imm) + uint32(f.at(s.b).Bits)*uint32(slotSize))
}

// address is that of a Load, a Store or an Address.
func (f frame) address(s *step) unsafe.Pointer {
	return unsafe.Add(f.at(s.a).Pointer, s.imm+int64(f.at(s.b).Bits<<(s.shift&63)))
}

func (f frame) holds(s *step) bool {
	switch a, b := f.at(s.a), f.at(s.b); ir.Kind(s.shift) {
	case ir.Int:
		return s.cond.Holds(int64(a.Bits), int64(b.Bits))
	case ir.Pointer:
		return (a.Pointer == b.Pointer) == (s.cond == ir.Equal)
	case ir.Float64:
		return floatHolds(s.cond, a.float(), b.float())
	default:
		return floatHolds(s.cond, float64(a.float32()), float64(b.float32()))
	}
}

// execute is the portable twin of enter. A place in the code is the index of a step, and step 0 is never run. A frame's
// link to its caller is the caller's size and place.
func execute(stack []Slot, base int, resume uintptr) (next uintptr, frameBase int) {
	for pc, polls := int(resume), uint8(0); ; {
		here := stack[base:]
		code := (*Code)(here[ir.CodeSlot].Pointer)
		pc = frame{&here[0]}.compute(code.steps, pc)
		s, above := &code.steps[pc-1], here[code.size:]
		switch s.op {
		case ir.Return:
			link := here[ir.CodeSlot].Bits
			if link == 0 {
				return 0, 0
			}
			base, pc = base-int(link>>32), int(uint32(link))
			continue
		case ir.Poll:
			if polls++; polls != 0 {
				continue
			}
		case ir.Check:
			arguments(above)[0], arguments(above)[1] = *frame{&here[0]}.at(s.a), *frame{&here[0]}.at(s.b)
		case ir.Unreachable:
			panic("piclab: compiled code went on after a panic")
		default:
		}
		here[ir.ClosureSlot].Bits = uint64(s.imm)
		if s.op != ir.Call {
			return uintptr(pc), base
		}
		callee := compiled(above[ir.ClosureSlot].Pointer)
		if callee == nil || callee.steps == nil || callee.need > len(above)*slotSize {
			return uintptr(pc), base
		}
		above[ir.CodeSlot] = Slot{uint64(code.size)<<32 | uint64(pc), unsafe.Pointer(callee)}
		base, pc = base+code.size, int(callee.start)
	}
}

// compute runs steps until one has to leave the frame, and returns the place after that one.
func (f frame) compute(steps []step, pc int) int {
	for {
		s := &steps[pc]
		pc++
		switch s.code {
		case setNumber:
			f.at(s.to).Bits = uint64(s.imm)
		case setPointer:
			f.at(s.to).Pointer = *(*unsafe.Pointer)(unsafe.Pointer(&s.imm)) // Code.Keep holds it.
		case moveNumber:
			f.at(s.to).Bits = f.at(s.a).Bits
		case movePointer:
			f.at(s.to).Pointer = f.at(s.a).Pointer
		case getNumber:
			f.at(s.to).Bits = f.indexed(s).Bits
		case getPointer:
			f.at(s.to).Pointer = f.indexed(s).Pointer
		case putNumber:
			f.indexed(s).Bits = f.at(s.c).Bits
		case putPointer:
			f.indexed(s).Pointer = f.at(s.c).Pointer

		case addInt:
			f.at(s.to).Bits = f.at(s.a).Bits + f.at(s.b).Bits
		case subInt:
			f.at(s.to).Bits = f.at(s.a).Bits - f.at(s.b).Bits
		case mulInt:
			f.at(s.to).Bits = f.at(s.a).Bits * f.at(s.b).Bits
		case shiftLeft:
			f.at(s.to).Bits = f.at(s.a).Bits << (f.at(s.b).Bits & 63)
		case otherInt:
			f.at(s.to).Bits = uint64(s.op.Integer(int64(f.at(s.a).Bits), int64(f.at(s.b).Bits)))
		case extend:
			f.at(s.to).Bits = uint64(s.width.Extend(int64(f.at(s.a).Bits)))
		case addFloat:
			f.at(s.to).setFloat(f.at(s.a).float() + f.at(s.b).float())
		case subFloat:
			f.at(s.to).setFloat(f.at(s.a).float() - f.at(s.b).float())
		case mulFloat:
			f.at(s.to).setFloat(f.at(s.a).float() * f.at(s.b).float())
		case divFloat:
			f.at(s.to).setFloat(f.at(s.a).float() / f.at(s.b).float())
		case otherFloat:
			f.at(s.to).setFloat(floatResult(s.op, f.at(s.a).float(), f.at(s.b).float()))
		case anyFloat32:
			// A float64 has enough bits for rounding twice to be the same as rounding once.
			wide := floatResult(s.op, float64(f.at(s.a).float32()), float64(f.at(s.b).float32()))
			f.at(s.to).Bits = uint64(math.Float32bits(float32(wide)))

		case intToFloat:
			f.at(s.to).setFloat(float64(int64(f.at(s.a).Bits)))
		case intToFloat32:
			f.at(s.to).Bits = uint64(math.Float32bits(float32(int64(f.at(s.a).Bits))))
		case floatToInt:
			f.at(s.to).Bits = uint64(int64(f.at(s.a).float()))
		case floatToInt32:
			f.at(s.to).Bits = uint64(int32(f.at(s.a).float()))
		case widen:
			f.at(s.to).setFloat(float64(f.at(s.a).float32()))
		case narrow:
			f.at(s.to).Bits = uint64(math.Float32bits(float32(f.at(s.a).float())))

		case address:
			f.at(s.to).Pointer = f.address(s)
		case loadWord:
			f.at(s.to).Bits = *(*uint64)(f.address(s))
		case loadNarrow:
			f.at(s.to).Bits = loadNumber(f.address(s), s.width)
		case loadPointer:
			f.at(s.to).Pointer = *(*unsafe.Pointer)(f.address(s))
		case loadAtomic:
			f.at(s.to).Bits = (*atomic.Uint64)(f.address(s)).Load()
		case storeWord:
			*(*uint64)(f.address(s)) = f.at(s.c).Bits
		case storeNarrow:
			storeNumber(f.address(s), s.width, f.at(s.c).Bits)
		case storePointer:
			*(*unsafe.Pointer)(f.address(s)) = f.at(s.c).Pointer

		case checkIndex:
			if f.at(s.a).Bits <= f.at(s.b).Bits {
				return pc
			}
		case checkPointer:
			if f.at(s.a).Pointer == f.at(s.b).Pointer {
				return pc
			}
		case ifEqual:
			if f.at(s.a).Bits == f.at(s.b).Bits {
				pc = int(s.to)
			}
		case ifNotEqual:
			if f.at(s.a).Bits != f.at(s.b).Bits {
				pc = int(s.to)
			}
		case ifLessEqual:
			if int64(f.at(s.a).Bits) <= int64(f.at(s.b).Bits) {
				pc = int(s.to)
			}
		case ifLess:
			if int64(f.at(s.a).Bits) < int64(f.at(s.b).Bits) {
				pc = int(s.to)
			}
		case anyTest:
			switch holds := f.holds(s); {
			case s.op == ir.Branch && holds == (s.c == 0):
				pc = int(s.to)
			case s.op == ir.Branch:
			case s.op == ir.Compare && holds:
				f.at(s.to).Bits = 1
			case s.op == ir.Compare:
				f.at(s.to).Bits = 0
			case holds:
				return pc
			}

		case jump:
			pc = int(s.to)
		case pollStop:
			if Stopping.Load() != 0 {
				return pc
			}
		default:
			return pc
		}
	}
}

// compiled returns the code of a func value, or nil.
func compiled(f unsafe.Pointer) *Code {
	if c := AsClosure(f); c != nil {
		return c.function.code.Load()
	}
	return nil
}

func floatResult(op ir.Op, a, b float64) float64 {
	switch op {
	case ir.Add:
		return a + b
	case ir.Sub:
		return a - b
	case ir.Mul:
		return a * b
	case ir.Div:
		return a / b
	case ir.Neg:
		return -a
	case ir.Abs:
		return math.Abs(a)
	case ir.Sqrt:
		return math.Sqrt(a)
	case ir.Floor:
		return math.Floor(a)
	case ir.Ceil:
		return math.Ceil(a)
	case ir.Trunc:
		return math.Trunc(a)
	case ir.RoundEven:
		return math.RoundToEven(a)
	case ir.Min:
		return min(a, b)
	default:
		return max(a, b)
	}
}

func floatHolds(c ir.Cond, a, b float64) bool {
	switch c {
	case ir.Equal:
		return a == b
	case ir.NotEqual:
		return a != b
	case ir.Less:
		return a < b
	default:
		return a <= b
	}
}
