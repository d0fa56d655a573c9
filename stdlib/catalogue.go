package stdlib

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"sync"

	"piclab/stdlib/internal/modules"
	"piclab/stdlib/internal/own"
	"piclab/stdlib/internal/std"
	"piclab/stdlib/internal/symbol"
)

// preferred wins among packages of one name, where the shorter path would be the worse guess.
var preferred = []string{"math/rand/v2", "text/template", "text/scanner"}

type catalogue struct {
	byPath map[string]symbol.Package
	byName map[string][]string
}

var index = sync.OnceValue(func() catalogue {
	c := catalogue{map[string]symbol.Package{}, map[string][]string{}}
	rank := func(p symbol.Package) int {
		if slices.Contains(preferred, p.Path) {
			return 0
		}
		return len(p.Path)
	}
	for _, group := range [][]symbol.Package{own.Packages, std.Packages, modules.Packages, {{Path: "unsafe", Name: "unsafe"}}} {
		group = slices.Clone(group)
		slices.SortStableFunc(group, func(a, b symbol.Package) int { return cmp.Compare(rank(a), rank(b)) })
		for _, p := range group {
			c.byPath[p.Path] = p
			c.byName[p.Name] = append(c.byName[p.Name], p.Path)
		}
	}
	return c
})

// Paths returns the paths of the packages that have this name, the likeliest first.
func Paths(name string) []string { return slices.Clone(index().byName[name]) }

// Has reports whether cells can import the package with this path.
func Has(path string) bool { return index().byPath[path].Path != "" }

// Packages returns the name of every package by its path.
func Packages() map[string]string {
	names := map[string]string{}
	for path, p := range index().byPath {
		names[path] = p.Name
	}
	return names
}

// Symbol returns a function, a pointer to a variable, or a nil pointer to a type. It returns the zero
// Value for generic code, for most constants, and for unknown names.
func Symbol(path, name string) reflect.Value {
	symbols := index().byPath[path].Symbols
	i, ok := slices.BinarySearchFunc(symbols, name, func(s symbol.Symbol, name string) int { return strings.Compare(s.Name, name) })
	if !ok {
		return reflect.Value{}
	}
	return reflect.ValueOf(symbols[i].Value)
}
