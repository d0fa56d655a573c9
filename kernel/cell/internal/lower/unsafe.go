package lower

import (
	"go/ast"
	"go/types"
	"reflect"
	"unsafe"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/rt"
)

// layout is unsafe.Sizeof or Alignof of a type parameter, which the checker cannot fold.
func (f *function) layout(name string, arg ast.Expr) value {
	work := f.types.Work(f.typeOf(arg))
	n := work.Size()
	switch name {
	case "Alignof":
		n = uintptr(work.Align())
	case "Offsetof":
		refuse("unsafe.Offsetof cannot be interpreted in generic code; use reflect.TypeFor[T]().Field(i).Offset")
	}
	return f.export(reflect.ValueOf(n)).as(types.Typ[types.Uintptr])
}

// rawMemory is one of the other functions of package unsafe, whose result has the type t.
func (f *function) rawMemory(name string, e *ast.CallExpr, t types.Type) value {
	raw := types.Typ[types.UnsafePointer]
	var v value
	switch f.at(e.Pos()); name {
	case "Add":
		add := func(p unsafe.Pointer, n int) unsafe.Pointer { return unsafe.Add(p, n) }
		v = f.apply(reflect.ValueOf(add), f.operandAs(e.Args[0], raw), f.integer(e.Args[1]))
	case "Slice", "String":
		// A slice of bytes has the same three words, and a string the first two.
		slice := func(p unsafe.Pointer, n int) []byte { return unsafe.Slice((*byte)(p), n) }
		v = f.apply(reflect.ValueOf(slice), f.convert(f.operand(e.Args[0]), raw), f.integer(e.Args[1]))
	default:
		v = f.operand(e.Args[0]) // SliceData or StringData: the first word
	}
	return f.applyAs(core.Cast, rt.Cast(v.work, f.types.Work(t)), v)
}
