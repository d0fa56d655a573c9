package fluid

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/bslqb"
	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/flow/collocated"
	"piclab/sim/internal/flow/mac"
	"piclab/sim/internal/numerics/solve"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// splines is the method of Marquez Razon, chapter 6.
type splines struct {
	*collocated.Solver
	flow   *Sim
	update func(u *grid.Field) error // solve, bound once so that a step does not allocate
}

// checkCollocated refuses, by name, whatever that solver would have to ignore.
func (s Setup) checkCollocated() error {
	c, m := s.Case, s.Method
	const inviscid = "the collocated solver is inviscid, so it cannot honour %s; remove that, or leave Collocated unset to use the MAC solver"
	sticky := slices.IndexFunc(c.Boundaries, func(b cases.Boundary) bool { return b.Kind == cases.NoSlipWall })
	rough := slices.IndexFunc(c.Obstacles, func(o cases.Obstacle) bool { return o.NoSlip })
	moving := slices.IndexFunc(c.Obstacles, mac.Moves)
	switch {
	case mac.Viscous(c):
		return fmt.Errorf(inviscid, "the case's KinematicViscosity")
	case sticky >= 0:
		return fmt.Errorf(inviscid, fmt.Sprintf("boundary %d, a NoSlip or Moving wall", sticky))
	case rough >= 0:
		return fmt.Errorf(inviscid, fmt.Sprintf("NoSlip on obstacle %d", rough))
	case moving >= 0:
		return fmt.Errorf("obstacle %d has a Motion or a Density, and the collocated solver's are at rest; leave Method unset to use the MAC solver", moving)
	case mac.Separates(c):
		return errors.New("the collocated solver has no surface that Separates; leave Method unset to use the MAC solver")
	case s.SecondOrder:
		return errors.New("the collocated solver has no SecondOrder step; leave it or Method unset")
	case s.Reflection:
		return errors.New("the collocated solver has no Reflection; leave one of the two unset")
	case !quadratic(s.Kernel):
		return fmt.Errorf("the Kernel is %v, and the collocated solver is built on quadratic B-splines; leave it unset", s.Kernel)
	case (m.Band != 0 || m.Drift) && c.Liquid == nil:
		return errors.New("the method has a Band or Drift, but the case has no Liquid for it to apply to; leave it unset, or use ParticlesIn")
	case m.Within != nil && c.Liquid != nil:
		return errors.New("a Liquid needs particles over its whole surface, so the method cannot keep them Within a shape; use NarrowBand")
	case m.Within != nil && s.Reseeding != ReseedIfBounded, c.Liquid != nil && s.Reseeding != ReseedIfBounded:
		return errors.New("the hybrid keeps a liquid, or the method's Within, seeded by itself; leave Reseeding unset")
	case s.hasParticles():
		return nil
	case c.Liquid != nil:
		return errors.New("a Liquid needs particles at its surface; set Scheme, to transfer.PolyPIC(4) for instance")
	case m.Within != nil || m.Threshold != 0 || s.Advection != transfer.Euler || s.Reseeding != ReseedIfBounded || s.Layout.String() != (Setup{}).Layout.String():
		return errors.New("the set-up has no Scheme, and so no particles for its Layout, Advection or Reseeding, or the method's Within or Threshold; set a Scheme, or leave those unset")
	}
	return nil
}

func quadratic(k spline.Kernel) bool {
	for x := 0.0; x < 2; x += 0.13 {
		if math.Abs(k.Weight(x)-spline.Quadratic().Weight(x)) > 1e-9 {
			return false
		}
	}
	return k.Width() == 3
}

// useCollocated sets the flow's method, and returns the grid and region for its particles.
func (f *Sim) useCollocated(ctx context.Context, setup mac.Setup) (grid.Grid, *system.Region, error) {
	m := f.setup.Method
	lambda, err := m.LambdaAt(f.setup.Cells)
	if err = cmp.Or(err, f.setup.checkCollocated()); err != nil {
		return grid.Grid{}, nil, err
	}
	solver, region, err := collocated.New(ctx, collocated.Setup{
		Setup: setup, Explicit: m.Advection == bslqb.SL, Lambda: lambda,
		Hybrid: f.setup.hasParticles(), Threshold: cmp.Or(m.Threshold, 0.4), Drift: m.Drift, Band: m.Band, Within: m.Within,
	})
	if err != nil {
		return grid.Grid{}, nil, err
	}
	method := &splines{Solver: solver, flow: f}
	method.update = method.solve
	f.method, f.domain = method, solver.Domain
	f.grid, err = grid.New(setup.Case.Domain, f.setup.Cells, grid.Centered)
	return solver.Centered, region, err
}

func (m *splines) start(ctx context.Context) error {
	return m.Start(ctx, m.flow.initial, m.flow.system.Coordinates(), m.flow.system.New(), m.flow.system.GridMass())
}

func (m *splines) advance() error {
	f, a := m.flow, &m.flow.attempt
	if err := m.Begin(a.ctx, f.time, a.dt); err != nil {
		return err
	}
	if !f.setup.hasParticles() {
		return m.solve(f.system.New())
	}
	return f.system.StepWith(a.ctx, a.dt, m.Shift(), m.update)
}

func (m *splines) solve(u *grid.Field) error {
	f, a := m.flow, &m.flow.attempt
	if err := f.beginStage(a.ctx, a.dt, f.time+a.dt, &a.next); err != nil {
		return err
	}
	if err := m.Advance(a.ctx, f.system.Coordinates(), u, f.system.GridMass(), f.force); err != nil {
		return err
	}
	if err := f.checkEnergy(&a.next, m.Next().Energy, f.problem.Density*m.Next().Volume); err != nil {
		return err
	}
	a.change = m.Reseed(f.system.Coordinates(), f.steps)
	return f.system.CheckChange(a.change)
}

func (m *splines) forcePlace(_, index int) (geom.Vec, bool) { return m.ForcePlace(index) }
func (m *splines) values() *grid.Field                      { return m.Now.Values }
func (m *splines) holds(_, cell int) bool                   { return m.Wet(cell) && m.Solid(cell) > 0 }
func (m *splines) centred(c cell, axis int) float64 {
	return m.values().Component(axis)[m.flow.index(c)]
}
func (m *splines) velocityAt(x geom.Vec) geom.Vec { return m.VelocityAt(x) }
func (m *splines) divergence(c cell) float64      { return m.Divergence(m.flow.index(c)) }
func (m *splines) topSpeed() float64              { return m.Now.Speed }
func (m *splines) energy() float64                { return m.Now.Energy }
func (m *splines) lumpedEnergy() float64          { return m.Now.LumpedEnergy }
func (m *splines) mass() float64                  { return m.flow.problem.Density * m.Volume() }
func (m *splines) solved() solve.Stats            { return m.Now.Stats }

// WallFlux returns the largest volume that crosses a patch of an obstacle's surface in unit time. A
// collocated flow has a multiplier to hold each patch's to zero; in a MAC flow none can cross.
func (f *Sim) WallFlux() float64 {
	if m, ok := f.method.(*splines); ok {
		return m.WallFlux()
	}
	return 0
}

// Stats returns the iterations and the time of a collocated flow's steps, since it was made or loaded.
func (f *Sim) Stats() (bslqb.Stats, error) {
	m, ok := f.method.(*splines)
	if !ok {
		return bslqb.Stats{}, errors.New("only a collocated flow keeps these statistics; set Method, or use LastSolve")
	}
	w := m.Now.Work
	seconds := bslqb.Seconds{Advection: w.Advection.Seconds(), Fit: w.Fit.Seconds(), Assembly: w.Assembly.Seconds(), Projection: w.Projection.Seconds()}
	seconds.Other = max(0, f.spent.Seconds()-seconds.Total())
	return bslqb.Stats{Steps: w.Steps, Newton: bslqb.Newton(w.Newton), FitIterations: w.FitIterations, PressureIterations: w.PressureIterations, Seconds: seconds}, nil
}
