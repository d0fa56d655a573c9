package check

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"runtime"
	"slices"
	"strings"

	"piclab/kernel/cell/internal/syntax"
)

// checker is a Unit in the making.
type checker struct {
	*Unit
	native   bool
	problems syntax.Problems
	// importing lists the directories of the packages that are being read.
	importing []string
	// unchanged has those that have been read, and are as the notebook has them.
	unchanged map[string]*types.Package
	// vars are the variable declarations that are checked as Go checks those of a package.
	vars []ast.Decl
	// reused are the types that the cell declares just as the notebook has them already.
	reused map[string]*types.Named
	// declared maps the cell's functions and methods to their objects.
	declared map[*ast.FuncDecl]*types.Func
}

// Check checks a cell, to be interpreted or, if it is native, compiled. The error is a syntax.Problems,
// and then nothing has changed.
func (e *Env) Check(cell *syntax.Cell, native bool) (*Unit, error) {
	c := e.check(cell, native, false)
	if len(c.problems) == 0 {
		return c.Unit, nil
	}
	c.Rollback()
	slices.SortStableFunc(c.problems, func(a, b syntax.Problem) int { return a.At.Offset - b.At.Offset })
	return nil, slices.Compact(c.problems)
}

// Probe checks as much of a faulty cell as it can. The Unit must be rolled back.
func (e *Env) Probe(cell *syntax.Cell) *Unit { return e.check(cell, false, true).Unit }

func (e *Env) check(cell *syntax.Cell, native, persist bool) *checker {
	c := &checker{
		native: native,
		Unit: &Unit{
			Env: e, Cell: cell, Info: newInfo(), Statements: cell.Body.Body.List,
			names: map[string]types.Object{}, automatic: map[string]types.Object{}, entities: map[types.Object]*Entity{},
			bodies: map[*Entity]*Func{}, uses: map[types.Object][]types.Object{}, holds: map[types.Object][]types.Object{},
		},
		reused: map[string]*types.Named{}, declared: map[*ast.FuncDecl]*types.Func{}, unchanged: map[string]*types.Package{},
	}
	for _, phase := range []func(){c.onlyDeclarations, c.lastResult, c.imports, c.declarations, c.statements, c.functions, c.orderGlobals, c.followConstants} {
		if len(c.problems) == 0 || persist {
			c.guard(phase)
		}
	}
	return c
}

// guard reports a crash of the checker as a fault of the cell, which costs the user nothing else.
func (c *checker) guard(phase func()) {
	defer func() {
		if r := recover(); r != nil {
			c.errorf(token.NoPos, "piclab failed to check this cell (%v); please report it", r)
		}
	}()
	phase()
}

func (c *checker) errorf(pos token.Pos, format string, args ...any) {
	c.problems = append(c.problems, syntax.Problem{At: c.Env.Files.Locate(pos), Message: fmt.Sprintf(format, args...)})
}

// language is the version of Go that lowering knows, whichever release has built it.
const language = "go1.26"

var sizes = types.SizesFor("gc", runtime.GOARCH)

func newInfo() *types.Info {
	return &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Instances: map[*ast.Ident]types.Instance{},
		Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}, Implicits: map[ast.Node]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, Scopes: map[ast.Node]*types.Scope{},
	}
}

// visible returns what the identifiers in decls stand for outside them. The names in hidden are
// about to be declared.
func (c *checker) visible(decls []ast.Decl, hidden []string) map[string]types.Object {
	scope := map[string]types.Object{}
	for _, d := range decls {
		for id := range identifiers(d) {
			if obj := c.resolve(id.Name); obj != nil && !slices.Contains(hidden, id.Name) {
				scope[id.Name] = obj
			}
		}
	}
	return scope
}

// resolve looks a name up in the cell, among the automatic names, and in the notebook, in that order.
func (c *checker) resolve(name string) types.Object {
	for _, names := range []map[string]types.Object{c.names, c.automatic, c.Env.names} {
		if obj := names[name]; obj != nil {
			return obj
		}
	}
	return nil
}

// layer checks decls as the one file of a package that can see the objects in scope.
func (c *checker) layer(decls []ast.Decl, scope map[string]types.Object, info *types.Info) (errs []types.Error) {
	for {
		// The package and its scope keep their addresses, or earlier types would be another package's.
		// Those stand one scope out, since the checker expects to have declared all of its own.
		outer := types.NewScope(types.Universe, token.NoPos, token.NoPos, "notebook")
		for _, obj := range scope {
			if obj.Parent() != types.Universe {
				outer.Insert(obj)
			}
		}
		*c.Env.pkg.Scope() = *types.NewScope(outer, token.NoPos, token.NoPos, "cell")
		errs = nil
		conf := types.Config{GoVersion: language, Sizes: sizes, Error: func(err error) {
			if e, _ := errors.AsType[types.Error](err); e.Soft && strings.Contains(e.Msg, "declared and not used") {
				c.Unused = append(c.Unused, e.Pos)
			} else {
				errs = append(errs, e)
			}
		}}
		file := &ast.File{Name: ast.NewIdent("main"), Decls: decls}
		_ = types.NewChecker(&conf, c.Env.Files.Set, c.Env.pkg, info).Files([]*ast.File{file}) // conf.Error has them all.
		if len(errs) == 0 || !overloadMust(file, info, scope) {
			return errs
		}
	}
}

func (c *checker) report(errs []types.Error) {
	for _, e := range errs {
		// A message that starts with a tab only points at another place.
		if !strings.HasPrefix(e.Msg, "\t") {
			c.errorf(e.Pos, "%s%s", overloadSuffix.ReplaceAllString(e.Msg, ""), c.hint(e))
		}
	}
}
