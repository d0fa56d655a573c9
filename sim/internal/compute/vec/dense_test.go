package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
)

func (r source) matrix(rows, columns int) blas64.General {
	return blas64.General{Rows: rows, Cols: columns, Stride: columns + 3, Data: r.values(rows * (columns + 3))}
}

func TestDenseProductsAgreeWithGonum(t *testing.T) {
	r := source{rand.New(rand.NewPCG(1, 2))}
	for _, path := range Paths() {
		for trial, size := range [][3]int{{8, 8, 8}, {16, 24, 32}, {40, 168, 40}, {264, 16, 56}, {72, 8, 72}, {8, 328, 16}, {48, 48, 48}} {
			m, k, n := size[0], size[1], size[2]
			p := Multiplication{Scale: -1.5, Left: r.matrix(m, k), Right: r.matrix(k, n), Transpose: trial%2 == 1, Upper: trial%4 == 2}
			how := blas.NoTrans
			if p.Transpose {
				p.Left, how = r.matrix(k, m), blas.Trans
			}
			got := r.matrix(m, n)
			want := got
			want.Data = slices.Clone(got.Data)
			path.Multiply(got, p)
			blas64.Gemm(how, blas.NoTrans, p.Scale, p.Left, p.Right, 1, want)
			for at := range got.Data {
				if wanted := !p.Upper || at%got.Stride >= at/got.Stride; wanted && !(math.Abs(got.Data[at]-want.Data[at]) < 1e-12) {
					t.Fatalf("%s, %v: entry %d is %g, want %g", path.Name(), size, at, got.Data[at], want.Data[at])
				}
			}
			x, y := r.values(k), r.values(m)
			z := slices.Clone(y)
			path.Apply(y, p.Left, x, 2, p.Transpose)
			blas64.Gemv(how, 2, p.Left, blas64.Vector{N: k, Inc: 1, Data: x}, 1, blas64.Vector{N: m, Inc: 1, Data: z})
			if !floats.EqualApprox(y, z, 1e-12) {
				t.Errorf("%s, %v: the product with a vector is %v, want %v", path.Name(), size, y, z)
			}
		}
	}
}

func BenchmarkMultiply(b *testing.B) {
	const n = 144
	r := source{rand.New(rand.NewPCG(1, 2))}
	square := func() blas64.General { return blas64.General{Rows: n, Cols: n, Stride: n, Data: r.values(n * n)} }
	dst, p := square(), Multiplication{Scale: 1, Left: square(), Right: square()}
	run := func(name string, multiply func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				multiply()
			}
			b.ReportMetric(2*n*n*n*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFlop/s")
		})
	}
	run("gonum", func() { blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, p.Left, p.Right, 1, dst) })
	for _, path := range Paths() {
		run(path.Name(), func() { path.Multiply(dst, p) })
	}
}
