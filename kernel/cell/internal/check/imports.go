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
			case *ast.Ident:
				if obj := prelude(n.Name); obj != nil && (c.Env.names[n.Name] == nil || c.Cell.Program) {
					c.automatic[n.Name] = obj
				}
			}
		}
	}
	for name, members := range selected {
		if c.names[name] != nil || c.Env.names[name] != nil && !c.meansPackage(name, members) {
			continue
		}
		if p := c.Env.Guess(name, members); p != nil {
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

// meansPackage lets a cell such as "spectrum := must(spectrum.RoundTrip(…))" run a second time: it
// reports whether the cell defines a variable of this name, and until then uses it as a package.
func (c *checker) meansPackage(name string, members []*ast.Ident) bool {
	old, isVariable := c.Env.names[name].(*types.Var)
	i := slices.IndexFunc(c.Statements, func(s ast.Stmt) bool {
		return slices.ContainsFunc(definedBy(s), func(id *ast.Ident) bool { return id.Name == name })
	})
	return isVariable && i >= 0 && slices.ContainsFunc(members, func(m *ast.Ident) bool {
		member, _, _ := types.LookupFieldOrMethod(old.Type(), true, c.Env.pkg, m.Name)
		return member == nil && c.Statements[0].Pos() <= m.Pos() && m.Pos() < c.Statements[i].End()
	})
}
