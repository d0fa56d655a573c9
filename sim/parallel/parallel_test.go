package parallel_test

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"piclab/sim/parallel"
)

func TestEachTurnRunsOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	for _, n := range []int{-3, 0, 1, 255, 256, 257, 513, 100_003} {
		visits := make([]int, max(n, 0))
		parallel.For(n, func(i int) { visits[i] += int(parallel.Sum(2, func(k int) float64 { return float64(k) })) })
		if i := slices.IndexFunc(visits, func(count int) bool { return count != 1 }); i >= 0 {
			t.Errorf("turn %d of %d ran %d times", i, n, visits[i])
		}
	}
}

// The sum of 1/k² up to n is π²/6 - 1/n + 1/(2n²) - O(1/n³).
func TestSumDoesNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	const n = 100_003
	var sums []float64
	for _, threads := range []int{1, 2, 7} {
		runtime.GOMAXPROCS(threads)
		sums = append(sums, parallel.Sum(n, func(i int) float64 { return 1 / float64(i+1) / float64(i+1) }))
	}
	if want := math.Pi*math.Pi/6 - 1.0/n + 0.5/n/n; len(slices.Compact(sums)) != 1 || math.Abs(sums[0]-want) > 1e-14 {
		t.Errorf("the sums are %v, want %v", sums, want)
	}
}
