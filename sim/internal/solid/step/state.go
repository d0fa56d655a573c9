package step

import (
	"context"
	"math"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/adapt"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// A Method is the discretisation. Its fields are those of mpm.Setup, with their defaults.
type Method struct {
	Domain      geom.Box
	Cells       int
	Edges       [3][2]Edge // the low and the high side along each axis
	Halo        int        // how far, in cells, a part's own points may be from their particles
	Scheme      transfer.Scheme
	Kernel      spline.Kernel
	Classic     bool // forces and strain use ∇w, and not w r / D
	Integrator  solver.Integrator
	SecondOrder bool
	Textbook    bool // parts make none of their corrections to the papers' method

	MaxDt, CFL      float64 // with no CFL, MaxDt is the length of every step
	Tolerance       float64
	StopNewtonAfter int
}

// A State is a running simulation. Make it with [New], plug in its parts, [State.Add] its particles, and
// call [State.Start].
type State struct {
	Method
	Discretisation
	Particles
	Clock
	Loop      run.Loop
	Records   run.Recorder
	Transfer  Transfer
	Occupancy Occupancy
	Shifting  Shifting
	// Leaves, unless nil, reports whether the particle at an index is to be removed.
	Leaves func(p, kind int) (bool, error)
	// Splitter, unless nil, returns the ghost nodes that the particles use where they now are.
	Splitter func() *core.Split
	Fields   *Fields // nil if all bodies share one velocity

	parts       []Part
	terms       []Term
	constraints []Constraint
	holder      Holder // nil if there is none
	fused       fused
	integrator  integrator

	attempt
	nodes   nodes
	passes  passes
	limits  limits
	bounds  Bounds
	leaving []int32
	warned  struct{ marginal, unconverged, plastic, strides, energy bool }
}

// Discretisation is what follows from the [Method].
type Discretisation struct {
	Dim           int
	Dx            float64
	Lambda, Theta float64 // the integrator's weights
	Grid          grid.Grid
	Size          geom.Vec // of the domain, in cells
	Stencil       Stencil
	Sloped        bool // the scheme has slopes
	Plain         bool // it has no hooks and no higher modes, so its transfers can be fused with the rest

	System  *system.System
	Core    *core.Core
	Tiles   *core.Tiles
	Machine lanes.Machine
}

// A Clock is what a whole step changes, beyond the particles and the parts.
type Clock struct {
	Time  float64
	Steps int
	Solve solver.Solve
	Work  float64 // of the forces that use [State.FuseWork], since the start

	ledger run.Ledger
	share  float64 // of the CFL step that is taken: less than 1 after one has failed
}

// attempt is the step in hand.
type attempt struct {
	Dt, Ahead, End float64  // its length, how far into it forces are taken, and the time at its end
	Fastest        geom.Vec // a bound on the particles' speed along each axis

	next    Clock
	kinetic float64 // the grid's energy at the end
	cells   float64 // the longest move
	born    []Batch
	split   *core.Split // the grid's ghosts, or nil
	copies  []int
}

// New returns a simulation of some kinds of particle, with no particles and no parts.
func New(ctx context.Context, method Method, kinds []Kind) (s *State, err error) {
	s = &State{Method: method, Clock: Clock{share: 1}}
	s.Dim, s.Tiles = method.Domain.Dim(), core.NewTiles()
	s.Lambda, s.Theta = method.Integrator.Weights()
	s.Tiles.Halo = method.Halo
	if err := s.layGrid(); err != nil {
		return nil, err
	}
	s.System, err = system.New(ctx, system.Setup{
		Grid: s.Grid, Scheme: adapt.Scheme(method.Scheme), Kernel: method.Kernel, Region: &system.Region{Mass: 1},
	})
	if err != nil {
		return nil, err
	}
	s.Dx, s.Core = s.Grid.Dx(), s.System.Core()
	s.Machine.Path = s.Core.Path()
	for axis := range s.Dim {
		s.Sloped = s.Sloped || s.System.Slope(axis) != nil
	}
	s.Plain = s.System.Affine() && !Hooked(method.Scheme)
	if s.Stencil, err = newStencil(method, s.Sloped, s.Dx); err != nil {
		return nil, err
	}
	if err := s.recordKinds(kinds); err != nil {
		return nil, err
	}
	s.Transfer, s.limits.watchEvery = schemeTransfer{s}, watchEvery
	s.integrator = s.newExplicit()
	if method.Integrator.Implicit() {
		s.integrator = &newton{State: s}
	}
	s.describePasses()
	s.describeNodes()
	s.describeOccupancy()
	s.describeLimits()
	return s, nil
}

// Hooked reports whether a scheme has functions of its own that a step must call.
func Hooked(s transfer.Scheme) bool { return s.ToGrid != nil || s.ToParticles != nil || s.Move != nil }

// Start readies the simulation for its first step.
func (s *State) Start(ctx context.Context) error {
	if err := s.settle(); err != nil {
		return err
	}
	if err := s.System.Start(ctx); err != nil {
		return err
	}
	for _, part := range s.parts {
		if err := part.Validate(ctx); err != nil {
			return err
		}
	}
	totals, err := s.measure(ctx)
	if err != nil {
		return err
	}
	if !check.Finite(totals.Elastic) || math.IsNaN(s.limits.wave) {
		return s.ExplainNotFinite()
	}
	s.ledger = run.OpenLedger(totals.Kinetic, totals.Elastic+totals.Surface)
	s.Records.Note(s.Time, s.Totals)
	if s.CFL == 0 {
		return s.checkDt(s.MaxDt)
	}
	return nil
}

// settle readies the particles for a step, after they have moved or grown in number.
func (s *State) settle() error {
	if s.Core.Scattered() {
		if err := s.remove(); err != nil {
			return err
		}
		s.wrapParticles()
		if err := s.System.Regroup(); err != nil {
			return err
		}
	}
	for _, part := range s.parts {
		part.Settle()
	}
	s.survey()
	return nil
}

// Resettle sorts the particles again, if memory ran out for that after the last step.
func (s *State) Resettle() error {
	if !s.Core.Scattered() {
		return nil
	}
	return s.settle()
}
