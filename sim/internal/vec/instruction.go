package vec

import "math"

// An Op is one step of [Path.Execute]. Each sets an accumulator, which holds one number for each
// lane, and which the assembly keeps in registers.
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
	OpScaled    // acc = k a
	OpAddScaled // acc += k a

	OpConst    // acc = k
	OpAddConst // acc += k
	OpMulConst // acc *= k
	OpInvert   // acc = k / acc
	OpSame
	OpSqrt
	OpAbs
	OpLog // NaN unless acc is positive, finite and not subnormal
	OpExp

	ops = iota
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

// An Instruction is an operation and its operands. Unless they are [None], Store is a place that
// takes the result, and Fetch one in an array whose later batches are to be brought into cache.
type Instruction struct {
	Op                 Op
	A, B, Store, Fetch int32
}

// A Place holds one number for each lane.
type Place = [Lanes]float64

// Place returns the row's values.
func (r *Row) Place() *Place { return (*Place)(r[:]) }

// A Memory is what instructions name. The assembly does not check that they stay in it.
type Memory struct {
	Places    []*Place
	Constants []float64
}

const leastNormal = 0x1p-1022

// Apply returns the result of an operation from OpSame to OpExp on one number.
func (op Op) Apply(x float64) float64 {
	switch {
	case op == OpSame:
		return x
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

// Execute avoids copies: the accumulator is a pointer to wherever the last result went.
func (portable) Execute(code []Instruction, m *Memory) {
	var own Place
	acc := &own
	for i := 0; i < len(code); i++ {
		in, out := &code[i], &own
		last := in
		if in.Store == None && in.Op <= OpAddProduct && i+1 < len(code) && (code[i+1].Op == OpAddProduct || code[i+1].Op == OpSubProduct) {
			i++
			last = &code[i]
		}
		if last.Store != None {
			out = m.Places[last.Store]
		}
		switch {
		case last != in:
			twoProducts(out, acc, in.Op, last.Op, m.Places[in.A], m.Places[in.B], m.Places[last.A], m.Places[last.B])
		case in.Op == OpLoad && in.Store == None:
			out = m.Places[in.A]
		default:
			compute(out, acc, in, m)
		}
		acc = out
	}
}

func twoProducts(out, acc *Place, first, second Op, a, b, c, d *Place) {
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

func compute(out, acc *Place, in *Instruction, m *Memory) {
	a, b, k := acc, acc, 0.0
	if in.Op.Places() > 0 {
		a = m.Places[in.A]
	}
	switch {
	case in.Op.Places() == 2:
		b = m.Places[in.B]
	case in.Op >= OpScaled && in.Op <= OpInvert:
		k = m.Constants[in.B]
	}
	_, _, _, _ = out[0], acc[0], a[0], b[0]
	switch in.Op {
	case OpLoad, OpSame:
		*out = *a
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
	case OpSum, OpAdd:
		for p := range out {
			out[p] = a[p] + b[p]
		}
	case OpSub:
		a, b = acc, a
		fallthrough
	case OpDifference:
		for p := range out {
			out[p] = a[p] - b[p]
		}
	case OpConst:
		for p := range out {
			out[p] = k
		}
	case OpAddConst:
		for p := range out {
			out[p] = acc[p] + k
		}
	case OpScaled, OpMulConst:
		for p := range out {
			out[p] = k * a[p]
		}
	case OpAddScaled:
		for p := range out {
			out[p] = acc[p] + k*a[p]
		}
	case OpDiv:
		for p := range out {
			out[p] = acc[p] / a[p]
		}
	case OpInvert:
		for p := range out {
			out[p] = k / acc[p]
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
	case OpSqrt:
		for p := range out {
			out[p] = math.Sqrt(acc[p])
		}
	default:
		for p := range out {
			out[p] = in.Op.Apply(acc[p])
		}
	}
}
