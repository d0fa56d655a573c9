package analysis

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"piclab/sim/internal/base/check"
	"piclab/sim/table"
)

// A Fit has the parameters p that minimise χ² = Σ ((y − f(x, p)) / σ)². Their covariance is (JᵀJ)⁻¹, where J holds
// the derivatives of f/σ. If no σ was given, it is estimated from the scatter, as σ² = Σ (y − f)² / Freedom.
type Fit struct {
	Names      []string // of the parameters, for its table
	Parameters []float64
	Errors     []float64 // one standard deviation of each
	Covariance *mat.SymDense
	Residuals  []float64 // y − f(x), with NaN for a point that was missing
	ChiSquared float64   // with σ = 1 if none was given
	Freedom    int       // the number of points less that of the parameters

	weighted bool
	curve    func(x float64) float64
	slopes   func(x float64) []float64 // of the curve, by the parameters in which it was fitted
	root     *mat.Dense                // R with RRᵀ as the covariance of those
}

// At returns the fitted curve at x.
func (f Fit) At(x float64) float64 { return f.curve(x) }

// ErrorAt returns the standard error of the fitted curve at x. A new measurement scatters by its own σ as well.
func (f Fit) ErrorAt(x float64) float64 {
	var spread mat.VecDense
	spread.MulVec(f.root.T(), mat.NewVecDense(len(f.Parameters), f.slopes(x)))
	return spread.Norm(2)
}

// Band returns the curve less and plus its standard error, as a figure's Band takes them.
func (f Fit) Band(x []float64) (low, high []float64) {
	for _, v := range x {
		y, dy := f.At(v), f.ErrorAt(v)
		low, high = append(low, y-dy), append(high, y+dy)
	}
	return low, high
}

// Named returns the fit with names for its parameters.
func (f Fit) Named(names ...string) Fit {
	require(len(names) == len(f.Parameters), "the fit has %d parameters, and was given %d names", len(f.Parameters), len(names))
	f.Names = slices.Clone(names)
	return f
}

// Table lists the parameters and their errors.
func (f Fit) Table() table.Table {
	used := f.Freedom + len(f.Parameters)
	t := table.New(fmt.Sprintf("Fit to %d points", used), "parameter", "value", "error")
	for i, name := range f.Names {
		t.Add(table.Text(name), table.Number(f.Parameters[i]), table.Rounded(f.Errors[i], 2))
	}
	switch reduced := f.ChiSquared / float64(f.Freedom); {
	case f.Freedom == 0:
		t.Notes = append(t.Notes, "The curve goes through every point, so nothing tests it.")
	case f.weighted:
		t.Notes = append(t.Notes, fmt.Sprintf("χ² is %.3g for %d degrees of freedom. The errors follow from the σ that were given.", f.ChiSquared, f.Freedom))
	default:
		t.Notes = append(t.Notes, fmt.Sprintf("The errors follow from the scatter about the curve, which is %.3g.", math.Sqrt(reduced)))
	}
	if missing := len(f.Residuals) - used; missing > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("Points left out as missing: %d.", missing))
	}
	return t
}

// String lays out the fit's table.
func (f Fit) String() string { return f.Table().String() }

// A sample is the points that are not missing.
type sample struct {
	x, y, sigma []float64
	weighted    bool
}

func newSample(x, y, sigma []float64) (s sample, err error) {
	if len(x) != len(y) || len(sigma) > 1 && len(sigma) != len(x) {
		return s, fmt.Errorf("there are %d values of x, %d of y and %d of σ; give one of each for each point", len(x), len(y), len(sigma))
	}
	s.weighted = len(sigma) > 0
	for i := range x {
		one := 1.0
		if s.weighted {
			one = sigma[i%len(sigma)]
		}
		switch {
		case math.IsNaN(x[i]) || math.IsNaN(y[i]):
		case !check.Finite(x[i]) || !check.Finite(y[i]):
			return s, fmt.Errorf("point %d is (%g, %g); make it finite, or NaN to leave it out", i, x[i], y[i])
		case !check.Positive(one):
			return s, fmt.Errorf("point %d has σ = %g; make it positive, or make y NaN to leave the point out", i, one)
		default:
			s.x, s.y, s.sigma = append(s.x, x[i]), append(s.y, y[i]), append(s.sigma, one)
		}
	}
	return s, nil
}

func (s sample) enoughFor(parameters int) error {
	if parameters < 1 || len(s.x) < parameters {
		return fmt.Errorf("there are %d points for %d parameters; give one parameter or more, and at least as many points", len(s.x), parameters)
	}
	return check.Room(32*float64(len(s.x))*float64(parameters), "the fit", "use fewer points")
}

// residuals returns (y − f(x)) / σ.
func (s sample) residuals(f func(x float64) float64) []float64 {
	r := make([]float64, len(s.x))
	for i, x := range s.x {
		r[i] = (s.y[i] - f(x)) / s.sigma[i]
	}
	return r
}

// A jacobian is J = U S Vᵀ D, where D scales the columns to length 1, so that the parameters' units do not matter.
type jacobian struct {
	u, v mat.Dense
	s, d []float64
}

// linearise factorises the derivatives. No column is scaled by less than least has for it.
func (s sample) linearise(slopes func(x float64) []float64, least []float64) (*jacobian, error) {
	j, a := &jacobian{d: slices.Clone(least)}, mat.NewDense(len(s.x), len(least), nil)
	for i, x := range s.x {
		row := slopes(x)
		floats.Scale(1/s.sigma[i], row)
		if !check.Finite(floats.Sum(row)) {
			return nil, fmt.Errorf("the curve has no finite derivatives at x = %g", x)
		}
		a.SetRow(i, row)
	}
	for k := range j.d {
		j.d[k] = max(j.d[k], mat.Norm(a.ColView(k), 2), 1e-300)
	}
	a.Apply(func(_, k int, v float64) float64 { return v / j.d[k] }, a)
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDThin) {
		return nil, errors.New("the derivatives of the curve cannot be factorised")
	}
	svd.UTo(&j.u)
	svd.VTo(&j.v)
	j.s = svd.Values(nil)
	return j, nil
}

// step returns the δ that minimises |Jδ − r|² + λ|Dδ|², and how far the first term then falls below |r|².
func (j *jacobian) step(r []float64, lambda float64) (delta []float64, gain float64) {
	var along, scaled mat.VecDense
	along.MulVec(j.u.T(), mat.NewVecDense(len(r), r))
	for k, s := range j.s {
		left := lambda / (s*s + lambda)
		gain += along.AtVec(k) * along.AtVec(k) * (1 - left*left)
		along.SetVec(k, along.AtVec(k)*s/(s*s+lambda))
	}
	scaled.MulVec(&j.v, &along)
	return floats.DivTo(make([]float64, len(j.d)), scaled.RawVector().Data, j.d), gain
}

// isSingular reports whether some combination of the parameters moves the curve by under a share of what another does.
func (j *jacobian) isSingular(share float64) bool { return !(j.s[len(j.s)-1] > share*j.s[0]) }

// finish gives a fit that has its curve the rest. A matrix turns the parameters in which it was fitted into those that it shows.
func (f *Fit) finish(s sample, j *jacobian, x, y []float64, turn mat.Matrix) {
	n, r := len(f.Parameters), s.residuals(f.curve)
	f.ChiSquared, f.Freedom, f.weighted = floats.Dot(r, r), len(r)-n, s.weighted
	sigma := 1.0
	if !s.weighted {
		sigma = math.Sqrt(f.ChiSquared / float64(f.Freedom))
	}
	if !s.weighted && f.Freedom == 0 {
		sigma = math.NaN()
	}
	f.root, f.Covariance = mat.NewDense(n, n, nil), mat.NewSymDense(n, nil)
	f.root.Apply(func(i, k int, v float64) float64 { return sigma * v / j.d[i] / j.s[k] }, &j.v)
	var shown mat.Dense
	shown.Mul(turn, f.root)
	f.Covariance.SymOuterK(1, &shown)
	for i := range n {
		f.Errors = append(f.Errors, mat.Norm(shown.RowView(i), 2))
	}
	f.Residuals = Map2(x, y, func(x, y float64) float64 {
		if math.IsNaN(x + y) {
			return math.NaN()
		}
		return y - f.curve(x)
	})
}

// FitPolynomial fits p[0] + p[1] x + … + p[degree] x^degree. The constant comes first, as in numpy.polynomial
// and unlike numpy.polyfit. The errors σ of y may follow: one for all the points, or one for each, as in dy...
func FitPolynomial(x, y []float64, degree int, sigma ...float64) (Fit, error) {
	s, err := newSample(x, y, sigma)
	if err == nil {
		err = s.enoughFor(degree + 1)
	}
	if err != nil {
		return Fit{}, err
	}
	// The fit is in u = (x − middle) / half, from −1 to 1, where powers are far from parallel.
	n, middle, half := degree+1, floats.Max(s.x)/2+floats.Min(s.x)/2, max(floats.Max(s.x)/2-floats.Min(s.x)/2, 1e-300)
	f := Fit{slopes: func(x float64) []float64 {
		powers := slices.Repeat([]float64{1}, n)
		for k := 1; k < n; k++ {
			powers[k] = powers[k-1] * (x - middle) / half
		}
		return powers
	}}
	j, err := s.linearise(f.slopes, make([]float64, n))
	if err != nil {
		return Fit{}, err
	}
	if j.isSingular(1e-12) {
		return Fit{}, fmt.Errorf("the values of x do not determine a polynomial of degree %d; lower it, or give more that differ", degree)
	}
	inU, _ := j.step(s.residuals(func(float64) float64 { return 0 }), 0)
	f.curve = func(x float64) float64 { return floats.Dot(inU, f.slopes(x)) }
	turn := mat.NewDense(n, n, nil) // column k has the coefficients of u^k
	turn.Set(0, 0, 1)
	for k := 1; k < n; k++ {
		for i := range k {
			turn.Set(i, k, turn.At(i, k)-turn.At(i, k-1)*middle/half)
			turn.Set(i+1, k, turn.At(i, k-1)/half)
		}
	}
	for i := range n {
		f.Parameters, f.Names = append(f.Parameters, floats.Dot(turn.RawRowView(i), inU)), append(f.Names, fmt.Sprint("x^", i))
	}
	f.finish(s, j, x, y, turn)
	return f, nil
}
