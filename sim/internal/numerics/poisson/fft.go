package poisson

import (
	"gonum.org/v1/gonum/dsp/fourier"

	"piclab/sim/internal/compute/pool"
)

// FFT replaces the values on a grid, with x varying fastest, by their sums Σ f(x) exp(-i k·x).
func FFT(values []complex128, size [3]int) {
	stride := 1
	for _, n := range size {
		if n == 1 {
			continue
		}
		pool.Each(len(values)/n, 64, func(lo, hi int) {
			fft, line := fourier.NewCmplxFFT(n), make([]complex128, n)
			for l := lo; l < hi; l++ {
				first := l%stride + l/stride*stride*n
				for i := range line {
					line[i] = values[first+i*stride]
				}
				for i, c := range fft.Coefficients(line, line) {
					values[first+i*stride] = c
				}
			}
		})
		stride *= n
	}
}
