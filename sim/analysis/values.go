package analysis

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"piclab/internal/numbers"
	"piclab/sim/internal/base/check"
)

func require(ok bool, format string, args ...any) {
	if !ok {
		panic(fmt.Errorf("analysis: "+format, args...))
	}
}

// newValues returns room for n, or panics before the process can run out of memory.
func newValues(n float64) []float64 {
	err := check.Room(8*n, fmt.Sprintf("a list of %.0f values", n), "ask for fewer")
	require(err == nil, "%v", err)
	return make([]float64, int(n))
}

// Linspace returns n evenly spaced values from first to last, with both included.
func Linspace(first, last float64, n int) []float64 {
	require(n >= 0 && check.Finite(last-first), "Linspace(%g, %g, %d) needs finite ends, and a count that is not negative", first, last, n)
	if n < 2 {
		return []float64{first}[:n]
	}
	values := floats.Span(newValues(float64(n)), first, last)
	values[n-1] = last
	return values
}

// Geomspace returns n values from first to last, with a constant ratio between them.
func Geomspace(first, last float64, n int) []float64 {
	require(check.Positive(first) && check.Positive(last), "Geomspace(%g, %g, %d) needs positive ends, not their logarithms", first, last, n)
	values := Map(Linspace(math.Log10(first), math.Log10(last), n), func(e float64) float64 { return math.Pow(10, e) })
	if n > 0 {
		values[n-1] = last
		values[0] = first
	}
	return values
}

// Arange returns first, first + step and so on, up to but not including end. A value that differs from end only
// by rounding is not included, so Arange(1, 1.3, 0.1) has three.
func Arange(first, end, step float64) []float64 {
	steps := (end - first) / step
	require(check.Finite(steps) && check.Finite(step), "Arange(%g, %g, %g) needs finite ends, and a step that is not 0", first, end, step)
	rounding := 0x1p-50 * max(math.Abs(first), math.Abs(end)) / math.Abs(step)
	values := newValues(max(0, math.Ceil(steps-min(rounding, 0.5))))
	for i := range values {
		values[i] = first + float64(i)*step
	}
	return values
}

// Floats converts a slice of integers or of any other real numbers, or a gonum vector.
func Floats(list any) []float64 {
	values, err := numbers.Floats(list)
	require(err == nil, "%v", err)
	return values
}

// Map returns f of each value.
func Map(x []float64, f func(x float64) float64) []float64 {
	mapped := make([]float64, len(x))
	for i, v := range x {
		mapped[i] = f(v)
	}
	return mapped
}

// Map2 returns f of each pair of values.
func Map2(x, y []float64, f func(x, y float64) float64) []float64 {
	require(len(x) == len(y), "Map2 has %d values of x and %d of y", len(x), len(y))
	mapped := make([]float64, len(x))
	for i, v := range x {
		mapped[i] = f(v, y[i])
	}
	return mapped
}

// Mask returns whether each value passes a test, for [Select] or a table's Keep.
func Mask(x []float64, test func(x float64) bool) []bool {
	mask := make([]bool, len(x))
	for i, v := range x {
		mask[i] = test(v)
	}
	return mask
}

// Select returns the values where a mask is true.
func Select(x []float64, mask []bool) (kept []float64) {
	require(len(x) == len(mask), "Select has %d values and a mask of %d", len(x), len(mask))
	for i, v := range x {
		if mask[i] {
			kept = append(kept, v)
		}
	}
	return kept
}

func present(x []float64) []float64 { return slices.DeleteFunc(slices.Clone(x), math.IsNaN) }

// Mean returns the mean, or NaN of no values.
func Mean(x []float64) float64 { return stat.Mean(present(x), nil) }

// Std returns the standard deviation of a sample. It divides by n − 1, as pandas does and NumPy does not.
func Std(x []float64) float64 {
	if x = present(x); len(x) > 1 {
		return stat.StdDev(x, nil)
	}
	return math.NaN()
}

// Median returns the middle of values in any order.
func Median(x []float64) float64 { return Quantile(x, 0.5) }

// Quantile returns the value below which a share p of x lies. The values may be in any order. As in NumPy, it
// interpolates at the place p(n − 1) among the sorted values (Hyndman and Fan's type 7, which gonum does not have).
func Quantile(x []float64, p float64) float64 {
	require(0 <= p && p <= 1, "Quantile has the share %g; give one from 0 to 1, such as 0.95", p)
	x = present(x)
	if len(x) == 0 {
		return math.NaN()
	}
	slices.Sort(x)
	below, t := math.Modf(p * float64(len(x)-1))
	i := int(below)
	if t == 0 || x[i] == x[i+1] {
		return x[i]
	}
	return (1-t)*x[i] + t*x[i+1]
}
