package mpm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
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

func (s Setup) hasTension() bool {
	return slices.ContainsFunc(s.Bodies, func(b Body) bool { return b.Tension != 0 }) ||
		slices.ContainsFunc(s.Emitters, func(e Emitter) bool { return e.Tension != 0 })
}

// checkTension refuses a kind's coefficient, or what cannot go with it.
func (s *Sim) checkTension(k *kind, meshed bool) error {
	switch resampled := !s.setup.Capillarity.Massless; {
	case k.tension == 0:
		return nil
	case !check.Positive(k.tension):
		return fmt.Errorf("its Tension is %g; a liquid-gas coefficient must be finite and not negative, or the surface would grow without end", k.tension)
	case meshed:
		return errors.New("it has a Tension and a Mesh, whose vertices need not fill the cells; fill the mesh's Shape with particles instead")
	case s.stencil.kinked:
		return fmt.Errorf("its Tension needs a kernel with a continuous slope, which the %v kernel lacks; use spline.Quadratic() or Cubic()", s.setup.Kernel)
	case resampled && !s.plain:
		return fmt.Errorf("its Tension splits and merges particles, which %v cannot do; use PIC, RPIC or APIC, or set Capillarity.Massless, with which momentum drifts", s.setup.Scheme)
	case resampled && s.system.Respins():
		return fmt.Errorf("its Tension splits and merges particles, which needs an inertia that is the same everywhere, and that of the %v kernel is not; use spline.Quadratic() or Cubic(), or set Capillarity.Massless, with which momentum drifts", s.setup.Kernel)
	}
	for i := range s.obstacles {
		if o := &s.obstacles[i]; o.Surface.wetting == byCoefficient && math.Abs(o.Surface.wetness) > k.tension {
			return fmt.Errorf("its Tension is %g, and the liquid-solid Tension of %s is %g, so no contact angle obeys Young's law; keep the second from %g to %[1]g", k.tension, o.name, o.Surface.wetness, -k.tension)
		}
	}
	return nil
}
