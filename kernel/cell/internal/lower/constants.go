package lower

import (
	"go/constant"
	"go/types"
	"reflect"

	"piclab/kernel/cell/internal/loops/core"
)

// constant returns a value that the checker has folded, as an operand of type t.
func (f *function) constant(c constant.Value, t types.Type) value {
	t = types.Default(t)
	return f.export(fold(c, f.types.Work(t))).as(t)
}

func fold(c constant.Value, t reflect.Type) reflect.Value {
	v := reflect.New(t).Elem()
	exact := true
	switch {
	case t.Kind() == reflect.Bool:
		v.SetBool(constant.BoolVal(c))
	case t.Kind() == reflect.String:
		v.SetString(constant.StringVal(c))
	case v.CanInt():
		var n int64
		n, exact = constant.Int64Val(constant.ToInt(c))
		v.SetInt(n)
	case v.CanUint():
		var n uint64
		n, exact = constant.Uint64Val(constant.ToInt(c))
		v.SetUint(n)
	case v.CanFloat():
		v.SetFloat(round(constant.ToFloat(c), t.Bits()))
	default:
		c = constant.ToComplex(c)
		v.SetComplex(complex(round(constant.Real(c), t.Bits()/2), round(constant.Imag(c), t.Bits()/2)))
	}
	if !exact {
		refuse("constant %v overflows %v", c, t)
	}
	// The copy cannot be assigned, which is how yaegi tells a constant from a variable.
	return reflect.ValueOf(v.Interface())
}

// round rounds once, to a float of so many bits. A constant is never a negative zero.
func round(c constant.Value, bits int) float64 {
	x, _ := constant.Float64Val(c)
	if bits == 32 {
		short, _ := constant.Float32Val(c)
		x = float64(short)
	}
	if x == 0 {
		return 0
	}
	return x
}

// zero returns the zero value of t.
func (f *function) zero(t types.Type) value {
	switch work := f.types.Work(t); {
	case large(work):
		return f.allocate(t)
	case basic(work):
		return f.export(reflect.Zero(work)).as(t)
	default:
		return pointee(f.known(core.Meaning{Role: core.Zero}, reflect.New(work)), t)
	}
}

// basic reports whether t is a boolean, a number or a string.
func basic(t reflect.Type) bool { return t.Kind() <= reflect.Complex128 || t.Kind() == reflect.String }
