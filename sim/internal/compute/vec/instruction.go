package vec

import (
	"math"

	"piclab/sim/internal/compute/poly"
)

// None stands for an absent place.
const None = -1

// An Op is one step of a formula. Each sets an accumulator, which holds one number for each lane.
type Op int32

// In these, a and b are the places that an instruction names, and k is the constant that its B names.
// Those up to OpSelect take a and b, those from OpLoad to OpAddScaled a, and the rest no place.
const (
	OpProduct    Op = iota // acc = a b
	OpAddProduct           // acc += a b
	OpSubProduct           // acc -= a b
	OpSum                  // acc = a + b
	OpDifference           // acc = a - b
	OpSelect               // acc = a if acc < 0, and otherwise b

	OpLoad // acc = a
	OpAdd  // acc += a
	OpSub  // acc -= a
	OpMul  // acc *= a
	OpDiv  // acc /= a
	OpMin  // NaN if either is
	OpMax
	OpClamp     // acc = the nearest number from 0 to a, or 0 if acc is NaN
	OpScaled    // acc = k a
	OpAddScaled // acc += k a

	OpConst    // acc = k
	OpAddConst // acc += k
	OpMulConst // acc *= k
	OpInvert   // acc = k / acc
	OpSame
	OpSqrt
	OpAbs
	OpFloor
	OpLog // NaN unless acc is positive, finite and not subnormal
	OpExp

	OpTable // acc = row B of the Table at acc
)

// Places returns how many the operation reads.
func (op Op) Places() int {
	switch {
	case op <= OpSelect:
		return 2
	case op <= OpAddScaled:
		return 1
	}
	return 0
}

func (op Op) takesConstant() bool { return op >= OpScaled && op <= OpInvert }

// An Instruction is an operation and its operands. Unless they are [None], Store is a place that
// takes the result, and Fetch one in an array whose later batches are to be brought into cache.
type Instruction struct {
	Op                 Op
	A, B, Store, Fetch int32
	Table              *poly.Table
}

// A Place holds one number for each lane.
type Place = [Lanes]float64

// Place returns the row's values.
func (r *Row) Place() *Place { return (*Place)(r[:]) }

// A Memory is what instructions name. Its places are a batch of each array, and then the rows.
// Machine code does not check that it stays in them.
type Memory struct {
	Arrays    [][]float64
	First     int // the index at which the batch starts in every array
	Rows      []Row
	Constants []float64
	spills    []Row
}

// Place returns one by its number.
func (m *Memory) Place(i int32) *Place {
	if row := int(i) - len(m.Arrays); row >= 0 {
		return m.Rows[row].Place()
	}
	return (*Place)(m.Arrays[i][m.First : m.First+Lanes])
}

// A Routine carries out instructions on every lane.
type Routine interface{ Run(m *Memory) }

const leastNormal = 0x1p-1022

// Clamp is [OpClamp].
func Clamp(x, limit float64) float64 {
	if !(x > 0) {
		x = 0
	}
	if x < limit {
		return x
	}
	return limit
}

// Apply returns the result of an operation from OpSame to OpExp on one number.
func (op Op) Apply(x float64) float64 {
	switch {
	case op == OpSame:
		return x
	case op == OpSqrt:
		return math.Sqrt(x)
	case op == OpAbs:
		return math.Abs(x)
	case op == OpFloor:
		return math.Floor(x)
	case op == OpExp:
		return math.Exp(x)
	case x >= leastNormal && x <= math.MaxFloat64:
		return math.Log(x)
	}
	return math.NaN()
}
