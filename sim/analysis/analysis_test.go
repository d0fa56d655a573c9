package analysis_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"

	"piclab/sim/analysis"
	"piclab/sim/internal/verify/reference"
)

func Example() {
	t := analysis.Linspace(0, 1, 5)
	late := analysis.Mask(t, func(t float64) bool { return t > 0.3 })
	fmt.Println(analysis.Select(analysis.Map(t, func(t float64) float64 { return 8 * t * t }), late))
	fmt.Println(analysis.Arange(1, 1.3, 0.1), analysis.Arange(1, 0, -0.5), analysis.Geomspace(1, 1000, 4), analysis.Floats([]int{1, 2}))
	fmt.Println(analysis.Median([]float64{4, math.NaN(), 1, 3, 2}))
	fmt.Println(analysis.Interpolate([]float64{-1, 0.5, 2}, []float64{0, 1, 2}, []float64{0, math.NaN(), 8}))
	// Output:
	// [2 4.5 8]
	// [1 1.1 1.2] [1 0.5] [1 10 100 1000] [1 2]
	// 2.5
	// [NaN 2 8] <nil>
}

func decay(x float64, p []float64) float64 { return p[0]*math.Exp(-p[1]*x) + p[2] }

func agree(t *testing.T, what string, tolerance float64, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance*math.Abs(b)+1e-20 }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// The values are those of SciPy's curve_fit and periodogram, and of NumPy's polyfit and quantile.
func TestAgainstSciPy(t *testing.T) {
	x := analysis.Arange(0, 6, 0.5)
	y := analysis.Map(x, func(x float64) float64 { return decay(x, []float64{3, 0.4, 0.5}) + 0.05*math.Sin(28*x*x) })
	sigma := analysis.Map(x, func(x float64) float64 { return 0.05 + 0.01*x })
	fit := reference.Must(analysis.FitCurve(decay, x, y, []float64{1, 1, 0}))
	agree(t, "a curve", 1e-6, fit.Parameters, 2.9865843403078802, 0.40932263842330235, 0.5289826528022408)
	agree(t, "its errors", 1e-5, append(fit.Errors, fit.Covariance.At(0, 1)), 0.0542958069, 0.0204542479, 0.0595241757, -0.000734665134)
	fit = reference.Must(analysis.FitCurve(decay, x, y, []float64{1, 1, 0}, sigma...))
	agree(t, "with σ", 1e-5, append(fit.Parameters, fit.Errors...), 2.98896380, 0.408196660, 0.525695210, 0.117542211, 0.0376792885, 0.126554825)
	fit = reference.Must(analysis.FitPolynomial(append(x, 9), append(y, math.NaN()), 2))
	agree(t, "a parabola", 1e-12, fit.Parameters, 3.4263537605047523, -0.946079025477791, 0.08857614051486366)
	agree(t, "its errors", 1e-12, append(fit.Errors, fit.ErrorAt(0)), 0.05655345727366087, 0.04780294502808221, 0.008374461640946745, 0.05655345727366087)
	if text := fit.String(); !strings.Contains(text, "Fit to 12 points") || !strings.Contains(text, "missing: 1.") {
		t.Errorf("its table is\n%s", text)
	}

	frequency, power, _ := analysis.PowerSpectrum(x, y)
	agree(t, "frequencies", 1e-15, frequency, analysis.Linspace(0, 1, 7)...)
	agree(t, "power", 1e-9, power, 0, 2.403293099149, 0.758641613563, 0.377975463820, 0.279645139315, 0.192113167636, 0.106339934376)
	_, power, _ = analysis.PowerSpectrum(x, y, window.Hann)
	agree(t, "windowed", 1e-9, power[:3], 0.119604910280, 0.690835661271, 0.080688470488)
	agree(t, "statistics", 1e-14, []float64{analysis.Quantile(y, 0.1), analysis.Median(y), analysis.Quantile(y, 0.95), analysis.Std(y)},
		0.9444653488857443, 1.499157420021107, 3.2189728740434367, 0.8652911667450939)
}

func TestSpectrumOfAnyLength(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 3, 64, 101, 2 * 257, 100_003} {
		times := analysis.Linspace(3, 7, n)
		y := analysis.Map(times, func(float64) float64 { return 5 + random.NormFloat64() })
		frequency, power, err := analysis.PowerSpectrum(times, y)
		if err != nil {
			t.Fatal(err)
		}
		agree(t, "Parseval", 1e-9, []float64{floats.Sum(power) * frequency[1]}, math.Pow(analysis.Std(y), 2)*float64(n-1)/float64(n))
		if k := n / 3; k > 0 {
			var sum complex128
			for j, v := range y {
				sum += cmplx.Rect(v, -2*math.Pi*float64(j*k%n)/float64(n))
			}
			agree(t, "one coefficient", 1e-7, power[k:k+1], 2*(times[1]-times[0])*math.Pow(cmplx.Abs(sum), 2)/float64(n))
		}
	}
}

// One standard error holds the truth 68% of the time, whatever the units, and for a parameter that is 0.
func TestErrorsCoverTheTruth(t *testing.T) {
	peak := func(x float64, p []float64) float64 { return p[0]*math.Exp(-(x-p[1])*(x-p[1])/(p[2]*p[2])) + p[3] }
	random := rand.New(rand.NewPCG(3, 4))
	for _, truth := range [][]float64{{2, 0, 1, 0}, {3e-19, 1.7e9, 40, 0}, {5e12, 6e-7, 1e-10, 1e12}} {
		const fits = 150
		x, covered := analysis.Linspace(truth[1]-3*truth[2], truth[1]+3*truth[2], 40), 0.0
		for range fits {
			y := analysis.Map(x, func(x float64) float64 { return peak(x, truth) + 0.05*truth[0]*random.NormFloat64() })
			fit, err := analysis.FitCurve(peak, x, y, []float64{truth[0] / 2, truth[1] + truth[2]/2, 1.5 * truth[2], 0})
			if err != nil {
				t.Fatalf("%v: %v", truth, err)
			}
			for k, want := range truth {
				if math.Abs(fit.Parameters[k]-want) < fit.Errors[k] {
					covered += 1.0 / (4 * fits)
				}
			}
		}
		if math.Abs(covered-0.68) > 0.07 {
			t.Errorf("%v is within the errors %.2f of the time", truth, covered)
		}
	}
}

func TestExactDataAreFitted(t *testing.T) {
	years := analysis.Linspace(1990, 2020, 31)
	fit := reference.Must(analysis.FitPolynomial(years, analysis.Map(years, func(x float64) float64 { return math.Pow(x-2000, 6) }), 6))
	agree(t, "far from 0", 1e-9, []float64{fit.At(2010.5), fit.Parameters[6], fit.Parameters[5]}, math.Pow(10.5, 6), 1, -12000)
	x := analysis.Linspace(0, 5, 9)
	fit = reference.Must(analysis.FitCurve(decay, x, analysis.Map(x, func(x float64) float64 { return 3*math.Exp(-x/2) + 1 }), []float64{1, 1, 0}))
	agree(t, "no scatter", 1e-9, fit.Parameters, 3, 0.5, 1)
}

func TestFailuresAreExplained(t *testing.T) {
	x, y := []float64{1, 2, 3, 4}, []float64{2, 3.9, 6.2, 8}
	curve := func(model func(x float64, p []float64) float64, guess ...float64) error {
		_, err := analysis.FitCurve(model, x, y, guess)
		return err
	}
	polynomial := func(x []float64, degree int, sigma ...float64) error {
		_, err := analysis.FitPolynomial(x, y, degree, sigma...)
		return err
	}
	_, _, uneven := analysis.PowerSpectrum([]float64{0, 1, 2.5, 3}, y)
	_, _, gap := analysis.PowerSpectrum(x, []float64{0, 1, math.NaN(), 3})
	for want, err := range map[string]error{
		"do not determine p[1]":        curve(func(x float64, p []float64) float64 { return p[0] * x }, 1, 1),
		"do not determine p[":          curve(func(x float64, p []float64) float64 { return p[0] * p[1] * x }, 1, 1),
		"the model is NaN at x = 1":    curve(func(x float64, p []float64) float64 { return math.Sqrt(p[0] - x) }, 0),
		"must be smooth":               curve(func(x float64, p []float64) float64 { return x*min(p[0], 3-2*p[0]) + 0.1 }, 0),
		"4 points for 5 parameters":    polynomial(x, 4),
		"do not determine a polynomia": polynomial([]float64{1, 1, 2, 2}, 2),
		"point 1 has σ = 0":            polynomial(x, 1, 1, 0, 1, 1),
		"3 values of x, 4 of y":        polynomial(x[:3], 1),
		"t[2] is 2.5, and would be 2":  uneven,
		"is NaN at t = 3":              gap,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
