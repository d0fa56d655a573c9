package native

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"
)

// support is the second file of every cell's package. The kernel sets the hooks.
const support = `package native

import "sync/atomic"

var Hooksˍ struct {
	Stopping *atomic.Int32
	Poll, Deeper func()
	Crashed func(any)
	Exit func(int)
	Fatal, Fatalln func(...any)
	Fatalf func(string, ...any)
	Must func(error)
}

func pollˍ() {
	if Hooksˍ.Stopping.Load() != 0 {
		Hooksˍ.Poll()
	}
}

func guardˍ() {
	if value := recover(); value != nil {
		Hooksˍ.Crashed(value)
	}
}

func mustˍ1(err error) {
	if err != nil {
		Hooksˍ.Must(err)
	}
}
func must[T any](v T, err error) T { mustˍ1(err); return v }
func mustˍ3[A, B any](a A, b B, err error) (A, B) { mustˍ1(err); return a, b }
func mustˍ4[A, B, C any](a A, b B, c C, err error) (A, B, C) { mustˍ1(err); return a, b, c }
`

// guard keeps compiled code from taking the kernel with it, and lets an interrupt stop its loops.
func (t *translation) guard(root ast.Node) {
	for n := range ast.Preorder(root) {
		switch n := n.(type) {
		case *ast.ForStmt:
			t.insert(n.Body.Lbrace+1, "pollˍ();")
		case *ast.BranchStmt:
			if n.Tok == token.GOTO {
				t.insert(n.Pos(), "pollˍ();")
			}
		case *ast.RangeStmt:
			if !t.brief(n) {
				t.insert(n.Body.Lbrace+1, "pollˍ();")
			}
		case *ast.GoStmt:
			if literal, ok := ast.Unparen(n.Call.Fun).(*ast.FuncLit); ok {
				t.insert(literal.Body.Lbrace+1, "defer guardˍ();")
			}
		case *ast.SelectorExpr:
			f, ok := t.Info.Uses[n.Sel].(*types.Func)
			if ok && slices.Contains([]string{"os.Exit", "log.Fatal", "log.Fatalf", "log.Fatalln"}, f.FullName()) {
				// The import must stay in use.
				fmt.Fprintf(&t.borrowed, "var _ = %s.%s\n", t.importAs(f.Pkg().Path()), f.Name())
				t.replace(n, "Hooksˍ."+f.Name())
			}
		}
	}
}

// brief reports whether a loop ends soon by itself: it passes once over memory or a small constant range, and only computes.
func (t *translation) brief(loop *ast.RangeStmt) bool {
	const few = 1000
	switch over := t.Info.Types[loop.X]; over.Type.Underlying().(type) {
	case *types.Slice, *types.Array, *types.Pointer:
	default:
		if over.Value == nil || over.Value.Kind() != constant.Int || constant.Compare(over.Value, token.GTR, constant.MakeInt64(few)) {
			return false
		}
	}
	return t.onlyComputes(loop.Body)
}

// onlyComputes reports whether code has no loop, and calls only package math and those of the cell's functions that are like it.
func (t *translation) onlyComputes(code *ast.BlockStmt) bool {
	for n := range ast.Preorder(code) {
		switch n := n.(type) {
		case *ast.ForStmt, *ast.RangeStmt:
			return false
		case *ast.CallExpr:
			fun, callee := t.Info.Types[n.Fun], typeutil.StaticCallee(t.Info, n)
			if fun.IsType() || fun.IsBuiltin() || callee != nil && callee.Pkg().Path() == "math" {
				continue
			}
			if callee == nil || !t.Owns(callee) {
				return false
			}
			if d := t.Body(t.Entity(callee)).Decl; t.Recursive(d) || !t.onlyComputes(d.Body) {
				return false
			}
		}
	}
	return true
}

// guardRecursion makes the functions that can call themselves watch the depth of the stack.
func (t *translation) guardRecursion() {
	for _, d := range t.Cell.Decls {
		if d, ok := d.(*ast.FuncDecl); ok && t.Recursive(d) {
			t.insert(d.Body.Lbrace+1, "Hooksˍ.Deeper();")
		}
	}
}

// useUnused mentions the variables that nothing reads, which a cell may have and Go may not.
func (t *translation) useUnused(root ast.Node) {
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		id, ok := n.(*ast.Ident)
		if !ok || !slices.Contains(t.Unused, id.Pos()) {
			return true
		}
		use := "_ = " + id.Name + ";"
		for i := len(stack) - 1; i > 0; i-- {
			if _, ok := stack[i].(ast.Stmt); !ok {
				continue
			}
			switch parent := stack[i-1].(type) {
			case *ast.IfStmt:
				t.insert(parent.Body.Lbrace+1, use)
			case *ast.ForStmt:
				t.insert(parent.Body.Lbrace+1, use)
			case *ast.SwitchStmt:
				t.useInClause(parent.Body, use)
			case *ast.TypeSwitchStmt:
				t.useInClause(parent.Body, use)
			default:
				if loop, ok := stack[i].(*ast.RangeStmt); ok {
					t.insert(loop.Body.Lbrace+1, use)
				} else if clause, ok := parent.(*ast.CommClause); ok && clause.Comm == stack[i] {
					t.insert(clause.Colon+1, use)
				} else {
					t.wrap(stack[i], "", ";"+use)
				}
			}
			break
		}
		return true
	})
}

func (t *translation) useInClause(body *ast.BlockStmt, use string) {
	if len(body.List) > 0 {
		t.insert(body.List[0].(*ast.CaseClause).Colon+1, use)
	}
}
