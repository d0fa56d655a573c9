package formula

import (
	"errors"
	"math"
	"strconv"

	"piclab/sim/internal/compute/expr"
	"piclab/sim/internal/compute/vec"
)

// A Scalar is a number that each particle has. The zero Scalar is 0.
type Scalar expr.Value

// Const returns the same number for every particle.
func Const(x float64) Scalar { return Scalar(expr.Const(x)) }

func apply(op vec.Op, args ...Scalar) Scalar { return Scalar(expr.Apply(op, values(args)...)) }

func values(list []Scalar) []expr.Value {
	converted := make([]expr.Value, len(list))
	for i, s := range list {
		converted[i] = expr.Value(s)
	}
	return converted
}

func scalars(list []expr.Value) []Scalar {
	converted := make([]Scalar, len(list))
	for i, v := range list {
		converted[i] = Scalar(v)
	}
	return converted
}

// Add returns s + t.
func (s Scalar) Add(t Scalar) Scalar { return apply(vec.OpAdd, s, t) }

// Sub returns s - t.
func (s Scalar) Sub(t Scalar) Scalar { return apply(vec.OpSub, s, t) }

// Mul returns s t.
func (s Scalar) Mul(t Scalar) Scalar { return apply(vec.OpMul, s, t) }

// Div returns s / t.
func (s Scalar) Div(t Scalar) Scalar { return apply(vec.OpDiv, s, t) }

// Plus returns s + k.
func (s Scalar) Plus(k float64) Scalar { return s.Add(Const(k)) }

// Scale returns k s.
func (s Scalar) Scale(k float64) Scalar { return Const(k).Mul(s) }

// Min returns the lesser of s and t.
func (s Scalar) Min(t Scalar) Scalar { return apply(vec.OpMin, s, t) }

// Max returns the greater of s and t.
func (s Scalar) Max(t Scalar) Scalar { return apply(vec.OpMax, s, t) }

// Abs returns the magnitude.
func (s Scalar) Abs() Scalar { return apply(vec.OpAbs, s) }

// Sqrt returns the square root.
func (s Scalar) Sqrt() Scalar { return apply(vec.OpSqrt, s) }

// Log returns the natural logarithm, which is NaN unless s is positive.
func (s Scalar) Log() Scalar { return apply(vec.OpLog, s) }

// Exp returns e to the power s.
func (s Scalar) Exp() Scalar { return apply(vec.OpExp, s) }

// Pow returns s to the power k. Unless k is a whole number from -64 to 64, s must be positive.
func (s Scalar) Pow(k float64) Scalar {
	switch {
	case k != math.Trunc(k) || math.Abs(k) > 64:
		return s.Log().Scale(k).Exp()
	case k == 0:
		return Const(1)
	case k < 0:
		return Const(1).Div(s.Pow(-k))
	case int(k)%2 == 1:
		return s.Mul(s.Pow(k - 1))
	}
	root := s.Pow(k / 2)
	return root.Mul(root)
}

// Sum returns the sum of the terms.
func Sum(terms ...Scalar) (sum Scalar) {
	for _, t := range terms {
		sum = sum.Add(t)
	}
	return sum
}

// Dot returns the sum of the products of two lists of the same length.
func Dot(a, b []Scalar) (sum Scalar) {
	if len(a) != len(b) {
		panic(errors.New("formula.Dot was given lists of different lengths"))
	}
	for i := range a {
		sum = sum.Add(a[i].Mul(b[i]))
	}
	return sum
}

// IfLess returns then where a < b, and otherwise elsewhere. Both are computed, and in an energy
// both need finite derivatives.
func IfLess(a, b, then, otherwise Scalar) Scalar {
	return apply(vec.OpSelect, a.Sub(b), then, otherwise)
}

// String returns the number, if it is the same for every particle.
func (s Scalar) String() string {
	if !expr.Known(expr.Value(s)) {
		return "<a number for each particle>"
	}
	return strconv.FormatFloat(expr.Evaluate(expr.Value(s))[0], 'g', -1, 64)
}
