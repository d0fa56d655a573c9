package habit

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"
)

// sharedUpdates notes where the body of a parallel loop updates one place in every turn, as in sum += x[i]. The threads
// would lose each other's updates. A body that takes a lock is left alone.
func (s *search) sharedUpdates(n ast.Node, _ []ast.Node) {
	call, ok := n.(*ast.CallExpr)
	if !ok || len(call.Args) != 2 {
		return
	}
	loop := typeutil.StaticCallee(s.Info, call)
	body, ok := ast.Unparen(call.Args[1]).(*ast.FuncLit)
	if !ok || loop == nil || loop.Pkg().Path() != "piclab/sim/parallel" {
		return
	}
	locks := func(id *ast.Ident) bool { return id.Name == "Lock" }
	own := func(id *ast.Ident) bool {
		obj := s.Info.ObjectOf(id)
		if field, ok := obj.(*types.Var); ok && field.IsField() {
			return false
		}
		return obj == nil || body.Pos() <= obj.Pos() && obj.Pos() < body.End()
	}
	if mentions(body, locks) {
		return
	}
	for n := range ast.Preorder(body) {
		for _, target := range updated(n) {
			if !mentions(target, own) {
				s.note(target.Pos(), "all turns of this parallel loop update "+types.ExprString(target)+
					" at once, so updates will be lost; use parallel.Sum, or give each turn an element of its own")
			}
		}
	}
}

// updated returns the places that a statement gives a value that depends on their last one.
func updated(n ast.Node) (targets []ast.Expr) {
	switch n := n.(type) {
	case *ast.IncDecStmt:
		return []ast.Expr{n.X}
	case *ast.AssignStmt:
		for _, target := range n.Lhs {
			reads := func(value ast.Expr) bool {
				for part := range ast.Preorder(value) {
					if e, ok := part.(ast.Expr); ok && types.ExprString(e) == types.ExprString(target) {
						return true
					}
				}
				return false
			}
			if n.Tok != token.ASSIGN || slices.ContainsFunc(n.Rhs, reads) {
				targets = append(targets, target)
			}
		}
	}
	return targets
}

func mentions(n ast.Node, match func(*ast.Ident) bool) bool {
	for part := range ast.Preorder(n) {
		if id, ok := part.(*ast.Ident); ok && match(id) {
			return true
		}
	}
	return false
}
