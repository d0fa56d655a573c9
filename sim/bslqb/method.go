package bslqb

import (
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
)

// An Advection is a rule for the velocity with which a characteristic reaches a node.
type Advection int

const (
	BSL Advection = iota + 1 // backward semi-Lagrangian: the new velocity, by Newton's method (6.15)
	SL                       // explicit semi-Lagrangian: the old one (6.2)
)

// A Method describes the collocated solver. Make one with [Backward] or [Explicit], and change
// it with its methods. The zero value chooses no such solver.
type Method struct {
	Advection Advection
	// The λ of (6.17) is Lambda - Slope/Cells, from 0 to 1. At 1 the spline interpolates the
	// advected values, and at 0 they are its coefficients, which smooths them.
	Lambda, Slope float64

	// The rest is for a set-up with a Scheme, whose particles decide the velocity where they are.

	// Band keeps a liquid's particles to so many cells below its surface: 3 or more, or 0 for all.
	Band float64
	// Within keeps a shape full of particles, which stream out of it, in a case with no Liquid.
	// If nil, they fill the domain.
	Within geom.Shape
	// Threshold is τ of §6.2.3: the share of a node's mass that particles must give it to decide
	// its velocity. It is 0.4 by default; far less lets lone particles gain energy.
	Threshold float64
	// Drift leaves a liquid's volume uncorrected, as in the thesis. A splash then gains some.
	Drift bool
}

// Backward returns BSLQB with the given λ.
func Backward(lambda float64) Method { return Method{Advection: BSL, Lambda: lambda} }

// Explicit returns explicit semi-Lagrangian advection, on the same splines, with the given λ.
func Explicit(lambda float64) Method { return Method{Advection: SL, Lambda: lambda} }

// Less returns the method with λ lowered by c/Cells. So Backward(1).Less(2.95) has the thesis's
// λ = 1 - 2.95 Δx on a domain of unit width.
func (m Method) Less(c float64) Method {
	m.Slope = c
	return m
}

// NarrowBand returns the method with a liquid's particles kept to so many cells below its surface.
func (m Method) NarrowBand(cells float64) Method {
	m.Band = cells
	return m
}

// ParticlesIn returns the method with its particles seeded, at all times, only in a shape.
func (m Method) ParticlesIn(shape geom.Shape) Method {
	m.Within = shape
	return m
}

// LambdaAt returns λ on a grid with so many cells along x. It is an error if that is outside
// [0, 1], or anything else about the method is wrong.
func (m Method) LambdaAt(cells int) (float64, error) {
	lambda := m.Lambda - m.Slope/float64(max(1, cells))
	switch {
	case m.Advection != BSL && m.Advection != SL:
		return 0, errors.New("the method has no Advection; make it with bslqb.Backward(λ) or bslqb.Explicit(λ)")
	case !(lambda >= 0 && lambda <= 1) && m.Slope != 0:
		return 0, fmt.Errorf("λ is %g - %g/%d = %.4g; it must be from 0 to 1, so use more cells or another slope", m.Lambda, m.Slope, cells, lambda)
	case !(lambda >= 0 && lambda <= 1):
		return 0, fmt.Errorf("λ is %g; it must be from 0 (most dissipative) to 1 (least)", lambda)
	case m.Band != 0 && !(m.Band >= 3) || math.IsInf(m.Band, 0):
		return 0, fmt.Errorf("the Band is %g cells; make it finite and at least 3, so that particles cover the surface, or 0 for the whole liquid", m.Band)
	case !(m.Threshold >= 0 && m.Threshold < 1):
		return 0, fmt.Errorf("the Threshold is %g; it is a share of a node's mass, so make it below 1, or leave it zero for 0.4", m.Threshold)
	}
	return lambda, nil
}

// String names the method, as in "BSLQB, λ = 1 - 2.95/N".
func (m Method) String() string {
	if m.Advection != BSL && m.Advection != SL {
		return "no collocated method"
	}
	name := fmt.Sprintf("%s, λ = %g", [...]string{BSL: "BSLQB", SL: "SL"}[m.Advection], m.Lambda)
	if m.Slope > 0 {
		name += fmt.Sprintf(" - %g/N", m.Slope)
	} else if m.Slope < 0 {
		name += fmt.Sprintf(" + %g/N", -m.Slope)
	}
	if m.Band != 0 {
		name += fmt.Sprintf(", band of %g", m.Band)
	}
	return name
}
