package session

import (
	"context"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"piclab/kernel/output"
	"piclab/kernel/render"
	"piclab/sim/progress"
)

func start(t *testing.T) *Session {
	s, err := New(Config{CaptureOutput: true, CaptureInput: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	t.Chdir(t.TempDir())
	return s
}

// transcript returns all that a cell shows, with its value after "=" and its failure after "!".
func transcript(s *Session, source string, answers ...string) string {
	var mu sync.Mutex
	var b strings.Builder
	write := func(text string) { mu.Lock(); defer mu.Unlock(); b.WriteString(text) }
	err := s.Execute(context.Background(), Request{
		Source: source,
		Output: func(e output.Event) {
			write(map[output.Kind]string{output.Result: "="}[e.Kind] + e.Text + e.Bundle.Text())
		},
		Input: func(context.Context) (string, error) {
			write("?")
			if len(answers) == 0 {
				return "", os.ErrClosed
			}
			defer func() { answers = answers[1:] }()
			return answers[0], nil
		},
	})
	if err != nil {
		write("!" + strings.Join(err.Traceback(), "\n"))
	}
	mu.Lock()
	defer mu.Unlock()
	return b.String()
}

func TestCellsInTurn(t *testing.T) {
	s := start(t)
	for name, text := range map[string]string{
		"my lib.go": "\uFEFFfunc twice(x int) int {\r\n\treturn 2 * x\r\n}\r\n", "bad.go": "\n\nnope()", "loop.go": "%load loop.go",
	} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	const duration = `[\d.]+ [nµm]?s`
	for _, step := range [][2]string{
		{"%who", `^Nothing is defined`},
		{"x := 20\nfmt.Print(1)\n!echo 2\nfmt.Print(3)\nx", "^12\n3=20$"},
		{"%who", `x +variable +int +20`},
		{"x + 1\n!true", `^$`},
		{"math.Modf(1.5)", `^=1, 0.5$`},
		{"done, ls := false, 1\n!done", `^=true$`},
		{"!ls bad.go", "^bad.go\n$"},
		{"!echo '$x {x}'", `^\$x \{x\}`},
		{"!exit 3\nx = 0", `^!In \[\d+\]:1: !exit 3: exit status 3$`},
		{"x = 0\n%nope", `:2: there is no magic %nope`},
		{"%who else", `takes no argument`},
		{"!true\n\n%time y := nope", `In \[\d+\]:3:12: undefined: nope`},
		{"%time y := x + 1\ny", `^Wall time: ` + duration + `, CPU time: ` + duration + "\n=21$"},
		{"%%time\ny++\ny", "\n=22$"},
		{"%%time\nfmt.Print(1)\n!echo 2\n%pwd\ny", "^12\n/.*\nWall time: .*\n=22$"},
		{"%time !echo \"it's\"\n1", "^it's\nWall time: .*\n=1$"},
		{"%%time\ny++\n!exit 2", `^!In \[\d+\]:3: !exit 2: exit status 2$`},
		{"%%writefile \"a b.txt\"\n%who `\n!exit 1", `^Writing a b.txt\n$`},
		{"%%writefile -a a b.txt\nmore\n", `^Appending to a b.txt\n$`},
		{"!cat 'a b.txt'", "^%who `\n!exit 1\nmore\n$"},
		{"%%writefile a b.txt\n", `^Overwriting a b.txt\n$`},
		{"%%writefile\ntext", `usage: %%writefile`},
		{"%%writefile absent/a.txt\ntext", `cannot write absent/a.txt`},
		{"!mkdir sub\n%cd sub\n!ls ..\n%cd -\n%cd absent", `(?s)^/\S+/sub\n.*bad.go.*\n/\S+\d\n!.*:5: .*absent: no such file`},
		{"%env PICLAB_TEST_TOKEN=a = $b\n!echo \"$PICLAB_TEST_TOKEN\"\n%env PICLAB_TEST_TOKEN", `^a = \$b\na = \$b\n$`},
		{"%env", `\nPICLAB_TEST_TOKEN=<hidden>\n`},
		{"%env PICLAB_TEST_UNSET", `PICLAB_TEST_UNSET is not set`},
		{"y = 0\n%timeit -n 7 -r3 y++\ny", `^` + duration + ` ± ` + duration + ` per loop .*3 runs, 7 loops each\)` + "\n=21$"},
		{"%timeit -n 1 --explain -r 1 y++", `each\)\n(Loops are run by .*\n)?Every line that ran is compiled`},
		{"%%timeit --explain -n 1\nfor range 3 {\n\t_ = fmt.Sprint(y)\n}", `:3: _ = fmt.Sprint\(y\)\n +3 times: puts a value in an interface`},
		{"%timeit -n 0 y++", `-n must be`},
		{"%timeit -n 2", `needs Go code`},
		{"%load my lib.go\ntwice(x)", `^=40$`},
		{"%load bad.go", `bad.go:3:1: undefined: nope`},
		{"%load absent.go", `absent.go: no such file`},
		{"%load loop.go", `without end`},
		{"%help", `%timeit`},
		{"%help math.Sqrt", `square root`},
		{"nope?", `no help for nope`},
		{"type loud int\nfunc (loud) String() string { panic(`in String`) }\nloud(1)", `in String`},
		{"%history", `// In \[1\]\n%who\n`},
		{"%reset\nctx.Err() == nil", `^=true$`},
		{"x", `undefined: x`},
	} {
		if got := transcript(s, step[0]); !regexp.MustCompile(step[1]).MatchString(got) {
			t.Errorf("%q shows %q, want %q", step[0], got, step[1])
		}
	}
}

func TestACellsContextOutlivesItUntilAReset(t *testing.T) {
	s := start(t)
	ctx, cancel := context.WithCancel(context.Background())
	if err := s.Execute(ctx, Request{Source: "seen := ctx", Output: func(output.Event) {}}); err != nil {
		t.Fatal(err)
	}
	seen := s.Names()[0].Value.(context.Context)
	if cancel(); seen.Err() != nil {
		t.Error("the context ended with its cell")
	}
	transcript(s, "%reset")
	select {
	case <-seen.Done():
	case <-time.After(time.Minute):
		t.Error("the context outlived a reset")
	}
}

func TestInputIsAskedForOnlyWhenACellWaits(t *testing.T) {
	s := start(t)
	const sum = "var a, b int\nfmt.Print(`n`)\nfmt.Scan(&a, &b)\ntime.Sleep(100 * time.Millisecond)\na + b"
	for _, c := range []struct {
		want    string
		answers []string
	}{{"n??=3", []string{"1", "2"}}, {"n?=30", []string{"10 20 99"}}, {"n??=5", []string{"5"}}, {"n?=7", []string{"3 4"}}} {
		if got := transcript(s, sum, c.answers...); got != c.want {
			t.Errorf("answering %q shows %q, want %q", c.answers, got, c.want)
		}
	}
}

func TestBytesThatResembleTheMarkAreDelivered(t *testing.T) {
	s := start(t)
	var got, want []byte
	if err := s.capture.begin(func(e output.Event) { got = append(got, e.Text...) }); err != nil {
		t.Fatal(err)
	}
	for n := range len(mark) {
		// The marks fall on either side of the end of the reader's buffer.
		piece := append(make([]byte, 64<<10-len(mark)), mark[:n]...)
		want = append(want, piece...)
		_, _ = os.Stdout.Write(piece)
		if s.capture.sync(); !slices.Equal(got, want) {
			t.Fatalf("%d bytes arrived of %d", len(got), len(want))
		}
	}
}

func TestOnlyLongTasksGetABar(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var shown []output.Event
		b := &bars{emit: func(e output.Event) { shown = append(shown, e) }}
		ctx := progress.With(context.Background(), b.report)
		work := func(step time.Duration) {
			task := progress.Start(ctx, "<work>")
			for i := range 100 {
				task.Set(float64(i) / 100)
				time.Sleep(step)
			}
			task.Finish()
		}
		work(time.Millisecond)
		if b.settle(); len(shown) > 0 {
			t.Fatalf("a short task shows %v", shown)
		}
		work(20 * time.Millisecond)
		work(20 * time.Millisecond)
		b.settle()
		for i, e := range shown {
			if e.ID != shown[0].ID || (e.Kind == output.Display) != (i == 0) || strings.Contains(e.Bundle.Data[render.HTML], "<work>") {
				t.Errorf("event %d is %v", i, e)
			}
		}
		if n := len(shown); n < 10 || n > 40 || shown[n-1].Bundle.Text() != "" || !strings.Contains(shown[1].Bundle.Text(), "% <work>") {
			t.Errorf("two long tasks show %v", shown)
		}
	})
}

func TestSeconds(t *testing.T) {
	for s, want := range map[float64]string{0: "0 ns", 1.234e-8: "12.3 ns", 0.00099999: "1 ms", 0.5: "500 ms", 61: "61 s", 4000: "1h6m40s"} {
		if got := seconds(s); got != want {
			t.Errorf("%g: got %s, want %s", s, got, want)
		}
	}
}

func TestABackslashNameCompletesToItsSymbol(t *testing.T) {
	s := start(t)
	for src, want := range map[string][]string{
		`x := 2*\alpha`: {"α"}, `d\Omega`: {"Ω"}, `\the`: {"θ"}, `"\eta`: {"η"}, `m\^2`: {"²"}, `\vart`: {"ϑ"},
		`\varp`: {`\varphi`, `\varpi`}, `\in`: {"∈"}, `"a\\alpha`: nil, `"\nothing`: nil,
	} {
		c := s.Complete(src, len(src))
		var got []string
		for _, m := range c.Matches {
			got = append(got, m.Text)
		}
		if !slices.Equal(got, want) || want != nil && (c.Start != strings.LastIndexByte(src, '\\') || c.End != len(src)) {
			t.Errorf("%s completes to %q at %d, want %q", src, got, c.Start, want)
		}
	}
}
