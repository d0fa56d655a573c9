package step

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/engine/core"
)

// A Stencil is the factors of a kernel that a simulation uses, and bounds on them in cells.
type Stencil struct {
	Weights, Gradient *core.Factors
	Basis             *core.Basis   // of degree 1; nil if neither the scheme nor the method needs it
	Duals             *core.Factors // its factors

	Variance  float64 // Σ w r², on average
	steepness float64 // the greatest Σ |g|
	stiffness float64 // the greatest Σ g²/w: a lone particle rings at this times its modulus over ρ dx²
	// Kinked says that a weight ends with a slope, as a linear one does. A node can then have a
	// force that is out of all proportion to its mass.
	Kinked bool
	Centre float64 // where in a cell a node leaves the stencil: 0 or 1/2
}

const (
	// lightNode is the share of a particle's mass under which a kinked kernel's node passes some of
	// its force on. kinkedStiffness is what that holds Σ g²/w to.
	lightNode       = 0.25
	kinkedStiffness = 12
)

func newStencil(method Method, sloped bool, dx float64) (s Stencil, err error) {
	kernel := method.Kernel
	constant, err := core.NewBasis(kernel, 0, dx)
	if err != nil {
		return s, err
	}
	s.Weights = constant.Factors()
	if !method.Classic || sloped {
		if s.Basis, err = core.NewBasis(kernel, 1, dx); err != nil {
			return s, fmt.Errorf("MLS-MPM: %w", err)
		}
		s.Duals = s.Basis.Factors()
	}
	s.Gradient = s.Duals
	if method.Classic {
		s.Gradient = core.Gradients(kernel, dx)
	}
	s.Centre = float64(kernel.Width()%2) / 2
	const probes = 512
	for k := range probes {
		steepness, stiffness, offset := 0.0, 0.0, (float64(k)+0.5)/probes-0.5
		for node := range kernel.Width() {
			w, g := s.Gradient.At(node, offset)
			if w < -1e-12 {
				return s, fmt.Errorf("the %v kernel has weights down to %.3g, which would give nodes a negative mass; "+
					"use one that is nowhere negative", kernel, w)
			}
			r := float64(node) - float64(kernel.Width()-1)/2 - offset
			s.Variance += w * r * r / probes
			steepness, stiffness = steepness+math.Abs(g*dx), stiffness+g*dx*g*dx/max(w, 1e-14)
		}
		s.steepness, s.stiffness = max(s.steepness, steepness), max(s.stiffness, stiffness)
	}
	s.Kinked = s.stiffness > 64
	if s.Kinked {
		s.stiffness = kinkedStiffness
	}
	return s, nil
}

// avoidKinks moves new particles by a hair from where a node with no mass would be in their gradient.
func (s *Stencil) avoidKinks(points []geom.Vec, dim int) {
	const hair = 1e-4
	for i := 0; s.Kinked && i < len(points); i++ {
		for a, x := range points[i][:dim] {
			if kink := math.Round(x-s.Centre) + s.Centre; math.Abs(x-kink) < hair {
				points[i][a] = kink + hair*math.Copysign(1, 0.25-kink)
			}
		}
	}
}
