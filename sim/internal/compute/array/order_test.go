package array

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOrderSorts(t *testing.T) {
	for _, n := range []int{0, 1, 300, 1000} {
		ids := rand.New(rand.NewPCG(1, 2)).Perm(1000)[:n]
		got := Order(n, func(p int) int { return ids[p] })
		for i, p := range got {
			got[i] = ids[p]
		}
		if !slices.Equal(got, slices.Sorted(slices.Values(ids))) {
			t.Errorf("%d identities came as %v", n, got)
		}
	}
}
