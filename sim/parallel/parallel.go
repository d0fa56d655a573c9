// Package parallel shares a loop among the cores.
//
//	parallel.For(len(x), func(p int) { x[p] += dt * v[p] })
//	energy := parallel.Sum(len(v), func(p int) float64 { return m[p] * v[p] * v[p] / 2 })
//
// The turns of a loop run at the same time and in any order, so no two may write to one variable or element, and none may
// read what another writes. A gather from a grid is such a loop. A scatter to one is not, unless it is cut into parts that
// share no node.
//
// The range is cut into blocks by its length alone, so results have the same bits on any number of threads. The threads are
// those of the solvers. A loop that finds them busy, as one inside another does, runs on its own.
package parallel

import "piclab/sim/internal/compute/pool"

// mostBlocks leaves some for each thread of a large machine, and costs a few microseconds to hand out.
const mostBlocks = 256

func blockSize(n int) int { return (n-1)/mostBlocks + 1 }

// For calls body(i) for each i from 0 to n-1, and returns when all the calls have.
func For(n int, body func(i int)) {
	Blocks(n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			body(i)
		}
	})
}

// Blocks is For with one call for each block of the range, from lo to hi-1. It suits a loop that needs scratch space.
func Blocks(n int, body func(lo, hi int)) {
	if n > 0 {
		pool.Each(n, blockSize(n), body)
	}
}

// Sum returns the sum of term(i) for i from 0 to n-1. Each block is added up in order, and then the blocks are. So the
// result differs in its last digits from that of a plain loop, but does not depend on the number of threads.
func Sum(n int, term func(i int) float64) float64 {
	return SumBlocks(n, func(lo, hi int) (sum float64) {
		for i := lo; i < hi; i++ {
			sum += term(i)
		}
		return sum
	})
}

// SumBlocks is Sum with one call for each block, which returns that block's part.
func SumBlocks(n int, part func(lo, hi int) float64) (sum float64) {
	var parts [mostBlocks]float64
	Blocks(n, func(lo, hi int) { parts[lo/blockSize(n)] = part(lo, hi) })
	for _, x := range parts {
		sum += x
	}
	return sum
}
