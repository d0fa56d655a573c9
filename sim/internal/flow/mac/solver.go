package mac

import (
	"context"
	"fmt"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/numerics/poisson"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/particles"
	"piclab/sim/spline"
)

// A Setup describes a solver. Its numbers have been checked, and have their defaults.
type Setup struct {
	Case      cases.Case
	Grid      grid.Grid // of the domain
	Kernel    spline.Kernel
	Layout    particles.Layout
	Tolerance float64
	Reseed    bool
	LookAhead bool // particles move by a Runge-Kutta rule
}

// A Solver is not for use from two goroutines at once.
type Solver struct {
	*Domain
	Now  *State // after the last whole step
	next *State

	terms       []Term
	constraints []constraint // a plain solver has none
	projection  projection

	density, tolerance float64
	liquid             bool
	loops              loops

	// A plain solver has none of these.
	weight  [3][]float64 // see weighFaces
	surface surface
	matrix  *poisson.Matrix // scratch space for the linear solves, as is rhs
	rhs     []float64
}

// New returns a solver, and the region for its particles, which is nil if it is plain.
func New(ctx context.Context, setup Setup) (*Solver, *system.Region, error) {
	c := setup.Case
	domain, err := newDomain(setup)
	if err != nil {
		return nil, nil, err
	}
	s := &Solver{Domain: domain, Now: &State{}, next: &State{}, density: c.Density, tolerance: setup.Tolerance, liquid: c.Liquid != nil}
	plain := Periodic(c) && c.KinematicViscosity == 0 && !setup.Reseed
	if err := s.checkMemory(c, plain); err != nil {
		return nil, nil, err
	}
	if !plain {
		if err := s.build(ctx, setup); err != nil {
			return nil, nil, err
		}
	}
	if err := s.plugIn(ctx, setup); err != nil || plain {
		return s, nil, err
	}
	region, err := s.Seed(ctx, setup.Layout, c.Liquid)
	if err != nil {
		return nil, nil, err
	}
	s.mirrorRegion(region)
	return s, region, nil
}

// plugIn gives the solver the projection, the terms and the constraints of its case.
func (s *Solver) plugIn(ctx context.Context, setup Setup) (err error) {
	c := setup.Case
	var pressure *multigridProjection // nil in a periodic box
	if Periodic(c) {
		if s.projection, err = s.newFourierProjection(); err != nil {
			return err
		}
	} else {
		pressure = s.newMultigridProjection()
		s.projection = pressure
	}

	if c.KinematicViscosity > 0 {
		s.AddTerm(s.newViscosity(c.KinematicViscosity, pressure))
	}
	if c.Gravity != (geom.Vec{}) {
		s.AddTerm(gravity{s, c.Gravity})
	}

	if !s.Plain() {
		s.constraints = append(s.constraints, wallConstraint{Solver: s})
	}
	if c.Liquid != nil {
		surface, err := s.newFreeSurface(ctx, setup, pressure)
		if err != nil {
			return err
		}
		s.constraints = append(s.constraints, surface)
	}
	if len(c.Obstacles) > 0 {
		s.constraints = append(s.constraints, obstacleConstraint{Solver: s})
	}
	if len(c.Obstacles) > 0 || c.Liquid != nil {
		s.constraints = append(s.constraints, extrapolation{Solver: s})
	}
	return run.Stopped(ctx, "setting up the solver")
}

// Start takes in the first transfer to the grid.
func (s *Solver) Start(u, mass *grid.Field) {
	for _, c := range s.constraints {
		c.prepare(Stage{Velocity: u, Mass: mass})
	}
	clear(s.next.Impulse) // no step has given them
	s.measureSpeed(u)
	s.Commit()
}

// mirrorRegion gives a region the MAC grid's walls, and the faces that obstacles hide.
func (s *Solver) mirrorRegion(region *system.Region) {
	region.Reflect = s.Reflect
	for a := 0; a < s.dim && s.solids.level != nil; a++ {
		region.Hidden[a] = make([]bool, s.Grid.Len())
		for i, kind := range s.kind[a] {
			region.Hidden[a][i] = kind == hidden
		}
		for _, g := range s.walls.ghosts[a] {
			region.Hidden[a][g.at] = region.Hidden[a][g.image]
		}
	}
}

// Periodic reports whether the fluid fills a periodic box.
func Periodic(c cases.Case) bool {
	return len(c.Boundaries) == 0 && len(c.Obstacles) == 0 && c.Liquid == nil
}

func (s *Solver) checkMemory(c cases.Case, plain bool) error {
	cells := float64(s.Grid.Len())
	bytes := 24 * cells
	if !plain {
		bytes = 2*poisson.Bytes(s.dim, s.Grid.Len()) + cells*float64(100+60*s.dim)
	}
	return check.Room(bytes, fmt.Sprintf("the solver for %v on a %v grid", c, s.Inner), "use fewer cells")
}

func (s *Solver) build(ctx context.Context, setup Setup) error {
	cells := s.Grid.Len()
	if err := s.Domain.build(ctx, setup); err != nil {
		return err
	}
	for a := range s.dim {
		s.weight[a] = make([]float64, cells)
	}
	s.Now, s.next = s.newState(), s.newState()
	s.matrix, s.rhs = poisson.NewMatrix(s.dim, cells), make([]float64, cells)
	return nil
}
