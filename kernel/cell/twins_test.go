package cell_test

import (
	"go/types"
	"slices"
	"testing"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/syntax"
	"piclab/stdlib"
)

// TestEveryGenericFunctionHasItsTwin compares the signatures of the twins with their originals'.
// The manual lists the ones that have none.
func TestEveryGenericFunctionHasItsTwin(t *testing.T) {
	env := check.NewEnv()
	empty, err := env.Files.Parse(&syntax.Source{})
	if err != nil {
		t.Fatal(err)
	}
	unit := env.Probe(empty)
	var missing []string
	for path := range stdlib.Packages() {
		p, err := check.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range p.Scope().Names() {
			f, ok := p.Scope().Lookup(name).(*types.Func)
			if !ok || !f.Exported() || !check.Generic(f) {
				continue
			}
			if twin := unit.Entity(f); twin == nil {
				missing = append(missing, f.FullName())
			} else if f.FullName() != "math/rand/v2.N" && !types.Identical(twin.Func.Signature, f.Signature()) {
				t.Errorf("%v has the twin %v", f, twin.Func.Signature)
			}
		}
	}
	slices.Sort(missing)
	if want := []string{
		"crypto/hkdf.Expand", "crypto/hkdf.Extract", "crypto/hkdf.Key", "crypto/pbkdf2.Key",
		"hash/maphash.Comparable", "hash/maphash.WriteComparable", "runtime.AddCleanup", "unique.Make", "weak.Make",
	}; !slices.Equal(missing, want) {
		t.Errorf("no twins for %v", missing)
	}
}
