// Package layers tests that the imports between the folders of sim/internal point one way.
package layers

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// height orders the layers. A package may import from its own layer, and from those that are lower.
var height = map[string]int{"base": 1, "compute": 2, "numerics": 3, "engine": 4, "stepping": 5, "flow": 6, "solid": 6, "verify": 7}

// fronts are the public packages that stand on all the layers but the last.
var fronts = []string{"fluid", "bslqb", "mpm", "contact", "stokes", "spectrum", "report", "summation", "adjoint"}

// allowed reports whether a package of a layer may import a path.
func allowed(layer, path string) bool {
	if rest, ok := strings.CutPrefix(path, "piclab/sim/internal/"); ok {
		other, _, _ := strings.Cut(rest, "/")
		return other == layer || height[other] < height[layer]
	}
	return layer == "verify" || !slices.Contains(fronts, strings.TrimPrefix(path, "piclab/sim/"))
}

func TestRule(t *testing.T) {
	for _, c := range []struct {
		layer, path string
		want        bool
	}{
		{"engine", "piclab/sim/internal/compute/vec", true},
		{"engine", "piclab/sim/internal/engine/core", true},
		{"engine", "piclab/sim/geom", true},
		{"engine", "piclab/sim/internal/stepping/run", false},
		{"flow", "piclab/sim/internal/solid/step", false},
		{"solid", "piclab/sim/mpm", false},
	} {
		if got := allowed(c.layer, c.path); got != c.want {
			t.Errorf("%s importing %s: allowed is %v", c.layer, c.path, got)
		}
	}
}

func TestImportsPointDown(t *testing.T) {
	const root = "../.."
	seen := map[string]bool{}
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		name := strings.TrimPrefix(filepath.ToSlash(path), root+"/")
		layer, _, _ := strings.Cut(name, "/")
		seen[layer] = true
		if height[layer] == 0 {
			t.Errorf("%s is in no layer", name)
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			if imported, _ := strconv.Unquote(spec.Path.Value); !allowed(layer, imported) {
				t.Errorf("%s imports %s, which is not below its layer", name, imported)
			}
		}
		return nil
	})
	if err != nil || len(seen) != len(height) {
		t.Errorf("found the layers %v: %v", seen, err)
	}
}
