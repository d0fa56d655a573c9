package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// loaded is a package with its declarations checked.
type loaded struct {
	types *types.Package
	files []*ast.File
}

// loader checks packages from source, without function bodies, so that nothing has to be compiled.
type loader struct {
	fset *token.FileSet
	done map[string]*loaded
}

func newLoader() *loader {
	return &loader{token.NewFileSet(), map[string]*loaded{"unsafe": {types: types.Unsafe}}}
}

// load returns the packages that match the patterns and that cells may import, sorted by path.
// The platform is fixed, so that every machine generates the same bytes.
func (l *loader) load(patterns ...string) ([]*loaded, error) {
	roots, err := packages.Load(&packages.Config{
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps,
		Env:  append(os.Environ(), "GOOS=linux", "GOARCH=amd64", "CGO_ENABLED=0"),
	}, patterns...)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(roots, func(a, b *packages.Package) int { return strings.Compare(a.PkgPath, b.PkgPath) })
	var out []*loaded
	for _, root := range roots {
		if root.Name == "main" || len(root.GoFiles) == 0 || hidden.MatchString(root.PkgPath) {
			continue
		}
		p, err := l.check(root)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(p.types.Scope().Names(), token.IsExported) {
			out = append(out, p)
		}
	}
	return out, nil
}

func (l *loader) check(p *packages.Package) (*loaded, error) {
	if done := l.done[p.PkgPath]; done != nil {
		return done, nil
	}
	if len(p.Errors) > 0 {
		return nil, fmt.Errorf("%s: %w", p.PkgPath, p.Errors[0])
	}
	out := &loaded{}
	for _, name := range p.GoFiles {
		f, err := parser.ParseFile(l.fset, name, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		out.files = append(out.files, f)
	}
	conf := types.Config{
		IgnoreFuncBodies: true,
		Sizes:            types.SizesFor("gc", "amd64"),
		Importer: importerFunc(func(path string) (*types.Package, error) {
			dep, err := l.check(p.Imports[path])
			if err != nil {
				return nil, err
			}
			return dep.types, nil
		}),
	}
	var err error
	if out.types, err = conf.Check(p.PkgPath, l.fset, out.files, nil); err != nil {
		return nil, err
	}
	l.done[p.PkgPath] = out
	return out, nil
}

type importerFunc func(path string) (*types.Package, error)

func (f importerFunc) Import(path string) (*types.Package, error) { return f(path) }
