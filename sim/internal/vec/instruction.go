package vec

import "math"

// An Op is one step of [Path.Execute]. Each works on an accumulator, which holds one
// number for each lane, and which the assembly keeps in registers.
type Op int32

// In these, a and b are the rows that an instruction names, and k is a constant.
const (
	OpAddProduct Op = iota // acc += a b
	OpStore                // a = acc
	OpProduct              // acc = a b
	OpSubProduct           // acc -= a b
	OpLoad                 // acc = a
	OpAdd                  // acc += a
	OpSub                  // acc -= a
	OpMul                  // acc *= a
	OpRead                 // acc = array A
	OpWrite                // array A = acc
	OpConst                // acc = k, which is constant B
	OpAddConst             // acc += k
	OpMulConst             // acc *= k
	OpAddScaled            // acc += k a
	OpDiv                  // acc /= a
	OpMin                  // NaN if either is
	OpMax
	OpSqrt
	OpAbs
	OpLog // NaN unless acc is positive, finite and not subnormal
	OpExp
	OpSelect // acc = a if acc < 0, and otherwise b
)

// An Instruction is an operation and its operands.
type Instruction struct {
	Op   Op
	A, B int32
}

// A Memory is what instructions name. The assembly does not check that they stay in it.
type Memory struct {
	Rows      []Row
	Constants []float64
	Arrays    [][]float64 // each has Lanes values from Offset on
	Offset    int
}

const leastNormal = 0x1p-1022

// Apply returns the result of an operation from OpSqrt to OpExp on one number.
func (op Op) Apply(x float64) float64 {
	switch {
	case op == OpSqrt:
		return math.Sqrt(x)
	case op == OpAbs:
		return math.Abs(x)
	case op == OpExp:
		return math.Exp(x)
	case x >= leastNormal && x <= math.MaxFloat64:
		return math.Log(x)
	}
	return math.NaN()
}

type batch = [Lanes]float64

// Execute avoids copies: the accumulator is a pointer, and a result goes straight to the row
// that the next instruction would store it in.
func (portable) Execute(code []Instruction, m *Memory) {
	var own batch
	acc := &own
	row := func(i int32) *batch { return (*batch)(m.Rows[i][:]) }
	for i := 0; i < len(code); i++ {
		in := code[i]
		switch in.Op {
		case OpLoad:
			acc = row(in.A)
		case OpRead:
			acc = (*batch)(m.Arrays[in.A][m.Offset:])
		case OpStore:
			*row(in.A) = *acc
		case OpWrite:
			copy(m.Arrays[in.A][m.Offset:][:Lanes], acc[:])
		default:
			out, next := &own, Instruction{Op: OpLoad}
			if i+1 < len(code) {
				next = code[i+1]
			}
			paired := next.Op == OpAddProduct || next.Op == OpSubProduct
			if paired = paired && (in.Op == OpProduct || in.Op == OpAddProduct); paired {
				i++
			}
			if i+1 < len(code) && code[i+1].Op == OpStore {
				i++
				out = row(code[i].A)
			}
			if paired {
				twoProducts(out, acc, in.Op, next.Op, row(in.A), row(in.B), row(next.A), row(next.B))
			} else {
				compute(out, acc, in, m)
			}
			acc = out
		}
	}
}

func twoProducts(out, acc *batch, first, second Op, a, b, c, d *batch) {
	_, _, _, _, _, _ = out[0], acc[0], a[0], b[0], c[0], d[0]
	switch {
	case first == OpProduct && second == OpAddProduct:
		for p := range out {
			out[p] = a[p]*b[p] + c[p]*d[p]
		}
	case first == OpProduct:
		for p := range out {
			out[p] = a[p]*b[p] - c[p]*d[p]
		}
	case second == OpAddProduct:
		for p := range out {
			out[p] = acc[p] + a[p]*b[p] + c[p]*d[p]
		}
	default:
		for p := range out {
			out[p] = acc[p] + a[p]*b[p] - c[p]*d[p]
		}
	}
}

func compute(out, acc *batch, in Instruction, m *Memory) {
	a, b, k := (*batch)(m.Rows[in.A][:]), acc, 0.0
	switch in.Op {
	case OpAddProduct, OpProduct, OpSubProduct, OpSelect:
		b = (*batch)(m.Rows[in.B][:])
	case OpConst, OpAddConst, OpMulConst, OpAddScaled:
		k = m.Constants[in.B]
	}
	_, _, _, _ = out[0], acc[0], a[0], b[0]
	switch in.Op {
	case OpAddProduct:
		for p := range out {
			out[p] = acc[p] + a[p]*b[p]
		}
	case OpSubProduct:
		for p := range out {
			out[p] = acc[p] - a[p]*b[p]
		}
	case OpProduct, OpMul:
		for p := range out {
			out[p] = a[p] * b[p]
		}
	case OpAdd:
		for p := range out {
			out[p] = acc[p] + a[p]
		}
	case OpSub:
		for p := range out {
			out[p] = acc[p] - a[p]
		}
	case OpConst:
		for p := range out {
			out[p] = k
		}
	case OpAddConst:
		for p := range out {
			out[p] = acc[p] + k
		}
	case OpMulConst:
		for p := range out {
			out[p] = acc[p] * k
		}
	case OpAddScaled:
		for p := range out {
			out[p] = acc[p] + k*a[p]
		}
	case OpDiv:
		for p := range out {
			out[p] = acc[p] / a[p]
		}
	case OpMin:
		for p := range out {
			out[p] = min(acc[p], a[p])
		}
	case OpMax:
		for p := range out {
			out[p] = max(acc[p], a[p])
		}
	case OpSelect:
		for p := range out {
			picked := b[p]
			if acc[p] < 0 {
				picked = a[p]
			}
			out[p] = picked
		}
	default:
		for p := range out {
			out[p] = in.Op.Apply(acc[p])
		}
	}
}
