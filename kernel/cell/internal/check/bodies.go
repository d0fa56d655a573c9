package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
)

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
