package rtype

import (
	"reflect"
	"sync"
	"unsafe"
)

// Cast returns v as a value of a type with the same memory layout. The result may share v's memory.
func Cast(v reflect.Value, to reflect.Type) reflect.Value {
	if v.Type() == to {
		return v
	}
	return reflect.NewAt(to, address(v)).Elem()
}

// address returns a pointer to v, or to a copy of it.
func address(v reflect.Value) unsafe.Pointer {
	if v.CanAddr() {
		return unsafe.Pointer(v.UnsafeAddr())
	}
	p := reflect.New(v.Type())
	p.Elem().Set(v)
	return p.UnsafePointer()
}

// InterfaceMethod returns method i of the interface value v, which is not nil, whether it is exported
// or not. The function has the type fn, whose first parameter is an unsafe.Pointer that takes receiver.
func InterfaceMethod(v reflect.Value, i int, fn reflect.Type) (f, receiver reflect.Value) {
	w := (*words)(address(v))
	// A pointer to a code pointer is a function value.
	closure := unsafe.Add(unsafe.Pointer(&(*itab)(w.tab).code), uintptr(i)*word)
	return reflect.NewAt(fn, unsafe.Pointer(&closure)).Elem(), reflect.ValueOf(w.data)
}

// Body is the function behind a value made by reflect.MakeFunc.
type Body = func(args []reflect.Value) []reflect.Value

// BodyOf returns the function that was given to reflect.MakeFunc to make f. Calling it saves a trip
// through reflection, in time and in stack.
func BodyOf(f reflect.Value) Body {
	return *(*Body)(unsafe.Add(closureOf(f), bodyOffset()))
}

func closureOf(f reflect.Value) unsafe.Pointer { return *(*unsafe.Pointer)(address(f)) }

var bodyOffset = sync.OnceValue(func() uintptr {
	body := func([]reflect.Value) []reflect.Value { return nil }
	want := *(*uintptr)(unsafe.Pointer(&body))
	made := closureOf(reflect.MakeFunc(reflect.TypeFor[func()](), body))
	offset := uintptr(0)
	for *(*uintptr)(unsafe.Add(made, offset)) != want {
		offset += word
	}
	return offset
})

// Same reports whether two interface values are the very same one. Unlike ==, it never panics.
func Same(a, b any) bool { return *(*words)(unsafe.Pointer(&a)) == *(*words)(unsafe.Pointer(&b)) }
