package mpm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/adapt"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/particles"
	"piclab/sim/solver"
)

// A Sim is a running simulation. It is not for use from two goroutines at once.
type Sim struct {
	given, setup Setup // as the user wrote it, and with its defaults
	dim          int
	dx           float64
	grid         grid.Grid
	stencil      stencil

	system  *system.System
	core    *core.Core
	tiles   *core.Tiles
	machine lanes.Machine
	loop    run.Loop

	kinds     []kind // the bodies, then the emitters
	classes   []int  // for each, the first kind that is computed in the same way
	nozzles   []nozzle
	obstacles []obstacle
	traits

	// What particles carry beyond the scheme's fields.
	deformation [3]*particles.Field // the rows of F, the elastic deformation gradient
	plastic     *particles.Field    // the volume ratio that is not in F; nil if no material yields
	history     []*particles.Field

	forces   []force
	meshes   *meshes  // one of them, or nil
	tension  *tension // likewise
	blades   *blades  // nil if there are none
	attempt  attempt
	heaviest float64 // particle
	passes   passes
	nodes    nodes
	contacts contacts
	newton   *newton // nil if steps are explicit
	limits   limits
	marks    []float64 // a number for each particle, with which a pass points at one

	// The step in hand: its length, and how far into it forces are taken.
	dt, ahead float64

	clock
	loads   []load
	records run.Recorder
	warned  struct{ marginal, unconverged, plastic, strides, energy bool }
}

// traits are what decides how a step is taken.
type traits struct {
	sloped  bool // the scheme has slopes
	plain   bool // it has no hooks and no higher modes, so its transfers can be fused with the rest
	fused   bool // momentum and stress go to the grid together
	viscous bool
	vetted  bool // every material is built in
	moving  bool // some obstacle is
}

// A clock is what a whole step changes, beyond the particles.
type clock struct {
	time   float64
	steps  int
	budget budget
	share  float64 // of the CFL step that is taken: less than 1 after one has failed
	solve  solver.Solve
}

// New seeds the bodies with particles.
func New(setup Setup) (*Sim, error) { return NewContext(context.Background(), setup) }

// NewContext is [New] for set-ups so large that one may want to interrupt them.
func NewContext(ctx context.Context, setup Setup) (*Sim, error) {
	if err := setup.check(); err != nil {
		return nil, err
	}
	setup.Bodies, setup.Obstacles, setup.Emitters = slices.Clone(setup.Bodies), slices.Clone(setup.Obstacles), slices.Clone(setup.Emitters)
	setup.Scheme, setup.Integrator = setup.filled().Scheme, setup.filled().Integrator
	s := &Sim{given: setup, setup: setup.filled(), dim: setup.Domain.Dim(), tiles: core.NewTiles(), clock: clock{share: 1}}
	for _, stage := range []func(context.Context) error{s.bind, s.recordMaterials, s.populate, s.sharpen, s.start} {
		if err := stage(ctx); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// bind makes the grid, and a system with no particles on it.
func (s *Sim) bind(ctx context.Context) (err error) {
	setup := &s.setup
	if setup.hasTension() {
		s.tiles.Halo = halo
	}
	if s.grid, err = s.tiles.Grid(setup.Domain, setup.Cells); err != nil {
		return err
	}
	s.dx = s.grid.Dx()
	if s.system, err = system.New(ctx, system.Setup{Grid: s.grid, Scheme: adapt.Scheme(setup.Scheme), Kernel: setup.Kernel, Region: &system.Region{Mass: 1}}); err != nil {
		return err
	}
	s.core = s.system.Core()
	s.machine.Path = s.core.Path()
	for axis := range s.dim {
		s.sloped = s.sloped || s.system.Slope(axis) != nil
	}
	s.plain = s.system.Affine() && !hooked(setup.Scheme)
	if s.stencil, err = newStencil(setup.Kernel, setup.Method, s.sloped, s.dx); err != nil {
		return err
	}
	s.obstacles, err = newObstacles(*setup)
	s.moving = slices.ContainsFunc(s.obstacles, func(o obstacle) bool { return o.Motion != nil })
	s.loads, s.contacts.loads = make([]load, len(s.obstacles)), make([]load, len(s.obstacles))
	s.contacts.fixed = map[[3]int][]contact{}
	s.loop = run.Loop{Noun: "simulation", Clock: s, Even: setup.CFL > 0, Advance: s.advance}
	if setup.OnStep != nil {
		s.loop.OnStep = func() error { return setup.OnStep(s) }
	}
	return err
}

func (s *Sim) start(ctx context.Context) error {
	s.describePasses()
	s.describeNodes()
	s.describeLimits()
	s.attempt.run = s.try
	if s.forces = []force{s.newStress()}; slices.ContainsFunc(s.kinds, func(k kind) bool { return k.elements != nil }) {
		s.meshes = s.newMeshes()
		s.forces = append(s.forces, s.meshes)
	}
	if s.setup.hasTension() {
		s.tension = s.newTension()
		s.forces = append(s.forces, s.tension)
	}
	if s.setup.Integrator.Implicit() {
		s.newton = &newton{Sim: s}
	}
	if err := s.settle(); err != nil {
		return err
	}
	if err := s.system.Start(ctx); err != nil {
		return err
	}
	if s.tension != nil {
		if err := s.tension.measure(ctx); err != nil {
			return err
		}
	}
	totals := s.Totals()
	if 0*totals.Elastic != 0 || math.IsNaN(s.limits.stable) {
		return s.explainNotFinite()
	}
	s.budget = budget{supplied: totals.Kinetic, peak: totals.Kinetic, stored: totals.Elastic + totals.Surface}
	s.records.Every = s.setup.Record
	s.records.Note(s)
	if s.setup.CFL == 0 {
		return s.checkDt(context.Background(), s.setup.Dt, false)
	}
	return nil
}

// settle readies the particles for a step, after they have moved or grown in number.
func (s *Sim) settle() error {
	if s.core.Scattered() {
		if err := s.system.Regroup(); err != nil {
			return err
		}
	}
	if s.tension != nil {
		s.tension.sampled = false
		s.tension.sampleScale()
	}
	s.survey()
	return nil
}

// resettle tries again, if memory ran out after the last step.
func (s *Sim) resettle() error {
	if !s.core.Scattered() {
		return nil
	}
	return s.settle()
}

// Step advances the simulation by one time step. A step that fails or is interrupted leaves it as
// it was.
func (s *Sim) Step(ctx context.Context) error { return s.loop.Step(ctx) }

// RunUntil steps to time t, shortening steps to land on it. If it returns an error, the simulation
// is at its last whole step.
func (s *Sim) RunUntil(ctx context.Context, t float64) error {
	return s.loop.RunUntil(ctx, t, fmt.Sprintf("%v, %v, %d particles", s.setup.Method, s.setup.Scheme, s.Len()))
}

// place turns a position in cells into the user's units.
func (s *Sim) place(x geom.Vec) geom.Vec { return x.Scale(s.dx).Add(s.setup.Domain.Min) }

func (s *Sim) format(place geom.Vec) string { return fmt.Sprintf("%.4g", slices.Clone(place[:s.dim])) }

func (s *Sim) bounds() string {
	return "which runs from " + s.format(s.setup.Domain.Min) + " to " + s.format(s.setup.Domain.Max)
}
