package plain_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"runtime"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"

	"piclab/sim/table"
	"piclab/stdlib/display/plain"
)

type point struct {
	X, y float64
	Wait time.Duration
}

type node struct{ Next *node }

func TestSmallValuesReadAsFmtPrintsThem(t *testing.T) {
	for _, v := range []any{
		nil, 3, 0.1 + math.Nextafter(0.2, 1), float32(0.1), "a\nb", true, 2i, []byte("ab"), [3]float64{1, 2, 3},
		point{1, 2, time.Second}, &point{}, []any{nil, 1, "x"}, []int(nil), errors.New("no"), big.NewInt(-7),
		map[string][]int{"b": {1}, "a": nil}, map[[2]int]bool{{10, 0}: true, {9, 1}: false, {9, 0}: true},
		map[point]uint{{X: 2}: 1, {X: 1}: 2}, map[bool]int{true: 1, false: 0}, (*point)(nil), (*mat.Dense)(nil),
	} {
		if got, want := plain.Text(v), fmt.Sprintf("%+v", v); got != want {
			t.Errorf("%T: got %q, want %q", v, got, want)
		}
	}
}

func TestGapsAreCounted(t *testing.T) {
	long := make([]int, 1000)
	for i := range long {
		long[i] = i
	}
	if got, want := plain.Text(long), "[0 1 2 3 4 …(990 more)… 995 996 997 998 999]"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, want := plain.Shorten("ααααααααα", 9), "ααα…(10 more bytes)…α"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCycles(t *testing.T) {
	n, s, m := &node{}, []any{1, nil}, map[int]any{}
	n.Next, s[1], m[0] = n, s, m
	shared := &node{}
	for want, v := range map[string]any{
		"&{Next:<cycle>}": n, "[1 <cycle>]": s, "map[0:<cycle>]": m,
		"[&{Next:<nil>} &{Next:<nil>}]": []any{shared, shared},
	} {
		if got := plain.Text(v); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// endless is a matrix that could never be visited whole.
type endless struct{ mat.Matrix }

func (endless) Dims() (int, int)    { return 1 << 40, 1 << 40 }
func (endless) At(i, j int) float64 { return float64(i - j) }

func TestHugeValuesAreBounded(t *testing.T) {
	slice, text := make([]float64, 10_000_000), strings.Repeat("λ", 5_000_000)
	keys := map[int]int{}
	for i := range 200_000 {
		keys[i] = i
	}
	var tree any = 1 // 2^60 leaves
	for range 60 {
		tree = []any{tree, tree}
	}
	var chain *node
	for range 1_000_000 {
		chain = &node{chain}
	}
	for name, v := range map[string]any{
		"slice": slice, "string": text, "map": keys, "tree": tree, "chain": chain, "matrix": endless{},
		"field": struct{ hidden []float64 }{slice}, "in map": map[string]any{text: slice},
		"array": new([5_000_000]int), "error": errors.New(text[:20000]),
		"rows":  plain.Rows{Headers: []string{text}, Values: [][]any{{slice}, make([]any, 100_000)}},
		"table": table.Table{Title: text, Rows: make([][]table.Cell, 100_000), Notes: []string{text}},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got := plain.Text(v)
		runtime.ReadMemStats(&after)
		used := after.TotalAlloc - before.TotalAlloc
		if len(got) > 20000 || !strings.Contains(got, "…") || !utf8.ValidString(got) || used > 1<<20 {
			t.Errorf("%s: %d bytes of text for %d allocated: %.200s", name, len(got), used, got)
		}
	}
}

func TestMatrixKeepsItsCorners(t *testing.T) {
	m := mat.NewDense(30, 40, nil)
	m.Apply(func(i, j int, _ float64) float64 { return float64(100*i + j) }, m)
	lines := strings.Split(plain.Text(m), "\n")
	for i, want := range map[int]string{
		0: "30 × 40 matrix", 1: "[0] [1] [2] [3] … [36] [37] [38] [39]",
		len(lines) - 1: "[29] 2900 2901 2902 2903 … 2936 2937 2938 2939",
	} {
		if got := strings.Join(strings.Fields(lines[i]), " "); got != want {
			t.Errorf("line %d is %q, want %q", i, got, want)
		}
	}
}

func TestCellsOfEveryType(t *testing.T) {
	got := plain.Text(plain.Rows{Values: [][]any{{int64(1<<53 + 1), uint8(2), 1 + 2i, time.Second, nil, table.Rounded(0.125, 2)}}})
	if want := "9007199254740993  2  1+2i  1s    0.12"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
