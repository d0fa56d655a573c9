package check

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// preludeSource declares the names that every cell has. Go has no overloading, so must is spelled
// differently for each number of arguments, and overloadMust picks the spelling.
const preludeSource = `package piclab

import "context"

var ctx context.Context

func must[T any](v T, err error) T { for {} }
func mustˍ1(err error) { for {} }
func mustˍ3[A, B any](a A, b B, err error) (A, B) { for {} }
func mustˍ4[A, B, C any](a A, b B, c C, err error) (A, B, C) { for {} }
`

var overloadSuffix = regexp.MustCompile(`ˍ\d`)

// PreludeDocs documents the names that every cell has.
var PreludeDocs = map[string]string{
	"ctx":  "var ctx context.Context\n\nctx is the running cell's context. It carries interrupts and progress to long work.",
	"must": "func must[T any](v T, err error) T\n\nmust returns v, or fails the cell if err is not nil. It also takes an error alone, or up to three values and an error.",
}

var preludePackage = sync.OnceValue(func() *types.Package {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "", preludeSource, 0)
	if err != nil {
		panic(err)
	}
	p, err := (&types.Config{Importer: importer, IgnoreFuncBodies: true}).Check("piclab", fset, []*ast.File{file}, nil)
	if err != nil {
		panic(err)
	}
	return p
})

func prelude(name string) types.Object {
	if name != "ctx" && name != "must" && !strings.HasPrefix(name, "mustˍ") {
		return nil
	}
	return preludePackage().Scope().Lookup(name)
}

// Prelude returns "ctx" or "must" if obj is that predeclared name, and else "".
func Prelude(obj types.Object) string {
	if obj == nil || obj.Pkg() == nil || obj.Pkg().Path() != "piclab" {
		return ""
	}
	return overloadSuffix.ReplaceAllString(obj.Name(), "")
}

// overloadMust renames the calls of must that have other than two arguments, and reports whether
// there were any.
func overloadMust(file *ast.File, info *types.Info, scope map[string]types.Object) (renamed bool) {
	for n := range ast.Preorder(file) {
		call, ok := n.(*ast.CallExpr)
		if !ok || len(call.Args) == 0 {
			continue
		}
		id, ok := call.Fun.(*ast.Ident)
		if !ok || id.Name != "must" || Prelude(info.Uses[id]) != "must" || info.TypeOf(call.Args[0]) == nil {
			continue
		}
		count := len(call.Args)
		if tuple, ok := info.TypeOf(call.Args[0]).(*types.Tuple); ok {
			count = tuple.Len()
		}
		if overload := prelude("mustˍ" + strconv.Itoa(count)); overload != nil {
			id.Name, scope[overload.Name()], renamed = overload.Name(), overload, true
		}
	}
	return renamed
}

// forbidChangingPrelude refuses what would treat ctx as a variable or must as a function value.
func (c *checker) forbidChangingPrelude(root ast.Node) {
	is := func(e ast.Expr, name string) bool {
		id, ok := ast.Unparen(e).(*ast.Ident)
		return ok && Prelude(c.Info.Uses[id]) == name
	}
	called := map[ast.Expr]bool{}
	for n := range ast.Preorder(root) {
		var changed []ast.Expr
		switch n := n.(type) {
		case *ast.AssignStmt:
			changed = n.Lhs
		case *ast.UnaryExpr:
			changed = []ast.Expr{n.X}
		case *ast.CallExpr:
			called[n.Fun] = true
		case *ast.Ident:
			if is(n, "must") && !called[n] {
				c.errorf(n.Pos(), "must can only be called, and infers its own types")
			}
		}
		for _, e := range changed {
			if is(e, "ctx") {
				c.errorf(e.Pos(), "ctx is the running cell's context and cannot be changed; define a variable of your own with :=")
			}
		}
	}
}
