package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"

	"piclab/kernel/cell/internal/check"
)

// operand lowers an expression that has one value. An addressable expression gives its place.
func (f *function) operand(e ast.Expr) value {
	e = ast.Unparen(e)
	if tv := f.info.Types[e]; tv.Value != nil {
		return f.constant(tv.Value, f.typeOf(e))
	}
	if _, done := f.hoisted[e]; done || f.sequenced(e) {
		return f.values(e)[0]
	}
	f.visit(e)
	if fn, ok := f.namedFunction(e); ok && fn.native != nil {
		return f.apply(fn.native.Current()).as(fn.typ)
	} else if ok {
		return fn.value
	}
	switch e := e.(type) {
	case *ast.Ident:
		return f.identifier(e)
	case *ast.FuncLit:
		return f.closure(e)
	case *ast.CompositeLit:
		return f.composite(e, f.typeOf(e))
	case *ast.SelectorExpr:
		return f.selector(e)
	case *ast.IndexExpr:
		return f.index(e)
	case *ast.StarExpr:
		return f.deref(f.operand(e.X), e.Pos())
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			return f.addressOf(e)
		}
		return f.unary(e)
	case *ast.BinaryExpr:
		return f.binary(e)
	case *ast.CallExpr:
		return f.conversion(e)
	}
	panic(fmt.Sprintf("unexpected %T", e))
}

// operandAs lowers an expression that is assigned to a variable of type t.
func (f *function) operandAs(e ast.Expr, t types.Type) value { return f.assignable(f.operand(e), t) }

// operands lowers a list of expressions, or one expression that has several values.
func (f *function) operands(list []ast.Expr) (values []value) {
	f.hoist(list...)
	if len(list) == 1 {
		if _, several := f.info.TypeOf(list[0]).(*types.Tuple); several {
			return f.values(list[0])
		}
	}
	for _, e := range list {
		values = append(values, f.operand(e))
	}
	return values
}

func (f *function) identifier(id *ast.Ident) value {
	switch obj := f.info.Uses[id].(type) {
	case *types.Nil:
		return value{text: "nil", typ: types.Typ[types.UntypedNil], constant: true}
	case *types.Var:
		if check.Prelude(obj) == "ctx" {
			return f.context(obj.Type())
		}
		return f.place(obj, id.Pos())
	}
	panic("unexpected use of " + id.Name)
}

func (f *function) selector(e *ast.SelectorExpr) value {
	sel := f.info.Selections[e]
	switch {
	case sel == nil:
		return f.identifier(e.Sel)
	case sel.Kind() == types.MethodVal:
		return f.methodValue(e)
	case sel.Kind() == types.MethodExpr:
		return f.retype(f.export(f.methodFunc(f.typeOf(e.X), sel.Obj().(*types.Func))), f.typeOf(e))
	}
	v := f.operand(e.X)
	for _, i := range sel.Index() {
		v = f.field(v, i, e.Sel.Pos())
	}
	return v
}
