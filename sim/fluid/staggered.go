package fluid

import (
	"context"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/inner"
	"piclab/sim/internal/mac"
	"piclab/sim/internal/solve"
	"piclab/sim/progress"
)

// staggered is the method of Ding 2019: particles and a MAC grid.
type staggered struct {
	*mac.Solver
	flow *Flow
	half *grid.Field // for reflection
}

// useStaggered sets the flow's method, and returns the grid and region for its particles.
func (f *Flow) useStaggered(ctx context.Context, setup mac.Setup) (grid.Grid, *inner.Region, error) {
	solver, region, err := mac.New(ctx, setup)
	if err != nil {
		return grid.Grid{}, nil, err
	}
	f.method, f.domain = &staggered{Solver: solver, flow: f}, solver.Domain
	return solver.Grid, region, nil
}

func (m *staggered) start(context.Context) error {
	system := m.flow.system
	m.Start(system.New(), system.GridMass())
	if m.flow.setup.Reflection {
		m.half = grid.NewField(system.Grid())
	}
	return nil
}

func (m *staggered) advance(ctx context.Context, dt float64, next *clock) (change inner.Change, err error) {
	f := m.flow
	if err := m.Begin(ctx, f.time, dt, f.setup.Reflection); err != nil {
		return change, err
	}
	h, stage := dt, 0
	last := func(u *grid.Field) error {
		if err := m.solve(ctx, stage, h, u, nil, next); err != nil {
			return err
		}
		if err := f.checkEnergy(next, m.Energy(f.system.New(), false), m.mass()); err != nil {
			return err
		}
		change = m.Reseed(f.parts.Coordinates(), f.steps, dt)
		return f.parts.CheckChange(change)
	}
	if !f.setup.Reflection {
		err = f.parts.StepWith(ctx, h, m.Shift(h), last)
		return change, err
	}
	h = dt / 2
	shift := m.Shift(h)
	err = f.parts.Together(ctx, func() error {
		// The particles take the reflected velocity, and then move with the projected one.
		if err := f.parts.StepWith(ctx, h, shift, func(u *grid.Field) error {
			err := m.solve(ctx, stage, h, u, m.half, next)
			m.half.Scale(-1).Add(1, u)
			u.Add(-1, m.half)
			return err
		}); err != nil {
			return err
		}
		stage = 1
		return f.parts.StepWith(ctx, h, m.half, last)
	})
	return change, err
}

// solve is the grid's part of a stage of length h. The force is that at the stage's end.
func (m *staggered) solve(ctx context.Context, stage int, h float64, u, reflection *grid.Field, next *clock) error {
	f := m.flow
	if err := f.beginStage(ctx, h, f.time+float64(stage+1)*h, next); err != nil {
		return err
	}
	return m.Advance(ctx, stage, u, f.system.GridMass(), f.force, reflection)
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
