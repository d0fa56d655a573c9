package cell_test

import (
	"slices"
	"strings"
	"testing"

	"piclab/kernel/cell"
)

const assisted = `type body struct{ mass, spin float64 }
// weight is in newtons.
func (b *body) weight() float64 { return 0 }
type dust struct { body; Größe int }
d, dense := dust{}, mat.NewDense(1, 1, nil)`

// at splits source at the cursor, which is written as a bar.
func at(marked string) (src string, offset int) {
	return strings.Replace(marked, "|", "", 1), strings.Index(marked, "|")
}

func TestComplete(t *testing.T) {
	b := newBook(t)
	b.run(assisted)
	for marked, want := range map[string]string{
		"spectr|": "spectrum", "math.Sq|": "Sqrt Sqrt2 SqrtE SqrtPhi SqrtPi", "math.sqrtp|": "SqrtPhi SqrtPi", "de|": "default defer delete dense",
		"d.|": "Größe body mass spin weight", "d.Grö|": "Größe", "s := \"π≈3\" + fmt.Sprintl|": "Sprintln", "dense.T().Di|": "Dims",
		"fluid.Setup{Cel|": "Cells", "x := must(fluid.New(fluid.Setup{\n\tCells: 8,\n\tSche|\n}))": "Scheme", "body{mass: 1, |}": "spin",
		"[]body{{sp|": "spectrum spectral spin spline", "fluid.Setup{Scheme: transfer.AP|": "APIC", "for i := range 3 {\n\tif d.sp|": "spin",
		"func f(radius float64) {\n\tlocal := d\n\tprintln(radi|": "radius", "func f() {\n\tlocal := d\n\tlocal.ma|x": "mass",
		"func (b body) added() {}\nd.ad|": "added", "switch {\ncase d.ma|": "mass", "import \"math/c|": "math/cmplx", "mus|": "must",
		"import (\n\t\"fmt\"\n\tr \"math/rand/|": "math/rand/v2", "// math.Sq|": "", "\"math.Sq|": "", "unknown.|": "",
	} {
		src, offset := at(marked)
		c := b.Complete(src, offset)
		var texts []string
		for _, m := range c.Matches {
			texts = append(texts, m.Text)
		}
		for _, name := range strings.Fields(want) {
			if !slices.Contains(texts, name) || !strings.HasPrefix(strings.ToLower(name), strings.ToLower(src[c.Start:c.End])) {
				t.Errorf("%q: %v for %q lacks %s", marked, texts, src[c.Start:c.End], name)
			}
		}
		if len(texts) > 2*len(strings.Fields(want)) {
			t.Errorf("%q: %v, want about %s", marked, texts, want)
		}
	}
	b.fail("d.added()", cell.Compile, "undefined")
}

func TestInspect(t *testing.T) {
	b := newBook(t)
	b.run(assisted)
	for marked, want := range map[string][]string{
		"math.Hy|pot":                  {"func math.Hypot(p float64, q float64) float64", "Hypot returns Sqrt("},
		"math.Hypot(1, |":              {"func math.Hypot"},
		"math.Hypot(1, 2)|":            {"func math.Hypot"},
		"d.weight|":                    {"func (*body).weight() float64", "in newtons"},
		"dense|":                       {"var dense *mat.Dense", "func (*mat.Dense).At("},
		"fluid.Setup{|":                {"type fluid.Setup struct {", "Cells int"},
		"http.Server{ReadTimeout|: 1}": {"field ReadTimeout time.Duration", "maximum duration"},
		"plots.Figure.Func|":           {"func (*plots.Figure).Func(", "Func draws"},
		"fluid.Setup.Cells|":           {"field Cells int", "along x"},
		"contact.Body|":                {"    Stretch float64\n    Bend float64\n"},
		"spline|":                      {`import "piclab/sim/spline"`, "Package spline"},
		"math.Pi|":                     {"= 3.14159"},
		"must(|":                       {"func must[T any]"},
		"append(|":                     {"func append("},
	} {
		text, _ := b.Inspect(at(marked))
		for _, fragment := range want {
			if !strings.Contains(text, fragment) {
				t.Errorf("%q: no %q in\n%s", marked, fragment, text)
			}
		}
	}
	if text, ok := b.Inspect(at("nothing|")); ok {
		t.Errorf("an unknown name has help: %s", text)
	}
}

func TestIsComplete(t *testing.T) {
	for src, want := range map[string]cell.Readiness{
		"": cell.Complete, "x := 1": cell.Complete, "func f() {}\nf()": cell.Complete, "x // {": cell.Complete,
		"for {": cell.Incomplete, "x := 1 +": cell.Incomplete, "f(1,\n": cell.Incomplete, "s := `a": cell.Incomplete, "/* a": cell.Incomplete, "x.": cell.Incomplete,
		"x := )": cell.Invalid, "1 2": cell.Invalid, "\"a": cell.Invalid,
	} {
		if got, _ := cell.IsComplete(src); got != want {
			t.Errorf("%q is %s, want %s", src, got, want)
		}
	}
}

// FuzzEditing feeds broken cells to all that looks at source without running it.
func FuzzEditing(f *testing.F) {
	for _, src := range []string{assisted, "package main\nimport (\"fmt\"; m \"math\")\nfunc main() { for i := range 3 { fmt.Println(m.Pi, i) } }",
		"var a, b = f[int](), c.d\nfunc (r *R[T]) m() { switch x := r.(type) {} }", "}{", "func (", "const (a = iota; b)\ntype T[P any] = []P;"} {
		f.Add(src, len(src)/2)
	}
	n := cell.New()
	f.Fuzz(func(t *testing.T, src string, offset int) {
		if strings.Contains(src, "import") && strings.Contains(src, "\".") {
			src = strings.ReplaceAll(src, "\".", "\"") // A relative import would read the disk.
		}
		if c := n.Complete(src, offset); c.Start < 0 || c.Start > c.End || c.End > len(src) {
			t.Errorf("completion replaces %d:%d of %d bytes", c.Start, c.End, len(src))
		}
		n.Inspect(src, offset)
		cell.IsComplete(src)
		if len(n.Names()) > 0 {
			t.Errorf("editing has defined %v", n.Names())
		}
	})
}
