package mpm

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/engine/core"
	"piclab/sim/spline"
)

// A stencil is the factors of a kernel that a simulation uses, and bounds on them in cells.
type stencil struct {
	weights, gradient *core.Factors
	basis             *core.Basis   // of degree 1; nil if neither the scheme nor the method needs it
	duals             *core.Factors // its factors

	steepness float64 // the greatest Σ |g|
	stiffness float64 // the greatest Σ g²/w: a lone particle rings at this times its modulus over ρ dx²
	// kinked says that a weight ends with a slope, as a linear one does. A node can then have a
	// force that is out of all proportion to its mass.
	kinked bool
	centre float64 // where in a cell a node leaves the stencil: 0 or 1/2
}

const (
	// lightNode is the share of a particle's mass under which a kinked kernel's node passes some of
	// its force on. kinkedStiffness is what that holds Σ g²/w to.
	lightNode       = 0.25
	kinkedStiffness = 12
)

func newStencil(kernel spline.Kernel, method Method, sloped bool, dx float64) (s stencil, err error) {
	constant, err := core.NewBasis(kernel, 0, dx)
	if err != nil {
		return s, err
	}
	if s.weights = constant.Factors(); method == MLS || sloped {
		if s.basis, err = core.NewBasis(kernel, 1, dx); err != nil {
			return s, fmt.Errorf("%v: %w", method, err)
		}
		s.duals = s.basis.Factors()
	}
	if s.gradient = s.duals; method == Classic {
		s.gradient = core.Gradients(kernel, dx)
	}
	s.centre = float64(kernel.Width()%2) / 2
	const probes = 512
	for k := range probes {
		steepness, stiffness := 0.0, 0.0
		for node := range kernel.Width() {
			w, g := s.gradient.At(node, (float64(k)+0.5)/probes-0.5)
			if w < -1e-12 {
				return s, fmt.Errorf("the %v kernel has weights down to %.3g, which would give nodes a negative mass; use one that is nowhere negative", kernel, w)
			}
			steepness, stiffness = steepness+math.Abs(g*dx), stiffness+g*dx*g*dx/max(w, 1e-14)
		}
		s.steepness, s.stiffness = max(s.steepness, steepness), max(s.stiffness, stiffness)
	}
	if s.kinked = s.stiffness > 64; s.kinked {
		s.stiffness = kinkedStiffness
	}
	return s, nil
}

// avoidKinks moves new particles by a hair from where a node with no mass would be in their gradient.
func (s *stencil) avoidKinks(points []geom.Vec, dim int) {
	const hair = 1e-4
	for i := 0; s.kinked && i < len(points); i++ {
		for a, x := range points[i][:dim] {
			if kink := math.Round(x-s.centre) + s.centre; math.Abs(x-kink) < hair {
				points[i][a] = kink + hair*math.Copysign(1, 0.25-kink)
			}
		}
	}
}
