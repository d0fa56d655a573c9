package solve

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestHighestFindsALoneEigenvalueJustAboveTheRest(t *testing.T) {
	for _, n := range []int{3, 100_000} { // fewer than the steps, and far more
		values := floats.Span(make([]float64, n), -0.5, 1)
		values[1] = 1.02
		apply := func(dst, x []float64) { floats.MulTo(dst, values, x) }
		mode := make([]float64, n)
		got := Highest(apply, slices.Repeat([]float64{1}, n), 48, mode)
		if !(got > 1.019 && got < 1.02+1e-12 && math.Abs(mode[1]) > 0.99) {
			t.Errorf("of %d eigenvalues the highest is %.9g, with %.3g of its own vector; want 1.02", n, got, mode[1])
		}
		values[0] = math.Inf(1)
		if got := Highest(apply, slices.Repeat([]float64{1}, n), 48, nil); !math.IsNaN(got) {
			t.Errorf("an infinite matrix gave %g", got)
		}
	}
}
