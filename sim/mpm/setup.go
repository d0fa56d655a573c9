package mpm

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/step"
	"piclab/sim/particles"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// A Setup describes a simulation. It needs a Domain, Cells, and a body or an emitter.
type Setup struct {
	Domain geom.Box // 2D or 3D; it is an error for a particle to leave it
	Cells  int      // along x
	// Walls, if set, is the surface of every side of the domain that has none in Sides.
	Walls     Surface
	Sides     Sides
	Bodies    []Body
	Obstacles []Obstacle
	Blades    []Blade
	Emitters  []Emitter
	// Sinks remove the particles that enter them.
	Sinks []geom.Shape
	// Contact, if set, is the surface between bodies, which then slide and part. Unset, they share one velocity.
	Contact Surface
	Gravity geom.Vec
	// Force, unless nil, acts on each unit of mass, by its present place and the time. It is called for every
	// particle in every step, from one goroutine. Terms are faster, and may depend on the velocity.
	Force func(x geom.Vec, t float64) geom.Vec
	Terms []Term
	// Damping is a drag of so much times the velocity on each unit of mass. Twice the lowest angular
	// frequency brings a body to rest soonest.
	Damping float64

	// Capillarity has the options of surface tension, which a body's or an emitter's Tension turns on.
	Capillarity Capillarity

	Scheme transfer.Scheme  // APIC by default
	Kernel spline.Kernel    // quadratic by default
	Layout particles.Layout // for bodies that have none; Regular(2) by default

	Method     Method            // MLS by default
	Integrator solver.Integrator // SymplecticEuler by default
	// SecondOrder updates F by I + H + H²/2, which cannot invert it (Jiang et al. 2017, §7.1).
	SecondOrder bool

	// Plain turns off the corrections to the papers' method: obstacles then act on the nodes inside them, and each
	// particle's volume is its own affair. Use it to reproduce a published figure.
	Plain bool

	// Dt, alone, is the length of every step. By default each step is chosen, by a CFL of 0.5.
	Dt float64
	// CFL, if set, chooses each step so that no node crosses more than that many cells (§4.3), and
	// an explicit one so that elastic waves are stable. Dt, if set too, is then the longest step.
	CFL float64

	// Tolerance is the relative residual of an implicit step: 1e-10 by default.
	Tolerance float64
	// StopNewtonAfter, if set, ends an implicit step after so many iterations, converged or not.
	StopNewtonAfter int

	// Record, if set, is the time between the entries of [Sim.History].
	Record float64
	// OnStep, unless nil, is called after every whole step. It may read the simulation but not step
	// it. If it returns an error, the run ends with that error.
	OnStep func(sim *Sim) error
}

// A Method is the gradient that turns stress into force, and motion into strain.
type Method int

const (
	MLS     Method = iota // that of moving least squares, w r / D, which is APIC's (Hu et al. 2018)
	Classic               // that of the kernel, ∇w
)

// String returns "MLS-MPM" or "classic MPM".
func (m Method) String() string {
	if m == Classic {
		return "classic MPM"
	}
	return "MLS-MPM"
}

func (s Setup) check() error {
	lambda, _ := s.Integrator.Weights()
	switch kinds := len(s.Bodies) + len(s.Emitters); {
	case s.Domain == geom.Box{}:
		return errors.New("the set-up has no Domain; give it one, such as geom.Square(0, 1)")
	case s.Domain.Dim() == 2 && s.Domain.Min[2] != 0:
		return fmt.Errorf("the Domain is flat, at z = %g; put a 2D one at z = 0", s.Domain.Min[2])
	case kinds == 0:
		return errors.New("the set-up has no Bodies and no Emitters; give it one")
	case kinds > core.MaxKinds:
		return fmt.Errorf("the set-up has %d bodies and emitters, and the limit is %d; join those of one material", kinds, core.MaxKinds)
	case slices.ContainsFunc(s.Sinks, func(sink geom.Shape) bool { return sink == nil }):
		return errors.New("one of the Sinks is nil; give each a shape")
	case s.Method != MLS && s.Method != Classic:
		return fmt.Errorf("the Method is %d; use mpm.MLS or mpm.Classic", int(s.Method))
	case !(lambda >= 0 && lambda <= 1):
		return fmt.Errorf("the integrator's λ is %g; it must be from 0 to 1", lambda)
	}
	return errors.Join(
		check.Optional("Damping", s.Damping), check.Optional("Dt", s.Dt), check.Optional("CFL", s.CFL), check.Tolerance("the Tolerance", s.Tolerance),
		check.Optional("StopNewtonAfter", float64(s.StopNewtonAfter)), check.Optional("Record", s.Record),
		check.Vec("Gravity", s.Gravity, s.Domain.Dim()), s.checkSides(), s.Layout.Err(), s.Capillarity.check())
}

// filled returns the set-up with its defaults.
func (s Setup) filled() Setup {
	if c := s.Scheme; c.Name == "" && c.Modes == nil && c.Start == nil && !step.Hooked(c) {
		s.Scheme = transfer.APIC()
	}
	s.Integrator = cmp.Or(s.Integrator, solver.SymplecticEuler())
	if s.Dt == 0 && s.CFL == 0 {
		s.CFL = 0.5
	}
	if s.Tolerance == 0 {
		s.Tolerance = 1e-10
	}
	return s
}
