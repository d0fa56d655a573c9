package analysis

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"piclab/sim/internal/base/check"
)

// Interpolate returns the values at some places of the broken line through the points (x, y), whose x must rise.
// Past its ends they are NaN.
func Interpolate(at, x, y []float64) ([]float64, error) {
	points, err := newSample(x, y, nil)
	if err != nil {
		return nil, err
	}
	x, y = points.x, points.y
	if len(x) < 2 {
		return nil, fmt.Errorf("there are %d points to interpolate between; give two or more", len(x))
	}
	for i := 1; i < len(x); i++ {
		if x[i] <= x[i-1] {
			return nil, fmt.Errorf("x goes from %g to %g; sort the points, and keep one for each x", x[i-1], x[i])
		}
	}
	var line interp.PiecewiseLinear
	err = line.Fit(x, y)
	first, last := x[0], x[len(x)-1]
	rounding := 1e-12 * (last - first)
	return Map(at, func(v float64) float64 {
		if v >= first-rounding && v <= last+rounding {
			return line.Predict(v)
		}
		return math.NaN()
	}), err
}

// PowerSpectrum returns the one-sided power spectral density of a signal y, less its mean, at evenly spaced times t:
//
//	P_k = 2 Δt |Σ_j w_j y_j exp(−2πi jk/n)|² / Σ_j w_j²,  at the frequency k / (n Δt),
//
// with no factor of 2 at 0 and at the Nyquist frequency. This is SciPy's periodogram. With no window, w is 1, and
// the sum of P Δf is the variance of y. A window of gonum's, such as window.Hann, keeps a strong peak from leaking.
func PowerSpectrum(t, y []float64, window ...func(values []float64) []float64) (frequency, power []float64, err error) {
	dt, err := timeStep(t, y)
	if err != nil {
		return nil, nil, err
	}
	n, mean := len(y), Mean(y)
	w := slices.Repeat([]float64{1}, n)
	for _, apply := range window {
		w = apply(w)
	}
	scale := dt / floats.Dot(w, w)
	if len(w) != n || !check.Finite(scale) {
		return nil, nil, fmt.Errorf("the window leaves nothing of the %d samples", n)
	}
	for k, magnitude := range magnitudes(Map2(y, w, func(y, w float64) float64 { return w * (y - mean) })) {
		sides := 2.0
		if k == 0 || 2*k == n {
			sides = 1
		}
		frequency, power = append(frequency, float64(k)/(float64(n)*dt)), append(power, sides*scale*magnitude*magnitude)
	}
	return frequency, power, nil
}

// timeStep checks a signal. Times that a file has rounded may be off by a twentieth of a step.
func timeStep(t, y []float64) (float64, error) {
	const cure = "take it at evenly spaced times with analysis.Interpolate"
	n := len(t)
	if n != len(y) || n < 2 {
		return 0, fmt.Errorf("the signal has %d times and %d values; give it two or more, and one of each", n, len(y))
	}
	dt := (t[n-1] - t[0]) / float64(n-1)
	for i := range t {
		switch even := t[0] + float64(i)*dt; {
		case !check.Finite(y[i]):
			return 0, fmt.Errorf("the signal is %g at t = %g; to bridge a gap, %s", y[i], t[i], cure)
		case !(math.Abs(t[i]-even) < dt/20):
			return 0, fmt.Errorf("the times do not rise evenly: t[%d] is %g, and would be %g; %s", i, t[i], even, cure)
		}
	}
	return dt, nil
}

// magnitudes returns those of the first n/2 + 1 Fourier coefficients. Gonum's transform takes time in proportion to
// the largest prime factor of n, so past small ones this is Bluestein's convolution with the chirp exp(πi j²/n).
func magnitudes(y []float64) []float64 {
	n, rest := len(y), len(y)
	for factor := 2; factor < 100; factor++ {
		for rest%factor == 0 {
			rest /= factor
		}
	}
	var coefficients []complex128
	if rest == 1 {
		coefficients = fourier.NewFFT(n).Coefficients(nil, y)
	} else {
		m := 1 << bits.Len(uint(2*n))
		a, b, fft := make([]complex128, m), make([]complex128, m), fourier.NewCmplxFFT(m)
		for j, v := range y {
			chirp := cmplx.Rect(1, math.Pi*float64(j*j%(2*n))/float64(n))
			a[j], b[j], b[(m-j)%m] = complex(v/float64(m), 0)*cmplx.Conj(chirp), chirp, chirp
		}
		a, b = fft.Coefficients(a, a), fft.Coefficients(b, b)
		for k := range a {
			a[k] *= b[k]
		}
		coefficients = fft.Sequence(a, a)
	}
	sizes := make([]float64, n/2+1)
	for k := range sizes {
		sizes[k] = cmplx.Abs(coefficients[k])
	}
	return sizes
}
