package rt

import (
	"fmt"
	"reflect"
	"slices"
	"unsafe"

	"piclab/kernel/cell/internal/rtype"
)

// Box returns the function that puts a value into an interface, under its real type.
func Box(work, real, iface reflect.Type) reflect.Value {
	return maker(list(work), iface, func(args []reflect.Value) reflect.Value {
		return rtype.Cast(args[0], rtype.Current(real)).Convert(iface)
	})
}

// Assert returns the function for a type assertion on a value of type iface. If it is checked, it has
// a second result and does not panic.
func Assert(iface, work, real reflect.Type, checked bool) reflect.Value {
	out := list(work)
	if checked {
		out = append(out, boolType)
	}
	return reflect.MakeFunc(reflect.FuncOf(list(iface), out, false), func(args []reflect.Value) []reflect.Value {
		v, result, ok := rtype.Dynamic(args[0]), reflect.Zero(work), false
		switch {
		case !v.IsValid():
		case real.Kind() == reflect.Interface:
			if ok = v.Type().Implements(real); ok {
				result = v.Convert(real)
			} else if StraddlesNative(v.Type(), real) {
				Throw(runtimeError(Straddle))
			}
		case v.Type() == rtype.Current(real):
			result, ok = rtype.Cast(v, work), true
		}
		if !ok && !checked {
			Throw(assertionError(iface, v, real))
		}
		return []reflect.Value{result, reflect.ValueOf(ok)}[:len(out)]
	})
}

func assertionError(iface reflect.Type, held reflect.Value, want reflect.Type) runtimeError {
	var detail string
	switch {
	case !held.IsValid() && want.Kind() == reflect.Interface:
		detail = fmt.Sprintf("interface is nil, not %v", want)
	case !held.IsValid():
		detail = fmt.Sprintf("%v is nil, not %v", iface, want)
	case want.Kind() == reflect.Interface:
		detail = fmt.Sprintf("%v is not %v", held.Type(), want)
		for m := range want.Methods() {
			if has, ok := held.Type().MethodByName(m.Name); !ok || held.Method(has.Index).Type() != m.Type {
				detail += ": missing method " + m.Name
				break
			}
		}
	case held.Type().String() == want.String():
		detail = fmt.Sprintf("%v is %v, not %[2]v (types from different scopes)", iface, want)
	default:
		detail = fmt.Sprintf("%v is %v, not %v", iface, held.Type(), want)
	}
	return runtimeError("interface conversion: " + detail)
}

// Equal returns == for a type of struct, array or interface.
func Equal(t reflect.Type) reflect.Value {
	return maker(list(t, t), boolType, func(args []reflect.Value) reflect.Value {
		a, b := args[0], args[1]
		if t.Kind() == reflect.Interface && !a.IsNil() && !b.IsNil() {
			a, b = rtype.Dynamic(a), rtype.Dynamic(b)
		}
		return reflect.ValueOf(a.Interface() == b.Interface())
	})
}

// MethodIndex returns the place of a method in an interface.
func MethodIndex(iface reflect.Type, name, pkgPath string) int {
	return slices.IndexFunc(slices.Collect(iface.Methods()), func(m reflect.Method) bool {
		return m.Name == name && m.PkgPath == pkgPath || m.Name == NativeName(name)
	})
}

// Dispatch returns a function of type t that calls a method of its first argument, which is an interface value.
func Dispatch(t reflect.Type, index int) reflect.Value {
	concrete := Concrete(t)
	return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
		if args[0].IsNil() {
			NilPointer()
		}
		var f reflect.Value
		f, args[0] = rtype.InterfaceMethod(args[0], index, concrete)
		return invoke(f, args)
	})
}

// Concrete returns the type that a method has in the table of an interface: its receiver is one pointer.
func Concrete(t reflect.Type) reflect.Type {
	in := slices.Collect(t.Ins())
	in[0] = reflect.TypeFor[unsafe.Pointer]()
	return reflect.FuncOf(in, slices.Collect(t.Outs()), t.IsVariadic())
}

// MethodValue returns the function that binds a copy of a receiver to a method, giving a value of type t.
func MethodValue(method reflect.Value, t reflect.Type) reflect.Value {
	return maker(list(method.Type().In(0)), t, func(args []reflect.Value) reflect.Value {
		receiver := args[0]
		return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
			return invoke(method, append([]reflect.Value{receiver}, args...))
		})
	})
}
