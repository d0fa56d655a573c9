package cell_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piclab/kernel/cell"
)

func TestContractCells(t *testing.T) {
	b := newBook(t)
	b.run(`s := must(spectrum.RoundTrip(spectrum.Setup{
	Scheme: transfer.APIC(), Kernel: spline.Quadratic(), Layout: particles.Regular(2),
}))
plots.Spectrum(s)`, `tg := fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 64}
flow := must(fluid.New(tg))
e0 := flow.Energy()
if err := flow.RunUntil(ctx, 10); err != nil {
	panic(err)
}`)
	b.expect(`fmt.Printf("%.8f %.1f %.8f", s.At(0.1, 0.1), s.Order(), flow.Energy()/e0)`, "0.98473637 4.0 0.92887810")
}

func TestFinalExpression(t *testing.T) {
	b := newBook(t)
	for src, want := range map[string]string{
		"7 / 2": "=> 3", "'a'": "=> 97", `len("ab")`: "=> 2", "float32(1) / 4": "=> 0.25", "math.Frexp(8)": "=> 0.5 4", "nil == error(nil)": "=> true",
		"1 + 1;": "", "x := 1": "", "": "", "// note": "", `fmt.Println("a")`: "a\n", `strconv.Atoi("3")`: "=> 3", "func() {}()": "",
		`errors.New("made")`: "=> made", "err := io.EOF\nerr": "=> EOF", "1\n// note\n": "=> 1", "for range 2 {\n}": "",
	} {
		b.expect(src, want)
	}
	b.fail(`strconv.Atoi("x")`, cell.Failed, "invalid syntax")
	b.fail("1 << 70", cell.Compile, "overflows")
	b.fail("1 + 1\n2", cell.Compile, "is not used")
}

func TestMust(t *testing.T) {
	b := newBook(t)
	b.expect(`must(error(nil)); a, c := must(func() (int, string, error) { return 1, "c", nil }()); fmt.Print(a, c, must(2.5, nil))`, "1c2.5")
	b.fail("n := must(strconv.Atoi(\"x\"))", cell.Failed, `parsing "x"`, "In [2]:1:6")
	b.fail("n", cell.Compile, "undefined: n")
	b.fail("must(os.Chdir(\"\\x00\"))", cell.Failed, "invalid argument")
	b.fail("must(3)", cell.Compile, "argument to must:")
	b.fail("ctx = nil", cell.Compile, "cannot be changed")
}

func TestAutomaticImports(t *testing.T) {
	b := newBook(t)
	b.expect("rand.IntN(1)", "=> 0")
	b.expect("rand.New(rand.NewSource(1)).Intn(100)", "=> 81")
	b.expect("rand.Seed(1); rand.Intn(100)", "=> 81")
	b.expect("mat.Det(mat.NewDense(1, 1, []float64{2}))", "=> 2")
	b.fail("time", cell.Compile, "undefined: time")
	for range 2 {
		b.expect("path := path.Base(\"a/b\")\npath", "=> b")
	}
	b.expect(`path.Dir("a/b")`, "=> a")
	b.expect("max := 2\nvar log strings.Builder", "")
	b.expect("max := max(1, 3)\nmax", "=> 3")
	b.fail(`log.Print(log.Len())`, cell.Compile, `import "log" gives the name back`)
	b.expect("import \"path\"\npath.Dir(\"a/b\")", "=> a")
	b.expect("import m \"math\"\nimport . \"strings\"", "")
	b.expect(`m.Abs(-1) + float64(Count("aa", "a"))`, "=> 3")
	b.fail(`import "example.com/absent"`, cell.Compile, "is not built into piclab")
}

func TestRedefinition(t *testing.T) {
	b := newBook(t)
	b.run("const n = 2\nscale := 1.0", "func size() float64 { return n * scale }\nfunc twice[T any](x T) []T { return []T{x, x} }",
		"p, f, g := &scale, size, twice[int]")
	b.expect("scale := scale + 1\nconst n = 3\nfmt.Print(size(), f(), *p)", "6 6 1")
	b.expect("func twice[U any](x U) []U { return nil }\nlen(g(1))", "=> 0")
	b.expect("var scale = scale * 2\nsize()", "=> 12")
	if b.notes() != "" {
		t.Errorf("notes: %s", b.notes())
	}

	b.expect(`scale := "large"; size()`, "=> 12")
	if !strings.Contains(b.notes(), "the earlier scale is still used by size") {
		t.Errorf("notes: %q", b.notes())
	}
	b.run("const half = n / 2.0\nfill := func() int { return n }\nfunc row() [n]int { return [n]int{} }", "const n = 4")
	if !strings.Contains(b.notes(), "the earlier n is still used by fill, half, row;") {
		t.Errorf("notes: %q", b.notes())
	}
}

func TestRunningATypeCellAgainKeepsTheType(t *testing.T) {
	b := newBook(t)
	const declaration = "type Grid struct { n int; next *Grid }\n"
	b.run(declaration+"func (g Grid) String() string { return \"old\" }", "func (g Grid) Cells() int { return g.n * g.n }",
		"g := Grid{n: 3}\nfunc cells(g Grid) int { return g.Cells() }\nfmt.Sprint(g)")
	b.expect(declaration+"fmt.Print(cells(Grid{n: 2}), cells(g), g)", "4 9 {3 <nil>}")

	b.run("type Grid struct{ n float64 }")
	if !strings.Contains(b.notes(), "the earlier Grid is still used by cells, g, Grid.Cells") {
		t.Errorf("notes: %q", b.notes())
	}
	b.fail("cells(Grid{})", cell.Compile, "type Grid has been redefined")
}

func TestMethodsAddedLater(t *testing.T) {
	b := newBook(t)
	b.run("type EV float64\ntype Ring[T any] struct{ v T }\nfunc (r Ring[T]) First() T { return r.v }\nfunc boxed() any { return []EV{3} }",
		"held := map[any]any{EV(1): &struct{ E EV }{2}}\nr := Ring[EV]{4}\nvar _ interface{ First() EV } = r")
	b.expect("fmt.Print(held[EV(1)], boxed(), r)", "&{2} [3] {4}")
	b.run("func (e EV) String() string { return fmt.Sprint(float64(e), \" eV\") }", "func (r Ring[U]) String() string { return fmt.Sprint(\"ring \", r.First()) }")
	b.expect("fmt.Print(held[EV(1)], boxed(), r, r.String())", "&{2 eV} [3 eV] ring 4 eVring 4 eV")

	b.run("func show() string { return EV(1).String() }", "func (e EV) String(unit string) string { return unit }")
	if !strings.Contains(b.notes(), "the earlier EV.String is still used by show") {
		t.Errorf("notes: %q", b.notes())
	}
	b.expect(`fmt.Print(EV(1), EV(1).String("J"))`, "1J")
	b.fail("func (r Ring[T]) v() {}", cell.Compile, "field and method with the same name v")
}

func TestAFaultyCellChangesNothing(t *testing.T) {
	b := newBook(t)
	b.run("type T int\nfunc (T) M() int { return 1 }\nx := 1\nfunc f() int { return x }")
	for _, fault := range []string{"undefined()", "func (", "func g[A any]() { type L[B any] int }\ng[int]()"} {
		b.fail("import os \"math\"\nfunc (T) M() int { return 2 }\nfunc (T) N() {}\nfunc f() int { return 2 }\nx := 2\n"+fault, cell.Compile)
		b.expect("fmt.Print(T(0).M(), x, f(), os.PathSeparator > 0)", "1 1 1 true")
		b.fail("T(0).N()", cell.Compile, "undefined")
	}
}

func TestAFailedCellKeepsWhatItHadDefined(t *testing.T) {
	b := newBook(t)
	b.run("old := 1")
	b.fail("before := 2\npanic(1)\nold := 3\nafter := 4\nfunc f() int { return after }", cell.Panic)
	b.expect("before + old", "=> 3")
	b.fail("after", cell.Compile, "undefined: after")
	b.fail("f()", cell.Failed, "after is used before the statement that defines it has run")
}

func TestPastedPrograms(t *testing.T) {
	b := newBook(t)
	const program = "\ufeff// A program.\npackage main\r\n\r\nimport \"fmt\"\r\n\r\nfunc main() { fmt.Print(a) }\r\n\r\nvar a = b + 1\r\nvar b = %d\r\n"
	b.expect(fmt.Sprintf(program, 1), "2")
	b.expect("a", "=> 2")
	b.expect(fmt.Sprintf(program, 5), "6")
	b.run("func min(a, b int) int { return 0 }")
	b.expect("package main\nfunc main() { print(min(1, 2)) }", "1")
	b.expect("#!/usr/bin/env piclab\nfunc main() { print(1) }\nmain()", "1")
	b.fail("package main\nfunc main() { go func() { panic(\"lost\") }(); select {} }", cell.Panic, "lost")
}

func TestCellTypesReachCompiledCode(t *testing.T) {
	b := newBook(t)
	b.expect(`type parabola int
func (p parabola) Len() int { return int(p) }
func (parabola) XY(i int) (x, y float64) { return float64(i), float64(i * i) }
type hilbert struct{ n int }
func (h hilbert) Dims() (int, int) { return h.n, h.n }
func (hilbert) At(i, j int) float64 { return 1 / float64(i+j+1) }
func (h hilbert) T() mat.Matrix { return h }
fmt.Printf("%v %.6f", must(plotter.NewLine(parabola(3))).XYs, 1/mat.Det(hilbert{3}))`, "[{0 0} {1 1} {2 4}] 2160.000000")
}

func TestPackagesFromSource(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(text string) {
		t.Helper()
		if err := os.MkdirAll("units", 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join("units", "units.go"), []byte("package units\n"+text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const source = "type Metres float64\nvar Calls int\nfunc Foot() Metres { Calls++; return %v }\nfunc init() { print(\"init \") }"
	b := newBook(t)
	write(fmt.Sprintf(source, 0.3))
	b.expect("import \"./units\"\nfmt.Printf(\"%T %[1]v\", units.Foot())", "init units.Metres 0.3")
	b.expect("import \"./units\"\nunits.Calls", "=> 1")
	write(fmt.Sprintf(source, 0.3048))
	b.expect("import \"./units\"\nunits.Foot()", "init => 0.3048")
	write("func Foot() int { return \"\" }")
	b.fail(`import "./units"`, cell.Compile, "units/units.go:2:26: cannot use")
	b.fail(`import "./absent"`, cell.Compile, "there is no directory")
}

func TestNames(t *testing.T) {
	b := newBook(t)
	b.run("import \"os\"\ntype EV float64\nfunc (EV) String() string { return \"eV\" }\nconst n = 1.5\nes := []EV{1}\nfunc f(EV) {}")
	var got string
	if err := b.Call(t.Context(), func() { got = fmt.Sprint(b.Names()) }); err != nil {
		t.Fatal(err)
	}
	if want := "[{EV type float64 <nil>} {es variable []EV [eV]} {f function func(EV) <nil>} {n constant untyped float 1.5}]"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestRepeat(t *testing.T) {
	b := newBook(t)
	b.run("count, x := 0, 1")
	repeat, err := b.Repeat(t.Context(), cell.Cell{Source: "x := 2\ncount += x\nmath.Sqrt(2)"})
	if err == nil {
		err = repeat(3)
	}
	if err != nil {
		t.Fatal(err)
	}
	b.expect("fmt.Print(count, x)", "6 1")
}
