package mpm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/solid/tension"
	"piclab/sim/mesh"
)

// Capillarity says how surface tension is computed (Marquez Razon 2021, chapter 5). It acts on the
// bodies and emitters that have a Tension, which share one surface. The zero Capillarity is the most
// accurate, and conserves momentum.
type Capillarity struct {
	// Scale, unless nil, multiplies each Tension at a place, as a fixed field of temperature would.
	// It is sampled once at each node that the material comes near, from one goroutine.
	Scale func(x geom.Vec) float64

	// Massless gives the surface's samples no mass (§5.4.1). It works with every scheme, but force
	// that falls on empty nodes is lost, so momentum drifts. By default the samples take mass from the
	// nearest particles, and hand it back (§5.4.2).
	Massless bool
	// Spheres takes the surface of a union of spheres round the particles (§5.4.3.1), which lies
	// half a cell too far out. By default it is where their smoothed volume fills half of space.
	Spheres bool
	// Random, if set, draws the samples afresh in each step, about so many to the area of a cell's
	// face (§5.4.3.1). By default they are Gauss's points of the contour, which make far less noise.
	Random float64
	Seed   int // for Random
	// ExactArea makes backward Euler minimise the area itself (§5.7), as the other implicit integrators
	// always do. In a long step the surface then slides and shrinks, and Newton's method is slow. By
	// default it minimises a quadratic bound on the area, which has the same force as steps shorten.
	ExactArea bool
}

const maxRandom = 100

func (c Capillarity) check() error {
	switch {
	case !(c.Random >= 0 && c.Random <= maxRandom):
		return fmt.Errorf("the Capillarity's Random is %g; give up to %d samples to a cell's face, or leave it zero for Gauss's points", c.Random, maxRandom)
	case c.Seed != 0 && c.Random == 0:
		return errors.New("the Capillarity has a Seed, but its samples are not random; set Random too")
	}
	return nil
}

// tensions returns each kind's coefficient.
func (s Setup) tensions() (list []float64) {
	for _, b := range s.Bodies {
		list = append(list, b.Tension)
	}
	for _, e := range s.Emitters {
		list = append(list, e.Tension)
	}
	return list
}

func (s Setup) hasTension() bool {
	return slices.ContainsFunc(s.tensions(), func(coefficient float64) bool { return coefficient != 0 })
}

// addTension plugs in surface tension, if any kind has it.
func (a *assembly) addTension() error {
	if !a.setup.hasTension() {
		return nil
	}
	coefficients := a.setup.tensions()
	for kind, coefficient := range coefficients {
		if err := a.checkTension(coefficient, a.Kinds[kind].Meshed); err != nil {
			return fmt.Errorf("%s: %w", a.Kinds[kind].Name, err)
		}
	}
	tension.Add(a.State, tension.Options(a.setup.Capillarity), coefficients, a.obstacles)
	return nil
}

// checkTension refuses a kind's coefficient, or what cannot go with it.
func (a *assembly) checkTension(coefficient float64, meshed bool) error {
	const massless = "or set Capillarity.Massless, with which momentum drifts"
	switch resampled := !a.setup.Capillarity.Massless; {
	case coefficient == 0:
		return nil
	case !check.Positive(coefficient):
		return fmt.Errorf("its Tension is %g; a liquid-gas coefficient must be finite and not negative, "+
			"or the surface would grow without end", coefficient)
	case a.HasPeriodicAxis():
		return errors.New("it has a Tension, which cannot go with periodic sides")
	case meshed:
		return errors.New("it has a Tension and a Mesh, whose vertices need not fill the cells; fill the mesh's Shape with particles instead")
	case a.Stencil.Kinked:
		return fmt.Errorf("its Tension needs a kernel with a continuous slope, which the %v kernel lacks; "+
			"use spline.Quadratic() or Cubic()", a.Kernel)
	case resampled && !a.Plain:
		return fmt.Errorf("its Tension splits and merges particles, which %v cannot do; use PIC, RPIC or APIC, %s", a.Scheme, massless)
	case resampled && a.System.Respins():
		return fmt.Errorf("its Tension splits and merges particles, which needs an inertia that is the same everywhere, "+
			"and that of the %v kernel is not; use spline.Quadratic() or Cubic(), %s", a.Kernel, massless)
	}
	for _, o := range a.obstacles.List {
		if o.Rule.Wetting == constraint.ByCoefficient && math.Abs(o.Rule.Wetness) > coefficient {
			return fmt.Errorf("its Tension is %g, and the liquid-solid Tension of %s is %g, so no contact angle obeys Young's law; "+
				"keep the second from %g to %[1]g", coefficient, o.Name, o.Rule.Wetness, -coefficient)
		}
	}
	return nil
}

// Outline returns the surface on which tension acts now: closed segments in 2D and triangles in 3D,
// facing out. It is empty if all the liquid is thinner than about a cell.
func (s *Sim) Outline() (mesh.Mesh, error) {
	surface := step.Find[*tension.Term](s.state())
	if surface == nil {
		return mesh.Mesh{}, errors.New("no body or emitter has a Tension; surface.Around finds the surface of any particles")
	}
	return surface.Outline()
}
