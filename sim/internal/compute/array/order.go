package array

import "math/bits"

// Order returns the indices 0 to n-1 by rising identity, with no comparisons. Identities must be
// distinct and not negative. It needs two bits for each number up to the largest.
func Order(n int, id func(p int) int) []int {
	var present []uint64
	for p := range n {
		i := id(p)
		if missing := i/64 + 1 - len(present); missing > 0 {
			present = append(present, make([]uint64, missing)...)
		}
		present[i/64] |= 1 << (i % 64)
	}
	below := make([]int, len(present)+1)
	for w, word := range present {
		below[w+1] = below[w] + bits.OnesCount64(word)
	}
	order := make([]int, n)
	for p := range n {
		i := id(p)
		order[below[i/64]+bits.OnesCount64(present[i/64]&(1<<(i%64)-1))] = p
	}
	return order
}
