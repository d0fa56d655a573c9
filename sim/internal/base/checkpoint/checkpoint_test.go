package checkpoint

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// A toy is a simulation whose set-up is its size.
type toy struct {
	steps  int
	values []float64
	extra  func(f File)
}

func (s *toy) Setup() int    { return len(s.values) }
func (s *toy) Time() float64 { return float64(s.steps) }
func (s *toy) Steps() int    { return s.steps }

func (s *toy) step() *toy {
	s.steps++
	for i, v := range s.values {
		s.values[i] = 0.9*v + float64(i%7+s.steps)
	}
	return s
}

func newToy(n int) *toy { return &toy{values: make([]float64, n)} }

var toys = Solver[*toy, int]{
	Name:     "toy",
	New:      func(_ context.Context, n int) (*toy, error) { return newToy(n), nil },
	Describe: func(int, float64) []Parameter { return []Parameter{{"Rule", "a function", []float64{1, math.NaN()}}} },
	Exchange: func(s *toy, f File) {
		Value(f, "steps", &s.steps)
		if Slice(f.In("state"), "values", s.values); s.extra != nil {
			s.extra(f)
		}
	},
}

func saved(t testing.TB, s *toy) []byte {
	path := filepath.Join(t.TempDir(), "toy")
	err := toys.Save(path, s)
	data, readErr := os.ReadFile(path)
	if err := errors.Join(err, readErr); err != nil {
		t.Fatal(err)
	}
	return data
}

func read(s Solver[*toy, int], data []byte, n int) (*toy, error) {
	return s.read(context.Background(), bytes.NewReader(data), int64(len(data)), n)
}

func TestEveryDamageIsRefused(t *testing.T) {
	want := newToy(3).step()
	data := saved(t, want)
	if got, err := read(toys, data, 3); err != nil || got.steps != 1 || !slices.Equal(got.values, want.values) {
		t.Fatalf("loaded %v, %v; want %v", got, err, want)
	}
	damaged := [][]byte{append(slices.Clone(data), 0)}
	for i := range data {
		damaged = append(damaged, data[:i])
		for bit := range 8 {
			flipped := slices.Clone(data)
			flipped[i] ^= 1 << bit
			damaged = append(damaged, flipped)
		}
	}
	for _, d := range damaged {
		if _, err := read(toys, d, 3); err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Fatalf("%q gave %v", d, err)
		}
	}
}

func TestMismatches(t *testing.T) {
	other, counting := toys, toys
	other.Name = "other"
	counting.Exchange = func(_ *toy, f File) { f.Len("count", 0, 8) }
	huge := 1 << 50
	for want, c := range map[string]struct {
		solver Solver[*toy, int]
		toy    *toy
	}{
		"saved by package toy, not other": {other, newToy(3)},
		"has 2 values of type f8":         {toys, newToy(2)},
		`keeps a record "later"`:          {toys, &toy{values: make([]float64, 3), extra: func(f File) { Value(f, "later", &huge) }}},
		`it has no record "count"`:        {counting, newToy(3)},
		"is 1125899906842624, which its":  {counting, &toy{extra: func(f File) { Value(f, "count", &huge) }}},
	} {
		if _, err := read(c.solver, saved(t, c.toy), 3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// The test runs itself again as the process that is killed.
func TestKilledWhileWriting(t *testing.T) {
	const size, variable = 1 << 18, "PICLAB_TEST_CHECKPOINT"
	if path := os.Getenv(variable); path != "" {
		var hook func(*toy) error
		s, err := toys.Resume(t.Context(), path, new(size), &hook, 0)
		for start := time.Now(); err == nil && time.Since(start) < 20*time.Second; {
			err = hook(s.step())
		}
		t.Fatal("not killed:", err)
	}
	dir := t.TempDir()
	path, want := filepath.Join(dir, "toy"), newToy(size)
	unfinished := func() (names []string) {
		all, _ := filepath.Glob(filepath.Join(dir, ".*.tmp"))
		return slices.DeleteFunc(all, func(name string) bool {
			info, err := os.Stat(name)
			return err != nil || info.Size() == 0 || info.Size() >= 8*size
		})
	}
	if err := toys.Save(path, want); err != nil {
		t.Fatal(err)
	}
	for caught, tries := 0, 0; caught < 3; tries++ {
		if tries == 200 {
			t.Fatal("no kill came in the middle of a write")
		}
		child, left := exec.Command(os.Args[0], "-test.run=^TestKilledWhileWriting$"), unfinished()
		child.Env = append(os.Environ(), variable+"="+path)
		if err := child.Start(); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Duration(tries%4) * 10 * time.Millisecond)
		for start := time.Now(); time.Since(start) < 5*time.Second; {
			if now := unfinished(); len(now) > 0 && !slices.Equal(now, left) {
				break
			}
		}
		_, _ = child.Process.Kill(), child.Wait()
		caught += len(unfinished())
		got, err := toys.Load(t.Context(), path, size)
		if err != nil {
			t.Fatal(err)
		}
		for want.steps < got.steps {
			want.step()
		}
		if got.steps != want.steps || !slices.Equal(got.values, want.values) {
			t.Fatalf("the state at step %d is not that of an unbroken run", got.steps)
		}
	}
	err := toys.Save(path, want)
	if entries, _ := os.ReadDir(dir); err != nil || len(entries) != 1 {
		t.Errorf("the next save gave %v, and left %v", err, entries)
	}
}

func TestFailedSaveKeepsTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path, s := filepath.Join(dir, "toy"), newToy(3)
	first := toys.Save(path, s.step())
	s.extra = func(f File) { Value(f, "steps", &s.steps) }
	second := toys.Save(path, s.step())
	got, err := toys.Load(t.Context(), path, 3)
	if entries, _ := os.ReadDir(dir); first != nil || second == nil || err != nil || got.steps != 1 || len(entries) != 1 {
		t.Errorf("saves gave %v and %v; loaded %v, %v; the folder has %v", first, second, got, err, entries)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(saved(f, newToy(3).step()))
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := read(toys, data, 3); err == nil && !slices.Equal(got.values, newToy(3).step().values) {
			t.Errorf("a changed file was accepted, as %v", got)
		}
	})
}
