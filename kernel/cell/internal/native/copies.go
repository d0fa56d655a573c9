package native

// A package that was imported from source is compiled from a copy inside piclab's module, under a path that is a hash
// of its source and that of its imports. So an edited package can be loaded beside its earlier self, and no module
// clashes with another version of it in piclab. Values pass between it and the interpreted one by their layout.

import (
	"fmt"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/internal/toolchain"
	"piclab/stdlib"
)

// copies are the packages that a cell needs.
type copies struct {
	paths map[*types.Package]string
	files map[string]string // the text, by import path and file name
}

// importPackage is importAs for any package.
func (t *translation) importPackage(p *types.Package, pos token.Pos) string {
	return t.importAs(t.pathOf(p, pos))
}

func (t *translation) pathOf(p *types.Package, pos token.Pos) string {
	source := t.SourceOf(p)
	switch {
	case t.copies.paths[p] != "":
		return t.copies.paths[p]
	case source == nil && !stdlib.Has(p.Path()):
		t.errorf(pos, "package %s has changed since this name was defined; run the cell that defines it again", p.Path())
		return p.Path()
	case source == nil:
		return p.Path()
	}
	var names, texts []string
	for _, file := range source.Sources() {
		text := file.Text
		set := token.NewFileSet()
		parsed, _ := parser.ParseFile(set, "", text, parser.ImportsOnly) // It has been checked.
		for _, spec := range slices.Backward(parsed.Imports) {
			path, _ := strconv.Unquote(spec.Path.Value)
			imported, _ := source.Import(path)
			text = text[:set.Position(spec.Path.Pos()).Offset] + strconv.Quote(t.pathOf(imported, pos)) + text[set.Position(spec.Path.End()).Offset:]
		}
		names, texts = append(names, filepath.Base(file.Name)), append(texts, text)
	}
	path := "piclab/imported/p" + toolchain.Fingerprint(slices.Concat([]string{p.Path()}, names, texts)...)
	for i, name := range names {
		t.copies.files[path+"/"+name] = withoutConstraints(texts[i])
	}
	t.copies.paths[p] = path
	return path
}

// withoutConstraints disarms the build constraints of a file that has been chosen already.
func withoutConstraints(text string) string { return constraint.ReplaceAllString(text, "//") }

var constraint = regexp.MustCompile(`(?m)^//(go:build| \+build) `)

// Notes warns of the packages whose variables a native cell does not share with interpreted ones.
func Notes(u *check.Unit) (notes []string) {
	if u.Compiled == nil {
		return nil
	}
	stateful := map[string]bool{}
	for _, obj := range u.Info.Uses {
		if p := obj.Pkg(); p != nil && p != u.Env.Package() && !stdlib.Has(p.Path()) && u.SourceOf(p) != nil {
			stateful[p.Path()] = len(u.SourceOf(p).Globals) > 0
		}
	}
	for _, path := range slices.Sorted(maps.Keys(stateful)) {
		if stateful[path] {
			notes = append(notes, fmt.Sprintf("note: native cells have their own copy of the variables of package %s, and do not see what other cells set there", path))
		}
	}
	return notes
}
