package poly

import (
	"math"
	"slices"
)

const (
	samples   = 16   // Chebyshev points on a piece
	maxPieces = 1024 // a power of two, so that knots at half and quarter cells are met exactly
)

// A Misfit is the largest difference found between a table and its functions,
// relative to the larger of 1 and the row's size.
type Misfit struct {
	Size float64
	Row  int
	At   float64
}

// Fit samples f, which fills one value for each row, and returns the table with
// the fewest pieces that is within tol of it; failing that, the finest table.
//
// All rows are interpolated at the same points, so a linear identity between
// them, such as partition of unity, holds in the table however poor the fit.
func Fit(rows int, tol float64, f func(t float64, values []float64)) (*Table, Misfit) {
	for pieces := 1; ; pieces *= 2 {
		table := interpolate(rows, pieces, tol/50, f)
		if misfit := compare(table, f); misfit.Size <= tol || pieces == maxPieces {
			return table, misfit
		}
	}
}

// interpolate drops the trailing Chebyshev terms that are below noise.
func interpolate(rows, pieces int, noise float64, f func(float64, []float64)) *Table {
	series := make([][samples]float64, rows*pieces)
	values := make([]float64, rows)
	for piece := range pieces {
		for s := range samples {
			f((float64(piece)+0.5+cosines[1][s]/2)/float64(pieces)-0.5, values)
			for row, v := range values {
				for k := range samples {
					series[row*pieces+piece][k] += v * cosines[k][s] * float64(min(k+1, 2)) / samples
				}
			}
		}
	}
	table := &Table{Pieces: pieces, width: 1 / float64(pieces)}
	for row := range rows {
		terms := 1
		for _, c := range series[row*pieces:][:pieces] {
			floor := noise * max(1, math.Abs(c[0]), math.Abs(c[1]))
			for k := terms; k < samples; k++ {
				if !(math.Abs(c[k]) <= floor) {
					terms = k + 1
				}
			}
		}
		coef := make([]float64, terms*pieces)
		for piece, c := range series[row*pieces:][:pieces] {
			for power := range terms {
				sum := 0.0
				for k := power; k < terms; k++ {
					sum += c[k] * chebyshev[k][power]
				}
				coef[(terms-1-power)*pieces+piece] = sum * math.Pow(2*float64(pieces), float64(power))
			}
		}
		snap(coef)
		table.start = append(table.start, len(table.Coef))
		table.Terms = append(table.Terms, int32(terms))
		table.Coef = append(table.Coef, coef...)
	}
	return table
}

// snap removes the rounding of the fit from a row whose coefficients are all
// simple fractions, as those of B-splines are. A weight that should be zero at
// the edge of its support then is.
func snap(coef []float64) {
	const denominator = 1 << 10 * 9 * 5
	nearest := func(c float64) float64 { return math.Round(c*denominator) / denominator }
	if !slices.ContainsFunc(coef, func(c float64) bool { return !(math.Abs(c-nearest(c)) < 2e-13) }) {
		for i, c := range coef {
			coef[i] = nearest(c)
		}
	}
}

// compare looks between the samples, and just inside both ends of each piece.
func compare(table *Table, f func(float64, []float64)) Misfit {
	var worst Misfit
	values := make([]float64, table.Rows())
	checks := max(7, 257/table.Pieces)
	for piece := range table.Pieces {
		for s := range checks + 1 {
			within := min(max(float64(s)/float64(checks), 1e-9), 1-1e-9)
			t := (float64(piece)+within)/float64(table.Pieces) - 0.5
			f(t, values)
			for row, v := range values {
				size := math.Abs(table.At(row, t)-v) / max(1, math.Abs(v))
				if math.IsNaN(size) {
					size = math.Inf(1)
				}
				if size > worst.Size {
					worst = Misfit{size, row, t}
				}
			}
		}
	}
	return worst
}

// cosines[k][s] is T_k at sample s, and chebyshev[k][p] the coefficient of x^p in T_k.
var cosines, chebyshev = func() (at, coef [samples][samples]float64) {
	coef[0][0], coef[1][1] = 1, 1
	for k := range samples {
		for s := range samples {
			at[k][s] = math.Cos(math.Pi * float64(k*(2*s+1)%(4*samples)) / (2 * samples))
			if k >= 2 {
				coef[k][s] = -coef[k-2][s]
				if s > 0 {
					coef[k][s] += 2 * coef[k-1][s-1]
				}
			}
		}
	}
	return at, coef
}()
