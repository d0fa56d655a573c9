package fluid

import (
	"context"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/flow/mac"
	"piclab/sim/internal/numerics/solve"
	"piclab/sim/progress"
)

// staggered is the method of Ding 2019: particles and a MAC grid.
type staggered struct {
	*mac.Solver
	flow *Sim
	half *grid.Field // for reflection

	// Its own methods, bound once so that a step does not allocate.
	first, last func(u *grid.Field) error
	halves      func() error
}

// useStaggered sets the flow's method, and returns the grid and region for its particles.
func (f *Sim) useStaggered(ctx context.Context, setup mac.Setup) (grid.Grid, *system.Region, error) {
	solver, region, err := mac.New(ctx, setup)
	if err != nil {
		return grid.Grid{}, nil, err
	}
	m := &staggered{Solver: solver, flow: f}
	m.first, m.last, m.halves = m.firstHalf, m.lastStage, m.twoHalves
	f.method, f.domain = m, solver.Domain
	return solver.Grid, region, nil
}

// startFromGrid gives the particles what they would gather from the case's velocity, as they do after every step.
// Its values at their own places would reach the grid with an error of dx² ∇²u/8.
func (m *staggered) startFromGrid() {
	system := m.flow.system
	u := system.ScatterModes(grid.NewField(system.Grid()))
	m.Impose(u, m.flow.initial)
	system.GatherModes(u)
}

func (m *staggered) start(context.Context) error {
	system := m.flow.system
	if m.flow.force != nil {
		m.AddTerm(m.BodyForce(m.flow.force))
	}
	m.Start(system.New(), system.GridMass())
	if m.flow.setup.Reflection {
		m.half = grid.NewField(system.Grid())
	}
	return nil
}

func (m *staggered) advance() error {
	f, a := m.flow, &m.flow.attempt
	whole := false
	defer func() { // a user's function may panic
		if !whole {
			m.Abandon()
			m.followObstacles()
		}
	}()
	err := m.Begin(a.ctx, f.system.New(), f.time, a.dt, f.setup.Reflection)
	if err != nil {
		return err
	}
	m.followObstacles()
	if f.setup.Reflection {
		err = f.system.Together(a.ctx, m.halves)
	} else {
		err = f.system.StepWith(a.ctx, a.dt, m.Shift(a.dt), m.last)
	}
	whole = err == nil
	return err
}

// followObstacles tells the particles which faces are hidden now.
func (m *staggered) followObstacles() {
	if m.Moving() {
		m.flow.system.Reenter()
	}
}

// In twoHalves the particles take the reflected velocity, and then move with the projected one.
func (m *staggered) twoHalves() error {
	f, a := m.flow, &m.flow.attempt
	if err := f.system.StepWith(a.ctx, a.dt/2, m.Shift(a.dt/2), m.first); err != nil {
		return err
	}
	return f.system.StepWith(a.ctx, a.dt/2, m.half, m.last)
}

func (m *staggered) firstHalf(u *grid.Field) error {
	f, a := m.flow, &m.flow.attempt
	if err := m.beginStage(0, a.dt/2); err != nil {
		return err
	}
	if err := m.AdvanceReflecting(a.ctx, u, f.system.GridMass(), m.half); err != nil {
		return err
	}
	m.half.Scale(-1).Add(1, u)
	u.Add(-1, m.half)
	return nil
}

func (m *staggered) lastStage(u *grid.Field) error {
	f, a := m.flow, &m.flow.attempt
	stage, h := 0, a.dt
	if f.setup.Reflection {
		stage, h = 1, a.dt/2
	}
	if err := m.beginStage(stage, h); err != nil {
		return err
	}
	if err := m.Advance(a.ctx, stage, u, f.system.GridMass()); err != nil {
		return err
	}
	if err := f.checkEnergy(&a.next, m.Energy(f.system.New(), false), m.mass()); err != nil {
		return err
	}
	a.change = m.Reseed(f.system.Coordinates(), f.steps, a.dt)
	return f.system.CheckChange(a.change)
}

// beginStage samples the force at the end of a stage of length h.
func (m *staggered) beginStage(stage int, h float64) error {
	f, a := m.flow, &m.flow.attempt
	return f.beginStage(a.ctx, h, f.time+float64(stage+1)*h, &a.next)
}

func (m *staggered) forcePlace(axis, face int) (geom.Vec, bool) {
	if m.Open(axis, face) == 0 {
		return geom.Vec{}, false
	}
	return m.FacePlace(axis, face), true
}

func (m *staggered) warnOfHoles(ctx context.Context) {
	f := m.flow
	for a := 0; a < f.grid.Dim() && !f.warned.holes && f.problem.Liquid == nil && !f.setup.reseeds(); a++ {
		if i := m.hole(a); i >= 0 {
			f.warned.holes = true
			fate := "takes its neighbours' velocity"
			if m.Plain() {
				fate = "enters the projection at rest"
			}
			progress.Warn(ctx, fmt.Sprintf("no particle reaches the face at %s at t = %.4g (%s, %d cells), so it %s; use more particles in a cell, a wider kernel, or reseeding",
				f.place(m.FacePlace(a, i)), f.time, f.setup.label(), f.setup.Cells, fate))
		}
	}
}

// hole returns a face that no particle reaches, or -1.
func (m *staggered) hole(a int) int {
	if m.Plain() {
		return slices.Index(m.flow.system.GridMass().Component(a), 0)
	}
	for i, mass := range m.Now.Mass.Component(a) {
		if mass == 0 && m.Open(a, i) == 1 {
			return i
		}
	}
	return -1
}

func (m *staggered) values() *grid.Field       { return m.flow.system.New() }
func (m *staggered) holds(axis, face int) bool { return m.WetFace(axis, face) }
func (m *staggered) energy() float64           { return m.Energy(m.values(), true) }
func (m *staggered) solved() solve.Stats       { return m.Now.Stats }

func (m *staggered) centred(c cell, axis int) float64 {
	u := m.values().Component(axis)
	return (u[m.flow.index(c)] + u[m.flow.index(c.next(axis, 1))]) / 2
}

func (m *staggered) velocityAt(x geom.Vec) (v geom.Vec) {
	for a := range m.Grid.Dim() {
		v[a], _ = m.Interpolate(m.values().Component(a), m.Grid.Offset(a), x)
	}
	return v
}

func (m *staggered) divergence(c cell) (sum float64) {
	for a := range m.Grid.Dim() {
		u, low, high := m.values().Component(a), m.flow.index(c), m.flow.index(c.next(a, 1))
		sum += m.Open(a, high)*u[high] - m.Open(a, low)*u[low]
	}
	return sum / m.Inner.Dx()
}

func (m *staggered) topSpeed() float64 {
	if m.Plain() {
		return m.values().MaxAbs()
	}
	return m.Now.Speed
}

func (m *staggered) lumpedEnergy() float64 {
	mass, system := m.Now.Mass, m.flow.system
	if m.Plain() {
		system.Scatter(grid.NewField(m.Grid), system.V()) // a broken step may have left other masses
		mass = system.GridMass()
	}
	return m.LumpedEnergy(m.values(), mass)
}

// mass is that of all the particles, which have equal shares.
func (m *staggered) mass() float64 {
	system := m.flow.system
	if system.Len() == 0 {
		return 0
	}
	return system.Mass().Component(0)[0] * float64(system.Len())
}
