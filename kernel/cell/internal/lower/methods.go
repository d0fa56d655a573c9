package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/reify"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/rtype"
	"piclab/kernel/cell/internal/typewalk"
)

// findMethod returns the method of t that has m's name, and the embedded fields that lead to it. The
// checker's own answer does not do, since t may stand for a type parameter.
func findMethod(t types.Type, m *types.Func) (*types.Func, []int) {
	obj, path, _ := types.LookupFieldOrMethod(t, true, m.Pkg(), m.Name())
	found, ok := obj.(*types.Func)
	if !ok {
		refuse("%v no longer has the method %s; run the cell of the generic function that calls it again", t, m.Name())
	}
	return found, path[:len(path)-1]
}

// withReceiver returns the work type of a method as a function.
func (u *unit) withReceiver(receiver reflect.Type, sig *types.Signature) reflect.Type {
	t := u.types.Work(sig)
	return reify.FuncOf(slices.AppendSeq([]reflect.Type{receiver}, t.Ins()), slices.Collect(t.Outs()), t.IsVariadic())
}

// method returns the method m of v as a function, and the receiver to call it with.
func (f *function) method(v value, m *types.Func, pos token.Pos) (callee, value) {
	m, path := findMethod(v.typ, m)
	for _, i := range path {
		// A compiled type has promoted the method already.
		if t, _ := typewalk.Deref(v.typ); f.types.Native(t) != nil {
			break
		}
		v = f.field(v, i, pos)
	}
	if v.work.Kind() == reflect.Interface {
		index := rt.MethodIndex(v.work, m.Name(), f.types.Method(m, m.Signature()).PkgPath)
		dispatch := rt.Dispatch(f.withReceiver(v.work, m.Signature()), index)
		return callee{value: f.known(core.Meaning{Role: core.Dispatch, Method: index}, dispatch), nature: dispatched}, v
	}

	t, isPointer := typewalk.Deref(v.typ)
	native, pointer := f.types.Native(t), wantsPointer(m)
	if native != nil {
		_, onValue := native.MethodByName(rt.NativeName(m.Name()))
		pointer = !onValue
	}
	if pointer && !isPointer {
		v = f.address(v)
	} else if pointer {
		v = f.retype(v, types.NewPointer(t))
	} else if isPointer {
		v = f.deref(v, pos)
	}
	if native == nil {
		return f.generic(m, typewalk.Args(types.Unalias(t).(*types.Named)), nil), v
	}
	symbol, _ := v.work.MethodByName(rt.NativeName(m.Name()))
	f.types.LearnMethod(m.Signature(), symbol.Type)
	return f.native(m, symbol.Func, f.withReceiver(v.work, m.Signature())), v
}

// methodValue lowers x.M where it is not called, which binds a copy of the receiver.
func (f *function) methodValue(e *ast.SelectorExpr) value {
	fn, receiver := f.method(f.operand(e.X), f.info.Selections[e].Obj().(*types.Func), e.Sel.Pos())
	if fn.nature == dispatched {
		f.checkNotNil(receiver, e.Sel.Pos())
	}
	t := f.typeOf(e)
	f.at(e.Sel.Pos())
	return f.invoke(f.slow("takes a method as a value", rt.MethodValue(f.symbols[fn.text].Value, f.types.Work(t))), receiver)[0].as(t)
}

// methodFunc returns the method expression t.m.
func (u *unit) methodFunc(t types.Type, m *types.Func) reflect.Value {
	m, path := findMethod(t, m)
	base, isPointer := typewalk.Deref(t)
	if entity := u.cell.Entity(m); entity != nil && len(path) == 0 && u.types.Native(base) == nil {
		fn := u.instance(entity, typewalk.Args(types.Unalias(base).(*types.Named)))
		if isPointer == wantsPointer(m) {
			return fn.Value
		}
	}

	fn := rt.NewFunc(u.withReceiver(u.types.Work(t), m.Signature()))
	f := u.newSource(&types.Info{}, nil).newFunction(m.Name(), token.NoPos)
	var params []value
	for work := range fn.Value.Type().Ins() {
		params = append(params, value{text: u.fresh("p"), work: work})
	}
	target, receiver := f.method(params[0].as(t), m, token.NoPos)
	f.emit("return %s", joined(f.perform(invocation{callee: target, args: append([]value{receiver}, params[1:]...)}, token.NoPos)))
	f.finish(fn, params, slices.Collect(fn.Value.Type().Outs()), true)
	return fn.Value
}

// fillMethodTable gives a real type its methods.
func (u *unit) fillMethodTable(t reify.Unfinished) {
	onValue := types.NewMethodSet(t.Type)
	var table []rtype.Method
	for sel := range t.Methods.Methods() {
		m := sel.Obj().(*types.Func)
		// Only its own package can call a compiled type's unexported method.
		if receiver := m.Signature().Recv().Type(); u.cell.Entity(m) == nil && !m.Exported() && !types.IsInterface(receiver) {
			continue
		}
		row := u.types.Method(m, m.Signature())
		row.OnPointer = u.methodFunc(types.NewPointer(t.Type), m)
		if onValue.Lookup(m.Pkg(), m.Name()) != nil {
			row.OnValue = u.methodFunc(t.Type, m)
		}
		table = append(table, row)
	}
	u.noteTable(t.Type, table)
	if err := t.Draft.SetMethods(table); err != nil {
		refuse("%v", err)
	}
}
