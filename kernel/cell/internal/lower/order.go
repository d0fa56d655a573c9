package lower

import (
	"go/ast"
	"go/token"
	"go/types"
)

// Go runs the calls and receives of a statement from left to right, and leaves open when its other
// operands are read. The compiler reads them last: in fmt.Println(n, next()), n is read after the call.
// So a statement first hoists what is sequenced into temporaries, and then lowers the rest, which has
// no side effects.

// sequenced reports whether the compiler evaluates e in its turn.
func (f *function) sequenced(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.CallExpr:
		if f.info.Types[e.Fun].IsType() {
			return len(e.Args) == 1 && is[*types.Slice](f.typeOf(e)) && isString(f.typeOf(e.Args[0]))
		}
		return true
	case *ast.UnaryExpr:
		return e.Op == token.ARROW
	case *ast.BinaryExpr:
		return e.Op == token.LAND || e.Op == token.LOR
	case *ast.CompositeLit:
		return is[*types.Map](f.typeOf(e))
	case *ast.IndexExpr:
		return is[*types.Tuple](f.info.TypeOf(e))
	case *ast.SliceExpr, *ast.TypeAssertExpr:
		return true
	}
	return false
}

// hoist evaluates, in order, the sequenced parts of the expressions.
func (f *function) hoist(list ...ast.Expr) {
	for _, e := range list {
		if e == nil {
			continue
		}
		ast.Inspect(e, func(n ast.Node) bool {
			e, ok := n.(ast.Expr)
			if _, literal := n.(*ast.FuncLit); !ok || literal || f.info.Types[e].Value != nil || f.info.Types[e].IsType() {
				return false
			}
			if f.sequenced(e) {
				f.values(e)
				return false
			}
			return true
		})
	}
}

// values evaluates a sequenced expression, the first time that it is asked for.
func (f *function) values(e ast.Expr) []value {
	e = ast.Unparen(e)
	if values, done := f.hoisted[e]; done {
		return values
	}
	f.visit(e)
	values := f.evaluate(e)
	// The second value of "v, ok :=" is an untyped boolean, which the checker has given a type.
	if tuple, ok := f.typeOf(e).(*types.Tuple); ok && tuple.Len() == 2 && values[1].typ == nil {
		values[1] = f.boolean(values[1], tuple.At(1).Type())
	} else if !ok {
		values = values[:min(1, len(values))]
	}
	for i, v := range values {
		values[i] = f.freeze(v)
	}
	f.hoisted[e], f.computed = values, ""
	return values
}

func (f *function) evaluate(e ast.Expr) []value {
	switch e := e.(type) {
	case *ast.CallExpr:
		if f.info.Types[e.Fun].IsType() {
			f.hoist(e.Args...)
			return []value{f.conversion(e)}
		}
		return f.call(e)
	case *ast.UnaryExpr:
		f.hoist(e.X)
		return f.receive(f.operand(e.X), e.Pos())
	case *ast.BinaryExpr:
		return []value{f.logical(e)}
	case *ast.CompositeLit:
		f.hoist(e.Elts...)
		return []value{f.composite(e, f.typeOf(e))}
	case *ast.IndexExpr:
		f.hoist(e.X, e.Index)
		return f.lookup(e)
	case *ast.SliceExpr:
		f.hoist(e.X, e.Low, e.High, e.Max)
		return []value{f.slice(e)}
	default:
		assertion := e.(*ast.TypeAssertExpr)
		f.hoist(assertion.X)
		v := f.operand(assertion.X)
		f.at(assertion.Lparen)
		return f.assert(v, f.typeOf(assertion.Type), is[*types.Tuple](f.info.TypeOf(e)))
	}
}

// is reports whether the underlying type of t is a T.
func is[T types.Type](t types.Type) bool {
	if t == nil {
		return false
	}
	_, ok := t.Underlying().(T)
	return ok
}

func hasInfo(t types.Type, info types.BasicInfo) bool {
	b, ok := t.Underlying().(*types.Basic)
	return ok && b.Info()&info != 0
}

func isString(t types.Type) bool { return hasInfo(t, types.IsString) }

func isNil(v value) bool { return v.work == nil }

// elem returns the element type of a pointer, an array, a slice, a map or a channel.
func elem(t types.Type) types.Type { return t.Underlying().(interface{ Elem() types.Type }).Elem() }
