package cell_test

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piclab/kernel/cell"
)

func writeTree(t *testing.T, root string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

const labPhysics = `package physics
import ("example.org/units"; "example.org/lab/internal/half")
type Body struct{ Mass, Speed float64; tag string }
func New(mass, speed float64) *Body { return &Body{mass, speed, "new"} }
func (b Body) Energy() float64 { return half.Of(b.Mass*b.Speed*b.Speed) * units.Joule }
func (b Body) Tag() string { return b.tag }
type Energetic interface{ Energy() float64 }
`

// inLab makes a module, and a proxy on disk for those that it fetches, and goes to a folder within it.
func inLab(t *testing.T) (root string) {
	t.Helper()
	root = t.TempDir()
	files := map[string]string{
		"lab/go.mod": "module example.org/lab\ngo 1.26\nrequire (\nexample.org/units v1.0.0\nexample.org/kept v1.0.0\n" +
			"example.org/Far v1.2.0\nexample.org/gone v1.0.0\n)\nreplace example.org/units => ../units\n",
		"lab/physics/physics.go":              labPhysics,
		"lab/internal/half/half.go":           "//go:build purego\n\npackage half\nfunc Of(x float64) float64 { return x / 2 }\n",
		"lab/vendor/example.org/kept/kept.go": "package kept\nvar Count = 3\n",
		"lab/notebooks/a.txt":                 "",
		"units/go.mod":                        "module example.org/units\n",
		"units/units.go":                      "package units\nconst Joule = 1\n",
	}
	for name, m := range map[string]struct{ escaped, requires, source string }{
		"Far":     {"!far", "require example.org/farther v1.2.0\n", "package far\nimport \"example.org/farther\"\nconst Miles = farther.Miles + 1\n"},
		"farther": {"farther", "", "package farther\nconst Miles = 41\n"},
	} {
		goMod, at := "module example.org/"+name+"\n"+m.requires, "proxy/example.org/"+m.escaped+"/@v/v1.2.0"
		var archive bytes.Buffer
		z := zip.NewWriter(&archive)
		for file, text := range map[string]string{"go.mod": goMod, "a.go": m.source} {
			w, _ := z.Create("example.org/" + name + "@v1.2.0/" + file)
			_, _ = w.Write([]byte(text))
		}
		_ = z.Close()
		files[at+".mod"], files[at+".info"], files[at+".zip"] = goMod, `{"Version":"v1.2.0"}`, archive.String()
	}
	writeTree(t, root, files)
	t.Chdir(filepath.Join(root, "lab", "notebooks"))
	return root
}

func TestImportsFollowGoMod(t *testing.T) {
	root := inLab(t)
	for name, value := range map[string]string{
		"GOPROXY": "file://" + filepath.ToSlash(filepath.Join(root, "proxy")), "GONOSUMDB": "example.org", "GONOPROXY": "none", "GOSUMDB": "off",
		"GOMODCACHE": filepath.Join(root, "cache"), "GOFLAGS": "-modcacherw",
	} {
		t.Setenv(name, value)
	}
	b := newBook(t)
	b.expect("import \"example.org/lab/physics\"\nphysics.New(2, 3).Energy()", "=> 9")
	b.expect("import same \"../physics\"\nsame.Body(*physics.New(2, 3)).Tag()", "=> new")
	b.expect("import \"example.org/kept\"\nkept.Count", "=> 3")
	b.expect("import \"example.org/Far\"\nfar.Miles", "=> 42")
	b.fail(`import "example.org/gone"`, cell.Compile, "cannot fetch module example.org/gone@v1.0.0")
	b.fail(`import "example.org/other"`, cell.Compile, "go.mod provides it; run `go get example.org/other`")
	b.fail(`import "example.org/lab/optics"`, cell.Compile, "module example.org/lab has no package example.org/lab/optics")

	t.Setenv("PATH", "")
	b.expect("import \"example.org/Far\"\nfar.Miles", "=> 42")
	b.fail(`import "example.org/gone"`, cell.Compile, "there is no go command on the PATH")
	writeTree(t, root, map[string]string{"lab/go.sum": "example.org/Far v1.2.0 h1:another\n"})
	b.fail(`import "example.org/Far"`, cell.Compile, "does not have the checksum")
	t.Chdir(root)
	b.fail(`import "example.org/lab/physics"`, cell.Compile, "there is no go.mod in")
}

func TestNativeCellsImportModules(t *testing.T) {
	t.Setenv("PICLAB_CACHE", t.TempDir())
	root, b := inLab(t), newBook(t)
	const total = `%%native
import "example.org/lab/physics"
func total(bodies []*physics.Body, other physics.Energetic) (sum float64, heaviest physics.Body) {
	for _, b := range bodies {
		sum += b.Energy()
	}
	return sum + other.Energy(), *physics.New(7, 0)
}`
	const call = "sum, body := total([]*physics.Body{physics.New(2, 3)}, physics.Body{Mass: 2, Speed: 1})\nfmt.Print(sum, body.Mass, body.Tag())"
	b.run(total)
	if b.notes() != "" {
		t.Fatal(b.notes())
	}
	b.expect(call, "10 7new")
	writeTree(t, root, map[string]string{"units/units.go": "package units\nconst Joule = 1000\n"})
	b.run(total)
	b.expect(call, "10000 7new")
	b.run("%%native\nimport \"example.org/kept\"\nfunc both() float64 { sum, _ := total(nil, physics.New(2, 1)); return sum + float64(kept.Count) }")
	if !strings.Contains(b.notes(), "their own copy of the variables of package example.org/kept") {
		t.Errorf("notes: %q", b.notes())
	}
	b.expect("fmt.Print(both(), kept.Count)", "1003 3")
}
