package reify

import (
	"fmt"
	"go/types"
	"reflect"
	"unsafe"
)

// shape returns a type with the layout of t that mentions no type of a cell, and so is finite.
func (ts *Types) shape(t types.Type) reflect.Type {
	if native := ts.Native(t); native != nil {
		return native
	}
	switch t := t.Underlying().(type) {
	case *types.Interface:
		if t.Empty() {
			return reflect.TypeFor[any]()
		}
		return reflect.TypeFor[error]()
	case *types.Struct:
		fields := make([]reflect.StructField, t.NumFields())
		for i := range fields {
			fields[i] = reflect.StructField{Name: fmt.Sprint("F", i), Type: ts.shape(t.Field(i).Type())}
		}
		return reflect.StructOf(fields)
	case *types.Array:
		return compose(t, ts.shape)
	case *types.Signature:
		return compose(t, func(types.Type) reflect.Type { return reflect.TypeFor[[]byte]() })
	default:
		return compose(t, func(types.Type) reflect.Type { return reflect.TypeFor[byte]() })
	}
}

// maxParameters is the limit of reflect.FuncOf, less room for what lowering adds.
const maxParameters = 120

// CheckParameters refuses a function with n parameters and results, if those are too many.
func CheckParameters(n int) {
	if n > maxParameters {
		panic(Unsupported(fmt.Sprintf("a function has more than %d parameters, results and captured variables; group some in a struct", maxParameters)))
	}
}

// FuncOf is reflect.FuncOf, with a clear refusal where that has a limit.
func FuncOf(in, out []reflect.Type, variadic bool) reflect.Type {
	CheckParameters(len(in) + len(out))
	return reflect.FuncOf(in, out, variadic)
}

// compose builds any underlying type but a struct or an interface.
func compose(t types.Type, part func(types.Type) reflect.Type) reflect.Type {
	switch t := t.(type) {
	case *types.Basic:
		return basics[t.Kind()]
	case *types.Pointer:
		return reflect.PointerTo(part(t.Elem()))
	case *types.Slice:
		return reflect.SliceOf(part(t.Elem()))
	case *types.Array:
		elem := part(t.Elem())
		if float64(t.Len())*float64(elem.Size()) > 1<<40 {
			panic(Unsupported(fmt.Sprintf("type %v is larger than a terabyte", t)))
		}
		return reflect.ArrayOf(int(t.Len()), elem)
	case *types.Map:
		return reflect.MapOf(part(t.Key()), part(t.Elem()))
	case *types.Chan:
		return reflect.ChanOf(directions[t.Dir()], part(t.Elem()))
	case *types.Signature:
		list := func(vars *types.Tuple) (out []reflect.Type) {
			for v := range vars.Variables() {
				out = append(out, part(v.Type()))
			}
			return out
		}
		return FuncOf(list(t.Params()), list(t.Results()), t.Variadic())
	}
	panic(fmt.Sprintf("no run-time type for %v", t))
}

var directions = map[types.ChanDir]reflect.ChanDir{
	types.SendRecv: reflect.BothDir, types.SendOnly: reflect.SendDir, types.RecvOnly: reflect.RecvDir,
}

var basics = map[types.BasicKind]reflect.Type{
	types.Bool: reflect.TypeFor[bool](), types.String: reflect.TypeFor[string](),
	types.Int: reflect.TypeFor[int](), types.Uint: reflect.TypeFor[uint](),
	types.Int8: reflect.TypeFor[int8](), types.Uint8: reflect.TypeFor[uint8](),
	types.Int16: reflect.TypeFor[int16](), types.Uint16: reflect.TypeFor[uint16](),
	types.Int32: reflect.TypeFor[int32](), types.Uint32: reflect.TypeFor[uint32](),
	types.Int64: reflect.TypeFor[int64](), types.Uint64: reflect.TypeFor[uint64](),
	types.Float32: reflect.TypeFor[float32](), types.Float64: reflect.TypeFor[float64](),
	types.Complex64: reflect.TypeFor[complex64](), types.Complex128: reflect.TypeFor[complex128](),
	types.Uintptr: reflect.TypeFor[uintptr](), types.UnsafePointer: reflect.TypeFor[unsafe.Pointer](),
	types.UntypedNil: reflect.TypeFor[any](),
}
