package check

import (
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"piclab/kernel/cell/internal/syntax"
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

// importAny returns a compiled package, or else one from a directory: relative to from, or in GOPATH.
func (c *checker) importAny(path, from string) (*types.Package, error) {
	if stdlib.Has(path) {
		return Import(path)
	}
	dirs := []string{filepath.Join(from, path)}
	if !build.IsLocalImport(path) {
		dirs = nil
		for _, root := range filepath.SplitList(gopath()) {
			dirs = append(dirs, filepath.Join(root, "src", path))
		}
	}
	for _, dir := range dirs {
		if info, err := os.Stat(dir); err == nil && info.IsDir() {
			if dir, err = filepath.Abs(dir); err != nil {
				return nil, err
			}
			return c.importDir(path, dir)
		}
	}
	if build.IsLocalImport(path) {
		return nil, fmt.Errorf("there is no directory %s", dirs[0])
	}
	return nil, fmt.Errorf("package %s is not built into piclab, which has the standard library, gonum, gonum/plot and its own packages; "+
		`to interpret a package from source, import its directory, as in "./name"`, path)
}

func gopath() string {
	if path := os.Getenv("GOPATH"); path != "" {
		return path
	}
	return build.Default.GOPATH
}

// importDir reads a package again at every import, and keeps the one that the notebook has only if
// nothing has changed.
func (c *checker) importDir(path, dir string) (*types.Package, error) {
	if i := slices.IndexFunc(c.Packages, func(p *Package) bool { return p.dir == dir }); i >= 0 {
		return c.Packages[i].Types, nil
	}
	if slices.Contains(c.importing, dir) {
		return nil, fmt.Errorf("import cycle through %s", path)
	}
	c.importing = append(c.importing, dir)
	defer func() { c.importing = c.importing[:len(c.importing)-1] }()

	listed, err := build.ImportDir(dir, 0)
	if err != nil {
		return nil, err
	}
	if len(listed.CgoFiles)+len(listed.SFiles) > 0 {
		return nil, fmt.Errorf("package %s has cgo or assembly, which cannot be interpreted", path)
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
	if old := c.Env.packages[dir]; old != nil && slices.Equal(old.sources, p.sources) && maps.Equal(old.imports, p.imports) {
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
