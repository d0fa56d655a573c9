package cell_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piclab/kernel/cell"
)

const nativeFirst = `%%native
type particle struct {
	x, v float64
	Tag  string
}
func (p particle) energy() float64 { return p.v * p.v / 2 }
func (p *particle) Kick(dt float64) { p.v -= stiffness * p.x * dt }
type shape interface{ area() float64 }
type ring[T any] struct{ last T }

var calls = 10
var history []int
func init() { history = append(history, 1) }

func sum(a []float64) (s float64) {
	calls++
	spare := 3
	for i, unused := range a {
		s += math.Sqrt(a[i])
	}
	return
}
func twice[T int | float64](x T) T { return 2 * x }
func first(v geom.Vec, text string) float64 { return v[0] * must(strconv.ParseFloat(text, 64)) }
func at(a []int, i int) int {
	return a[i]
}
func spin(started chan struct{}) { close(started); for {} }
func deep(n int) int { var pad [4096]int; pad[n%4096] = n; return deep(n+1) + pad[n%7] }
func quit() { os.Exit(5) }
func crash() { go func() { panic("alone") }(); time.Sleep(100 * time.Millisecond) }`

const nativeSecond = `%%native
type swarm struct { particle; n int }
func made() particle { return particle{x: 100} }
func total(ps []particle) (e float64) {
	for i := range ps {
		ps[i].x++
		e += ps[i].energy() + ps[i].x
	}
	q, s, all := &particle{x: 5}, swarm{particle{1, 2, "a"}, 3}, []*particle{{v: 7}}
	s.v++
	return e + sum([]float64{9}) + q.x + float64(calls) + s.v + all[0].v + twice(made().x) + ring[float64]{0.25}.last
}`

func TestNativeCells(t *testing.T) {
	t.Setenv("PICLAB_CACHE", t.TempDir())
	b := newBook(t)
	b.run("const stiffness = 1.0 / 3\ndata := []float64{4}", nativeFirst)
	if b.notes() != "" {
		t.Fatal(b.notes())
	}
	b.expect(`p := particle{x: 1, v: 2}
p.Kick(3)
value := sum
func viaCell() float64 { return sum(data) }
fmt.Printf("%v %+v %v %v %v %v", sum(data), p, p.energy(), calls, twice(2.5), first(geom.Vec{2}, "2"))`, "2 {x:1 v:1 Tag:} 0.5 11 5 4")

	t.Run("a value is the compiled code itself", func(t *testing.T) {
		b.expect(`strings.HasSuffix(runtime.FuncForPC(reflect.ValueOf(value).Pointer()).Name(), "sum")`, "=> true")
	})
	t.Run("later cells use earlier ones", func(t *testing.T) {
		b.run(nativeSecond)
		b.expect("total([]particle{p})", "=> 232.75")
	})
	t.Run("failures leave the notebook alive", func(t *testing.T) {
		b.fail("at(nil, 3)", cell.Panic, "index out of range [3]", "In [2]:26:2, in at", "return a[i]")
		b.fail(`first(geom.Vec{}, "x")`, cell.Failed, "invalid syntax")
		b.fail("deep(0)", cell.Panic, "stack overflow")
		b.fail("quit()", cell.Exit, "exit status 5")
		b.fail("crash()", cell.Panic, "alone")
		b.interrupt("spin(started)")
	})
	t.Run("refusals", func(t *testing.T) {
		for src, want := range map[string]string{
			"%%native\nfunc f() int {\n\treturn \"x\"\n}":      `:3:9: cannot use "x"`,
			"%%native\n\nfunc f() {\n\tfor {\n\tidle:\n\t}\n}": ":5:2: label idle defined and not used",
			"%%native\nfunc f() float64 { return data[0] }":    ":2:27: the variable data is interpreted",
			"%%native\nx := 1":                    "holds only declarations",
			"%%native\nfunc f() { <-ctx.Done() }": "has no ctx",
			"func (p particle) More() {}":         "must stand in one cell",
			"ring[int]{}":                         "only native cells can use it",
			"type disc int\nfunc (disc) area() float64 { return 1 }\nshape(disc(1))": "capital letters",
		} {
			b.fail(src, cell.Compile, want)
		}
	})
	t.Run("editing", func(t *testing.T) {
		b.run("%%native\nfunc sum(a []float64) float64 { return -1 }")
		if !strings.Contains(b.notes(), "the earlier sum is still used by total, value;") {
			t.Errorf("notes: %q", b.notes())
		}
		b.expect("viaCell()", "=> -1")
	})
	t.Run("running again needs no compiler and starts afresh", func(t *testing.T) {
		plugins, _ := filepath.Glob(filepath.Join(os.Getenv("PICLAB_CACHE"), "native", "*", "*.so"))
		b.run(nativeFirst)
		b.expect("fmt.Print(calls, history)", "10 [1]")
		if again, _ := filepath.Glob(filepath.Join(os.Getenv("PICLAB_CACHE"), "native", "*", "*.so")); len(plugins) != 3 || len(again) != 3 {
			t.Errorf("%d plugins, then %d", len(plugins), len(again))
		}
	})
}

func TestNativeCellsKeepTheirTypes(t *testing.T) {
	t.Setenv("PICLAB_CACHE", t.TempDir())
	const version = `%%%%native
type (
	ball struct{ r float64 }
	bag  []ball
)
const pi = 3
func square(x float64) float64 { return %s }
func (b ball) area() float64 { return pi * square(b.r) }
type spot struct { mass float64; geom.Vec }
func place() spot { return spot{9, geom.Vec{3, 4}} }
func grown(b ball) ball { b.r += %d; return b }
func count(started chan struct{}) (sum int) { close(started); for i := 0; i < 1<<62; i++ { sum += i }; return }
func turns(started chan struct{}) (sum int) { close(started); for i := range 1 << 62 { sum += i }; return }`
	b := newBook(t)
	b.run(fmt.Sprintf(version, "x * x", 1), "balls := bag{{2}}")
	for _, growth := range []int{1, 5, 5, 1} {
		b.run(fmt.Sprintf(version, "x * x", growth))
		if b.notes() != "" {
			t.Errorf("notes: %q", b.notes())
		}
		b.expect("grown(balls[0]).area()", fmt.Sprint("=> ", 3*(2+growth)*(2+growth)))
	}
	// The method is that of the vector inside, whose numbers are not the first.
	b.expect("func() float64 { return place().Norm() }()", "=> 5")
	b.interrupt("count(started)")
	b.interrupt("turns(started)")
	b.run("1")
	if b.notes() != "" {
		t.Errorf("the loop has not stopped: %q", b.notes())
	}
	// A method that would do something else makes a new type.
	b.run(fmt.Sprintf(version, "x", 1))
	if !strings.Contains(b.notes(), "the earlier bag is still used by balls") {
		t.Errorf("notes: %q", b.notes())
	}
	b.expect("ball{2}.area()", "=> 6")
}

func TestNativeCellWithNoToolchain(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	b := newBook(t)
	b.run("const stiffness = 1", nativeFirst)
	if notes := b.notes(); strings.Count(notes, "\n") != 1 || !strings.Contains(notes, "no Go toolchain") {
		t.Errorf("notes: %q", notes)
	}
	b.run(nativeSecond)
	b.expect("total(nil)", "=> 229.25")
}
