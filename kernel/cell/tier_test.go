package cell_test

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"piclab/internal/execmem"
	"piclab/kernel/cell"
	"piclab/sim/geom"
)

func TestPanicsInLoopsNameTheirLines(t *testing.T) {
	const functions = `type node struct{ next *node; x float64 }
func small(a []float64, i int) float64 {
	return a[i]
}
func recursive(a []float64, depth int) float64 {
	if depth > 0 {
		return recursive(a, depth-1)
	}
	return small(a, 7)
}
func deferring(n *node) float64 {
	defer func() {}()
	return n.next.x
}
var a, zero, m, table = make([]float64, 3), 0, mat.NewDense(2, 2, nil), map[int]int(nil)
var shape interface{ area() float64 }`
	for _, src := range []string{
		"small(a, i-1)", "recursive(a, 2)", "recursive(a, 5000)", "deferring(&node{})", "_ = i / zero", "_ = uint8(i) % uint8(zero)", "_ = 1 << (zero - 1)",
		"_ = a[2:zero]", "_ = a[:1:4+zero]", `_ = "ab"[zero+3:]`, "_ = make([]int, zero-1)", "m.At(2, 0)", "m.Set(0, -1, 0)", "table[i] = 1", "shape.area()",
		"var f func(); f()", "rand.IntN(zero)", "bits.Div(1, 1, uint(zero))", "_ = [4]float64(a)",
		"sort.Slice(a, func(i, j int) bool { return small(a, 3) > 0 })",
	} {
		reports := map[cell.Mode]string{}
		for _, mode := range modes {
			t.Run(src+"/"+string(mode), func(t *testing.T) {
				t.Setenv(cell.LoopsVariable, string(mode))
				b := newBook(t)
				b.run(functions)
				if _, failure := b.attempt("for i := range 3 {\n\t" + src + "\n}"); failure != nil {
					reports[mode] = strings.Join(failure.Report, "\n")
				}
			})
		}
		for _, mode := range modes {
			if want := reports[cell.Interpreted]; reports[mode] != want || !strings.Contains(want, "In [2]:2:") {
				t.Errorf("%s, %s:\n%s\nand interpreted:\n%s", src, mode, reports[mode], want)
			}
		}
	}
}

func TestLoopsSeeRedefinitions(t *testing.T) {
	inEachMode(t, func(t *testing.T) {
		b := newBook(t)
		b.run(`type T float64
gain, kept := 1.0, []*float64{}
func (t T) scaled() float64 { return float64(t) * gain }
func use(x *float64) {}
func total() (sum float64) { for i := range 4 { x := T(i).scaled(); use(&x); sum += x }; return sum }
func ready() bool { return false }
done := make(chan bool)
go func() { for !ready() {}; close(done) }()`)
		b.expect("total()", "=> 6")
		b.expect("gain := 2.0\ntotal()", "=> 12")
		b.expect("func (t T) scaled() float64 { defer func() {}(); return float64(t) + 1 }\ntotal()", "=> 10")
		// The memory of x was used again in each turn, while nothing kept a pointer to it.
		b.expect("func use(x *float64) { kept = append(kept, x) }\ntotal()\nfmt.Print(*kept[0], *kept[1], *kept[3])", "1 2 4")
		b.expect("func ready() bool { return true }\n<-done", "=> false")
	})
}

// A loop that did not poll would be abandoned, and would go on counting.
func TestInterruptsStopCompiledLoops(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	inEachMode(t, func(t *testing.T) {
		b := newBook(t)
		b.run("var n int\nfunc twice(k int) { n++; if k > 0 { twice(k - 1); twice(k - 1) } }")
		for i, loop := range []string{
			"for i := 0; i >= 0; i++ { n++ }", "for { n += int(math.Sin(1) + 1) }", "twice(99)", "f := func() { n++ }; for { f() }",
			"parallel.For(1<<60, func(i int) { if i < 1<<50 { n++ } })",
			"optimize.Minimize(optimize.Problem{Func: func(x []float64) float64 { n++; return -float64(n) }}, []float64{0}, nil, nil)",
		} {
			runtime.GOMAXPROCS(1 + i%2*2)
			b.interrupt("close(started)\n" + loop)
			b.expect("before := n\ntime.Sleep(20 * time.Millisecond)\nn == before", "=> true")
		}
	})
}

// The cell's only pointers to its nodes move between the heap and compiled frames, while the collector marks.
func TestCollectorSeesCompiledLoops(t *testing.T) {
	for _, mode := range modes[:2] {
		t.Run(string(mode), func(t *testing.T) {
			t.Setenv(cell.LoopsVariable, string(mode))
			collectAllTheTime(t)
			newBook(t).expect(`type node struct { id int; own *int }
func fresh(id int) *node { return &node{id, new(id)} }
func carry(nodes []*node, depth, at int) {
	held := nodes[at]
	nodes[at] = nil
	if depth > 0 { carry(nodes, depth-1, (at+7919)%len(nodes)) }
	nodes[at] = held
}
nodes, lost, collections := make([]*node, 50_000), 0, []metrics.Sample{{Name: "/gc/cycles/total:gc-cycles"}}
for i := range nodes { nodes[i] = fresh(i) }
metrics.Read(collections)
for last := collections[0].Value.Uint64() + 8; collections[0].Value.Uint64() < last; metrics.Read(collections) {
	for i := range nodes { j := len(nodes) - 1 - i/2; nodes[i], nodes[j] = nodes[j], nodes[i] }
	carry(nodes, 3000, 0)
	for i := range 2000 { nodes[i] = fresh(nodes[i].id) }
}
seen := make([]bool, len(nodes))
for _, n := range nodes { if n.id != *n.own || seen[n.id] { lost++ }; seen[n.id] = true }
lost`, "=> 0")
		})
	}
}

func TestALoopDoesNotStallTheCollector(t *testing.T) {
	b := newBook(t)
	b.run("started := make(chan int)\ngo func() { close(started); for x := 0.0; ; x++ {} }()\n<-started")
	b.expect("for range 3 { runtime.GC() }", "")
}

func TestCodeIsGivenBack(t *testing.T) {
	b := newBook(t)
	settled := func() int64 {
		for range 4 {
			runtime.GC()
			time.Sleep(5 * time.Millisecond)
		}
		return execmem.InUse()
	}
	const source = `type Body struct{ mass%d int }
func (b Body) Mass() int { return b.mass%[1]d }
func f(x int) int { return x + 1 }
latest := interface{ Mass() int }(Body{%[1]d})
for i := range 9 { func() { sum += f(i) + latest.Mass() }() }`
	b.run("sum := 0", fmt.Sprintf(source, 200), "first := latest")
	before := settled()
	b.run(fmt.Sprintf(source, 201))
	once := execmem.InUse() - before
	for version := range 200 {
		b.run(fmt.Sprintf(source, version))
	}
	b.expect("sum = 0\nfor range 3 { sum += first.Mass() }\nsum", "=> 600")
	for deadline := time.Now().Add(10 * time.Second); settled()-before > 4*max(once, 4096); {
		if time.Now().After(deadline) {
			t.Fatalf("%d more bytes of code are mapped, and one run maps %d", execmem.InUse()-before, once)
		}
	}
}

func TestCallbacksFromManyThreads(t *testing.T) {
	b := newBook(t)
	b.run("func depth(n int) float64 { if n == 0 { return 0 }; return 1 + depth(n-1) }",
		"force := func(x geom.Vec, t float64) geom.Vec { return x.Scale(depth(int(t)) + math.Sin(0)) }")
	force := b.value("force").(func(geom.Vec, float64) geom.Vec)
	var threads sync.WaitGroup
	for thread := range 8 {
		threads.Go(func() {
			for n := range 100 {
				x, k := geom.Vec{float64(thread), 1, 2}, float64(n*n/3)
				if got := force(x, k); got != x.Scale(k) {
					t.Errorf("force(%v, %v) = %v", x, k, got)
				}
			}
		})
	}
	threads.Wait()
	if allocations := testing.AllocsPerRun(100, func() { force(geom.Vec{1}, 3) }); allocations != 0 {
		t.Errorf("a call allocates %v times", allocations)
	}
}

func TestParallelLoopsInCells(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	sums := map[string]bool{}
	inEachMode(t, func(t *testing.T) {
		b := newBook(t)
		for _, threads := range []int{1, 4} {
			runtime.GOMAXPROCS(threads)
			sums[b.run(`x := make([]float64, 3001)
parallel.For(len(x), func(i int) { x[i] = math.Sin(float64(i)) })
parallel.Sum(len(x), func(i int) float64 { return x[i] })`)] = true
			b.fail("parallel.For(len(x), func(i int) {\n\tx[i+1] = 0\n})", cell.Panic, "index out of range [3001]", ":2:3")
		}
	})
	if len(sums) != 1 {
		t.Errorf("the sums are %v", sums)
	}
}

func TestAParallelLoopThatSharesASumGetsANote(t *testing.T) {
	b := newBook(t)
	b.run("var sum float64\nvar x, found []float64\nvar totals struct{ n [2]int }\nvar mu sync.Mutex")
	for body, want := range map[string]string{
		"sum += x[i]": "sum", "sum = max(sum, x[i])": "sum", "found = append(found, x[i])": "found", "totals.n[1]++": "totals.n[1]",
		"x[i] += sum": "", "k := i + 1; sum := 0.0; sum += x[k]; x[k]++": "", "mu.Lock(); sum += x[i]; mu.Unlock()": "", "_, y := 1, 2; y++": "",
	} {
		b.run("parallel.For(len(x), func(i int) { " + body + " })")
		if notes := b.notes(); (notes == "") != (want == "") || want != "" && !strings.Contains(notes, "update "+want+" at once") {
			t.Errorf("%s: the notes are %q", body, notes)
		}
	}
}

func TestExplain(t *testing.T) {
	b := newBook(t)
	b.run(`func step(x []float64, names map[string]int) {
	for i := range x {
		x[i] = math.Exp(x[i]) + rand.Float64() + float64(len(append([]float64{}, x...)))
		names["a"]++
		if i == 0 { _ = fmt.Sprint(x[i]) }
	}
}`)
	lines, err := b.Explain(context.Background(), cell.Cell{Name: "timed", Source: "step(make([]float64, 5), map[string]int{})"})
	const want = `[{In [1]:4 names["a"]++ [reads a map writes a map] 10} {In [1]:5 if i == 0 { _ = fmt.Sprint(x[i]) } [puts a value in an interface] 1}`
	if got := fmt.Sprint(lines); err != nil || !strings.HasPrefix(got, want) {
		t.Errorf("got %s, %v", got, err)
	}
}
