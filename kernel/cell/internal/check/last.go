package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// Go forbids _ as a value, so a cell can use it for the last result and change no legal program.

// lastName is what such a _ is renamed to. Messages drop the suffix.
const lastName = "_ˍ0"

// KeepResult makes _ stand for the result of the cell, which has run and shown so many values. After several, it stands for none.
func (u *Unit) KeepResult(values int) {
	u.Env.last = nil
	if values != 1 {
		return
	}
	t := u.Info.TypeOf(u.Result)
	if tuple, ok := t.(*types.Tuple); ok { // the value, and an error that was nil
		t = tuple.At(0).Type()
	}
	u.Env.last = types.Default(t)
}

// LastResult returns the variable that the cell reads as _, or nil. It needs a value before the cell is lowered.
func (u *Unit) LastResult() *types.Var {
	v, _ := u.automatic[lastName].(*types.Var)
	return v
}

// lastResult gives the cell a variable of its own for _, so that its functions keep the value that _ had.
func (c *checker) lastResult() {
	if c.Env.last == nil || c.native || c.Cell.Program {
		return
	}
	used := false
	for _, d := range append([]ast.Decl{c.Cell.Body}, c.Cell.Decls...) {
		ast.PreorderStack(d, nil, func(n ast.Node, stack []ast.Node) bool {
			if id, ok := n.(*ast.Ident); ok && id.Name == "_" && isOperand(id, stack) {
				id.Name, used = lastName, true
			}
			_, fields := n.(*ast.FieldList) // which hold only names and types
			return !fields
		})
	}
	if used {
		v := types.NewVar(token.NoPos, c.Env.pkg, lastName, c.Env.last)
		c.automatic[lastName], c.entities[v] = v, &Entity{}
		c.Env.nameless = append(c.Env.nameless, v)
	}
}

// isOperand reports whether e, which lies under the nodes of stack, is read and not declared or assigned to.
func isOperand(e ast.Expr, stack []ast.Node) bool {
	switch parent := stack[len(stack)-1].(type) {
	case *ast.ParenExpr:
		return isOperand(parent, stack[:len(stack)-1])
	case *ast.AssignStmt:
		return slices.Contains(parent.Rhs, e)
	case *ast.ValueSpec:
		return slices.Contains(parent.Values, e)
	case *ast.RangeStmt:
		return parent.X == e
	case *ast.SelectorExpr:
		return parent.X == e
	case *ast.FuncDecl, *ast.TypeSpec, *ast.ImportSpec, *ast.LabeledStmt, *ast.BranchStmt, *ast.IncDecStmt:
		return false
	}
	return true
}
