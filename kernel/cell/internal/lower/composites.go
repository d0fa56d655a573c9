package lower

import (
	"go/ast"
	"go/constant"
	"go/types"
	"reflect"
	"slices"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/typewalk"
)

// composite lowers a literal of type t, or its address if t is a pointer. The value is built in a
// variable of its own, so that "v = T{v.b, v.a}" reads v before it writes it.
func (f *function) composite(e *ast.CompositeLit, t types.Type) value {
	literalType, pointer := typewalk.Deref(t)
	target := func() value {
		if pointer || large(f.types.Work(literalType)) {
			return f.allocate(literalType)
		}
		return f.copyOf(f.zero(literalType))
	}
	var v value
	switch under := literalType.Underlying().(type) {
	case *types.Struct:
		v = target()
		f.fillStruct(v, under, e)
	case *types.Array:
		v = target()
		f.fillElements(v, e)
	default:
		if v = f.container(e, literalType); pointer {
			cell := target()
			f.store(cell, v)
			v = cell
		}
	}
	if pointer {
		return f.retype(f.address(v), t)
	}
	return v
}

func (f *function) fillStruct(v value, t *types.Struct, e *ast.CompositeLit) {
	for i, element := range e.Elts {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			element = pair.Value
			i = slices.IndexFunc(slices.Collect(t.Fields()), func(field *types.Var) bool { return field.Name() == pair.Key.(*ast.Ident).Name })
		}
		f.scoped(&f.temporaries, func() {
			if x := f.operandAs(element, t.Field(i).Type()); t.Field(i).Name() != "_" {
				f.store(f.field(v, i, element.Pos()), x)
			}
		})
	}
}

// elements returns the elements of an array or slice literal, the index of each, and its length.
func (f *function) elements(e *ast.CompositeLit) (values []ast.Expr, indices []int, length int) {
	next := 0
	for _, element := range e.Elts {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			key, _ := constant.Int64Val(constant.ToInt(f.info.Types[pair.Key].Value))
			element, next = pair.Value, int(key)
		}
		values, indices = append(values, element), append(indices, next)
		next++
		length = max(length, next)
	}
	return values, indices, length
}

func (f *function) fillElements(v value, e *ast.CompositeLit) {
	values, indices, _ := f.elements(e)
	for i, element := range values {
		f.scoped(&f.temporaries, func() {
			x := f.operandAs(element, elem(v.typ))
			f.store(f.element(v, literal(indices[i])), x)
		})
	}
}

// container lowers the literal of a slice or a map.
func (f *function) container(e *ast.CompositeLit, t types.Type) value {
	work := f.types.Work(t.Underlying())
	if m, ok := t.Underlying().(*types.Map); ok {
		f.at(e.Pos())
		v := f.applyAs(core.Make, rt.Make(work), literal(len(e.Elts)), literal(0))
		set := f.known(core.Meaning{Role: core.MapSet, Name: "writes a map"}, rt.MapSet(work))
		for _, element := range e.Elts {
			f.scoped(&f.temporaries, func() {
				pair := element.(*ast.KeyValueExpr)
				key, x := f.operandAs(pair.Key, m.Key()), f.operandAs(pair.Value, m.Elem())
				f.at(pair.Pos())
				f.invoke(set, v, key, x)
			})
		}
		return f.retype(v, t)
	}
	values, indices, length := f.elements(e)
	// A table of numbers is built once, not by a statement for each.
	if basic(work.Elem()) && length == len(values) && !slices.ContainsFunc(values, func(e ast.Expr) bool { return f.info.Types[e].Value == nil }) {
		table := reflect.MakeSlice(work, length, length)
		for i, element := range values {
			table.Index(indices[i]).Set(fold(f.info.Types[element].Value, work.Elem()))
		}
		return f.retype(f.applyAs(core.Clone, rt.Clone(table)), t)
	}
	v := f.applyAs(core.Make, rt.Make(work), literal(length), literal(length)).as(t.Underlying())
	f.fillElements(v, e)
	return f.retype(v, t)
}

// pack makes the slice for a variadic parameter.
func (f *function) pack(values []value, t types.Type) value {
	if len(values) == 0 {
		return f.zero(t)
	}
	v := f.applyAs(core.Make, rt.Make(f.types.Work(t)), literal(len(values)), literal(len(values))).as(t)
	for i, x := range values {
		f.scoped(&f.temporaries, func() {
			x = f.assignable(x, elem(t))
			f.store(f.element(v, literal(i)), x)
		})
	}
	return v
}
