package check

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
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
		reused: map[string]*types.Named{}, declared: map[*ast.FuncDecl]*types.Func{},
	}
	for _, phase := range []func(){c.onlyDeclarations, c.imports, c.declarations, c.statements, c.functions, c.orderGlobals, c.followConstants} {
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

// statements checks the second layer.
func (c *checker) statements() {
	list := slices.Clone(c.Statements)
	if n := len(list); n > 0 {
		if last, ok := list[n-1].(*ast.ExprStmt); ok {
			c.Result, c.Statements = last.X, c.Statements[:n-1]
			// A call may have no value or several; anything else is given its default type.
			if _, call := ast.Unparen(last.X).(*ast.CallExpr); !call {
				list[n-1] = &ast.AssignStmt{Lhs: []ast.Expr{ast.NewIdent("_")}, Tok: token.ASSIGN, TokPos: last.Pos(), Rhs: []ast.Expr{last.X}}
			}
		}
	}
	body := withBody(c.Cell.Body, "_", &ast.BlockStmt{Lbrace: c.Cell.Body.Body.Lbrace, List: list, Rbrace: c.Cell.Body.Body.Rbrace})
	errs := c.layer([]ast.Decl{body}, c.visible([]ast.Decl{body}, nil), c.Info)
	c.report(slices.DeleteFunc(errs, func(e types.Error) bool {
		return c.Result != nil && e.Pos == c.Result.Pos() && strings.HasSuffix(e.Msg, " is not used")
	}))
	for _, s := range c.Statements {
		for _, id := range definedBy(s) {
			if v, ok := c.Info.Defs[id].(*types.Var); ok && id.Name != "_" {
				c.adopt(v)
				c.uses[v], c.holds[v] = c.usedByClosures(s), c.heldBy(s)
			}
		}
	}
	c.forbidChangingPrelude(body)
}

// functions checks the third layer.
func (c *checker) functions() {
	var funcs []*Func
	var decls []ast.Decl
	for _, d := range c.Cell.Decls {
		if d, ok := d.(*ast.FuncDecl); ok {
			if d.Body == nil {
				c.errorf(d.Name.Pos(), "missing function body")
				continue
			}
			f := &Func{Name: qualifiedName(d), Decl: d, Info: c.Info, withType: slices.Contains(declaredBy(c.Cell.Decls), receiverName(d))}
			funcs, decls = append(funcs, f), append(decls, withBody(d, "_", d.Body))
		}
	}
	if len(funcs) == 0 {
		return
	}
	scope := c.visible(decls, nil)
	c.report(c.layer(decls, scope, c.Info))
	for i, f := range funcs {
		f.complete(decls[i].(*ast.FuncDecl), scope)
		c.forbidChangingPrelude(f.Decl)
		switch obj := c.declared[f.Decl]; {
		case f.Name == "init":
			c.Inits = append(c.Inits, f)
		case obj != nil:
			c.define(c.Entity(obj), f)
			if f.Name == "main" && !c.native && !c.mentions(c.Cell.Body, obj) {
				c.Main = obj
			}
		}
	}
}

// complete records what checking the body, as the declaration checked, has found.
func (f *Func) complete(checked *ast.FuncDecl, scope map[string]types.Object) {
	f.Signature = f.Info.Defs[checked.Name].Type().(*types.Signature)
	f.scope = map[string]types.Object{}
	for id := range identifiers(f.Decl) {
		if obj := scope[id.Name]; obj != nil && f.Info.Uses[id] == obj {
			f.scope[id.Name] = obj
		}
	}
}

func (c *checker) define(e *Entity, f *Func) {
	c.Defined, c.bodies[e] = append(c.Defined, e), f
}

func (c *checker) mentions(n ast.Node, obj types.Object) bool {
	for id := range identifiers(n) {
		if c.Info.Uses[id] == obj {
			return true
		}
	}
	return false
}

// followConstants checks again the earlier functions that use a constant whose value the cell
// changes. One that no longer fits is left as it is, and so comes to be listed as outdated.
func (c *checker) followConstants() {
	changed := func(old types.Object) bool {
		now := c.names[old.Name()]
		return now != nil && Kind(now) == "constant" && c.Entity(now) == c.Entity(old) && !sameValue(old, now)
	}
	if !slices.ContainsFunc(slices.Collect(maps.Values(c.names)), func(obj types.Object) bool {
		return Kind(obj) == "constant" && c.Env.names[obj.Name()] != nil
	}) {
		return
	}
	for _, obj := range c.Env.definitions() {
		e := c.Entity(obj)
		if e.Func == nil || e.Func.compiled || c.bodies[e] != nil || !slices.ContainsFunc(e.uses, changed) {
			continue
		}
		f := *e.Func
		f.Info = newInfo()
		scope := maps.Clone(f.scope)
		for name, old := range scope {
			if changed(old) {
				scope[name] = c.names[name]
			}
		}
		decl := withBody(f.Decl, "_", f.Decl.Body)
		if len(c.layer([]ast.Decl{decl}, scope, f.Info)) > 0 {
			continue
		}
		if f.complete(decl, scope); sameType(f.Signature, e.Func.Signature) {
			c.define(e, &f)
		}
	}
}
