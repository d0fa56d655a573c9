package analysis

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"piclab/sim/internal/base/check"
)

// FitCurve fits model(x, p), from a first guess of p, by the method of Levenberg and Marquardt. It finds a minimum
// near the guess, which need not be the lowest, so draw the result. The errors σ of y may follow, as for [FitPolynomial].
// It is an error if the search does not converge, or if the points do not determine every parameter.
func FitCurve(model func(x float64, p []float64) float64, x, y, guess []float64, sigma ...float64) (Fit, error) {
	s, err := newSample(x, y, sigma)
	if err == nil {
		err = s.enoughFor(len(guess))
	}
	if err != nil {
		return Fit{}, err
	}
	if model == nil {
		return Fit{}, errors.New("the model is nil")
	}
	search := &search{sample: s, model: model, p: slices.Clone(guess), steps: make([]float64, len(guess))}
	if err := search.run(); err != nil {
		return Fit{}, fmt.Errorf("the fit failed at the parameters %.6g: %w", search.p, err)
	}
	f := Fit{Parameters: slices.Clone(search.p), curve: search.curve(search.p), slopes: search.slopes}
	for k := range guess {
		f.Names = append(f.Names, fmt.Sprintf("p[%d]", k))
	}
	f.finish(s, search.last, x, y, mat.NewDiagDense(len(guess), slices.Repeat([]float64{1}, len(guess))))
	return f, nil
}

type search struct {
	sample
	model func(x float64, p []float64) float64
	p     []float64
	steps []float64 // of the central differences
	last  *jacobian
}

func (s *search) curve(p []float64) func(x float64) float64 {
	p = slices.Clone(p)
	return func(x float64) float64 { return s.model(x, p) }
}

func (s *search) slopes(x float64) []float64 {
	p, slopes := slices.Clone(s.p), make([]float64, len(s.p))
	for k, h := range s.steps {
		p[k] = s.p[k] + h
		above := s.model(x, p)
		p[k] = s.p[k] - h
		slopes[k] = (above - s.model(x, p)) / (s.p[k] + h - p[k])
		p[k] = s.p[k]
	}
	return slopes
}

// chooseSteps finds for each parameter a change that moves the curve by about a millionth of its size. A share of the
// parameter itself would be too small near 0, and too large for the place of a narrow peak far from 0.
func (s *search) chooseSteps(r []float64) {
	size := floats.Norm(floats.DivTo(make([]float64, len(r)), s.y, s.sigma), 2)
	size = max(size, floats.Norm(r, 2), 1e-300)
	for k, v := range s.p {
		h, p := s.steps[k], slices.Clone(s.p)
		if h == 0 {
			h = 1e-6 * max(math.Abs(v), 1e-3)
		}
		for range 8 {
			p[k] = v + h
			moved := floats.Distance(s.residuals(s.curve(p)), r, 2) / size
			if moved > 1e-7 && moved < 1e-5 {
				break
			}
			if math.IsNaN(moved) {
				moved = 1
			}
			h *= max(1e-3, min(1e-6/moved, 1e3))
			h = max(1e-13*math.Abs(v), 1e-200, min(h, 1e-3*math.Abs(v)+1e-3))
		}
		s.steps[k] = h
	}
}

// run damps as Nielsen (1999) does, and scales as Moré (1978) does.
func (s *search) run() error {
	const iterations = 1000
	r := s.residuals(s.curve(s.p))
	if bad := slices.IndexFunc(r, func(v float64) bool { return !check.Finite(v) }); bad >= 0 {
		return fmt.Errorf("the model is %g at x = %g; start from another guess", s.model(s.x[bad], s.p), s.x[bad])
	}
	lambda, scales := 1e-3, make([]float64, len(s.p))
	for range iterations {
		s.chooseSteps(r)
		j, err := s.linearise(s.slopes, scales)
		if err != nil {
			return err
		}
		scales = j.d
		chi := floats.Dot(r, r)
		if _, most := j.step(r, 1e-30); most <= 1e-14*chi {
			return s.conclude(r)
		}
		for rise := 2.0; ; rise *= 2 {
			delta, expected := j.step(r, lambda)
			floats.Add(delta, s.p)
			if slices.Equal(delta, s.p) || lambda > 1e20 {
				return s.conclude(r)
			}
			trial := s.residuals(s.curve(delta))
			if gain := chi - floats.Dot(trial, trial); gain > 0 {
				rho := 2*gain/expected - 1
				s.p, r, lambda = delta, trial, max(1e-30, lambda*max(1.0/3, 1-rho*rho*rho))
				break
			}
			lambda *= rise
		}
	}
	return fmt.Errorf("it has not converged in %d iterations; start from a closer guess", iterations)
}

// conclude checks that no step helps because this is a minimum, and not because the model is flat or rough.
func (s *search) conclude(r []float64) (err error) {
	if s.last, err = s.linearise(s.slopes, make([]float64, len(s.p))); err != nil {
		return err
	}
	if s.last.isSingular(1e-8) {
		null := Map(mat.Col(nil, len(s.p)-1, &s.last.v), math.Abs)
		return fmt.Errorf("the points do not determine p[%d] apart from the others; fix or drop a parameter, or start from a closer guess",
			floats.MaxIdx(null))
	}
	// What a full step could still gain is small beside one standard error, or is rounding.
	size := floats.Norm(floats.DivTo(make([]float64, len(r)), s.y, s.sigma), 2)
	if _, left := s.last.step(r, 0); left > 1e-4*floats.Dot(r, r)/float64(len(r)) && math.Sqrt(left) > 1e-10*size {
		return errors.New("no step lowers χ², though its slope is not 0; the model must be smooth in its parameters")
	}
	return nil
}
