package sparse

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var spring = mat.NewDense(2, 2, []float64{1, -1, -1, 1})

// network returns the Laplacian of a square grid, which is singular.
func network(n int) *Matrix {
	m := must(New(n*n, n*n))
	for i := range n * n {
		if i%n > 0 {
			m.AddBlock([]int{i, i - 1}, 1, spring)
		}
		if i >= n {
			m.AddBlock([]int{i, i - n}, 1, spring)
		}
	}
	return m
}

func normal(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// The graphs run from many loose parts to nearly complete ones, and some have a hub.
func TestSolveAgreesWithADenseSolve(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 40 {
		n := 1 + random.IntN(200)
		m := must(New(n, n))
		for round := range 3 { // New entries, then new values, then new entries again.
			for i := range n {
				m.Add(i, i, 0.1+random.Float64())
			}
			for k := 0; round != 1 && k < n*[]int{0, 1, 2, 6, 80}[trial%5]/2; k++ {
				ends := []int{random.IntN(n), random.IntN(n)}
				if trial%3 == 0 && k%2 == 0 {
					ends[0] = 0
				}
				m.AddBlock(ends, random.Float64(), spring)
			}
			m.Add(random.IntN(n), random.IntN(n), 0)
			b := normal(random, n)
			var want mat.VecDense
			if err := want.SolveVec(mat.DenseCopyOf(m), mat.NewVecDense(n, b)); err != nil {
				t.Fatal(err)
			}
			for _, p := range []Preconditioner{Cholesky, GaussSeidel, Jacobi} {
				got := must(m.Solve(t.Context(), b, Options{Preconditioner: p, Tolerance: 1e-11}))
				if !floats.EqualApprox(got.X, want.RawVector().Data, 1e-8) || p == Cholesky && got.Iterations != 1 {
					t.Fatalf("trial %d, preconditioner %d: %v is not the dense solution", trial, p, got)
				}
			}
		}
	}
}

func TestFixedEdgesGiveAHarmonicFunction(t *testing.T) {
	const n = 60
	var m *Matrix
	b := make([]float64, n*n)
	for _, scale := range []float64{1, 1e-200, 1e200} {
		m = network(n)
		clear(b)
		exact := func(i int) float64 { return scale * float64((i%n)*(i%n)-(i/n)*(i/n)) }
		for i := range b {
			if i%n%(n-1) == 0 || i/n%(n-1) == 0 {
				m.Fix(i, exact(i), b)
			}
		}
		for i, x := range must(m.Solve(t.Context(), b, Options{})).X {
			if math.Abs(x-exact(i)) > 1e-9*scale {
				t.Fatalf("unknown %d is %g, want %g", i, x, exact(i))
			}
		}
	}
	// Nested dissection fills O(N log N) entries, where a band would fill N n.
	fill := 0
	for _, f := range m.factor.fronts {
		fill += f.pivots*(f.pivots+1)/2 + f.pivots*len(f.border)
	}
	if fill > n*n*n*2/3 {
		t.Errorf("the factor has %d entries", fill)
	}
}

func TestProductsAgreeWithDenseOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	a, b := must(New(17, 30)), must(New(17, 9))
	for range 60 {
		a.Add(random.IntN(17), random.IntN(30), random.NormFloat64())
		b.Add(random.IntN(17), random.IntN(9), random.NormFloat64())
	}
	var want mat.Dense
	want.Mul(a.T(), b)
	product, x := must(a.Transpose().Mul(b)), normal(random, 9)
	var image mat.VecDense
	image.MulVec(&want, mat.NewVecDense(9, x))
	if !mat.EqualApprox(product, &want, 1e-14) || !floats.EqualApprox(product.MulVec(x), image.RawVector().Data, 1e-13) {
		t.Error("the products differ")
	}
	product.DoNonZero(func(i, j int, value float64) { want.Set(i, j, want.At(i, j)-value) })
	stored := product.Stored()
	product.Zero()
	if mat.Norm(&want, 1) > 1e-13 || mat.Norm(product, 1) != 0 || product.Stored() != stored {
		t.Error("DoNonZero or Zero missed an entry")
	}
}

func TestFailuresAreReported(t *testing.T) {
	ones := func(n int) []float64 {
		b := make([]float64, n)
		floats.AddConst(1, b)
		return b
	}
	solve := func(options Options, i, j int, change float64) error {
		m := network(30)
		m.Add(i, j, change)
		_, err := m.Solve(t.Context(), ones(900), options)
		return err
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	_, interrupted := network(30).Solve(stopped, ones(900), Options{})
	_, short := network(3).Solve(t.Context(), ones(8), Options{})
	_, empty := New(0, 3)
	_, unequal := network(3).Mul(network(2))
	for _, c := range []struct {
		err  error
		want string
	}{
		{solve(Options{}, 0, 0, 0), "singular"},
		{solve(Options{}, 40, 40, -3), "not positive definite"},
		{solve(Options{Preconditioner: Jacobi}, 0, 0, 0), "the solve failed"},
		{solve(Options{Preconditioner: GaussSeidel, Iterations: 3}, 0, 0, 1), "after 3 iterations"},
		{solve(Options{Tolerance: 1e-15}, 0, 0, 1e-4), "below its rounding"},
		{solve(Options{Tolerance: 1e-20}, 0, 0, 1), "below rounding"},
		{solve(Options{Guess: ones(2)}, 0, 0, 1), "the guess"},
		{solve(Options{Preconditioner: 7}, 0, 0, 1), "no preconditioner 7"},
		{solve(Options{}, 5, 700, 1), "not symmetric: entry (5, 700)"},
		{solve(Options{}, 700, 5, math.NaN()), "entry (700, 5) is NaN"},
		{interrupted, "canceled"}, {short, "no square system"}, {empty, "0 × 3"}, {unequal, "cannot multiply"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want %q", c.err, c.want)
		}
	}
}
