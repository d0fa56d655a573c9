package rt

import (
	"reflect"
)

// maker makes a function with one result.
func maker(in []reflect.Type, out reflect.Type, body func(args []reflect.Value) reflect.Value) reflect.Value {
	return reflect.MakeFunc(reflect.FuncOf(in, []reflect.Type{out}, false), func(args []reflect.Value) []reflect.Value {
		return []reflect.Value{body(args)}
	})
}

// action makes a function with no result.
func action(in []reflect.Type, body func(args []reflect.Value)) reflect.Value {
	return reflect.MakeFunc(reflect.FuncOf(in, nil, false), func(args []reflect.Value) []reflect.Value {
		body(args)
		return nil
	})
}

func list(ts ...reflect.Type) []reflect.Type { return ts }

var (
	intType   = reflect.TypeFor[int]()
	boolType  = reflect.TypeFor[bool]()
	frameType = reflect.TypeFor[*Frame]()
)

// invoke calls f with arguments whose variadic part is already a slice.
func invoke(f reflect.Value, args []reflect.Value) []reflect.Value {
	switch {
	case f.IsNil():
		NilPointer()
	case f.Type().IsVariadic():
		return f.CallSlice(args)
	}
	return f.Call(args)
}
