package neighbors

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/pool"
)

// maxCondition is where a fit would keep under half of its digits.
const maxCondition = 1e8

// A Polynomial is a fit to the values near one place.
type Polynomial struct {
	centre       geom.Vec
	setup        Setup
	powers       [][3]int  // of each monomial in (x - centre) / radius
	coefficients []float64 // of each monomial
}

// Fit is weighted least squares. It returns the polynomial p, of a degree from 0 to 3, that minimises
//
//	Σ w(|x_j - centre| / radius) (p(x_j) - values[j])²,   w(q) = (1 - q)⁴ (1 + 4q),
//
// over the points near the centre. So it reproduces any polynomial of that degree. It is an error if those points
// do not determine p: if they are too few, coincide, or lie on a line or another curve of that degree.
func (l *List) Fit(centre geom.Vec, values []float64, degree int) (Polynomial, error) {
	powers, err := l.basis(values, degree)
	if err != nil {
		return Polynomial{}, err
	}
	return l.fit(centre, values, powers)
}

// A Sample is a field at one place.
type Sample struct {
	Value    float64
	Gradient geom.Vec
}

// Interpolate is moving least squares: at each place it makes a new [List.Fit], and takes that polynomial's value and
// gradient there. The value is a smooth function of the place, and does not pass through the given values unless they
// are a polynomial's. The gradient leaves out the change of the weights, and so is the "diffuse" one.
func (l *List) Interpolate(ctx context.Context, at []geom.Vec, values []float64, degree int) ([]Sample, error) {
	powers, err := l.basis(values, degree)
	if err != nil {
		return nil, err
	}
	const size = 64
	samples := make([]Sample, len(at))
	failures := make([]error, pool.Chunks(len(at), size))
	pool.Each(len(at), size, func(lo, hi int) {
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			p, err := l.fit(at[i], values, powers)
			if err != nil {
				failures[lo/size] = err
				return
			}
			samples[i] = Sample{p.At(at[i]), p.Gradient(at[i])}
		}
	})
	for _, err := range append(failures, check.Stopped(ctx, "neighbors: the interpolation")) {
		if err != nil {
			return nil, err
		}
	}
	return samples, nil
}

// basis checks a fit's arguments, and returns the powers of its monomials.
func (l *List) basis(values []float64, degree int) (powers [][3]int, err error) {
	if len(values) != l.Len() {
		return nil, fmt.Errorf("neighbors: there are %d values for %d points", len(values), l.Len())
	}
	if degree < 0 || degree > 3 {
		return nil, fmt.Errorf("neighbors: the degree is %d, and must be from 0 to 3", degree)
	}
	for k := 0; k <= degree && (k == 0 || !l.cells.flat); k++ {
		for j := 0; j+k <= degree; j++ {
			for i := 0; i+j+k <= degree; i++ {
				powers = append(powers, [3]int{i, j, k})
			}
		}
	}
	return powers, nil
}

// fit solves by QR, since the normal equations would square the condition number.
func (l *List) fit(centre geom.Vec, values []float64, powers [][3]int) (Polynomial, error) {
	near := l.Near(centre)
	if len(near) < len(powers) {
		return Polynomial{}, fmt.Errorf("neighbors: %d points are near %v, and the fit needs %d; use a larger radius or a lower degree",
			len(near), centre, len(powers))
	}
	p := Polynomial{centre: centre, setup: l.setup, powers: powers, coefficients: make([]float64, len(powers))}
	a, b := mat.NewDense(len(near), len(powers), nil), mat.NewVecDense(len(near), nil)
	for row, j := range near {
		if !check.Finite(values[j]) {
			return Polynomial{}, fmt.Errorf("neighbors: value %d is %g, which is not finite", j, values[j])
		}
		r := p.local(l.points[j])
		q := r.Norm()
		rootWeight := (1 - q) * (1 - q) * math.Sqrt(1+4*q)
		for column, power := range powers {
			a.Set(row, column, rootWeight*monomial(r, power))
		}
		b.SetVec(row, rootWeight*values[j])
	}
	var qr mat.QR
	qr.Factorize(a)
	err := qr.SolveVecTo(mat.NewVecDense(len(powers), p.coefficients), false, b)
	if err != nil || !(qr.Cond() < maxCondition) {
		return Polynomial{}, fmt.Errorf("neighbors: the %d points near %v do not determine the fit: they coincide, or lie on a line, "+
			"plane or curve; use a larger radius or a lower degree", len(near), centre)
	}
	return p, nil
}

func (p Polynomial) local(x geom.Vec) geom.Vec {
	return nearestImage(x.Sub(p.centre), p.setup.Period).Scale(1 / p.setup.Radius)
}

func monomial(r geom.Vec, power [3]int) float64 {
	product := 1.0
	for axis, n := range power {
		for range n {
			product *= r[axis]
		}
	}
	return product
}

// At returns the polynomial's value. In periodic space, x stands for its image nearest the centre.
func (p Polynomial) At(x geom.Vec) (sum float64) {
	r := p.local(x)
	for k, power := range p.powers {
		sum += p.coefficients[k] * monomial(r, power)
	}
	return sum
}

// Gradient returns the polynomial's gradient.
func (p Polynomial) Gradient(x geom.Vec) (sum geom.Vec) {
	r := p.local(x)
	for k, power := range p.powers {
		for axis, n := range power {
			lower := power
			lower[axis]--
			sum[axis] += p.coefficients[k] * float64(n) * monomial(r, lower) / p.setup.Radius
		}
	}
	return sum
}
