// Package check holds the tests of input that several packages share, so that they refuse it in the
// same words.
package check

import (
	"fmt"
	"math"

	"piclab/sim/geom"
)

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Positive reports whether a number is positive and finite.
func Positive(x float64) bool { return x > 0 && !math.IsInf(x, 0) }

// Optional refuses a setting that is neither positive nor left zero.
func Optional(name string, value float64) error {
	if value != 0 && !Positive(value) {
		return fmt.Errorf("%s is %g; make it positive and finite, or leave it zero", name, value)
	}
	return nil
}

// Tolerance is [Optional] for a relative error, which must also be under 1.
func Tolerance(name string, value float64) error {
	if value >= 1 {
		return fmt.Errorf("%s is %g, so no solve would do anything; make it far below 1, or leave it zero for the default", name, value)
	}
	return Optional(name, value)
}

// InSpace reports whether a vector is finite, with no z part in 2D.
func InSpace(v geom.Vec, dim int) bool { return v.Finite() && (dim != 2 || v[2] == 0) }

// Vec refuses one that is not [InSpace].
func Vec(name string, v geom.Vec, dim int) error {
	if !InSpace(v, dim) {
		return fmt.Errorf("%s is %v; make it finite, with no z part in 2D", name, v)
	}
	return nil
}

// Spin refuses a body's angular velocity if it is not finite, or would take it out of a 2D plane.
func Spin(w geom.Vec, dim int) error {
	if !w.Finite() || dim == 2 && (w[0] != 0 || w[1] != 0) {
		return fmt.Errorf("its Spin is %v; make it finite, and in 2D about z, as geom.Vec{0, 0, 1} is", w)
	}
	return nil
}

// OneOf refuses a thing unless it has exactly one of the fields that are named.
func OneOf(names string, has ...bool) error {
	count := 0
	for _, set := range has {
		if set {
			count++
		}
	}
	if count != 1 {
		return fmt.Errorf("it has %d of %s; give it exactly one", count, names)
	}
	return nil
}

// Volumes refuses the first of some particles' that is not positive.
func Volumes(volumes []float64) error {
	for i, v := range volumes {
		if !Positive(v) {
			return fmt.Errorf("volume %d is %g; it must be positive and finite", i, v)
		}
	}
	return nil
}

// Resolutions refuses those of a convergence study unless they are two or more, and rise.
func Resolutions(cells []int) error {
	ok := len(cells) >= 2 && cells[0] > 0
	for i := 1; ok && i < len(cells); i++ {
		ok = cells[i] > cells[i-1]
	}
	if !ok {
		return fmt.Errorf("the resolutions are %v; give two or more positive cell counts in rising order, such as 16, 32, 64", cells)
	}
	return nil
}
