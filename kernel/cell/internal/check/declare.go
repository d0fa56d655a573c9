package check

import (
	"go/ast"
	"go/types"
	"slices"

	"piclab/kernel/cell/internal/syntax"
)

// declarations checks the first layer.
func (c *checker) declarations() {
	c.takeLeadingVars()
	if len(c.Cell.Decls)+len(c.vars) == 0 {
		return
	}
	decls, late, errs := c.signatures()
	if !c.Cell.Program && !c.native && c.findReused() {
		decls, late, errs = c.signatures()
	}
	c.report(errs)
	c.adoptSpecs(decls)
	c.adoptFuncs(late)
	c.attach(late)
	if len(late) > 0 && len(c.vars) > 0 {
		c.report(c.layer(c.vars, c.visible(c.vars, declaredBy(c.vars)), c.Info))
		c.adoptSpecs(c.vars)
	}
	c.forbidLaterVariables()
}

// takeLeadingVars moves the var declarations that come before any other statement to the first
// layer, where they may refer to each other in any order. They stay statements if they need to be:
// to read the variable that they redefine, or to share a scope with a later :=.
func (c *checker) takeLeadingVars() {
	var vars []ast.Decl
	for _, s := range c.Statements {
		d, ok := s.(*ast.DeclStmt)
		if !ok {
			break
		}
		vars = append(vars, d.Decl)
		if decl, ok := d.Decl.(*ast.GenDecl); !ok || !c.Cell.Program && !c.native && slices.ContainsFunc(decl.Specs, c.readsWhatItRedefines) {
			return
		}
	}
	names := declaredBy(vars)
	for _, s := range c.Statements[len(vars):] {
		if slices.ContainsFunc(definedBy(s), func(id *ast.Ident) bool { return id.Name != "_" && slices.Contains(names, id.Name) }) {
			return
		}
	}
	c.vars, c.Statements = vars, c.Statements[len(vars):]
}

func (c *checker) readsWhatItRedefines(spec ast.Spec) bool {
	own := specNames(spec)
	for id := range identifiers(spec) {
		if c.resolve(id.Name) != nil && slices.ContainsFunc(own, func(o *ast.Ident) bool { return o != id && o.Name == id.Name }) {
			return true
		}
	}
	return false
}

// signatures checks the declarations with no function bodies. The checker cannot give a method to a
// type that it has finished with, so such a late method is checked without its name; late maps the
// method to what was checked.
func (c *checker) signatures() (decls []ast.Decl, late map[*ast.FuncDecl]*ast.FuncDecl, errs []types.Error) {
	var ownTypes []string
	for _, d := range c.Cell.Decls {
		d, ok := d.(*ast.GenDecl)
		if !ok {
			continue
		}
		kept := *d
		kept.Specs = slices.DeleteFunc(slices.Clone(d.Specs), func(spec ast.Spec) bool {
			t, ok := spec.(*ast.TypeSpec)
			if ok && c.reused[t.Name.Name] == nil && !t.Assign.IsValid() {
				ownTypes = append(ownTypes, t.Name.Name)
			}
			return ok && c.reused[t.Name.Name] != nil
		})
		if len(kept.Specs) > 0 {
			decls = append(decls, &kept)
		}
	}
	late = map[*ast.FuncDecl]*ast.FuncDecl{}
	for _, d := range c.Cell.Decls {
		if d, ok := d.(*ast.FuncDecl); ok {
			// An endless loop is a body that fits every signature.
			stub := withBody(d, "_", &ast.BlockStmt{List: []ast.Stmt{&ast.ForStmt{Body: &ast.BlockStmt{}}}})
			if d.Recv != nil && !slices.Contains(ownTypes, receiverName(d)) {
				late[d] = stub
			} else {
				stub.Name = d.Name
			}
			decls = append(decls, stub)
		}
	}
	if len(late) == 0 {
		decls = append(decls, c.vars...)
	}
	return decls, late, c.layer(decls, c.visible(decls, declaredBy(decls)), c.Info)
}

// adoptSpecs makes the types, constants and variables in decls the cell's own.
func (c *checker) adoptSpecs(decls []ast.Decl) {
	var specs []ast.Spec
	for _, d := range decls {
		if d, ok := d.(*ast.GenDecl); ok {
			specs = append(specs, d.Specs...)
		}
	}
	for _, spec := range specs {
		for _, id := range specNames(spec) {
			if obj := c.Info.Defs[id]; obj != nil && id.Name != "_" {
				c.adoptDeclared(obj)
			}
		}
	}
	for _, spec := range specs {
		for _, id := range specNames(spec) {
			if obj := c.Info.Defs[id]; Kind(obj) == "variable" {
				c.uses[obj], c.holds[obj] = c.usedByClosures(spec), c.heldBy(spec)
			} else {
				c.uses[obj] = c.used(spec)
			}
		}
	}
}

// adoptFuncs does the same for the cell's functions and methods, late methods apart.
func (c *checker) adoptFuncs(late map[*ast.FuncDecl]*ast.FuncDecl) {
	for _, d := range c.Cell.Decls {
		d, ok := d.(*ast.FuncDecl)
		if !ok || d.Name.Name == "_" || late[d] != nil {
			continue
		}
		if obj, ok := c.Info.Defs[d.Name].(*types.Func); ok && d.Recv != nil {
			c.declared[d] = obj
			c.successor(nil, obj)
		} else if ok && d.Name.Name != "init" {
			c.declared[d] = obj
			c.adoptDeclared(obj)
		}
	}
}

func (c *checker) adoptDeclared(obj types.Object) {
	if imported, ok := c.names[obj.Name()].(*types.PkgName); ok {
		c.errorf(obj.Pos(), "%s already declared through import of %s", obj.Name(), imported.Imported())
	}
	c.adopt(obj)
}

// used returns the notebook's objects that n refers to.
func (c *checker) used(n ast.Node) (objects []types.Object) {
	for id := range identifiers(n) {
		if obj := c.Info.Uses[id]; obj != nil && obj.Pkg() == c.Env.pkg && c.Entity(obj) != nil {
			objects = append(objects, obj)
		}
	}
	return objects
}

func (c *checker) usedByClosures(n ast.Node) (objects []types.Object) {
	for n := range ast.Preorder(n) {
		if literal, ok := n.(*ast.FuncLit); ok {
			objects = append(objects, c.used(literal)...)
		}
	}
	return objects
}

// forbidLaterVariables keeps "const n = len(a)" from measuring an earlier cell's a when this cell
// has its own, and says why the name is undefined if there is no earlier one.
func (c *checker) forbidLaterVariables() {
	var later []string
	for _, s := range c.Statements {
		for _, id := range definedBy(s) {
			later = append(later, id.Name)
		}
	}
	for _, d := range c.Cell.Decls {
		if d, ok := d.(*ast.GenDecl); ok {
			for id := range identifiers(d) {
				v, ok := c.Info.Uses[id].(*types.Var)
				undefined := syntax.Problem{At: c.Env.Files.Locate(id.Pos()), Message: "undefined: " + id.Name}
				if slices.Contains(later, id.Name) && (ok && v == c.Env.names[id.Name] || slices.Contains(c.problems, undefined)) {
					c.problems = slices.DeleteFunc(c.problems, func(p syntax.Problem) bool { return p == undefined })
					c.errorf(id.Pos(), "a %s cannot depend on %s, which a statement of the same cell defines; define %[2]s in a cell of its own", d.Tok, id.Name)
				}
			}
		}
	}
}
