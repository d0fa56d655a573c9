package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"piclab/stdlib"
)

// imports resolves the cell's import declarations, and finds packages for the names that need one.
func (c *checker) imports() {
	for _, spec := range c.Cell.Imports {
		path, _ := strconv.Unquote(spec.Path.Value) // A broken literal has been reported.
		p, err := c.importAny(path, ".")
		switch {
		case err != nil:
			c.errorf(spec.Path.Pos(), "%v", err)
		case spec.Name == nil:
			c.importAs(p.Name(), p, spec)
		case spec.Name.Name == ".":
			for _, name := range p.Scope().Names() {
				if token.IsExported(name) {
					c.names[name] = p.Scope().Lookup(name)
				}
			}
		case spec.Name.Name != "_":
			c.importAs(spec.Name.Name, p, spec)
		}
	}

	selected := map[string][]*ast.Ident{}
	for _, d := range append([]ast.Decl{c.Cell.Body}, c.Cell.Decls...) {
		for n := range ast.Preorder(d) {
			switch n := n.(type) {
			case *ast.SelectorExpr:
				if x, ok := n.X.(*ast.Ident); ok {
					selected[x.Name] = append(selected[x.Name], n.Sel)
				}
			case *ast.CallExpr:
				if f, ok := n.Fun.(*ast.Ident); ok && c.meansBuiltin(f.Name) {
					c.automatic[f.Name] = types.Universe.Lookup(f.Name)
				}
			case *ast.Ident:
				if obj := prelude(n.Name); obj != nil && (c.Env.names[n.Name] == nil || c.Cell.Program) {
					c.automatic[n.Name] = obj
				} else if obj := types.Universe.Lookup(n.Name); obj != nil && c.Cell.Program {
					c.automatic[n.Name] = obj
				}
			}
		}
	}
	for name, members := range selected {
		old := c.Env.names[name]
		if c.names[name] != nil || old != nil && Kind(old) != "variable" {
			continue
		}
		if p := c.Env.Guess(name, members); p != nil && (old == nil || c.meansPackage(old, p, members)) {
			c.automatic[name] = types.NewPkgName(token.NoPos, c.Env.pkg, name, p)
		}
	}
}

func (c *checker) importAs(name string, p *types.Package, spec *ast.ImportSpec) {
	if other, ok := c.names[name].(*types.PkgName); ok && (other.Imported() != p || c.Cell.Program) {
		c.errorf(spec.Pos(), "%s redeclared in this block", name)
	}
	c.names[name] = types.NewPkgName(spec.Pos(), c.Env.pkg, name, p)
}

// Guess returns the package of this name that has most of the members, or nil if there is none.
func (e *Env) Guess(name string, members []*ast.Ident) (best *types.Package) {
	paths := stdlib.Paths(name)
	if last, ok := e.guessed[name]; ok {
		paths = slices.Insert(paths, 0, last)
	}
	most := -1
	for _, path := range paths {
		p, err := Import(path)
		if err != nil {
			continue
		}
		found := 0
		for _, m := range members {
			if p.Scope().Lookup(m.Name) != nil {
				found++
			}
		}
		if found > most {
			best, most = p, found
		}
		if found == len(members) {
			break
		}
	}
	return best
}

// A notebook variable such as max or spectrum would hide the built-in function or the package for good.
// So a cell gets those back where its use of the name makes sense for nothing else.

func (c *checker) meansBuiltin(name string) bool {
	old, isVariable := c.Env.names[name].(*types.Var)
	if _, builtin := types.Universe.Lookup(name).(*types.Builtin); !builtin || !isVariable {
		return false
	}
	_, callable := old.Type().Underlying().(*types.Signature)
	return !callable
}

func (c *checker) meansPackage(old types.Object, p *types.Package, members []*ast.Ident) (means bool) {
	redefined := slices.IndexFunc(c.Statements, func(s ast.Stmt) bool {
		return slices.ContainsFunc(definedBy(s), func(id *ast.Ident) bool { return id.Name == old.Name() })
	})
	for _, m := range members {
		if redefined >= 0 && m.Pos() >= c.Statements[redefined].End() {
			continue
		}
		if own, _, _ := types.LookupFieldOrMethod(old.Type(), true, c.Env.pkg, m.Name); own != nil {
			return false
		}
		means = means || p.Scope().Lookup(m.Name) != nil
	}
	return means
}
