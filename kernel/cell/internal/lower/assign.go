package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/rt"
)

// assign lowers an assignment or a definition of any number of values.
func (f *function) assign(left, right []ast.Expr) {
	f.hoist(left...)
	f.assignValues(left, f.operands(right))
}

// assignValues assigns in Go's two phases: first all operands are read, then all stores are made.
func (f *function) assignValues(left []ast.Expr, values []value) {
	for i, e := range left {
		if t := f.targetType(e); t != nil {
			values[i] = f.assignable(values[i], t)
		}
		if len(left) > 1 && !isNil(values[i]) {
			f.pin(e)
			values[i] = f.freeze(values[i])
		}
	}
	for i, e := range left {
		f.storeTo(e, values[i])
	}
}

// targetType returns nil for the blank identifier.
func (f *function) targetType(e ast.Expr) types.Type {
	if id, ok := ast.Unparen(e).(*ast.Ident); ok && id.Name == "_" {
		return nil
	}
	return f.typeOf(e)
}

// pin reads now the operands that say where e is.
func (f *function) pin(e ast.Expr) {
	hold := func(e ast.Expr) { f.hoisted[ast.Unparen(e)] = []value{f.freeze(f.operand(e))} }
	within := func(x ast.Expr) {
		if t := f.typeOf(x); is[*types.Array](t) || is[*types.Struct](t) {
			f.pin(x)
		} else {
			hold(x)
		}
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.StarExpr:
		hold(e.X)
	case *ast.SelectorExpr:
		if f.info.Selections[e] != nil {
			within(e.X)
		}
	case *ast.IndexExpr:
		within(e.X)
		hold(e.Index)
	}
}

// storeTo assigns a value that has e's type. An identifier that the statement defines is declared.
func (f *function) storeTo(e ast.Expr, v value) {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if e.Name == "_" {
			return
		}
		if defined, ok := f.info.Defs[e].(*types.Var); ok {
			f.declare(defined, &v)
			return
		}
	case *ast.IndexExpr:
		if is[*types.Map](f.typeOf(e.X)) {
			m, key := f.mapAndKey(e.X, e.Index)
			f.at(e.Lbrack)
			f.invoke(f.known(core.Meaning{Role: core.MapSet, Name: "writes a map"}, rt.MapSet(m.work)), m, key, v)
			return
		}
	}
	f.store(f.operand(e), v)
}

// update lowers "x op= y", and "x++" if y is nil.
func (f *function) update(x ast.Expr, op token.Token, y ast.Expr, pos token.Pos) {
	f.hoist(x, y)
	old := f.operand(x)
	var v value
	switch {
	case y == nil:
		v = f.operate(old.work, "%s %s %s", old, op, f.constant(constant.MakeInt64(1), old.typ)).as(old.typ)
	case isString(old.typ):
		// A string that is added to in a loop is the usual way to run out of memory.
		more := f.operandAs(y, old.typ)
		f.at(pos)
		v = f.invoke(f.slow("adds to a string", rt.Concat(old.work)), old, more)[0]
	default:
		v = f.arithmetic(op, old, y, pos)
	}
	if index, ok := ast.Unparen(x).(*ast.IndexExpr); ok && is[*types.Map](f.typeOf(index.X)) {
		f.storeTo(x, v)
	} else {
		f.store(old, v)
	}
}

// declareVars lowers one line of a var declaration.
func (f *function) declareVars(spec *ast.ValueSpec) {
	f.visit(spec)
	var names []ast.Expr
	for _, id := range spec.Names {
		names = append(names, id)
		if len(spec.Values) == 0 && id.Name != "_" {
			f.declare(f.info.Defs[id].(*types.Var), nil)
		}
	}
	if len(spec.Values) > 0 {
		f.assign(names, spec.Values)
	}
}
