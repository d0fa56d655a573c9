package cell_test

import (
	"os"
	"slices"
	"testing"
	"time"

	"piclab/kernel/cell"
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
	}{{"native", "%%native", 1 << 18}, {"interpreted", "", 1 << 12}} {
		b.Run(c.name, func(b *testing.B) {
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

// BenchmarkCall is what compiled code pays to call a cell's function.
func BenchmarkCall(b *testing.B) {
	book := newBook(b)
	book.run("f := func(x float64) float64 { return 0.75 - x*x }")
	f := book.Names()[0].Value.(func(float64) float64)
	if err := book.Call(b.Context(), func() {
		for b.Loop() {
			f(0.25)
		}
	}); err != nil {
		b.Fatal(err)
	}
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
