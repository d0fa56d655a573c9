package ir

import (
	"math"
	"math/bits"
)

// Integer returns the result of an operation from Add to ShiftRightUnsigned on integers.
func (op Op) Integer(a, b int64) int64 {
	switch op {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Rem:
		return a % b
	case DivUnsigned:
		return int64(uint64(a) / uint64(b))
	case RemUnsigned:
		return int64(uint64(a) % uint64(b))
	case MulHigh:
		high, _ := bits.Mul64(uint64(a), uint64(b))
		return int64(high) - a>>63&b - b>>63&a
	case And:
		return a & b
	case Or:
		return a | b
	case Xor:
		return a ^ b
	case ShiftLeft:
		return a << uint64(b)
	case ShiftRight:
		return a >> uint64(b)
	default:
		return int64(uint64(a) >> uint64(b))
	}
}

// fold returns something simpler that has the result of v, or else v, which it may have rewritten.
func (s *simplifier) fold(v *Value) *Value {
	switch {
	case v.Kind == Int && Add <= v.Op && v.Op <= ShiftRightUnsigned:
		return s.foldInteger(v)
	case v.Op == Extend && v.A.IsConst():
		return s.Int(v.Width.Extend(v.A.Imm))
	case v.Op == Convert && v.Kind == Float64 && v.A.Kind == Int && v.A.IsConst():
		return s.Const(Float64, int64(math.Float64bits(float64(v.A.Imm))))
	case v.Op == Div && v.Kind == Float64 && v.B.IsConst():
		// The reciprocal of a power of two is exact.
		y := math.Float64frombits(uint64(v.B.Imm))
		if fraction, exponent := math.Frexp(y); fraction == 0.5 && -1000 < exponent && exponent < 1000 {
			v.Op, v.B = Mul, s.Const(Float64, int64(math.Float64bits(1/y)))
		}
	case v.Op == Address || v.Op == Load || v.Op == Store:
		foldAddress(v)
		if v.Op == Address && v.B == nil && v.Imm == 0 {
			return v.A
		}
	case (v.Op == Get || v.Op == Put) && v.B.IsConst() && uint64(v.B.Imm) < uint64(s.Size):
		v.Imm, v.B = v.Imm+v.B.Imm, nil
	case v.Op == Check && v.A.IsConst() && v.B.IsConst() && !v.Cond.Holds(v.A.Imm, v.B.Imm):
		return nil
	case v.Op == Check && v.A.Op == Address && v.Cond == Equal && v.B == s.Const(Pointer, 0):
		return nil
	case v.Op == Branch && v.Cond == NotEqual && v.A.Op == Compare && v.B == s.Int(0):
		v.Cond, v.A, v.B = v.A.Cond, v.A.A, v.A.B
	}
	return v
}

// LargestOffset bounds the Imm of an address, so that it fits in an instruction.
const LargestOffset = 1 << 30

func foldAddress(v *Value) {
	if base := v.A; base.Op == Address && (v.B == nil || base.B == nil) && v.Imm+base.Imm < LargestOffset {
		if v.A, v.Imm = base.A, v.Imm+base.Imm; v.B == nil {
			v.B, v.Shift = base.B, base.Shift
		}
	}
	if v.B.IsConst() && uint64(v.B.Imm) < LargestOffset && v.Imm+v.B.Imm<<v.Shift < LargestOffset {
		v.Imm, v.B, v.Shift = v.Imm+v.B.Imm<<v.Shift, nil, 0
	}
}

func (s *simplifier) binary(op Op, a, b *Value) *Value {
	return s.add(s.newValue(Value{Op: op, Kind: Int, A: a, B: b}, s.block))
}

func (s *simplifier) foldInteger(v *Value) *Value {
	commutes := v.Op == Add || v.Op == Mul || And <= v.Op && v.Op <= Xor
	if commutes && v.A.IsConst() {
		v.A, v.B = v.B, v.A
	}
	divides := Div <= v.Op && v.Op <= RemUnsigned
	if !v.B.IsConst() || divides && v.B.Imm == 0 {
		return v
	}
	x, n := v.A, v.B.Imm
	power, log := n > 0 && n&(n-1) == 0, int64(bits.TrailingZeros64(uint64(n)))
	switch {
	case x.IsConst():
		return s.Int(v.Op.Integer(x.Imm, n))
	case n == 0 && (v.Op == Add || v.Op == Sub || v.Op >= Or), n == 1 && v.Op == Div:
		return x
	case v.Op == Mul && power:
		return s.binary(ShiftLeft, x, s.Int(log))
	case v.Op == DivUnsigned && power:
		return s.binary(ShiftRightUnsigned, x, s.Int(log))
	case v.Op == RemUnsigned && power:
		return s.binary(And, x, s.Int(n-1))
	case v.Op == Div && power:
		// A negative number is rounded up: (x + (n-1 if x < 0)) >> log.
		bias := s.binary(ShiftRightUnsigned, s.binary(ShiftRight, x, s.Int(63)), s.Int(64-log))
		return s.binary(ShiftRight, s.binary(Add, x, bias), s.Int(log))
	case v.Op == Div && n > 0:
		return s.divide(x, n)
	case v.Op == Rem && n > 0:
		return s.binary(Sub, x, s.binary(Mul, s.binary(Div, x, v.B), v.B))
	}
	return v
}

// divide is x/n for a positive n that is no power of two, as in Granlund and Montgomery 1994, figure 5.2:
//
//	l = ⌈log₂ n⌉,  m = ⌊2^(63+l) / n⌋ + 1 - 2⁶⁴,  x/n = (x + high(m x)) >> (l-1) - x>>63
func (s *simplifier) divide(x *Value, n int64) *Value {
	l := bits.Len64(uint64(n))
	m, _ := bits.Div64(1<<(l-1), 0, uint64(n))
	sum := s.binary(Add, s.binary(MulHigh, x, s.Int(int64(m+1))), x)
	return s.binary(Sub, s.binary(ShiftRight, sum, s.Int(int64(l-1))), s.binary(ShiftRight, x, s.Int(63)))
}
