package main

import (
	"fmt"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// changes holds packages before and after a change, and the recorded line that it breaks, if any.
var changes = []struct{ before, after, breaks string }{
	{"func F() {}; func G() {}", "func G() {}", "func F()"},
	{"func F(int) {}", "func F(int64) {}", "func F(int)"},
	{"func F([]int) {}", "func F(...int) {}", "func F([]int)"},
	{"func F() {}", "func F(...int) {}", "func F()"},
	{"func F() int { return 0 }", "func F() (int, error) { return 0, nil }", "func F() int"},
	{"func F(func(int) bool) {}", "func F(func(uint) bool) {}", "func F(func(int) bool)"},
	{"func F(chan int) {}", "func F(<-chan int) {}", "func F(chan int)"},
	{"var F func()", "func F() {}", "var F func()"},
	{"var V map[string][2]int", "var V map[string][3]int", "var V map[string][2]int"},
	{"const C = 1", "const C = 2", "const C untyped int = 1"},
	{"const C = 1", "const C int = 1", "const C untyped int = 1"},
	{"const C = 0.5", "const C = 0.5 + 1e-40", "const C untyped float = 1/2"},
	{"const (A = iota; B)", "const (A = iota; New; B)", "const B untyped int = 1"},
	{"type T int", "type T uint", "type T int"},
	{"type T int", "type T = int", "type T int"},
	{"type T = int", "type T int", "type T = int"},
	{"type T struct{ X, Y int }", "type T struct{ X int }", "type T struct, Y int"},
	{"type T struct{ X int }", "type T struct{ X float64 }", "type T struct, X int"},
	{"type T struct{ X int }", "type T struct{ e }; type e struct{ X int }", "type T struct, X int"},
	{"type T struct{ *e }; type e struct{ X int }", "type T struct{ *e }; type e struct{}", "type T struct, promoted X int"},
	{"type T struct{ e }; type e struct{ X int }", "type T struct{ e; f }; type e struct{ X int }; type f struct{ X int }", "type T struct, promoted X int"},
	{"type T struct{ x int }", "type T struct{ x []int }", "type T is comparable"},
	{"type T struct{ e }; type e struct{}", "type T struct{ e }; type e struct{ f func() }", "type T is comparable"},
	{"type T int; func (T) M() {}", "type T int", "method (T) M()"},
	{"type T int; func (T) M() {}", "type T int; func (*T) M() {}", "method (T) M()"},
	{"type T int; func (*T) M() {}", "type T int; func (*T) M(int) {}", "method (*T) M()"},
	{"type T struct{ e }; type e int; func (e) M() {}", "type T struct{ e }; type e int", "method (T) M()"},
	{"type I interface{ M() }", "type I interface{ M(); N() }", "type I interface { M }"},
	{"type I interface{ M() }", "type I interface{ M(); seal() }", "type I interface { M }"},
	{"type I interface{ M() }", "type I interface{ M(); error }", "type I interface { M }"},
	{"type I interface{ M() }", "type I interface{ M() int }", "type I interface, M()"},
	{"type I interface{ M(); seal() }", "type I interface{ seal() }", "type I interface, M()"},
	{"type I interface{ seal() }; type T int; func (T) seal() {}", "type I interface{ seal() }; type T int", "type T implements I"},
	{"var V t; type t struct{ X int }", "var V t; type t struct{}", "type t struct, X int"},
	{`import "math/rand"; var V *rand.Rand`, `import "math/rand/v2"; var V *rand.Rand`, "var V *math/rand.Rand"},
	{`import "iter"; var V iter.Seq[int]`, `import "iter"; var V iter.Seq[bool]`, "var V iter.Seq[int]"},

	{"func F(a int, f func(x byte)) (n interface{}) { return }", "func F(b int, g func(uint8)) any { return nil }", ""},
	{"func F() {}", "func F() {}; func G() {}", ""},
	{"type T struct{ X, y int }", "type T struct{ Z, X int }", ""},
	{"type T struct{ e }; type e struct{ X int }", "type T struct{ X int }", ""},
	{"type T struct{ x []int }", "type T struct{ x int }", ""},
	{"type T int; func (*T) M() {}", "type T int; func (T) M() {}", ""},
	{"type I interface{ seal() }", "type I interface{ M(); seal() }", ""},
	{"type I interface{ M(); seal() }", "type I interface{ M() }", ""},
}

func write(t *testing.T, root string, files map[string]string) {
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

// fixture surveys a module that has a package fix/sim/N for each source.
func fixture(t *testing.T, sources ...string) *features {
	t.Helper()
	files := map[string]string{
		"go.mod":                  "module fix\ngo 1.26\n",
		"sim/internal/in/code.go": "package in; type T struct{ X int }; func (T) Next() T { return T{} }",
		"kernel/code.go":          "package kernel; type T int",
	}
	for i, source := range sources {
		files[fmt.Sprintf("sim/%d/code.go", i)] = "package p; " + source
	}
	root, f := t.TempDir(), newFeatures()
	write(t, root, files)
	if err := f.addPackages(root, "./sim/..."); err != nil {
		t.Fatal(err)
	}
	return f
}

func TestEachKindOfBreakIsCaught(t *testing.T) {
	var befores, afters []string
	for _, c := range changes {
		befores, afters = append(befores, c.before), append(afters, c.after)
	}
	before, after := fixture(t, befores...), fixture(t, afters...)
	if err := before.faulty(); err != nil {
		t.Error(err)
	}
	for i, c := range changes {
		prefix := fmt.Sprintf("pkg fix/sim/%d, ", i)
		record := slices.DeleteFunc(before.unrecorded(nil), func(line string) bool { return !strings.HasPrefix(line, prefix) })
		switch err := after.broken(record); {
		case len(record) < 2:
			t.Errorf("%s: only %q is recorded", c.before, record)
		case c.breaks == "" && err != nil:
			t.Errorf("%s → %s is harmless, but: %v", c.before, c.after, err)
		case c.breaks != "" && !strings.Contains(fmt.Sprintln(err), prefix+c.breaks+"\n"):
			t.Errorf("%s → %s breaks %q, but: %v", c.before, c.after, c.breaks, err)
		}
	}
}

func TestWhatCellsCannotUseIsRefused(t *testing.T) {
	const in, internal, generic = `import "fix/sim/internal/in"; `, "mentions fix/sim/internal/in.T", "has type parameters"
	cases := []struct{ source, fault string }{
		{in + "func F(func([]*in.T)) {}", "F " + internal},
		{in + "type T = in.T", "T " + internal},
		{in + "type T struct{ in.T }", "T " + internal},
		{in + "type T struct{ e }; type e struct{ M map[int]in.T }", "T " + internal},
		{in + "type T int; func (*T) M() (t in.T) { return }", "T " + internal},
		{in + "type I interface{ M(in.T) }", "I " + internal},
		{in + "var V t; type t []in.T", "t " + internal},
		{in + `import "iter"; var V iter.Seq[in.T]`, "V " + internal},
		{`import "fix/kernel"; const C kernel.T = 1`, "C mentions fix/kernel.T"},
		{"func F[T any]() {}", "F " + generic},
		{"type T[X any] struct{}", "T " + generic},
		{"type T[X any] = []X", "T " + generic},
		{"type N interface{ int | uint }", "N is a constraint"},
		{in + "type T struct{ hidden in.T }; type U in.T; func f[X any]() {}", ""},
	}
	var sources []string
	for _, c := range cases {
		sources = append(sources, c.source)
	}
	report := fixture(t, sources...).faulty().Error()
	for i, c := range cases {
		if strings.Contains(report, fmt.Sprintf("fix/sim/%d.%s", i, c.fault)) != (c.fault != "") {
			t.Errorf("%s: want the fault %q in %s", c.source, c.fault, report)
		}
	}
}

const program = `package main
var commands = []command{{name: "run", run: run}}
var magics = []magic{{name: "%timeit", usage: "[-n LOOPS] STATEMENT"}}
const simd = "PICLAB_SIMD"
func run() {
	flags := flag.NewFlagSet("run", flag.ContinueOnError)
	flags.BoolVar(&quiet, "quiet", false, "")
	flags.Func("seed", "", seed)
	short(flags, "q", "quiet")
}`

func TestEachChangeOfTheProgramIsCaught(t *testing.T) {
	read := func(source string) *features {
		file, err := parser.ParseFile(token.NewFileSet(), "", source, 0)
		if err != nil {
			t.Fatal(err)
		}
		f := newFeatures()
		f.addFile(file)
		return f
	}
	record := read(program).unrecorded(nil)
	for _, c := range [][3]string{
		{`name: "run"`, `name: "execute"`, "command run"},
		{`"seed"`, `"random"`, "command run, flag --seed VALUE"},
		{"BoolVar", "StringVar", "command run, flag --quiet"},
		{`"q"`, `"s"`, "command run, flag -q is --quiet"},
		{"%timeit", "%bench", "magic %timeit"},
		{"[-n LOOPS]", "", "magic %timeit, flag -n"},
		{"PICLAB_SIMD", "PICLAB_PATH", "env PICLAB_SIMD"},
	} {
		if err := read(strings.Replace(program, c[0], c[1], 1)).broken(record); !strings.Contains(fmt.Sprintln(err), "\t"+c[2]+"\n") {
			t.Errorf("%s → %s breaks %q, but: %v", c[0], c[1], c[2], err)
		}
	}
	for _, literal := range []string{`"seed"`, `"%timeit"`} {
		if read(strings.Replace(program, literal, "computed", 1)).faulty() == nil {
			t.Errorf("a computed name in place of %s goes unseen", literal)
		}
	}
}

func TestUpdatingCannotHideABreak(t *testing.T) {
	root := t.TempDir()
	path := filepath.Join(root, recordFile)
	write(t, root, map[string]string{recordFile: ""})
	contents := func() string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	for _, step := range []struct {
		source  string
		added   int
		refused bool
	}{
		{"type T int; func (*T) M() {}", 3, false},
		{"type T int; func (T) M() {}; func F() {}", 2, false},
		{"type T int; func (T) M() {}; func F(int) {}", 0, true},
		{"type T int; func (T) M() {}; func F() {}; func G[X any]() {}", 0, true},
	} {
		before := contents()
		added, err := update(path, fixture(t, step.source))
		lost := without(parseRecord(before), parseRecord(contents()))
		if added != step.added || (err != nil) != step.refused || len(lost) > 0 || step.refused && contents() != before {
			t.Errorf("%s: added %d and lost %q, with error %v", step.source, added, lost, err)
		}
	}
}
