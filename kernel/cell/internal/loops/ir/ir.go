// Package ir is the typed intermediate form of compiled loops: static single assignment over integers, pointers
// and floats. Structs, arrays, slices and complex numbers have been taken apart before they get here.
//
// A Builder makes a Func, Simplify improves it, and Allocate gives each value a register or a slot. The portable
// executor and each processor's emitter start from that result.
//
// A call keeps its state in a frame of slots. A slot has one word for a number and one for a pointer, so the
// collector needs no map of the frame:
//
//	0     where to return to (0 for Go), and the function's code
//	1     the exit that the function last took, and its closure
//	2...  the arguments, and later the results
//	      arrays that are indexed at run time, values with no register, and registers saved for an exit
//
// The frame of a callee follows directly. A call of a Go function uses the same layout.
package ir

// The slots of a frame.
const (
	CodeSlot = iota
	ClosureSlot
	FirstArgument
)

// BarrierExit is the exit that stores a pointer while the collector is marking. Its arguments are the address and the pointer.
const BarrierExit = 0

// Kind is the type of a value.
type Kind uint8

// An Int has 64 bits. Narrower integers and booleans are kept extended to that.
const (
	None Kind = iota
	Int
	Pointer
	Float64
	Float32
)

// IsFloat reports whether k is Float64 or Float32.
func (k Kind) IsFloat() bool { return k >= Float64 }

// Width is the size and sign of an integer in memory.
type Width uint8

// The widths.
const (
	Word Width = iota
	Int8
	Uint8
	Int16
	Uint16
	Int32
	Uint32
)

// Extend returns the low bits of x, extended to 64.
func (w Width) Extend(x int64) int64 {
	switch w {
	case Int8:
		return int64(int8(x))
	case Uint8:
		return int64(uint8(x))
	case Int16:
		return int64(int16(x))
	case Uint16:
		return int64(uint16(x))
	case Int32:
		return int64(int32(x))
	case Uint32:
		return int64(uint32(x))
	default:
		return x
	}
}

// Cond is a relation between two values of one kind. Of a NaN, only NotEqual holds.
type Cond uint8

// Below and BelowEqual are for unsigned integers.
const (
	Equal Cond = iota
	NotEqual
	Less
	LessEqual
	Below
	BelowEqual
)

// Holds compares two integers.
func (c Cond) Holds(a, b int64) bool {
	switch c {
	case Equal:
		return a == b
	case NotEqual:
		return a != b
	case Less:
		return a < b
	case LessEqual:
		return a <= b
	case Below:
		return uint64(a) < uint64(b)
	default:
		return uint64(a) <= uint64(b)
	}
}

// Op is an operation on the operands A, B and C. Arithmetic means what it does in Go.
type Op uint8

// The operations. Those before Load depend on their operands alone.
const (
	Const Op = iota // the bits Imm
	Phi             // Inputs[i], on coming from Preds[i]

	Add // integers or floats
	Sub
	Mul
	Div // an integer B is not zero
	Rem // integers
	DivUnsigned
	RemUnsigned
	MulHigh // the upper word of the signed product
	And
	Or
	Xor
	ShiftLeft // by the unsigned B
	ShiftRight
	ShiftRightUnsigned
	Extend // from Width

	Neg // floats
	Abs
	Sqrt
	Floor
	Ceil
	Trunc
	RoundEven
	Min
	Max

	Convert // between numbers; a float becomes an int64, or an int32 if Width says so
	Bits    // an Int as a Float64, or the reverse
	Compare // 1 if A Cond B, or else 0
	Address // A + B<<Shift + Imm, where B may be nil

	Load   // from that address
	Get    // from slot Imm + B of the frame, where B may be nil
	Result // from slot Imm of the callee's frame

	Store    // C, where Load reads
	Put      // C, where Get reads
	Argument // C, where Result reads
	Move     // A to this value's place; only Allocate makes these
	Check    // if the integers or pointers have A Cond B, takes exit Imm with them as arguments, and does not come back
	Poll     // takes exit Imm if the scheduler, the collector or an interrupt is waiting
	Exit     // takes exit Imm, which Go serves
	Call     // calls the function value in the callee's ClosureSlot; takes exit Imm unless that is compiled and its frame fits

	Jump   // to Succs[0]
	Branch // to Succs[0] if A Cond B, or else to Succs[1]
	Return
	Unreachable
)

// A Value is one instruction, and its result.
type Value struct {
	Op    Op
	Kind  Kind
	Width Width
	Cond  Cond
	Shift uint8
	// Header marks a load of a pointer, a length or a capacity, which no store of a float can change.
	Header bool
	// Atomic marks a load of a word that another goroutine may store at any time.
	Atomic bool
	// Recycles marks the accesses to a slot that keeps memory for the next turn of a loop; see Builder.Recycled.
	Recycles bool
	Imm      int64
	A, B, C  *Value
	Inputs   []*Value

	// Place is where the result is, and Saved lists the values in registers that outlast an exit. Allocate sets them.
	Place Place
	Saved []*Value

	block       *Block
	replacement *Value
	live        bool
	position    int
	group       *group
}

// IsConst reports whether v is there and is a constant.
func (v *Value) IsConst() bool { return v != nil && v.Op == Const }

func (v *Value) operands() [3]*Value { return [3]*Value{v.A, v.B, v.C} }

// leaves reports whether v may leave the function and come back.
func (v *Value) leaves() bool {
	return v.Op == Poll || v.Op == Exit || v.Op == Call || v.Op == Store && v.C.Kind == Pointer
}

// A Place is a register, counted within its class, or a slot of the frame.
type Place struct {
	Register bool
	N        int
}

// A Block is a run of instructions that ends in a jump, a branch or a return.
type Block struct {
	Phis, Values []*Value
	Preds, Succs []*Block
	// Cold marks a block that rarely runs.
	Cold bool
	// Index is its place in Func.Blocks.
	Index int

	// final is set once it has all its predecessors.
	final      bool
	order      int // in reverse postorder, from 1
	dominator  *Block
	memory     []*Value
	start, end int
	weight     float64
	seen       *Value
}

// Last returns the instruction that ends b.
func (b *Block) Last() *Value { return b.Values[len(b.Values)-1] }

// A Func is a function. It starts in its first block.
type Func struct {
	Blocks []*Block
	// Size is the number of slots in its frame, and Outgoing the most that it uses of a callee's.
	Size, Outgoing int
	// SaveArea is the first slot for the values in Value.Saved.
	SaveArea int

	constants map[constant]*Value
	pool      []*Value
	spare     []Value
}

type constant struct {
	kind Kind
	bits int64
}

// Const returns the function's one value for a constant.
func (f *Func) Const(kind Kind, bits int64) *Value {
	key := constant{kind, bits}
	v := f.constants[key]
	if v == nil {
		v = f.newValue(Value{Op: Const, Kind: kind, Imm: bits}, f.Blocks[0])
		f.constants[key], f.pool = v, append(f.pool, v)
	}
	return v
}

// Int returns an integer constant.
func (f *Func) Int(n int64) *Value { return f.Const(Int, n) }

func (f *Func) newValue(v Value, in *Block) *Value {
	if len(f.spare) == 0 {
		f.spare = make([]Value, 32)
	}
	p := &f.spare[0]
	*p, f.spare = v, f.spare[1:]
	p.block = in
	return p
}

// resolve returns what stands for v now.
func resolve(v *Value) *Value {
	for v != nil && v.replacement != nil {
		v = v.replacement
	}
	return v
}
