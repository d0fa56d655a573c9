package lower

import (
	"go/ast"
	"go/types"
	"reflect"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/reify"
	"piclab/kernel/cell/internal/rt"
)

// asWork gives v another work type with the same layout.
func (f *function) asWork(v value, to reflect.Type) value {
	switch {
	case v.work == to:
		return v
	case v.work.AssignableTo(to):
		return f.compute(to, "%s", v).as(v.typ)
	default:
		return f.applyAs(core.Cast, rt.Cast(v.work, to), v).as(v.typ)
	}
}

// retype gives v a type with the same layout.
func (f *function) retype(v value, t types.Type) value { return f.asWork(v, f.types.Work(t)).as(t) }

// plain makes sure that a container's elements have their own work types, which those of a compiled
// type lack if they are instances of generic types or structs with unexported fields.
func (f *function) plain(v value) value {
	if want := f.types.Work(v.typ.Underlying()); !v.work.AssignableTo(want) {
		return f.asWork(v, want)
	}
	return v
}

// assignable makes the conversion that Go makes in an assignment to a variable of type t.
func (f *function) assignable(v value, t types.Type) value {
	to := f.types.Work(t)
	switch {
	case isNil(v):
		return f.zero(t)
	case v.work == to:
		return v.as(t)
	case basic(to):
		return f.convert(v, t) // an untyped boolean
	case to.Kind() != reflect.Interface:
		return f.retype(v, t)
	case rt.StraddlesNative(f.types.Real(v.typ), to):
		panic(reify.Unsupported(rt.Straddle))
	}
	if !f.once && (f.sites[0].Source != nil || f.inOrder) {
		f.at(f.pos) // for a report of what is not compiled
	}
	if f.types.Real(v.typ) == v.work {
		return f.compute(to, "%s", v).as(t)
	}
	return f.invoke(f.slow("puts a value in an interface", rt.Box(v.work, f.types.Real(v.typ), to)), v)[0].as(t)
}

func (f *function) conversion(e *ast.CallExpr) value {
	t := f.typeOf(e)
	// To a type parameter, the conversion of a constant is not itself constant.
	if c := f.info.Types[e.Args[0]].Value; c != nil && hasInfo(t, types.IsNumeric) && !hasInfo(f.typeOf(e.Args[0]), types.IsString) {
		if _, untyped := f.info.TypeOf(e).(*types.TypeParam); untyped {
			return f.constant(c, t)
		}
	}
	v := f.operand(e.Args[0])
	if is[*types.Slice](v.typ) {
		f.at(e.Lparen)
	}
	return f.convert(v, t)
}

// convert is an explicit conversion.
func (f *function) convert(v value, t types.Type) value {
	to := f.types.Work(t)
	switch {
	case isNil(v) || v.work == to || to.Kind() == reflect.Interface:
		return f.assignable(v, t)
	case basic(v.work) && basic(to) && yaegiConverts(v.work.Kind(), to.Kind()):
		return f.compute(to, "%s(%s)", f.typeName(to), f.variable(v)).as(t)
	case v.work.Kind() == to.Kind() || v.work.Kind() == reflect.UnsafePointer || to.Kind() == reflect.UnsafePointer:
		if v.work.Size() != to.Size() {
			refuse("%v is laid out differently on this platform and cannot be converted to %v; embed it in a struct instead", v.typ, t)
		}
		return f.retype(v, t)
	}
	// Package reflect wants the elements of a string's slice to be plain bytes or runes.
	if to.Kind() == reflect.String && v.work.Kind() == reflect.Slice {
		v = f.asWork(v, textSlice(v.work))
	} else if to.Kind() == reflect.Slice {
		return f.retype(f.applyAs(core.Convert, rt.Convert(v.work, textSlice(to)), v), t)
	}
	return f.applyAs(core.Convert, rt.Convert(v.work, to), v).as(t)
}

func textSlice(t reflect.Type) reflect.Type {
	if t.Elem().Kind() == reflect.Uint8 {
		return reflect.TypeFor[[]byte]()
	}
	return reflect.TypeFor[[]rune]()
}

// yaegiConverts reports whether a conversion by way of the 64-bit types gives the compiler's result.
func yaegiConverts(from, to reflect.Kind) bool {
	float := func(k reflect.Kind) bool { return k == reflect.Float32 || k == reflect.Float64 }
	switch {
	case from == to || to == reflect.Float64:
		return true
	case to == reflect.String:
		return false
	case to == reflect.Float32:
		return float(from)
	default:
		return !float(from) || to == reflect.Int || to == reflect.Int64
	}
}

// assert is a type assertion, with a second value if it is checked.
func (f *function) assert(v value, t types.Type, checked bool) []value {
	results := f.invoke(f.slow("asserts a type", rt.Assert(v.work, f.types.Work(t), f.types.Real(t), checked)), v)
	results[0].typ = t
	return results
}
