package stdlib_test

import (
	"go/constant"
	"go/types"
	"os"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"piclab/stdlib"
)

// TestTypesAndSymbolsAgree reads every package, and compares each function that the type information
// declares with the compiled one.
func TestTypesAndSymbolsAgree(t *testing.T) {
	importer, functions := stdlib.NewImporter(), 0
	for path := range stdlib.Packages() {
		p, err := importer.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range p.Scope().Names() {
			f, ok := p.Scope().Lookup(name).(*types.Func)
			if !ok || !f.Exported() || f.Signature().TypeParams().Len() > 0 {
				continue
			}
			functions++
			sig, v := f.Signature(), stdlib.Symbol(path, name)
			if v.Kind() != reflect.Func || v.Type().NumIn() != sig.Params().Len() || v.Type().NumOut() != sig.Results().Len() {
				t.Errorf("%v is compiled as %v", f, v)
			}
		}
	}
	if functions < 2000 {
		t.Errorf("only %d functions", functions)
	}
}

func TestOwnPackagesAreDocumentedAndNotGeneric(t *testing.T) {
	importer := stdlib.NewImporter()
	for path, name := range stdlib.Packages() {
		if !strings.HasPrefix(path, "piclab/") {
			continue
		}
		p, err := importer.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		if stdlib.Paths(name)[0] != path || stdlib.Docs(path).Of("") == "" {
			t.Errorf("%s is hidden by another package, or has no doc comment", path)
		}
		for _, name := range p.Scope().Names() {
			obj := p.Scope().Lookup(name)
			if _, isConstant := obj.(*types.Const); obj.Exported() && !isConstant && !stdlib.Symbol(path, name).IsValid() {
				t.Errorf("cells cannot use %v", obj)
			}
		}
	}
}

func TestPlatformConstants(t *testing.T) {
	importer := stdlib.NewImporter()
	for _, c := range []struct {
		path, name string
		want       constant.Value
	}{
		{"runtime", "GOARCH", constant.MakeString(runtime.GOARCH)},
		{"os", "O_CREATE", constant.MakeInt64(int64(os.O_CREATE))},
	} {
		p, err := importer.Import(c.path)
		if err != nil {
			t.Fatal(err)
		}
		if got := p.Scope().Lookup(c.name).(*types.Const).Val(); got.ExactString() != c.want.ExactString() {
			t.Errorf("%s.%s is %v", c.path, c.name, got)
		}
	}
}
