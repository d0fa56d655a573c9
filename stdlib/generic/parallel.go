package generic

import "piclab/sim/parallel"

// These two are not generic. A cell gets them as source so that the loop over a block is compiled with the cell's own
// function, and does not enter it from Go in every turn.

func ParallelFor(n int, body func(i int)) {
	parallel.Blocks(n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			body(i)
		}
	})
}

func ParallelSum(n int, term func(i int) float64) float64 {
	return parallel.SumBlocks(n, func(lo, hi int) (sum float64) {
		for i := lo; i < hi; i++ {
			sum += term(i)
		}
		return sum
	})
}
