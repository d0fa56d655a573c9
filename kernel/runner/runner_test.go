package runner

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"piclab/kernel/notebook"
)

func write(t *testing.T, path, text string) {
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// asNotebook turns a script into the JSON of a notebook.
func asNotebook(t *testing.T, script string) string {
	data, err := notebook.ParseScript(script).Marshal()
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// saved returns what a written notebook printed, with its errors' names and tracebacks.
func saved(t *testing.T, path string) (text string) {
	var file struct {
		Cells []struct {
			Outputs []struct {
				Ename           string
				Text, Traceback []string
			}
		}
	}
	if err := json.Unmarshal([]byte(read(t, path)), &file); err != nil {
		t.Fatal(err)
	}
	for _, c := range file.Cells {
		for _, o := range c.Outputs {
			text += strings.Join(o.Text, "") + o.Ename + strings.Join(o.Traceback, "\n")
		}
	}
	return text
}

func runQuietly(input string, o Options) error {
	o.Input, o.Output, o.Quiet = input, cmp.Or(o.Output, "out.ipynb"), true
	return Run(context.Background(), o)
}

const parameterised = `// %% tags=["parameters"]
type mode int
const fast mode = 2
dt, n := 0.5, 3
var (
	name    = "x"
	verbose bool
	small   uint8
	how     mode
)
const scale, fixed = 0.5, float32(1)
sizes, wait, at := []int{1}, time.Second, [2]float64{}
for local := 0; local < 1; local++ {
}
// %%
fmt.Printf("%T %v|%v|%v|%v|%v|%v|%v|%T %v|%v|%v|%v", dt, dt, n, name, verbose, small, how, scale/2, fixed, fixed, sizes, wait, at)
`

func parameters(args ...string) (o Options) {
	for _, arg := range args {
		p, _ := ParseParameter(arg)
		o.Parameters = append(o.Parameters, p)
	}
	return o
}

func TestParametersKeepTheirTypes(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "in.ipynb", asNotebook(t, parameterised))
	write(t, "in.go", parameterised)
	const text = "a=\"b\" `c` $(d)\n!e\\"
	o := parameters("dt=1", "n=010", "name="+text, "verbose=True", "small=2.5e2", "how=fast", "scale=1", "fixed=2", "sizes=[16, 32]", "wait=1.5m", "at=-1,.5")
	// The last run replaces the cell that the one before it injected.
	for _, input := range []string{"in.go", "in.ipynb", "out.ipynb"} {
		if err := runQuietly(input, o); err != nil {
			t.Fatal(err)
		}
		if got, want := saved(t, "out.ipynb"), "float64 1|10|"+text+"|true|250|2|0.5|float32 2|[16 32]|1m30s|[-1 0.5]"; got != want {
			t.Errorf("%s: got %q, want %q", input, got, want)
		}
		if n := strings.Count(read(t, "out.ipynb"), injectedTag); n != 1 {
			t.Errorf("%s: %d injected cells", input, n)
		}
	}
}

func TestBadParametersAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "in.go", parameterised)
	for arg, want := range map[string]string{
		"dx=1":         "unknown parameter dx: the parameters cell declares fast, dt, n,",
		"local=1":      "unknown parameter",
		"dt=1/2":       "not a decimal number",
		"dt=n":         "not a decimal number",
		"scale=n":      "not a decimal number",
		"dt=1e999":     "out of its range",
		"n=1.5":        "not a whole number",
		"small=256":    "out of its range",
		"verbose=yes!": "not true or false",
		"wait=5":       "not a duration",
		"at=1":         "needs 2 values",
		"how=slow":     "CompileError",
	} {
		o := parameters(arg)
		o.AllowErrors = true
		if err := runQuietly("in.go", o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("-p %s: got %v, want %q", arg, err, want)
		}
	}
	write(t, "plain.go", "dt := 1")
	if err := runQuietly("plain.go", parameters("dt=2")); err == nil || !strings.Contains(err.Error(), "needs a parameters cell") {
		t.Errorf("with no parameters cell: got %v", err)
	}
}

func TestAValueComputedFromADefaultGetsAWarning(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "in.go", "// %% tags=[\"parameters\"]\nn, Second := 8, 1\nvar (\ndx = 1/float64(n)\nwait = time.Second\n)")
	for args, want := range map[string]bool{"n=16": true, "n=16 dx=0.1": false, "Second=2": false} {
		if err := runQuietly("in.go", parameters(strings.Fields(args)...)); err != nil {
			t.Fatal(err)
		}
		if file := read(t, "out.ipynb"); strings.Contains(file, "warning") != want || want && !strings.Contains(file, "dx was computed from the default of n") {
			t.Errorf("%s gives\n%s", args, file)
		}
	}
}

func TestHowRunsEnd(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct {
		file, middle string
		options      Options
		status       int
		want         string
	}{
		{"in.ipynb", "\npanic(`boom`)", Options{}, 1, "aPanic"},
		{"in.ipynb", "\npanic(`boom`)", Options{AllowErrors: true}, 0, "c"},
		{"in.ipynb", ` tags=["raises-exception"]` + "\nnope", Options{}, 0, "c"},
		{"in.ipynb", ` tags=["skip-execution"]` + "\nnope", Options{}, 0, "ac"},
		{"in.ipynb", "\nfor {}", Options{CellTimeout: time.Second, AllowErrors: true}, StatusTimeout, "timed out after 1s (--cell-timeout)"},
		{"in.ipynb", "\nos.Exit(0)", Options{}, 1, "aExit"},
		{"in.go", "\nos.Exit(0)", Options{}, 0, "a"},
		{"in.go", "\nos.Exit(9)", Options{}, 9, "a"},
		{"in.go", "\n\nnope", Options{}, 1, "in.go:4:1: undefined: nope"},
	} {
		text := "fmt.Print(`a`)\n// %%" + c.middle + "\n// %%\nfmt.Print(`c`)"
		if c.file == "in.ipynb" {
			text = asNotebook(t, text)
		}
		write(t, c.file, text)
		failure := &Failure{}
		if err := runQuietly(c.file, c.options); err != nil && !errors.As(err, &failure) {
			t.Fatal(err)
		}
		got := saved(t, "out.ipynb")
		if failure.Status != c.status || !strings.Contains(got, c.want) || strings.HasSuffix(got, "c") != (c.status == 0 && c.file == "in.ipynb") {
			t.Errorf("%s with %q: status %d and %q, want %d and %q", c.file, c.middle, failure.Status, got, c.status, c.want)
		}
	}
}

func TestTheInputIsNeverDamaged(t *testing.T) {
	t.Chdir(t.TempDir())
	failing := asNotebook(t, "fmt.Print(`a`)\npanic(1)")
	write(t, "in.ipynb", failing)
	if err := os.Symlink("in.ipynb", "link.html"); err != nil {
		t.Fatal(err)
	}
	for output, want := range map[string]string{"./in.ipynb": "cell 1 of 1", "link.html": "same file", "out.txt": ".ipynb or .html", "no/out.html": "cannot write"} {
		if err := runQuietly("in.ipynb", Options{Output: output}); err == nil || !strings.Contains(err.Error(), want) || read(t, "in.ipynb") != failing {
			t.Errorf("-o %s: got %v, want %q and the input as it was", output, err, want)
		}
	}
	if got := saved(t, "in.failed.ipynb"); !strings.HasPrefix(got, "aPanic") {
		t.Errorf("the outputs so far are %q", got)
	}
}

func TestANotebookRunsInItsOwnFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.Mkdir("sub", 0o777); err != nil {
		t.Fatal(err)
	}
	write(t, "sub/data", "beside")
	write(t, "sub/in.ipynb", asNotebook(t, "fmt.Print(string(must(os.ReadFile(`data`))))"))
	if err := runQuietly("sub/in.ipynb", Options{}); err != nil || saved(t, "out.ipynb") != "beside" {
		t.Errorf("got %v and %q", err, saved(t, "out.ipynb"))
	}
}

func TestFilesFromWindowsRunLikeCleanOnes(t *testing.T) {
	t.Chdir(t.TempDir())
	const script = "!true\n// %%\nfmt.Print(`é\n😀`)\n"
	for name, clean := range map[string]string{"in.go": script, "in.ipynb": strings.ReplaceAll(asNotebook(t, script), `\n`, `\r\n`)} {
		text, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		write(t, name, text)
		if err := runQuietly(name, Options{}); err != nil || saved(t, "out.ipynb") != "é\n😀" {
			t.Errorf("%s: got %v and %q", name, err, saved(t, "out.ipynb"))
		}
	}
}

func TestARunRepeatsFromTheSeedThatItRecords(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "in.go", `// %% tags=["parameters"]
n := 1
// %%
import old "math/rand"
draw := rand.Float64
fmt.Println(n, draw(), rand.N(1<<40), rand.Perm(9), rand.NormFloat64(), old.Int())`)
	run := func(input string, o Options) (printed string, origin notebook.Origin) {
		if err := runQuietly(input, o); err != nil {
			t.Fatal(err)
		}
		nb, err := notebook.Parse(read(t, "out.ipynb"))
		if err != nil {
			t.Fatal(err)
		}
		origin, _ = nb.Origin()
		return saved(t, "out.ipynb"), origin
	}
	first, origin := run("in.go", Options{Parameters: []Parameter{{"n", "2"}}})
	if again, o := run("out.ipynb", Options{Seed: &origin.Seed}); again != first || o.Parameters["n"] != "2" || o.Version == "" {
		t.Errorf("%q, and then %q from %+v", first, again, o)
	}
	if other, _ := run("out.ipynb", Options{}); other == first {
		t.Errorf("%q twice, with no seed", first)
	}
}

func TestConversionRunsNothingAndMagicsSurviveIt(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "in.go", "// %%\ns := 0\n// %time s = 45\n\n// %%\n!echo x >> ran\nfmt.Print(s)")
	for _, step := range [][2]string{{"in.go", "a.ipynb"}, {"a.ipynb", "b.go"}, {"b.go", "c.ipynb"}} {
		if err := runQuietly(step[0], Options{Output: step[1], NoExecute: step[1] != "b.go"}); err != nil {
			t.Fatal(err)
		}
	}
	if a, c := read(t, "a.ipynb"), read(t, "c.ipynb"); a != c || !strings.Contains(read(t, "b.go"), "\n// !echo") {
		t.Errorf("%s\ncame back through\n%s\nas\n%s", a, read(t, "b.go"), c)
	}
	if err := runQuietly("b.go", Options{}); err != nil || !strings.HasSuffix(saved(t, "out.ipynb"), "45") || read(t, "ran") != "x\n" {
		t.Errorf("the script gives %v, and prints %q", err, saved(t, "out.ipynb"))
	}
	if err := runQuietly("out.ipynb", Options{NoExecute: true}); err == nil || saved(t, "out.ipynb") == "" {
		t.Errorf("converting a notebook to itself gives %v", err)
	}
}

func TestCellsThatWereJoinedAreExplained(t *testing.T) {
	t.Chdir(t.TempDir())
	for script, advised := range map[string]bool{
		"x := 1\n\nx := 2\n": true, "x := 1\nx\n\nx + 1\n": true, "func f() {}\n\nfunc f() {}\n": true,
		"%%native\nfunc f() {}\n\nf()\n": true, "%%writefile a.txt\ntext\n\nx := 1\n": true,
		"nope\n": false, "// %%\nx := 1\nx := 2\n": false,
	} {
		write(t, "in.go", script)
		if err := runQuietly("in.go", Options{}); err == nil || strings.Contains(err.Error(), "-o NAME.go") != advised {
			t.Errorf("%q gives %v", script, err)
		}
	}
}
