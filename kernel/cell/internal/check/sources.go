package check

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"piclab/kernel/cell/internal/syntax"
	"piclab/kernel/internal/gomod"
	"piclab/stdlib"
)

// Package is a package of the user's own, which is interpreted from its source as cells are.
type Package struct {
	Types *types.Package
	Info  *types.Info
	// Globals declares the variables, in the order of their initialisation.
	Globals []*ast.ValueSpec
	Inits   []*Func

	dir     string
	sources []syntax.Source
	imports map[string]*types.Package
}

// importAny returns a compiled package, or else one from source, for a file in the directory from.
func (c *checker) importAny(path, from string) (*types.Package, error) {
	if stdlib.Has(path) {
		return Import(path)
	}
	dir, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	work := gomod.Workdir(dir)
	p, err := work.Resolve(path, from)
	if err != nil {
		return nil, err
	}
	return c.importDir(path, work.Abs(p.Dir))
}

// SourceOf returns a package that was imported from source, or nil if the cell no longer has that very one.
func (u *Unit) SourceOf(of *types.Package) *Package {
	for _, p := range slices.AppendSeq(slices.Clone(u.Packages), maps.Values(u.Env.packages)) {
		if p.Types == of {
			return p
		}
	}
	return nil
}

// Sources returns the package's files.
func (p *Package) Sources() []syntax.Source { return p.sources }

// importDir reads a package again at every import, and keeps the one that the notebook has only if
// nothing has changed.
func (c *checker) importDir(path, dir string) (*types.Package, error) {
	if i := slices.IndexFunc(c.Packages, func(p *Package) bool { return p.dir == dir }); i >= 0 {
		return c.Packages[i].Types, nil
	}
	if unchanged := c.unchanged[dir]; unchanged != nil {
		return unchanged, nil
	}
	if slices.Contains(c.importing, dir) {
		return nil, fmt.Errorf("import cycle through %s", path)
	}
	c.importing = append(c.importing, dir)
	defer func() { c.importing = c.importing[:len(c.importing)-1] }()

	listed, err := gomod.List(dir)
	if err != nil {
		return nil, err
	}
	if len(listed.CgoFiles)+len(listed.SFiles) > 0 {
		return nil, fmt.Errorf("package %s has cgo or assembly, which cannot be interpreted", path)
	}
	if len(listed.EmbedPatterns) > 0 {
		return nil, fmt.Errorf("package %s has //go:embed, which cannot be interpreted", path)
	}
	p := &Package{Info: newInfo(), dir: dir, imports: map[string]*types.Package{}}
	for _, name := range listed.GoFiles {
		text, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return nil, err
		}
		p.sources = append(p.sources, syntax.Source{Name: filepath.Join(path, name), Text: string(text)})
	}
	for _, dependency := range listed.Imports {
		if p.imports[dependency], err = c.importAny(dependency, dir); err != nil {
			return nil, fmt.Errorf("in %s: %w", path, err)
		}
	}
	// The files' names depend on the path by which the package was imported.
	sameText := func(a, b syntax.Source) bool { return a.Text == b.Text }
	if old := c.Env.packages[dir]; old != nil && slices.EqualFunc(old.sources, p.sources, sameText) && maps.Equal(old.imports, p.imports) {
		c.unchanged[dir] = old.Types
		return old.Types, nil
	}
	if err := c.checkPackage(path, p); err != nil {
		return nil, err
	}
	c.Packages = append(c.Packages, p)
	return p.Types, nil
}

// Import gives the checker the packages that p imports.
func (p *Package) Import(path string) (*types.Package, error) { return p.imports[path], nil }

func (c *checker) checkPackage(path string, p *Package) error {
	before := len(c.problems)
	var files []*ast.File
	for i := range p.sources {
		file, problems := c.Env.Files.ParseFile(&p.sources[i])
		files, c.problems = append(files, file), append(c.problems, problems...)
	}
	if len(c.problems) == before {
		conf := types.Config{GoVersion: language, Importer: p, Sizes: sizes, Error: func(err error) {
			e, _ := errors.AsType[types.Error](err)
			c.errorf(e.Pos, "%s", e.Msg)
		}}
		p.Types, _ = conf.Check(path, c.Env.Files.Set, files, p.Info) // conf.Error has them all.
	}
	if len(c.problems) > before {
		return fmt.Errorf("package %s does not compile", path)
	}

	for _, file := range files {
		for _, d := range file.Decls {
			c.adoptFrom(p, d)
		}
	}
	for _, initializer := range p.Info.InitOrder {
		spec := &ast.ValueSpec{Values: []ast.Expr{initializer.Rhs}}
		for _, v := range initializer.Lhs {
			spec.Names = append(spec.Names, &ast.Ident{NamePos: v.Pos(), Name: v.Name()})
			p.Info.Defs[spec.Names[len(spec.Names)-1]] = v
		}
		p.Globals = append(p.Globals, spec)
	}
	return nil
}

func (c *checker) adoptFrom(p *Package, d ast.Decl) {
	switch d := d.(type) {
	case *ast.FuncDecl:
		obj := p.Info.Defs[d.Name]
		f := &Func{Name: p.Types.Name() + "." + qualifiedName(d), Decl: d, Info: p.Info, Signature: obj.Type().(*types.Signature)}
		if d.Body == nil {
			c.errorf(d.Name.Pos(), "missing function body")
		}
		if c.successor(nil, obj).Func = f; qualifiedName(d) == "init" {
			p.Inits = append(p.Inits, f)
		}
	case *ast.GenDecl:
		for _, spec := range d.Specs {
			for _, id := range specNames(spec) {
				if v, ok := p.Info.Defs[id].(*types.Var); ok && id.Name != "_" {
					c.successor(nil, v)
				}
			}
			if spec, ok := spec.(*ast.ValueSpec); ok && d.Tok == token.VAR && len(spec.Values) == 0 {
				p.Globals = append(p.Globals, spec)
			}
		}
	}
}
