package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Highest returns the largest eigenvalue of a symmetric matrix, from below, by so many steps of
// Lanczos's method from a vector. It is NaN if the products are not finite. Unless mode is nil, the
// steps are then taken again to add the eigenvector to it.
//
// Power iteration is no substitute. To find a lone eigenvalue a share g above n others, it needs
// about ln(n)/(2g) steps, and this ln(n)/(4√g).
func Highest(apply func(dst, x []float64), start []float64, steps int, mode []float64) float64 {
	reduced := mat.NewSymDense(steps, nil)
	taken := lanczos(apply, start, steps, func(k int, _ []float64, beside, diagonal float64) {
		if reduced.SetSym(k, k, diagonal); k > 0 {
			reduced.SetSym(k-1, k, beside)
		}
	})
	if taken == 0 {
		return 0
	}
	var eigen mat.EigenSym
	if 0*mat.Sum(reduced) != 0 || !eigen.Factorize(reduced.SliceSym(0, taken), mode != nil) {
		return math.NaN()
	}
	if mode != nil {
		shares := eigen.RawQ()
		lanczos(apply, start, taken, func(k int, v []float64, _, _ float64) { floats.AddScaled(mode, shares.At(k, taken-1), v) })
	}
	return eigen.RawValues()[taken-1]
}

// lanczos visits each vector of the basis, with the matrix's entries between it and the one before, and
// between it and itself. It returns how many there were, which is fewer than steps if they span all that it reaches.
func lanczos(apply func(dst, x []float64), start []float64, steps int, visit func(k int, v []float64, beside, diagonal float64)) (k int) {
	last, v, next := make([]float64, len(start)), slices.Clone(start), make([]float64, len(start))
	for beside, diagonal := floats.Norm(v, 2), 0.0; k < steps && beside > 1e-12*math.Abs(diagonal); k++ {
		floats.Scale(1/beside, v)
		apply(next, v)
		diagonal = floats.Dot(next, v)
		visit(k, v, beside, diagonal)
		floats.AddScaled(next, -beside, last)
		floats.AddScaled(next, -diagonal, v)
		last, v, next, beside = v, next, last, math.Sqrt(floats.Dot(next, next))
	}
	return k
}
