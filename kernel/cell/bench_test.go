package cell_test

import (
	"encoding/json"
	"errors"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"piclab/kernel/cell"
	"piclab/sim/geom"
	"piclab/sim/transfer"
)

// BenchmarkLoop runs one loop in a cell and compiled ahead, in turn, and reports the median ratio.
func BenchmarkLoop(b *testing.B) {
	src, err := os.ReadFile("loops_test.go")
	if err != nil {
		b.Fatal(err)
	}
	for _, c := range []struct {
		name, magic string
		particles   int
	}{{"native", "%%native", 1 << 18}, {"machine", "", 1 << 18}, {"portable", "", 1 << 16}, {"off", "", 1 << 12}} {
		b.Run(c.name, func(b *testing.B) {
			if c.magic == "" {
				b.Setenv(cell.LoopsVariable, c.name)
			}
			book := newBook(b)
			book.run(c.magic+string(src), "var x, v []float64\narrays := [...]*[]float64{&x, &v}")
			if book.streamed(1, cell.Stderr) != "" {
				b.Fatal(book.streamed(1, cell.Stderr))
			}
			x, v := make([]float64, c.particles), make([]float64, c.particles)
			for p := range x {
				x[p] = float64(p) * 0.618
			}
			arrays := book.Names()[0].Value.([2]*[]float64)
			*arrays[0], *arrays[1] = x, v
			inCell, err := book.Repeat(b.Context(), cell.Cell{Source: "kick(x, v)"})
			if err != nil {
				b.Fatal(err)
			}
			var ratios []float64
			for b.Loop() {
				start := time.Now()
				kick(x, v)
				ahead := time.Since(start)
				if err := inCell(1); err != nil {
					b.Fatal(err)
				}
				ratios = append(ratios, float64(time.Since(start)-ahead)/float64(ahead))
			}
			slices.Sort(ratios)
			b.ReportMetric(ratios[len(ratios)/2], "x-compiled")
		})
	}
}

// BenchmarkCall is what compiled code pays to call a cell's function, on goroutines of its own. The time is that of one
// call on each thread.
func BenchmarkCall(b *testing.B) {
	book := newBook(b)
	book.run(`weight := func(x float64) float64 { return 0.75 - x*x }
centre := geom.Vec{0.5, 0.5}
func force(x geom.Vec, t float64) geom.Vec { return x.Sub(centre).Scale(-t / x.Norm()) }
ball := geom.Ball(centre, 1)
hollow := func(x geom.Vec) float64 { return math.Abs(ball(x)) - 0.1 }
declared, wave := force, func(x geom.Vec) float64 { return x[1] - math.Sin(x[0]) }`)
	weight := book.value("weight").(func(float64) float64)
	force := book.value("declared").(func(geom.Vec, float64) geom.Vec)
	wave := book.value("wave").(func(geom.Vec) float64)
	hollow := book.value("hollow").(func(geom.Vec) float64)
	for name, call := range map[string]func(){
		"weight": func() { weight(0.25) }, "force": func() { force(geom.Vec{1, 2}, 3) }, "sine": func() { wave(geom.Vec{1, 2}) },
		"calling a shape": func() { hollow(geom.Vec{1, 2}) },
	} {
		b.Run(name, func(b *testing.B) {
			var threads sync.WaitGroup
			for range runtime.GOMAXPROCS(0) {
				threads.Go(func() {
					for range b.N {
						call()
					}
				})
			}
			threads.Wait()
		})
	}
}

// BenchmarkCompile is the whole way of a cell of 100 lines, an MPM code and a solver, that only declares them.
func BenchmarkCompile(b *testing.B) {
	var source string
	for _, name := range []string{"mpm88", "generics", "ode"} {
		text, err := os.ReadFile("../../benchmarks/loops/testdata/" + name + ".cell")
		if err != nil {
			b.Fatal(err)
		}
		declarations, _, _ := strings.Cut(string(text), "// The timed")
		source += declarations
	}
	for _, mode := range modes {
		b.Run(string(mode), func(b *testing.B) {
			b.Setenv(cell.LoopsVariable, string(mode))
			book := newBook(b)
			for b.Loop() {
				book.run(source + "_ = solve[float64]")
			}
			b.ReportMetric(float64(strings.Count(source, "\n")), "lines")
		})
	}
}

// BenchmarkLimiter times the slope limiter of notebook 04 in a plain cell, over the same in a native one.
func BenchmarkLimiter(b *testing.B) {
	text, err := os.ReadFile("../../notebooks/04-prototype-a-transfer.ipynb")
	var notebook struct{ Cells []struct{ Source []string } }
	if err := errors.Join(err, json.Unmarshal(text, &notebook)); err != nil {
		b.Fatal(err)
	}
	book := newBook(b)
	for _, c := range notebook.Cells {
		if source := strings.Join(c.Source, ""); strings.Contains(source, "func limitSlopes") {
			source = strings.TrimPrefix(source, "%%native")
			book.run(source, "%%native\n"+strings.ReplaceAll(source, "limitSlopes", "limitNatively"))
		}
	}
	book.run(`var systems []*transfer.System
for _, hook := range []func(*transfer.State){limitSlopes, limitNatively} {
	scheme := transfer.Scheme{Name: "limited", Modes: []transfer.Mode{transfer.Affine()}, ToParticles: hook}
	system := must(transfer.New(transfer.Setup{Grid: must(grid.New(geom.Square(0, 1), 128, grid.Collocated)), Scheme: scheme}))
	system.New().Fill(func(x geom.Vec) geom.Vec { return geom.Vec{math.Sin(40 * x[1]), math.Floor(4 * x[0])} })
	systems = append(systems, system)
}`)
	var ratios []float64
	for b.Loop() {
		var took [2]float64
		for i, system := range book.value("systems").([]*transfer.System) {
			start := time.Now()
			if err := book.Call(b.Context(), func() { err = system.ToParticles(b.Context()) }); err != nil {
				b.Fatal(err)
			}
			took[i] = time.Since(start).Seconds()
		}
		ratios = append(ratios, took[0]/took[1])
	}
	if err != nil {
		b.Fatal(err)
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "x-native")
}

// BenchmarkCell is the whole way of a small cell: parse, check, lower, compile and run.
func BenchmarkCell(b *testing.B) {
	n := cell.New()
	for b.Loop() {
		if _, err := n.Run(b.Context(), cell.Cell{Source: "x := math.Sqrt(2)\nx + 1"}); err != nil {
			b.Fatal(err)
		}
	}
}
