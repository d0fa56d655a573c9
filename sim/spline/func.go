package spline

import (
	"errors"
	"fmt"
	"math"

	"piclab/sim/internal/compute/poly"
)

const (
	maxRadius = 3
	// slack is how far a kernel may miss partition of unity and linear
	// reproduction: enough for the rounding of an expanded quintic.
	slack = 1e-11
	// worstFit passes a kink anywhere, and refuses a jump.
	worstFit = 1e-3
)

// Func makes a kernel of a function f of |x|, in cells, that is taken as zero
// from radius on. The radius is from 1 to 3.
//
// f is sampled once into piecewise polynomials and never called again, so a
// kernel from a notebook cell runs at native speed. Piecewise polynomials with
// knots at half cells are reproduced to rounding; see [Kernel.FitError] for others.
//
// Func refuses a function that breaks Σ N(x-i) = 1 or Σ i N(x-i) = x (Ding 2019,
// eq. 3.1), since transfers would then lose mass or angular momentum.
func Func(radius float64, f func(x float64) float64) (Kernel, error) {
	if f == nil {
		return Kernel{}, errors.New("spline.Func: the function is nil")
	}
	if !(radius >= 1 && radius <= maxRadius) {
		return Kernel{}, fmt.Errorf("spline.Func: the radius is %g cells; it must be from 1 to %d", radius, maxRadius)
	}
	var notFinite error
	checked := func(x float64) float64 {
		y := f(x)
		if !math.IsNaN(y) && !math.IsInf(y, 0) {
			return y
		}
		if notFinite == nil {
			notFinite = fmt.Errorf("spline.Func: the function is %g at x = %.6g; it must be finite from 0 to the radius", y, x)
		}
		return 0
	}
	radius = trim(radius, checked)
	err := checkMoments(radius, checked)
	if err != nil || notFinite != nil {
		return Kernel{}, first(notFinite, err)
	}
	table, misfit := sample(radius, checked)
	if misfit.Size > worstFit {
		err = fmt.Errorf("spline.Func: the function jumps near x = %.4g, where polynomials miss it by %.2g; make it continuous",
			math.Abs(offset(table.Rows(), misfit.Row, misfit.At)), misfit.Size)
	}
	if err != nil || notFinite != nil {
		return Kernel{}, first(notFinite, err)
	}
	return Kernel{name: fmt.Sprintf("custom (radius %g)", radius), table: table, error: misfit.Size}, nil
}

func first(a, b error) error {
	if a != nil {
		return a
	}
	return b
}

// offset is the position of a stencil's node less that of a particle t from its centre.
func offset(width, node int, t float64) float64 { return float64(node) - float64(width-1)/2 - t }

func truncated(radius float64, f func(float64) float64, x float64) float64 {
	if x = math.Abs(x); x < radius {
		return f(x)
	}
	return 0
}

func sample(radius float64, f func(float64) float64) (*poly.Table, poly.Misfit) {
	width := int(math.Ceil(2 * radius))
	return poly.Fit(width, 1e-12, func(t float64, w []float64) {
		for node := range w {
			w[node] = truncated(radius, f, offset(width, node, t))
		}
	})
}

// trim drops outer half cells on which f is zero. They would widen every stencil.
func trim(radius float64, f func(float64) float64) float64 {
	const probes = 256
	for radius > 1 {
		inner := (math.Ceil(2*radius) - 1) / 2
		for i := range probes {
			if f(inner+(radius-inner)*(float64(i)+0.01)/probes) != 0 {
				return radius
			}
		}
		radius = inner
	}
	return radius
}

// checkMoments reports the worst breach of partition of unity, or else of linear
// reproduction. Both are even about a node and about a cell's centre, so half a
// cell is enough.
func checkMoments(radius float64, f func(float64) float64) error {
	const probes = 1024
	var miss, at [2]float64
	for i := range probes + 1 {
		x := min(max(0.5*float64(i)/probes, 1e-9), 0.5-1e-9)
		moments := [2]float64{-1, 0}
		for node := -maxRadius; node <= maxRadius; node++ {
			r := float64(node) - x
			w := truncated(radius, f, r)
			moments[0] += w
			moments[1] += w * r
		}
		for m, v := range moments {
			if math.Abs(v) > math.Abs(miss[m]) {
				miss[m], at[m] = v, x
			}
		}
	}
	if math.Abs(miss[0]) > slack {
		return fmt.Errorf("spline.Func: the kernel breaks partition of unity: for a particle %.4f cells from a node the weights sum to %.12g, off by %.3g; check the radius (%g), or divide by that sum",
			at[0], 1+miss[0], miss[0], radius)
	}
	if math.Abs(miss[1]) > slack {
		return fmt.Errorf("spline.Func: the kernel breaks linear reproduction: for a particle %.4f cells from a node the weighted mean of the nodes is off by %.3g cells; Σ w (x_i - x_p) must be 0",
			at[1], miss[1])
	}
	return nil
}
