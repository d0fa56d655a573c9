package cell_test

import (
	"context"
	"runtime"
	"strings"
	"testing"
	"time"

	"piclab/kernel/cell"
)

// interrupt runs a cell, and interrupts it once it has closed the channel started.
func (b *book) interrupt(src string) {
	b.t.Helper()
	b.run("started := make(chan struct{})")
	started := b.value("started").(chan struct{})
	ctx, cancel := context.WithTimeout(b.t.Context(), patience)
	defer cancel()
	go func() {
		<-started
		time.Sleep(10 * time.Millisecond)
		cancel()
	}()
	if out, failure := b.try(ctx, src); failure == nil || failure.Kind != cell.Interrupted {
		b.t.Fatalf("%s\nprinted %q and ended with %v", src, out, failure)
	}
}

// eventually waits until a cell shows true.
func (b *book) eventually(condition string) {
	b.t.Helper()
	b.run("for !(" + condition + ") { time.Sleep(time.Millisecond) }")
}

func TestInterrupt(t *testing.T) {
	b := newBook(t)
	b.run(`count, resumed := 0, false
next := func() int { count++; return count }
var mu sync.Mutex
func spin(n int) { if n > 0 { spin(n - 1); spin(n - 1) } }`)
	for _, stuck := range []string{
		"for {}", "again: goto again", "spin(99)", "time.Sleep(time.Hour)", "<-make(chan int)", "make(chan int) <- 1", "select {}",
		"for range make(chan int) {}", "for range func(yield func() bool) { for yield() {} } {}", "var wg sync.WaitGroup; wg.Add(1); wg.Wait()",
		"var held sync.Mutex; held.Lock(); held.Lock()", "for { func() { defer func() { recover() }(); for {} }() }",
		"sort.Slice([]int{1, 2}, func(int, int) bool { for {} })", "func() { defer func() { for {} }(); for {} }()",
		"type slow int\nfunc (slow) String() string { for {} }\nfmt.Println(slow(0))", "<-ctx.Done()",
	} {
		b.interrupt("mu.Lock()\ndefer mu.Unlock()\nkept := next()\nclose(started)\n" + stuck + "\nresumed = true")
		b.eventually("mu.TryLock()")
		b.expect("mu.Unlock(); fmt.Print(next()-kept, resumed)", "1 false")
	}
}

// A cell can learn of an interrupt through ctx before the goroutine that waits for the cell does.
func TestCellThatSeesTheInterruptFirstStops(t *testing.T) {
	b := newBook(t)
	b.run("interrupt, resumed := new(func()), false")
	for range 20 {
		ctx, cancel := context.WithCancel(t.Context())
		*b.Names()[0].Value.(*func()) = cancel
		if _, failure := b.try(ctx, "(*interrupt)()\nresumed = true"); failure == nil || failure.Kind != cell.Interrupted {
			t.Fatalf("ended with %v", failure)
		}
		b.expect("resumed", "=> false")
	}
}

func TestAbandonedCellNeverResumes(t *testing.T) {
	b := newBook(t)
	b.run("r, w := io.Pipe()\nn, unwound := -1, make(chan int)")
	b.interrupt("defer close(unwound)\nclose(started)\nn, _ = r.Read(make([]byte, 1))\nfmt.Println(\"resumed\")")
	b.expect("w.Write([]byte{1})\n<-unwound\nn", "=> -1")
}

func TestInterruptedSimulationGoesOn(t *testing.T) {
	for _, context := range []string{"ctx", "context.Background()"} {
		b := newBook(t)
		b.run("setup := fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 16}\nflow := must(fluid.New(setup))")
		b.interrupt("close(started)\nflow.RunUntil(" + context + ", 1e6)")
		b.expect(`whole, end := must(fluid.New(setup)), math.Ceil(flow.Time())+1
must(flow.RunUntil(ctx, end))
must(whole.RunUntil(ctx, end))
flow.Energy() == whole.Energy()`, "=> true")
	}
}

func TestNotebookSurvives(t *testing.T) {
	b := newBook(t)
	b.run("kept := 4.5")
	for _, c := range []struct {
		src  string
		kind cell.Kind
		want string
	}{
		{"panic(nil)", cell.Panic, "panic called with nil argument"},
		{"type bad int\nfunc (b bad) Error() string { panic(b) }\npanic(bad(1))", cell.Panic, "main.bad"},
		{"m := map[int]any{}\nm[0] = m\npanic(m)", cell.Panic, "a map[int]interface {} of length 1"},
		{"defer fmt.Println(\"skipped\")\nos.Exit(3)", cell.Exit, "exit status 3"},
		{"log.New(io.Discard, \"\", 0).Fatal()", cell.Exit, "exit status 1"},
		{"go os.Exit(4)\nselect {}", cell.Exit, "exit status 4"},
		{"set := flag.NewFlagSet(\"\", flag.ExitOnError)\nset.SetOutput(io.Discard)\nset.Parse([]string{\"-x\"})", cell.Exit, "exit status 2"},
		{"make([]float64, 1e12)", cell.Panic, "out of memory: this []float64 needs 8 TB"},
		{"make(chan int, 1e12)", cell.Panic, "out of memory"},
		{"var grid [1e11]float64", cell.Panic, "out of memory"},
		{"mat.NewDense(1e6, 1e6, nil)", cell.Panic, "out of memory"},
		{"strings.Repeat(\"x\", 1e13)", cell.Panic, "out of memory"},
		{"new(sync.Mutex).Unlock()", cell.Panic, "unlock of unlocked mutex"},
		{"var wg sync.WaitGroup\nwg.Go(func() { panic(\"part\") })\nwg.Wait()", cell.Panic, "one of its goroutines had failed: part"},
		{"done := make(chan int)\ngo func() { defer close(done); panic(\"part\") }()\n<-done", cell.Panic, "one of its goroutines had failed: part"},
		{"quad.Fixed(func(float64) float64 { panic(\"on a worker\") }, 0, 1, 8, nil, 2)", cell.Panic, "on a worker"},
		{"optimize.Minimize(optimize.Problem{Func: func(x []float64) float64 { return x[5] }}, []float64{0}, nil, nil)", cell.Panic, "index out of range"},
		{"runtime.Goexit()", cell.Panic, "runtime.Goexit"},
	} {
		b.fail(c.src, c.kind, c.want)
		b.expect("kept", "=> 4.5")
	}
	b.expect(`m, wg := map[int]int{}, new(sync.WaitGroup)
for w := range 4 { wg.Go(func() { for i := range 2000 { m[4*i+w] = i } }) }
wg.Wait()
len(m)`, "=> 8000")
}

func TestEndlessRecursion(t *testing.T) {
	b := newBook(t)
	b.run("kept := 4.5\nfunc deep(n int) int { return deep(n+1) + 1 }")
	b.fail("func() { defer func() { recover() }(); deep(0) }()", cell.Panic, "stack overflow")
	b.expect("kept", "=> 4.5")
}

func TestLateOutputBelongsToItsCell(t *testing.T) {
	b := newBook(t)
	b.run("proceed := make(chan int)\ngo func() { <-proceed; fmt.Println(\"late\"); time.AfterFunc(0, func() { panic(\"later\") }) }()")
	b.expect("close(proceed)", "")
	for deadline := time.Now().Add(patience); !strings.Contains(b.streamed(1, cell.Stderr), "in a goroutine: panic: later"); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the panic was not reported")
		}
	}
	if got := b.streamed(1, cell.Stdout); got != "late\n" {
		t.Errorf("the first cell got %q", got)
	}
}

func TestCloseEndsGoroutines(t *testing.T) {
	before := runtime.NumGoroutine()
	b := newBook(t)
	b.run("for range 50 { go func() { for { time.Sleep(time.Millisecond) } }(); go func() { select {} }() }")
	b.Close()
	for deadline := time.Now().Add(patience); runtime.NumGoroutine() > before; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d goroutines, up from %d", runtime.NumGoroutine(), before)
		}
	}
}

func TestCloseWaitsForDeferredCalls(t *testing.T) {
	const worker = "func() { defer func() { time.Sleep(time.Millisecond); *cleaned = true }(); close(started); select {} }"
	// A timer's goroutine starts when its cell has none left.
	for _, start := range []string{"go " + worker + "()", "context.AfterFunc(trigger, " + worker + ")"} {
		b := newBook(t)
		b.run("cleaned, started := new(bool), make(chan int)\ntrigger, fire := context.WithCancel(context.Background())", start, "", "fire()\n<-started")
		cleaned := b.value("cleaned").(*bool)
		if b.Close(); !*cleaned {
			t.Errorf("%s\nhas not ended", start)
		}
	}
}

func TestTimersDoNotFireAfterClose(t *testing.T) {
	b := newBook(t)
	b.run("fired := make(chan int)\ntimer := time.AfterFunc(time.Hour, func() { close(fired) })", "")
	b.Close()
	b.value("timer").(*time.Timer).Reset(0)
	select {
	case <-b.value("fired").(chan int):
		t.Error("the timer's function ran")
	case <-time.After(50 * time.Millisecond):
	}
}

// Compiled code calls Done without piclab knowing.
func TestWaitSeesCompiledCodeFinish(t *testing.T) {
	b := newBook(t)
	b.expect(`var wg sync.WaitGroup
var done atomic.Bool
wg.Add(1)
time.AfterFunc(20*time.Millisecond, func() { done.Store(true); reflect.ValueOf(&wg).MethodByName("Done").Call(nil) })
wg.Wait()
done.Load()`, "=> true")
}
