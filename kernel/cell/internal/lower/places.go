package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/typewalk"
)

// large reports whether a type is only reached through pointers. On every call of a function, yaegi
// makes a variable for each field, element and pointee that the function mentions.
func large(t reflect.Type) bool { return t.Size() > 512 }

// pointee returns what p points to, which has the type t. It does not check for nil.
func pointee(p value, t types.Type) value {
	return value{text: "(*" + p.text + ")", work: p.work.Elem(), typ: t, pointer: p.text}
}

func (f *function) checkNotNil(v value, pos token.Pos) {
	f.failIf(f.variable(v).text+" == nil", pos, marked(f.unit, core.NilPointer, rt.NilPointer))
}

func (f *function) deref(p value, pos token.Pos) value {
	f.checkNotNil(p, pos)
	t := elem(p.typ)
	return pointee(f.asWork(p, reflect.PointerTo(f.types.Work(t))), t)
}

// address returns a pointer to a place.
func (f *function) address(place value) value {
	pointer := value{text: place.pointer, work: reflect.PointerTo(place.work)}
	if place.pointer == "" {
		pointer = f.compute(pointer.work, "&%s", place)
	} else if _, pointer.constant = f.symbols[place.pointer]; pointer.constant {
		pointer = f.copyOf(pointer)
	}
	if place.typ != nil {
		pointer.typ = types.NewPointer(place.typ)
	}
	return pointer
}

func (f *function) addressOf(e *ast.UnaryExpr) value {
	if literal, ok := ast.Unparen(e.X).(*ast.CompositeLit); ok {
		return f.composite(literal, f.typeOf(e))
	}
	return f.retype(f.address(f.operand(e.X)), f.typeOf(e))
}

// field returns field i of a struct, or of the struct that v points to.
func (f *function) field(v value, i int, pos token.Pos) value {
	if is[*types.Pointer](v.typ) {
		v = f.deref(v, pos)
	}
	declared := v.typ.Underlying().(*types.Struct).Field(i)
	stored, found := v.work.FieldByName(declared.Name())
	if f.types.Native(v.typ) == nil || !found {
		stored = v.work.Field(i)
	} else {
		f.types.Learn(declared.Type(), stored.Type)
	}
	work := f.types.Work(declared.Type())
	if large(work) || stored.Type != work || !stored.IsExported() {
		p := f.address(v)
		return pointee(f.offset(p, work, stored.Offset, literal(1)), declared.Type())
	}
	base := v.text
	if _, symbol := f.symbols[v.pointer]; v.pointer != "" && !symbol {
		base = v.pointer
	}
	return value{text: base + "." + stored.Name, work: work, typ: declared.Type()}
}

// offset returns the pointer to a value of type work that is n times stride bytes on from p.
func (f *function) offset(p value, work reflect.Type, stride uintptr, n value) value {
	return f.invoke(f.known(core.Meaning{Role: core.Offset, Stride: stride}, rt.Offset(p.work, work, stride)), p, n)[0]
}

func (f *function) index(e *ast.IndexExpr) value {
	if is[*types.Map](f.typeOf(e.X)) {
		return f.lookup(e)[0]
	}
	v := f.operand(e.X)
	if is[*types.Pointer](v.typ) {
		v = f.deref(v, e.Lbrack)
	}
	v, i := f.variable(v), f.integer(e.Index)
	if n := f.length(v); !i.constant || !n.constant {
		fail := marked(f.unit, core.OutOfRange, rt.OutOfRange)
		f.failIf(fmt.Sprintf("%s >= %s", i, n), e.Lbrack, fail, i, n)
		if !i.constant {
			f.failIf(i.text+" < 0", e.Lbrack, fail, i, n)
		}
	}
	return f.element(v, i)
}

// element returns an element of a string, an array or a slice that is known to have it.
func (f *function) element(v, i value) value {
	if isString(v.typ) {
		return f.compute(reflect.TypeFor[byte](), "%s[%s]", v, i).as(types.Typ[types.Byte])
	}
	t := elem(v.typ)
	work := f.types.Work(t)
	switch {
	case v.work.Kind() == reflect.Array && (large(v.work) || v.work.Elem() != work):
		p := f.address(v)
		return pointee(f.offset(p, work, work.Size(), i), t)
	case large(work) || v.work.Elem() != work:
		v = f.asWork(v, reflect.SliceOf(work))
		return pointee(f.applyAs(core.Element, rt.Element(v.work), v, i), t)
	}
	return value{text: fmt.Sprintf("%s[%s]", v, i), work: work, typ: t}
}

// lookup returns the two values of an index into a map.
func (f *function) lookup(e *ast.IndexExpr) []value {
	m, key := f.mapAndKey(e.X, e.Index)
	f.at(e.Lbrack)
	found := f.invoke(f.known(core.Meaning{Role: core.MapGet, Name: "reads a map"}, rt.MapGet(m.work)), m, key)
	return []value{found[0].as(elem(m.typ)), found[1]}
}

func (f *function) mapAndKey(x, key ast.Expr) (value, value) {
	m := f.plain(f.operand(x))
	return m, f.operandAs(key, m.typ.Underlying().(*types.Map).Key())
}

// integer lowers an index, a length or a count as an int.
func (f *function) integer(e ast.Expr) value {
	if c := f.info.Types[e].Value; c != nil {
		return f.constant(c, types.Typ[types.Int])
	}
	return f.convert(f.operand(e), types.Typ[types.Int])
}

// length is the built-in len.
func (f *function) length(v value) value { return f.measure("len", v) }

func (f *function) measure(builtin string, v value) value {
	t, _ := typewalk.Deref(v.typ)
	if array, ok := t.Underlying().(*types.Array); ok {
		return literal(int(array.Len()))
	}
	return f.compute(intType, "%s(%s)", builtin, f.variable(v)).as(types.Typ[types.Int])
}

func (f *function) slice(e *ast.SliceExpr) value {
	v, t := f.operand(e.X), types.Default(f.typeOf(e))
	if is[*types.Array](v.typ) {
		v = f.address(v)
	} else if is[*types.Pointer](v.typ) {
		f.checkNotNil(v, e.Lbrack)
	}
	args := []value{v, literal(0), {}}
	if e.Low != nil {
		args[1] = f.integer(e.Low)
	}
	if e.High != nil {
		args[2] = f.integer(e.High)
	} else {
		args[2] = f.length(v)
	}
	if e.Slice3 {
		args = append(args, f.integer(e.Max))
	}
	result := v.work
	if result.Kind() == reflect.Pointer {
		result = reflect.SliceOf(result.Elem().Elem())
	}
	f.at(e.Lbrack)
	return f.retype(f.applyAs(core.Slice, rt.Slice(v.work, result, e.Slice3), args...), t)
}
