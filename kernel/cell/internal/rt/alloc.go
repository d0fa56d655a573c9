package rt

import (
	"fmt"
	"reflect"
	"slices"

	"piclab/internal/memory"
	"piclab/kernel/cell/internal/rtype"
)

// Unchecked is the most bytes that are allocated without asking whether they fit.
const Unchecked = 1 << 16

// reserve panics unless n values of this size will fit in memory. It also polls, since one large
// allocation takes as long as many turns of a loop.
func reserve(what string, n float64, size uintptr) {
	if bytes := n * float64(size); bytes > Unchecked {
		Poll()
		if err := memory.Check(bytes); err != nil {
			Throw(runtimeError(fmt.Sprintf("out of memory: %s %v", what, err)))
		}
	}
}

// New returns the built-in new.
func New(t reflect.Type) reflect.Value {
	what := "a " + t.String()
	return maker(nil, reflect.PointerTo(t), func([]reflect.Value) reflect.Value {
		reserve(what, 1, t.Size())
		return reflect.New(t)
	})
}

// Make returns the built-in make, which always takes a length and a capacity.
func Make(t reflect.Type) reflect.Value {
	what := "this " + t.String()
	return maker(list(intType, intType), t, func(args []reflect.Value) reflect.Value {
		length, capacity := int(args[0].Int()), int(args[1].Int())
		switch t.Kind() {
		case reflect.Map:
			// The size is only a hint.
			return reflect.MakeMapWithSize(t, min(max(length, 0), 1<<20))
		case reflect.Chan:
			_ = make(chan struct{}, min(length, 0))
			reserve(what, float64(length), t.Elem().Size())
			return rtype.Cast(reflect.MakeChan(reflect.ChanOf(reflect.BothDir, t.Elem()), length), t)
		default:
			_ = make([]struct{}, length, capacity)
			reserve(what, float64(capacity), t.Elem().Size())
			return reflect.MakeSlice(t, length, capacity)
		}
	})
}

// Append returns the built-in append for a slice and n elements.
func Append(t reflect.Type, n int) reflect.Value {
	return maker(append(list(t), slices.Repeat(list(t.Elem()), n)...), t, func(args []reflect.Value) reflect.Value {
		reserveGrowth(args[0], n)
		return reflect.Append(args[0], args[1:]...)
	})
}

// AppendSlice returns the built-in append for a slice and the elements of a slice or a string.
func AppendSlice(t, more reflect.Type) reflect.Value {
	return maker(list(t, more), t, func(args []reflect.Value) reflect.Value {
		reserveGrowth(args[0], args[1].Len())
		if more.Kind() == reflect.String {
			return reflect.AppendSlice(args[0], reflect.ValueOf([]byte(args[1].String())))
		}
		return reflect.AppendSlice(args[0], args[1])
	})
}

// Grow returns the function that gives a slice the room that appending n elements would.
func Grow(t reflect.Type, n int) reflect.Value {
	return maker(list(t), t, func(args []reflect.Value) reflect.Value {
		reserveGrowth(args[0], n)
		s := copyOf(args[0])
		s.Grow(n)
		return s
	})
}

func reserveGrowth(s reflect.Value, extra int) {
	if s.Cap()-s.Len() < extra {
		reserve("appending to this slice", 1.25*(float64(s.Len())+float64(extra)), s.Type().Elem().Size())
	}
}

// Concat returns + for a type of string.
func Concat(t reflect.Type) reflect.Value {
	return maker(list(t, t), t, func(args []reflect.Value) reflect.Value {
		reserve("this string", float64(args[0].Len()+args[1].Len()), 1)
		return reflect.ValueOf(args[0].String() + args[1].String()).Convert(t)
	})
}

// Copy returns the built-in copy.
func Copy(to, from reflect.Type) reflect.Value {
	return maker(list(to, from), intType, func(args []reflect.Value) reflect.Value {
		Poll()
		return reflect.ValueOf(reflect.Copy(args[0], args[1]))
	})
}

// Clone returns a function that makes a copy of a slice.
func Clone(s reflect.Value) reflect.Value {
	return maker(nil, s.Type(), func([]reflect.Value) reflect.Value {
		clone := reflect.MakeSlice(s.Type(), s.Len(), s.Len())
		reflect.Copy(clone, s)
		return clone
	})
}
