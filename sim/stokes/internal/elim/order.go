package elim

import "slices"

// CyclicReduction appends the blocks of a chain to an order: every second one, then every second one
// of the rest, and so on. The two ends differ from the others, and wait so that they spoil no sharing.
func CyclicReduction(order, chain []int32) []int32 {
	for chain = slices.Clone(chain); len(chain) > 2; {
		rest := chain[:0]
		for i, block := range chain {
			if i%2 == 1 && i < len(chain)-1 {
				order = append(order, block)
			} else {
				rest = append(rest, block)
			}
		}
		chain = rest
	}
	return append(order, chain...)
}

// MinimumDegree appends the blocks of some cliques to an order, each time taking one with the fewest
// neighbours. So those with at most two, which cause no fill, come first.
func MinimumDegree(order []int32, cliques [][]int32) []int32 {
	left := slices.Concat(cliques...)
	slices.Sort(left)
	left = slices.Compact(left)
	near := make([][]int32, left[len(left)-1]+1) // each includes the block itself
	join := func(clique []int32, gone int32) {
		for _, a := range clique {
			all := slices.DeleteFunc(append(near[a], clique...), func(b int32) bool { return b == gone })
			slices.Sort(all)
			near[a] = slices.Compact(all)
		}
	}
	for _, clique := range cliques {
		join(clique, -1)
	}
	for len(left) > 0 {
		best := 0
		for i, a := range left {
			if len(near[a]) < len(near[left[best]]) {
				best = i
			}
		}
		a := left[best]
		order, left = append(order, a), slices.Delete(left, best, best+1)
		join(slices.DeleteFunc(near[a], func(b int32) bool { return b == a }), a)
	}
	return order
}
