package rt

import (
	"fmt"
	"reflect"
	"unsafe"

	"piclab/kernel/cell/internal/rtype"
)

// Slice returns the function for slicing a string, a slice or a pointer to an array with two or three
// indices.
func Slice(t, result reflect.Type, three bool) reflect.Value {
	in := list(t, intType, intType)
	if three {
		in = append(in, intType)
	}
	return maker(in, result, func(args []reflect.Value) reflect.Value {
		s, low, high := reflect.Indirect(args[0]), int(args[1].Int()), int(args[2].Int())
		switch {
		case three:
			_ = make([]struct{}, s.Cap())[low:high:args[3].Int()]
			return s.Slice3(low, high, int(args[3].Int()))
		case s.Kind() == reflect.Slice:
			_ = make([]struct{}, s.Cap())[low:high]
		default:
			checkBounds(low, high, s.Len())
		}
		return s.Slice(low, high)
	})
}

// Offset returns the function that takes a pointer and a count, and gives a pointer to a value of
// type to, that many times stride bytes further on.
func Offset(from, to reflect.Type, stride uintptr) reflect.Value {
	return maker(list(from, intType), reflect.PointerTo(to), func(args []reflect.Value) reflect.Value {
		return reflect.NewAt(to, unsafe.Add(args[0].UnsafePointer(), args[1].Int()*int64(stride)))
	})
}

// Element returns the function that points at an element of a slice.
func Element(t reflect.Type) reflect.Value {
	return maker(list(t, intType), reflect.PointerTo(t.Elem()), func(args []reflect.Value) reflect.Value {
		return args[0].Index(int(args[1].Int())).Addr()
	})
}

// Cast returns the conversion between two types with one layout.
func Cast(from, to reflect.Type) reflect.Value {
	return maker(list(from), to, func(args []reflect.Value) reflect.Value { return rtype.Cast(args[0], to) })
}

// Convert returns a conversion that changes the representation: between strings, slices and arrays,
// or between numbers.
func Convert(from, to reflect.Type) reflect.Value {
	return maker(list(from), to, func(args []reflect.Value) reflect.Value {
		v, array := args[0], to
		if to.Kind() == reflect.Pointer {
			array = to.Elem()
		}
		switch {
		case array.Kind() == reflect.Array && v.Len() < array.Len():
			Throw(runtimeError(fmt.Sprintf("runtime error: cannot convert slice with length %d to array or pointer to array with length %d", v.Len(), array.Len())))
		case to.Kind() == reflect.String:
		case v.CanInt():
			v = number(v.Int(), to.Kind())
		case v.CanUint():
			v = number(v.Uint(), to.Kind())
		case v.CanFloat():
			v = number(v.Float(), to.Kind())
		}
		return v.Convert(to)
	})
}

// number converts in one step, as compiled code does. Package reflect goes by way of the 64-bit
// types, which rounds twice and overflows differently.
func number[T int64 | uint64 | float64](x T, to reflect.Kind) reflect.Value {
	switch to {
	case reflect.Float32:
		return reflect.ValueOf(float32(x))
	case reflect.Int32:
		return reflect.ValueOf(int32(x))
	case reflect.Int16:
		return reflect.ValueOf(int16(x))
	case reflect.Int8:
		return reflect.ValueOf(int8(x))
	case reflect.Uint32:
		return reflect.ValueOf(uint32(x))
	case reflect.Uint16:
		return reflect.ValueOf(uint16(x))
	case reflect.Uint8:
		return reflect.ValueOf(uint8(x))
	default:
		return reflect.ValueOf(x)
	}
}

// The states of the body of a loop over a function. A positive state says how the body left the loop.
const (
	RangeReady     = 0
	RangeRunning   = -1
	RangeExhausted = -2
)

// BadRange panics for an iterator that called the body of its loop, or returned, in this state.
func BadRange(state int, returned bool) {
	message := "continued iteration after function for loop body returned false"
	switch {
	case returned:
		message = "recovered a loop body panic and did not resume panicking"
	case state == RangeRunning:
		message = "continued iteration after loop body panic"
	case state == RangeExhausted:
		message = "continued iteration after whole loop exit"
	}
	Throw(runtimeError("runtime error: range function " + message))
}
