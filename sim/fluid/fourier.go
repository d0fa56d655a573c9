package fluid

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat"

	"piclab/sim/grid"
	"piclab/sim/internal/mac"
)

// Modes is a flow's kinetic energy by Fourier mode (Ding 2019, figure 3.15). The samples
// are centred on the mean flow, their axes count waves across the domain, and they sum to
// the flow's Energy.
type Modes struct{ grid.Samples }

// Energy returns that of the waves with i, j and k periods across the domain, of either
// sign along each axis. The Taylor-Green vortex is (1, 1, 0).
func (m Modes) Energy(i, j, k int) (sum float64) {
	var places [3][]int
	for a, waves := range [3]int{i, j, k} {
		n := m.Size[a]
		if waves < -n/2 || waves > n/2 {
			return 0
		}
		places[a] = slices.Compact([]int{(n/2 + waves) % n, (n/2 - waves) % n})
	}
	for _, z := range places[2] {
		for _, y := range places[1] {
			for _, x := range places[0] {
				sum += m.At(x, y, z)
			}
		}
	}
	return sum
}

// Modes returns the kinetic energy in each Fourier mode of a periodic flow.
func (f *Sim) Modes() (Modes, error) {
	if !mac.Periodic(f.problem) {
		return Modes{}, errors.New("the flow has boundaries, obstacles or a free surface, so it has no Fourier modes; use a periodic case")
	}
	g, n := f.grid, f.grid.Cells()
	s := grid.Samples{Name: "energy", Axes: [3]string{"waves along x", "waves along y", "waves along z"}, Size: n, Step: 1, Values: make([]float64, g.Len())}
	for a := range n {
		s.First[a] = float64(-(n[a] / 2))
	}
	scale, values := f.problem.Density*math.Pow(g.Dx(), float64(g.Dim()))/float64(2*g.Len()), make([]complex128, g.Len())
	for a := range g.Dim() {
		for i, u := range f.method.values().Component(a) {
			values[i] = complex(u, 0)
		}
		transform(values, n)
		for index, c := range values {
			i, j, k := g.Cell(index)
			s.Values[g.Index(i+n[0]/2, j+n[1]/2, k+n[2]/2)] += scale * (real(c)*real(c) + imag(c)*imag(c))
		}
	}
	return Modes{s}, nil
}

func transform(values []complex128, size [3]int) {
	stride := 1
	for _, n := range size {
		fft, line := fourier.NewCmplxFFT(n), make([]complex128, n)
		for l := 0; l < len(values)/n && n > 1; l++ {
			first := l%stride + l/stride*stride*n
			for i := range line {
				line[i] = values[first+i*stride]
			}
			for i, c := range fft.Coefficients(line, line) {
				values[first+i*stride] = c
			}
		}
		stride *= n
	}
}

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
		return 0, errors.New("the signal is constant, so it has no frequency; sample it where the flow varies")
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
