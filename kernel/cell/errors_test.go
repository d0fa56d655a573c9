package cell_test

import (
	"strings"
	"testing"

	"piclab/kernel/cell"
)

func TestReports(t *testing.T) {
	b := newBook(t)
	b.run("func at(xs []float64, i int) float64 {\n\treturn xs[i]\n}")
	for src, want := range map[string]string{
		"π := 3\nif π > 0 {\n\tπ = \"π\" + nope\n}": `In [N]:3:14: undefined: nope
    3 |     π = "π" + nope
      |               ^`,
		"x := (1 +\n": `In [N]:1:10: syntax error: expected operand, found the end of the cell
    1 | x := (1 +
      |          ^`,
		"x := 1 }\nfunc f() {": `In [N]:1:8: syntax error: unexpected }
    1 | x := 1 }
      |        ^`,
		"x := 1\nf := func() { at(nil, x) }\nf()": `panic: runtime error: index out of range [1] with length 0
In [1]:2:11, in at
    2 |     return xs[i]
      |              ^
In [N]:2:17, in func1
    2 | f := func() { at(nil, x) }
      |                 ^
In [N]:3:2
    3 | f()
      |  ^`,
	} {
		_, failure := b.attempt(src)
		if failure == nil {
			t.Fatalf("%s\nsucceeded", src)
		}
		if got := strings.ReplaceAll(strings.Join(failure.Report, "\n"), b.name(), "In [N]"); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestUnusedNamesAreNoErrors(t *testing.T) {
	newBook(t).expect("import \"os\"\nfunc f() int {\n\tspare := 1\n\tswitch v := any(1).(type) {}\nidle:\n\tfor i := range 2 {}\n\treturn 2\n}\nf()", "=> 2")
}

// TestRefusals covers what the manual lists as refused.
func TestRefusals(t *testing.T) {
	b := newBook(t)
	b.run("a := [2]int{}")
	for src, want := range map[string]string{
		"func f[T any]() {\n\ttype L[U any] int\n}\nf[int]()":                                   ":2:2: a generic type inside a generic function",
		"func f[T any](v struct{ a, b T }) uintptr {\n\treturn unsafe.Offsetof(v.b)\n}\nf[int]": ":2:9: unsafe.Offsetof",
		"\nunique.Make(1)":                            ":2:1: unique.Make is compiled generic code",
		"//go:embed a.txt\nvar text string":           "go:embed needs a compiler",
		"import \"C\"":                                "not built into piclab",
		"func f()":                                    "missing function body",
		"a := [3]int{}\nconst n = len(a)":             "a const cannot depend on a",
		"fresh := [3]int{}\ntype row [len(fresh)]int": "a type cannot depend on fresh",
		"select {" + strings.Repeat("case <-ctx.Done():;", 61) + "}": "a select has more than 60 cases",
		"var huge [1 << 40]float64":                                  "larger than a terabyte",
		"func f[T any](x T) { spare := 1; f(&x) }\nf(1)":             "instantiation cycle",
		"var x = f()\nfunc f() int { return x }":                     "initialization cycle for x",
	} {
		b.fail(src, cell.Compile, want)
	}
}
