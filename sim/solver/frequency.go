package solver

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat"
)

// Frequency returns the strongest frequency of a signal, in cycles per unit time. The
// times must rise, and need not be evenly spaced. The signal must hold two periods or more.
func Frequency(times, values []float64) (float64, error) {
	n := len(times)
	if n != len(values) || n < 8 {
		return 0, fmt.Errorf("the signal has %d times and %d values; give as many of each, and at least 8", n, len(values))
	}
	for i, t := range times {
		if 0*t+0*values[i] != 0 || i > 0 && t <= times[i-1] {
			return 0, fmt.Errorf("sample %d of the signal is %g at t = %g; make all finite, with rising times", i, values[i], t)
		}
	}
	if slices.Min(values) == slices.Max(values) {
		return 0, errors.New("the signal is constant, so it has no frequency; sample it where something varies")
	}
	// Even samples, under a Hann window, padded so that the peak spans many bins.
	size, span := 16, times[n-1]-times[0]
	for size < 16*n {
		size *= 2
	}
	even, window := make([]float64, size), make([]float64, n)
	for i, j := 0, 1; i < n; i++ {
		share := float64(i) / float64(n-1)
		t := times[0] + share*span
		for j < n-1 && times[j] < t {
			j++
		}
		even[i] = values[j-1] + (values[j]-values[j-1])*(t-times[j-1])/(times[j]-times[j-1])
		window[i] = 1 - math.Cos(2*math.Pi*share)
	}
	mean := stat.Mean(even[:n], window)
	for i, w := range window {
		even[i] = w * (even[i] - mean)
	}
	spectrum, peak := fourier.NewFFT(size).Coefficients(nil, even), 1
	for i := 1; i < len(spectrum)-1; i++ {
		if cmplx.Abs(spectrum[i]) > cmplx.Abs(spectrum[peak]) {
			peak = i
		}
	}
	before, top, after := cmplx.Abs(spectrum[peak-1]), cmplx.Abs(spectrum[peak]), cmplx.Abs(spectrum[peak+1])
	periods := (float64(peak) + (after-before)/(2*(2*top-before-after))) * float64(n-1) / float64(size)
	if !(periods >= 1.9) {
		return 0, fmt.Errorf("the signal's strongest part has under two periods in its %.4g of time; record for longer, or leave out the start", span)
	}
	return periods / span, nil
}
