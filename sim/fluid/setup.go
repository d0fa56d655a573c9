package fluid

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/bslqb"
	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/flow/mac"
	"piclab/sim/particles"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// A Setup describes a flow. With only Case and Cells it is the method of Ding 2019.
type Setup struct {
	Case   cases.Case
	Scheme transfer.Scheme  // APIC by default, unless there is a Method
	Cells  int              // along x
	Kernel spline.Kernel    // quadratic by default
	Layout particles.Layout // Regular(2) by default

	// Method, if set, replaces the MAC grid by the collocated B-splines of Marquez Razon, chapter 6.
	// The Scheme is then optional: with none, there are no particles.
	Method bslqb.Method

	Dt float64 // the case's own by default
	// CFL, if set, chooses each step so that the flow crosses at most that many cells
	// along an axis. Dt, if set too, is then the longest step.
	CFL float64

	Advection transfer.Advection // Euler by default
	// Reflection makes each step two halves, with the velocity reflected in the
	// divergence-free fields between them, which loses far less energy than projecting it
	// (Zehnder, Narain and Thomaszewski 2018).
	Reflection bool
	// SecondOrder makes the step second order in time, where Ding's is first. It needs no Reflection.
	SecondOrder bool
	Reseeding   Reseeding
	// Tolerance is the relative residual of the linear solves: 1e-8 by default,
	// and 1e-6 in a collocated flow.
	Tolerance float64

	// Record, if set, is the time between the entries of [Sim.History].
	Record float64
	// OnStep, unless nil, is called after every whole step. It may read the flow but
	// not step it. If it returns an error, the run ends with that error.
	OnStep func(sim *Sim) error
}

// Reseeding says whether particles are added to cells that have too few, and taken
// from those that have too many (Ding 2019, §3.4.4).
type Reseeding int

const (
	ReseedIfBounded Reseeding = iota // with boundaries or obstacles, unless there is a free surface
	ReseedAlways
	ReseedNever
)

func (s Setup) check() error {
	c := s.Case
	switch {
	case c.Domain == geom.Box{}:
		return errors.New("the case has no Domain; set Case to one such as cases.TaylorGreen(), or give yours a Domain")
	case c.Velocity == nil && c.Gradient != nil:
		return errors.New("the case has a Gradient but no Velocity; give it both, or neither to start at rest")
	case s.Reseeding < ReseedIfBounded || s.Reseeding > ReseedNever:
		return fmt.Errorf("the Reseeding is %d; use fluid.ReseedIfBounded, ReseedAlways or ReseedNever", s.Reseeding)
	case s.Reseeding == ReseedAlways && c.Liquid != nil:
		return errors.New("a liquid cannot be reseeded, since its particles are its volume; leave Reseeding unset")
	case c.KinematicViscosity != 0 && c.KinematicViscosityAt != nil:
		return errors.New("the case has both a KinematicViscosity and a KinematicViscosityAt; leave one unset")
	case s.Reflection && s.SecondOrder:
		return errors.New("a SecondOrder step keeps its energy with no Reflection, and cannot be reflected; leave one of the two unset")
	case s.Reflection && slices.ContainsFunc(c.Obstacles, mac.Moves):
		return errors.New("a step with Reflection cannot move obstacles; set SecondOrder in its place, which keeps the energy as well")
	}
	return errors.Join(
		check.Optional("Dt", s.Dt), check.Optional("CFL", s.CFL), check.Tolerance("the Tolerance", s.Tolerance), check.Optional("Record", s.Record),
		check.Optional("the case's DtPerDx", c.DtPerDx), check.Optional("the case's Duration", c.Duration),
		check.Optional("the case's KinematicViscosity", c.KinematicViscosity), check.Optional("the case's Density", c.Density),
		check.Vec("the case's Gravity", c.Gravity, c.Domain.Dim()), s.Advection.Err(), s.Layout.Err())
}

// withScheme returns the set-up with its default Scheme.
func (s Setup) withScheme() Setup {
	if !s.collocated() && !s.hasParticles() {
		s.Scheme = transfer.APIC()
	}
	return s
}

// filled returns the case with its defaults.
func filled(c cases.Case) cases.Case {
	if c.Density == 0 {
		c.Density = 1
	}
	if c.Velocity == nil {
		c.Velocity = func(geom.Vec, float64) geom.Vec { return geom.Vec{} }
	}
	if c.Name == "" {
		c.Name = "flow"
	}
	return c
}

func (s Setup) reseeds() bool {
	if !s.hasParticles() || s.Method.Within != nil {
		return false
	}
	return s.Reseeding == ReseedAlways || s.Reseeding == ReseedIfBounded && !mac.Periodic(s.Case) && s.Case.Liquid == nil
}

func (s Setup) collocated() bool {
	m := s.Method
	return m.Advection != 0 || m.Lambda != 0 || m.Slope != 0 || m.Band != 0 || m.Within != nil || m.Threshold != 0 || m.Drift
}

// hasParticles is true too for a Scheme that has no name, for transfer.New to refuse.
func (s Setup) hasParticles() bool {
	c := &s.Scheme
	return c.Name != "" || c.Modes != nil || c.Start != nil || c.ToGrid != nil || c.ToParticles != nil || c.Move != nil
}

func (s Setup) tolerance() float64 {
	if s.collocated() {
		return cmp.Or(s.Tolerance, 1e-6)
	}
	return cmp.Or(s.Tolerance, 1e-8)
}

// name is that of the method.
func (s Setup) name() string {
	switch {
	case !s.collocated():
		return s.Scheme.Name
	case !s.hasParticles():
		return s.Method.String()
	}
	return s.Scheme.Name + " + " + s.Method.String()
}

func (s Setup) label() string {
	label := s.name()
	if s.hasParticles() {
		label += ", " + s.Kernel.String() + ", " + s.Layout.String()
	}
	if s.Advection != transfer.Euler {
		label += ", " + s.Advection.String()
	}
	if s.Reflection {
		label += ", reflected"
	}
	if s.SecondOrder {
		label += ", second order"
	}
	return label
}
