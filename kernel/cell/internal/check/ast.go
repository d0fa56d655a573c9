package check

import (
	"go/ast"
	"go/token"
	"iter"
)

// identifiers yields the identifiers under n, but for those after a dot.
func identifiers(n ast.Node) iter.Seq[*ast.Ident] {
	return func(yield func(*ast.Ident) bool) {
		selected := map[*ast.Ident]bool{}
		for n := range ast.Preorder(n) {
			switch n := n.(type) {
			case *ast.SelectorExpr:
				selected[n.Sel] = true
			case *ast.Ident:
				if !selected[n] && !yield(n) {
					return
				}
			}
		}
	}
}

// withBody returns a copy of a declaration with another name and body.
func withBody(d *ast.FuncDecl, name string, body *ast.BlockStmt) *ast.FuncDecl {
	return &ast.FuncDecl{Recv: d.Recv, Name: &ast.Ident{NamePos: d.Name.Pos(), Name: name}, Type: d.Type, Body: body}
}

// receiverName returns the name of a method's type, and "" for a function.
func receiverName(d *ast.FuncDecl) string {
	if d.Recv != nil && len(d.Recv.List) > 0 {
		for id := range identifiers(d.Recv.List[0].Type) {
			return id.Name
		}
	}
	return ""
}

// qualifiedName is such as "step" or "Grid.Dx".
func qualifiedName(d *ast.FuncDecl) string {
	if d.Recv == nil {
		return d.Name.Name
	}
	return receiverName(d) + "." + d.Name.Name
}

// declaredBy returns the names that declarations give to a package.
func declaredBy(decls []ast.Decl) (names []string) {
	for _, d := range decls {
		switch d := d.(type) {
		case *ast.FuncDecl:
			if d.Recv == nil {
				names = append(names, d.Name.Name)
			}
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				for _, id := range specNames(spec) {
					names = append(names, id.Name)
				}
			}
		}
	}
	return names
}

func specNames(spec ast.Spec) []*ast.Ident {
	switch spec := spec.(type) {
	case *ast.TypeSpec:
		return []*ast.Ident{spec.Name}
	case *ast.ValueSpec:
		return spec.Names
	}
	return nil
}

// definedBy returns the names on the left of a := or in a declaration.
func definedBy(s ast.Stmt) (names []*ast.Ident) {
	switch s := s.(type) {
	case *ast.LabeledStmt:
		return definedBy(s.Stmt)
	case *ast.AssignStmt:
		for _, lhs := range s.Lhs {
			if id, ok := lhs.(*ast.Ident); ok && s.Tok == token.DEFINE {
				names = append(names, id)
			}
		}
	case *ast.DeclStmt:
		if d, ok := s.Decl.(*ast.GenDecl); ok {
			for _, spec := range d.Specs {
				names = append(names, specNames(spec)...)
			}
		}
	}
	return names
}
