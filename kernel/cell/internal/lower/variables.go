package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"sync/atomic"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/rtype"
	"piclab/kernel/cell/internal/typewalk"
)

// place returns where a variable is.
func (f *function) place(v *types.Var, pos token.Pos) value {
	if local, ok := f.variables[v]; ok {
		return local
	}
	e := f.cell.Entity(v)
	if e == nil {
		compiled := f.symbol(v.Pkg().Path(), v.Name())
		f.types.Learn(v.Type(), compiled.Type().Elem())
		return pointee(f.export(rtype.Cast(compiled, reflect.PointerTo(f.types.Work(v.Type())))), v.Type())
	}
	pointer := pointee(f.export(f.storage(v, e)), nil)
	if !f.inOrder && e.Storage.Elem().IsNil() {
		f.failIf(pointer.text+" == nil", pos, marked(f.unit, core.Fails, rt.Undefined), f.export(reflect.ValueOf(v.Name())))
	}
	return pointee(pointer, v.Type())
}

// storage returns the pointer to a notebook variable's pointer. Defining the name again makes a new
// variable, which functions see and earlier pointers do not.
func (u *unit) storage(v *types.Var, e *check.Entity) reflect.Value {
	if !e.Storage.IsValid() {
		e.Storage = reflect.New(reflect.PointerTo(u.types.Work(v.Type())))
		u.undo = append(u.undo, func() { e.Storage = reflect.Value{} })
	}
	return e.Storage
}

// declare makes a new variable, with a value of its type or else with zero.
func (f *function) declare(v *types.Var, initial *value) {
	t := f.subst.Type(v.Type())
	work, entity := f.types.Work(t), f.cell.Entity(v)
	if entity == nil && !f.onHeap[v] && !large(work) {
		if initial == nil {
			initial = new(f.zero(t))
		}
		f.variables[v] = f.local(work).as(t)
		f.store(f.variables[v], *initial)
		return
	}
	cell := f.allocate(t)
	if initial != nil {
		f.store(cell, *initial)
	}
	if entity == nil {
		pointer := f.local(reflect.PointerTo(work))
		f.store(pointer, f.address(cell))
		f.variables[v] = pointee(pointer, t)
		return
	}
	ran := new(atomic.Bool)
	f.program.ran[v] = ran
	f.store(pointee(f.export(f.storage(v, entity)), nil), f.address(cell))
	f.invoke(helper(f.unit, func() { ran.Store(true) }))
}

// local returns a variable that lasts to the end of the block.
func (f *function) local(t reflect.Type) value {
	v := f.slot(t)
	f.locals = append(f.locals, v)
	return v
}

// renew gives a loop's variable a new cell for the next turn.
func (f *function) renew(v *types.Var) {
	if old := f.variables[v]; f.onHeap[v] {
		cell := f.allocate(old.typ)
		f.store(cell, old)
		f.emit("%s = %s", old.pointer, cell.pointer)
	}
}

// allocate returns a new zeroed variable on the heap.
func (f *function) allocate(t types.Type) value {
	work := f.types.Work(t)
	if large(work) {
		return pointee(f.applyAs(core.New, rt.New(work)), t)
	}
	return pointee(f.compute(reflect.PointerTo(work), "new(%s)", f.typeName(work)), t)
}

// findEscapes marks the variables under root that are captured or have their address taken.
func (s *source) findEscapes(root ast.Node) {
	for n := range ast.Preorder(root) {
		switch n := n.(type) {
		case *ast.FuncLit:
			s.escape(s.captured(n, n.Body)...)
		case *ast.RangeStmt:
			if is[*types.Signature](s.typeOf(n.X)) {
				s.escape(s.captured(n, n.Key, n.Value, n.Body)...)
			}
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				s.escapeRoot(n.X)
			}
		case *ast.SliceExpr:
			if is[*types.Array](s.typeOf(n.X)) {
				s.escapeRoot(n.X)
			}
		case *ast.SelectorExpr:
			sel := s.info.Selections[n]
			if sel != nil && sel.Kind() == types.MethodVal && !is[*types.Pointer](s.typeOf(n.X)) && wantsPointer(sel.Obj().(*types.Func)) {
				s.escapeRoot(n.X)
			}
		}
	}
}

func wantsPointer(m *types.Func) bool {
	_, pointer := types.Unalias(m.Origin().Signature().Recv().Type()).(*types.Pointer)
	return pointer
}

func (s *source) escape(vars ...*types.Var) {
	for _, v := range vars {
		s.onHeap[v] = true
	}
}

// escapeRoot marks the variable that e is a part of.
func (s *source) escapeRoot(e ast.Expr) {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v, ok := s.info.Uses[e].(*types.Var); ok {
			s.escape(v)
		}
	case *ast.SelectorExpr:
		if s.info.Selections[e] != nil && !is[*types.Pointer](s.typeOf(e.X)) {
			s.escapeRoot(e.X)
		}
	case *ast.IndexExpr:
		if is[*types.Array](s.typeOf(e.X)) {
			s.escapeRoot(e.X)
		}
	}
}

// captured returns the variables that the parts use and that are declared outside whole.
func (s *source) captured(whole ast.Node, parts ...ast.Node) (vars []*types.Var) {
	for _, part := range parts {
		if part == nil {
			continue
		}
		for n := range ast.Preorder(part) {
			id, _ := n.(*ast.Ident)
			v, ok := s.info.Uses[id].(*types.Var)
			if ok && !v.IsField() && (v.Pos() < whole.Pos() || v.Pos() >= whole.End()) && !slices.Contains(vars, v) {
				vars = append(vars, v)
			}
		}
	}
	return vars
}

// capture makes f's variables parameters of inner, and returns the arguments for them.
func (f *function) capture(inner *function, vars []*types.Var) (params, args []value) {
	for _, v := range vars {
		if outer, local := f.variables[v]; local {
			param := value{text: f.fresh("p"), work: reflect.PointerTo(outer.work)}
			inner.variables[v] = pointee(param, outer.typ)
			params, args = append(params, param), append(args, f.address(outer))
		}
	}
	return params, args
}

func (s *source) tuple(vars *types.Tuple) []types.Type {
	return typewalk.Types(s.subst.Type(vars).(*types.Tuple))
}
