package racetest

import (
	"testing"

	"piclab/sim/parallel"
)

func TestUsersLoops(t *testing.T) {
	onThreads(t, "sum", func(*testing.T) []any {
		x := make([]float64, 1000)
		parallel.For(len(x), func(i int) { x[i] = 1 / float64(i+1) })
		return []any{parallel.Sum(len(x), func(i int) float64 { return x[i] })}
	})
}
