package lower

import (
	"go/ast"
	"go/types"
	"strings"

	"piclab/kernel/cell/internal/rt"
)

// show lowers a cell's final expression. If that is a call whose last result is an error, the error
// fails the cell and is not shown.
func (f *function) show(e ast.Expr) {
	values := f.operands([]ast.Expr{e})
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && len(values) > 0 && !f.info.Types[call.Fun].IsType() {
		if last := values[len(values)-1]; types.Identical(last.typ, errorType) && !f.makesError(call) {
			f.at(call.Lparen)
			f.invoke(helper(f.unit, rt.Must), last)
			if values = values[:len(values)-1]; countsBytes(call, values) {
				return
			}
		}
	}
	switch program := f.program; {
	case len(values) == 0 || f.cell.Cell.Quiet:
	case len(values) == 1:
		// Most cells show one value, and the slice would be a tenth of what yaegi has to compile for a small one.
		f.invoke(helper(f.unit, func(v any) { program.values.Store(&[]any{v}) }), f.assignable(values[0], anyType))
	default:
		f.invoke(helper(f.unit, func(values []any) { program.values.Store(&values) }), f.pack(values, types.NewSlice(anyType)))
	}
}

// makesError reports whether a call is there for the error that it returns.
func (f *function) makesError(call *ast.CallExpr) bool {
	selector, ok := call.Fun.(*ast.SelectorExpr)
	if !ok {
		return false
	}
	fn, ok := f.info.Uses[selector.Sel].(*types.Func)
	return ok && (fn.FullName() == "fmt.Errorf" || strings.HasPrefix(fn.FullName(), "errors."))
}

// countsBytes reports whether all that is left of a call is the count from a function such as Println.
func countsBytes(call *ast.CallExpr, values []value) bool {
	name := ""
	switch fun := call.Fun.(type) {
	case *ast.SelectorExpr:
		name = fun.Sel.Name
	case *ast.Ident:
		name = fun.Name
	}
	for _, prefix := range []string{"Print", "Fprint", "Write", "Scan", "Sscan", "Fscan", "Copy"} {
		if strings.HasPrefix(name, prefix) && len(values) == 1 && hasInfo(values[0].typ, types.IsInteger) {
			return true
		}
	}
	return false
}
