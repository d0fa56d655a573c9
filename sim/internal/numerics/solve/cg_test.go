package solve_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/internal/numerics/solve"
)

// chain returns the solver of (shift + M⁻¹ K) x = b for springs between uneven masses,
// which is self-adjoint only in the mass inner product, and a problem with its answer.
func chain(n int, shift float64) (cg *solve.CG, want, b []float64) {
	mass, want, b := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range mass {
		mass[i], want[i] = 1+float64(i%7), math.Sin(float64(i*i))+1
	}
	var vectors solve.Vectors
	cg = &solve.CG{
		Apply: func(dst, x []float64) {
			for i := range x {
				dst[i] = shift*x[i] + (2*x[i]-x[(i+1)%n]-x[(i+n-1)%n])/mass[i]
			}
		},
		Dot: func(a, b []float64) float64 { return vectors.Weighted(mass, a, b) },
	}
	cg.Apply(b, want)
	return cg, want, b
}

var tight = solve.Limits{Tolerance: 1e-12, Iterations: 200}

func TestCGInAMassInnerProduct(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	cg, want, b := chain(20000, 0.5)
	var first []float64
	for _, threads := range []int{1, 3} {
		runtime.GOMAXPROCS(threads)
		x := make([]float64, len(b))
		if _, err := cg.Solve(t.Context(), x, b, tight); err != nil || !floats.EqualApprox(x, want, 1e-9) {
			t.Fatalf("error %v, off by %g", err, floats.Distance(x, want, math.Inf(1)))
		}
		if first != nil && !slices.Equal(x, first) {
			t.Error("three threads give other bits than one")
		}
		first = x
	}
	if stats, err := cg.Solve(t.Context(), first, b, tight); err != nil || stats.Iterations != 0 {
		t.Errorf("from the answer: %+v, %v", stats, err)
	}
	if n := testing.AllocsPerRun(2, func() { clear(first); _, _ = cg.Solve(t.Context(), first, b, tight) }); n != 0 {
		t.Errorf("a solve allocates %g times", n)
	}
}

func TestCGTakesOneStepForEachEigenvalue(t *testing.T) {
	d, b := []float64{1, 2, 2, 5, 5, 1}, []float64{1, 2, 3, 4, 5, 6}
	cg := solve.CG{Apply: func(dst, x []float64) { floats.MulTo(dst, d, x) }}
	for _, want := range []int{3, 1} {
		if stats, err := cg.Solve(t.Context(), make([]float64, 6), b, tight); err != nil || stats.Iterations != want {
			t.Errorf("got %+v and %v, want %d iterations", stats, err, want)
		}
		cg.Precondition = func(dst, r []float64) { floats.DivTo(dst, r, d) }
	}
}

func TestCGFailuresLeaveADescentDirection(t *testing.T) {
	for shift, want := range map[float64]error{-0.01: solve.ErrCurvature, 1e-9: solve.ErrNotConverged} {
		cg, _, b := chain(500, shift)
		floats.AddConst(1e-3, b)
		x, ax := make([]float64, len(b)), make([]float64, len(b))
		stats, err := cg.Solve(t.Context(), x, b, solve.Limits{Tolerance: 1e-12, Iterations: 50})
		cg.Apply(ax, x)
		if energy := cg.Dot(x, ax)/2 - cg.Dot(x, b); !errors.Is(err, want) || !(energy < 0) {
			t.Errorf("shift %g: %+v, %v, energy %g", shift, stats, err, energy)
		}
	}
	cg, _, b := chain(10, 1)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := cg.Solve(cancelled, make([]float64, 10), b, tight); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	b[3] = math.NaN()
	if _, err := cg.Solve(t.Context(), make([]float64, 10), b, tight); !errors.Is(err, solve.ErrNotFinite) {
		t.Errorf("NaN: %v", err)
	}
}
