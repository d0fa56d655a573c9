// Package tests holds the checks of piclab as a whole. Those in Python are run by run.py.
package tests

import (
	"go/ast"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// TestOtherSystems checks types from source, which costs a tenth of what cross-compiling does.
func TestOtherSystems(t *testing.T) {
	// Little is freed before a target is finished, so frequent collections are wasted.
	debug.SetGCPercent(400)
	debug.SetMemoryLimit(3 << 30)
	for _, target := range []string{"darwin/arm64", "windows/amd64", "linux/arm64"} {
		goos, goarch, _ := strings.Cut(target, "/")
		loaded, err := packages.Load(&packages.Config{
			Mode: packages.LoadAllSyntax,
			Env:  append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch, "CGO_ENABLED=0"),
		}, "piclab/kernel/cmd/piclab")
		if err != nil || len(loaded) != 1 {
			t.Fatalf("%s: loaded %v: %v", target, loaded, err)
		}
		for p := range packages.Postorder(loaded) {
			for _, err := range p.Errors {
				t.Errorf("%s: %v", target, err)
			}
			hasAssembly := slices.ContainsFunc(p.OtherFiles, func(name string) bool { return strings.HasSuffix(name, ".s") })
			if strings.HasPrefix(p.PkgPath, "piclab/") && !hasAssembly {
				for _, name := range bodiless(p.Syntax) {
					t.Errorf("%s: %s.%s has no body", target, p.PkgPath, name)
				}
			}
		}
	}
}

func bodiless(files []*ast.File) (names []string) {
	linked := func(c *ast.Comment) bool { return strings.HasPrefix(c.Text, "//go:linkname ") }
	for _, file := range files {
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Body == nil && (f.Doc == nil || !slices.ContainsFunc(f.Doc.List, linked)) {
				names = append(names, f.Name.Name)
			}
		}
	}
	return names
}
