package native

import "math"

// A Value is the result of a step. The zero Value is none.
type Value int

// An Op is an instruction on registers.
type Op struct {
	table, code byte // its opcode map, and its opcode
	form        form
	wide        bool // its short encoding has W set
}

type form uint8

const (
	plain       form = iota // on one value or two
	accumulates             // the first of three is also the result
	shifts                  // by 52 bits; code is the opcode's extension
	selects
	gathers // from the literals, starting at its index
	loads
	broadcasts // a constant or a literal
	stores
	prefetches
)

// The operations. Of two values, the first is on the left.
var (
	Add, Sub   = Op{table: 1, code: 0x58}, Op{table: 1, code: 0x5c}
	Mul, Div   = Op{table: 1, code: 0x59}, Op{table: 1, code: 0x5e}
	Sqrt       = Op{table: 1, code: 0x51}
	Floor      = Op{table: 3, code: 0x09}
	AddProduct = Op{2, 0xb8, accumulates, true} // a + b c
	SubProduct = Op{2, 0xbc, accumulates, true} // a - b c
	IfLess     = Op{form: selects}              // c if a < b, and otherwise d

	// These give their second value if either is NaN.
	min2, max2 = Op{table: 1, code: 0x5d}, Op{table: 1, code: 0x5f}
	// These work on the bits.
	and, or, addBits = Op{table: 1, code: 0x54}, Op{table: 1, code: 0x56}, Op{table: 1, code: 0xd4}
	shiftDown        = Op{code: 2, form: shifts}
	shiftUp          = Op{code: 6, form: shifts}
)

type step struct {
	op   Op
	args []Value
	// index is a place; for a broadcast it is a constant, or if literal is set, one of those.
	index   int
	literal bool
	vector  int // which of those in hand
	// fresh is the last step at which a load's place is sure to hold its value still.
	fresh int
}

// A Builder records a formula over places, each of which holds a batch of lanes.
type Builder struct {
	steps    []step
	literals []float64
	known    map[source]Value
	pieces   map[pieceKey]piece
	lists    map[*float64]int // where those that are looked up start among the literals
}

// A source is a place, a constant or a literal's bits.
type source struct {
	kind  byte
	index uint64
}

// NewBuilder returns an empty formula.
func NewBuilder() *Builder {
	return &Builder{steps: make([]step, 1), known: map[source]Value{}, pieces: map[pieceKey]piece{}, lists: map[*float64]int{}}
}

func (b *Builder) add(s step) Value {
	b.steps = append(b.steps, s)
	return Value(len(b.steps) - 1)
}

// Do returns the result of an operation.
func (b *Builder) Do(op Op, args ...Value) Value { return b.add(step{op: op, args: args}) }

// Get returns what a place holds: the last value that it was Set to, or else its memory.
func (b *Builder) Get(place int) Value {
	key := source{'p', uint64(place)}
	if b.known[key] == 0 {
		b.known[key] = b.add(step{op: Op{form: loads}, index: place})
	}
	if s := &b.steps[b.known[key]]; s.op.form == loads && s.index == place {
		s.fresh = len(b.steps) - 1
	}
	return b.known[key]
}

// Set gives a place a value, and if write is true, puts it in the place's memory.
func (b *Builder) Set(place int, v Value, write bool) {
	if b.known[source{'p', uint64(place)}] = v; write {
		b.add(step{op: Op{form: stores}, args: []Value{v}, index: place})
	}
}

// Prefetch asks for the memory one batch beyond a place, which must be an array.
func (b *Builder) Prefetch(place int) { b.add(step{op: Op{form: prefetches}, index: place}) }

// Constant returns one of the numbers that are given with each run.
func (b *Builder) Constant(i int) Value {
	key := source{'c', uint64(i)}
	if b.known[key] == 0 {
		b.known[key] = b.add(step{op: Op{form: broadcasts}, index: i})
	}
	return b.known[key]
}

// Number returns x.
func (b *Builder) Number(x float64) Value { return b.bits(math.Float64bits(x)) }

func (b *Builder) bits(pattern uint64) Value {
	key := source{'l', pattern}
	if b.known[key] == 0 {
		b.known[key] = b.add(step{op: Op{form: broadcasts}, index: len(b.literals), literal: true})
		b.literals = append(b.literals, math.Float64frombits(pattern))
	}
	return b.known[key]
}
