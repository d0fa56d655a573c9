package racetest

import (
	"math"
	"testing"

	"piclab/sim/fem"
	"piclab/sim/geom"
	"piclab/sim/neighbors"
	"piclab/sim/summation"
)

// scattered returns points that fill the unit square evenly, in no order.
func scattered(n int) (x []geom.Vec, values []float64) {
	for i := range n {
		x = append(x, geom.Vec{math.Mod(0.7548776662*float64(i), 1), math.Mod(0.5698402910*float64(i), 1)})
		values = append(values, float64(1-2*(i%2)))
	}
	return x, values
}

func TestNeighbours(t *testing.T) {
	onThreads(t, "fit", func(t *testing.T) []any {
		x, values := scattered(1000)
		near := must(neighbors.Find(t.Context(), x, neighbors.Setup{Radius: 0.1}))
		return []any{near.Of(500), must(near.Interpolate(t.Context(), x[:200], values, 1))}
	})
}

func TestFiniteElements(t *testing.T) {
	onThreads(t, "Poisson", func(t *testing.T) []any {
		problem := fem.Poisson{Fixed: func(geom.Vec) bool { return true }, Source: geom.Vec.Norm}
		return []any{must(must(fem.Grid(geom.Square(0, 1), 50, 50)).SolvePoisson(t.Context(), problem))}
	})
}

func TestSums(t *testing.T) {
	onThreads(t, "Laplace", func(t *testing.T) []any {
		x, q := scattered(300)
		open, periodic := summation.Setup{Dim: 2}, summation.Setup{Dim: 2, Period: 1}
		return []any{
			must(summation.Direct(t.Context(), x, q, open)), must(summation.Multipole(t.Context(), x, q, open)),
			must(summation.PPPM(t.Context(), x, q, periodic)),
		}
	})
}
