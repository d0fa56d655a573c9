package mac

import (
	"context"
	"fmt"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/numerics/poisson"
	"piclab/sim/particles"
	"piclab/sim/spline"
)

// A Setup describes a solver. Its numbers have been checked, and have their defaults.
type Setup struct {
	Case        cases.Case
	Grid        grid.Grid // of the domain
	Kernel      spline.Kernel
	Layout      particles.Layout
	Tolerance   float64
	Reseed      bool
	LookAhead   bool // particles move by a Runge-Kutta rule
	SecondOrder bool
}

// A Solver is not for use from two goroutines at once.
type Solver struct {
	*Domain
	Now  *State // after the last whole step
	next *State

	velocity *grid.Field // after the last whole step, until the particles reach the grid

	terms       []Term
	constraints []constraint // a plain solver has none
	projection  projection
	layer       *boundaryLayer // nil unless there is one
	multistep   *multistep     // nil unless the step is second order

	density, tolerance float64
	nu                 []float64 // in each cell, or one for all
	liquid             bool
	displaced          bool // the cut cells are those of a step that is not yet whole
	loops              loops

	// A plain solver has none of these.
	weight  [3][]float64 // see weighFaces
	hidden  [3][]bool    // the faces in slip obstacles, if there are any; the particles' region shares it
	surface surface
	matrix  *poisson.Matrix // scratch space for the linear solves, as is rhs
	rhs     []float64
}

// New returns a solver, and the region for its particles, which is nil if it is plain.
func New(ctx context.Context, setup Setup) (*Solver, *system.Region, error) {
	c := setup.Case
	if err := checkSeparation(c); err != nil {
		return nil, nil, err
	}
	domain, err := newDomain(setup)
	if err != nil {
		return nil, nil, err
	}
	s := &Solver{Domain: domain, Now: &State{}, next: &State{}, density: c.Density, tolerance: setup.Tolerance, liquid: c.Liquid != nil}
	plain := Periodic(c) && !Viscous(c) && !setup.Reseed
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
func (s *Solver) plugIn(ctx context.Context, setup Setup) error {
	c := setup.Case
	if err := s.sampleViscosity(ctx, c); err != nil {
		return err
	}
	pressure, err := s.chooseProjection(c)
	if err != nil {
		return err
	}
	var surface, parting constraint
	if c.Liquid != nil {
		if surface, err = s.newFreeSurface(ctx, setup, pressure); err != nil {
			return err
		}
	}

	// The terms, from the last to act.
	if needsStress(c) {
		s.AddTerm(s.newStokes(pressure))
	} else if Viscous(c) {
		s.AddTerm(s.newViscosity(pressure))
	}
	if Separates(c) {
		separation := s.newSeparation()
		s.AddTerm(separation)
		parting = separation
	}
	if c.Gravity != (geom.Vec{}) {
		s.AddTerm(gravity{s, c.Gravity})
	}
	if c.Gravity != (geom.Vec{}) && len(c.Obstacles) > 0 {
		s.AddTerm(weight{s, c.Gravity})
	}
	if setup.SecondOrder {
		s.multistep = s.newMultistep(setup.LookAhead)
	}
	if hasBoundaryLayer(c) {
		s.layer = &boundaryLayer{Solver: s}
	}

	// The constraints, from the outermost.
	add := func(c constraint, wanted bool) {
		if wanted {
			s.constraints = append(s.constraints, c)
		}
	}
	add(wallConstraint{Solver: s}, !s.Plain())
	add(stepWeights{s.multistep}, setup.SecondOrder)
	add(motion{Solver: s}, s.Moving())
	add(surface, surface != nil)
	add(parting, parting != nil)
	add(s.layer, s.layer != nil)
	add(obstacleConstraint{Solver: s}, len(c.Obstacles) > 0)
	add(extrapolation{Solver: s, turns: s.liquid && (Viscous(c) || setup.SecondOrder)}, len(c.Obstacles) > 0 || s.liquid)
	add(s.multistep, setup.SecondOrder)
	return check.Stopped(ctx, "setting up the solver")
}

// chooseProjection sets the solver's, and returns that of the fluid alone, which is nil if it is the FFT.
func (s *Solver) chooseProjection(c cases.Case) (fluid *multigridProjection, err error) {
	if Periodic(c) && !needsStress(c) {
		s.projection, err = s.newFourierProjection()
		return nil, err
	}
	fluid = s.newMultigridProjection()
	s.projection = fluid
	if slices.ContainsFunc(c.Obstacles, isFree) {
		s.projection = s.newCoupledProjection(fluid)
	}
	return fluid, nil
}

// Start takes in the first transfer to the grid. All the terms must have been added.
func (s *Solver) Start(u, mass *grid.Field) {
	if s.multistep != nil {
		s.AddTerm(s.multistep)
	}
	s.solids.states = s.next.Bodies
	for _, c := range s.constraints {
		c.prepare(Stage{Velocity: u, Mass: mass})
	}
	s.next.clearLoads() // no step has given them
	copy(s.next.Bodies, s.Now.Bodies)
	s.next.Shake = s.shakeAtStart()
	s.measureSpeed(u)
	s.Commit()
}

// mirrorRegion gives a region the MAC grid's walls, and the faces that obstacles hide.
func (s *Solver) mirrorRegion(region *system.Region) {
	region.Reflect = s.Reflect
	if !slices.ContainsFunc(s.solids.bodies, func(b body) bool { return !b.NoSlip }) {
		return
	}
	for a := range s.dim {
		s.hidden[a] = make([]bool, s.Grid.Len())
	}
	s.markHidden()
	region.Hidden = s.hidden
}

func (s *Solver) markHidden() {
	for a := 0; a < s.dim && s.hidden[a] != nil; a++ {
		for i, kind := range s.kind[a] {
			s.hidden[a][i] = kind == hidden
		}
		for _, g := range s.walls.ghosts[a] {
			s.hidden[a][g.at] = s.hidden[a][g.image]
		}
	}
}

// Viscous reports whether a case has viscosity.
func Viscous(c cases.Case) bool { return c.KinematicViscosity > 0 || c.KinematicViscosityAt != nil }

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
	if needsStress(c) {
		bytes += cells * stokesBytes(s.dim)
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
