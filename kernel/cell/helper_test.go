package cell_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"piclab/kernel/cell"
)

// book is a notebook whose output is kept. Tests that have one cannot run in parallel, as it takes
// over os.Stdout.
type book struct {
	*cell.Notebook
	t      testing.TB
	count  int
	stdout *os.File

	mu   sync.Mutex
	late map[string]string // by cell and stream, such as "2 stderr"
}

func newBook(t testing.TB) *book {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "stdout"))
	if err != nil {
		t.Fatal(err)
	}
	b := &book{Notebook: cell.New(), t: t, stdout: file, late: map[string]string{}}
	// The cells' goroutines read os.Stdout, so it changes only while there are none.
	saved := os.Stdout
	os.Stdout = file
	t.Cleanup(func() {
		b.Close()
		os.Stdout = saved
		if err := file.Close(); err != nil {
			t.Error(err)
		}
	})
	return b
}

var modes = []cell.Mode{cell.MachineCode, cell.Portable, cell.Interpreted}

// inEachMode runs a test with machine code, where there is that, with the portable executor, and with the interpreter.
func inEachMode(t *testing.T, test func(t *testing.T)) {
	for _, mode := range modes {
		t.Run(string(mode), func(t *testing.T) {
			t.Setenv(cell.LoopsVariable, string(mode))
			test(t)
		})
	}
}

// collectAllTheTime starts one garbage collection after another, until the test ends.
func collectAllTheTime(t *testing.T) {
	var collector sync.WaitGroup
	collector.Go(func() {
		for t.Context().Err() == nil {
			runtime.GC()
		}
	})
	t.Cleanup(collector.Wait)
}

// try runs a cell, and returns what it printed with its values after that.
func (b *book) try(ctx context.Context, src string) (string, *cell.Error) {
	b.t.Helper()
	b.count++
	count := b.count
	before, err := b.stdout.Stat()
	if err != nil {
		b.t.Fatal(err)
	}
	run := b.Run
	if rest, ok := strings.CutPrefix(src, "%%native"); ok {
		run, src = b.RunNative, rest
	}
	result, runErr := run(ctx, cell.Cell{Name: b.name(), Source: src, Stream: func(name cell.Stream, text []byte) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.late[fmt.Sprint(count, " ", name)] += string(text)
	}})
	all, err := os.ReadFile(b.stdout.Name())
	if err != nil {
		b.t.Fatal(err)
	}
	out := string(all[before.Size():])
	if len(result.Values) > 0 {
		out += "=> " + strings.TrimSuffix(fmt.Sprintln(result.Values...), "\n")
	}
	failure, _ := errors.AsType[*cell.Error](runErr)
	return out, failure
}

// name is that of the last cell.
func (b *book) name() string { return fmt.Sprintf("In [%d]", b.count) }

// patience is far beyond what any cell of a test takes, so that one that hangs fails by name.
const patience = 5 * time.Minute

func (b *book) attempt(src string) (string, *cell.Error) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.t.Context(), patience)
	b.t.Cleanup(cancel)
	return b.try(ctx, src)
}

// run runs cells that must succeed, and returns all that they print and show.
func (b *book) run(cells ...string) (out string) {
	b.t.Helper()
	for _, src := range cells {
		printed, failure := b.attempt(src)
		if failure != nil {
			b.t.Fatalf("%s\n%s", printed, strings.Join(failure.Report, "\n"))
		}
		out += printed
	}
	return out
}

func (b *book) expect(src, want string) {
	b.t.Helper()
	if got := b.run(src); got != want {
		b.t.Errorf("%s\ngot  %q\nwant %q", src, got, want)
	}
}

// fail runs a cell that must fail in a certain way, with all the fragments in its report.
func (b *book) fail(src string, kind cell.Kind, fragments ...string) {
	b.t.Helper()
	out, failure := b.attempt(src)
	if failure == nil {
		b.t.Fatalf("%s\nsucceeded with %q", src, out)
	}
	report := strings.Join(failure.Report, "\n")
	if failure.Kind != kind {
		b.t.Errorf("%s\nfailed as %s, not as %s:\n%s", src, failure.Kind, kind, report)
	}
	for _, fragment := range fragments {
		if !strings.Contains(report, fragment) {
			b.t.Errorf("%s\nthe report lacks %q:\n%s", src, fragment, report)
		}
	}
}

// value returns that of a notebook variable.
func (b *book) value(name string) any {
	names := b.Names()
	return names[slices.IndexFunc(names, func(n cell.Name) bool { return n.Name == name })].Value
}

// notes returns what piclab has said about the last cell.
func (b *book) notes() string { return b.streamed(b.count, cell.Stderr) }

func (b *book) streamed(count int, name cell.Stream) string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.late[fmt.Sprint(count, " ", name)]
}

// printed drops the values that cells show from their output.
func (b *book) printed(cells ...string) string {
	b.t.Helper()
	b.run(cells...)
	all, err := os.ReadFile(b.stdout.Name())
	if err != nil {
		b.t.Fatal(err)
	}
	return string(all)
}
