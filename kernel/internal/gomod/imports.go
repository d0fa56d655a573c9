package gomod

import (
	"context"
	"errors"
	"go/build"
	"go/scanner"
	"go/token"
	"iter"
	"slices"
	"strconv"

	"piclab/stdlib"
)

// List returns a package's files and imports. It takes the build tags with which packages offer pure Go in place of assembly.
func List(dir string) (*build.Package, error) {
	c := build.Default
	c.BuildTags = []string{"purego", "noasm"}
	return c.ImportDir(dir, 0)
}

// Imported gives each package that a cell imports from source, directly or not. It passes over what cannot be found.
func (w Workdir) Imported(source string) iter.Seq2[Package, *build.Package] {
	return func(yield func(Package, *build.Package) bool) { w.walk(source, w.Resolve, yield) }
}

// Fetch downloads the modules that a cell's imports need, and that the cache lacks.
func (w Workdir) Fetch(ctx context.Context, source string) (failure error) {
	w.walk(source, func(path, from string) (Package, error) {
		for last := (absent{}); ; {
			p, err := w.Resolve(path, from)
			missing, isAbsent := errors.AsType[absent](err)
			if !isAbsent || missing == last || failure != nil {
				return p, err
			}
			failure, last = download(ctx, missing), missing
		}
	}, func(Package, *build.Package) bool { return failure == nil })
	return failure
}

func (w Workdir) walk(source string, resolve func(path, from string) (Package, error), visit func(Package, *build.Package) bool) {
	type edge struct{ path, from string }
	var queue []edge
	add := func(paths []string, from string) {
		for _, path := range slices.DeleteFunc(slices.Clone(paths), stdlib.Has) {
			queue = append(queue, edge{path, from})
		}
	}
	add(imports(source), ".")
	for seen := map[Package]bool{}; len(queue) > 0; queue = queue[1:] {
		p, err := resolve(queue[0].path, queue[0].from)
		if err != nil || seen[p] {
			continue
		}
		seen[p] = true
		listed, err := List(w.Abs(p.Dir))
		if err != nil {
			continue
		}
		if !visit(p, listed) {
			return
		}
		add(listed.Imports, p.Dir)
	}
}

// imports lists the paths that a cell imports. A cell need not parse as a file, so it is only scanned.
func imports(source string) (paths []string) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(source)), []byte(source), nil, 0)
	for importing, grouped := false, false; ; {
		switch _, tok, literal := s.Scan(); {
		case tok == token.EOF:
			return paths
		case tok == token.IMPORT:
			importing, grouped = true, false
		case tok == token.LPAREN:
			grouped = true
		case tok == token.RPAREN, tok == token.SEMICOLON && !grouped:
			importing = false
		case tok == token.STRING && importing:
			if path, err := strconv.Unquote(literal); err == nil {
				paths = append(paths, path)
			}
		}
	}
}
