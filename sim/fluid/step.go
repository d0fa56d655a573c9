package fluid

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/grid"
	"piclab/sim/internal/mac"
	"piclab/sim/progress"
	"piclab/sim/transfer"
)

// step takes a step of dt, which ends at the given time but for rounding.
func (f *Flow) step(ctx context.Context, dt, end float64) error {
	start, next := time.Now(), f.clock
	change, err := f.advance(ctx, dt, &next)
	if err != nil {
		return err
	}
	next.time, next.steps = end, next.steps+1
	f.clock = next
	f.solver.Commit()
	f.holdSpeed()
	if err := f.system.Change(change); err != nil { // it has been checked, so memory has run out since
		return fmt.Errorf("it was taken, but not the reseeding after it: %w", err)
	}
	f.warn(ctx, dt)
	f.meter.Lap(ctx, time.Since(start), f.grid.Len()*f.grid.Dim(), "the case's Force", "call",
		"set SteadyForce if it does not change with time, or define it in a %%native cell")
	return nil
}

// advance does all of a step that can fail, and returns the particles to add and remove.
func (f *Flow) advance(ctx context.Context, dt float64, next *clock) (change transfer.Change, err error) {
	if math.IsInf(dt, 0) {
		return change, errors.New("the flow is at rest, so it suggests no time step; set Dt, which with a CFL is the longest step")
	}
	if err := f.solver.Begin(ctx, f.time, dt, f.setup.Reflection); err != nil {
		return change, err
	}
	motion, h, stage := transfer.Motion{Advection: f.setup.Advection}, dt, 0
	last := func(u *grid.Field) error {
		if err := f.solve(ctx, stage, h, u, nil, next); err != nil {
			return err
		}
		if err := f.checkEnergy(next); err != nil {
			return err
		}
		change = f.solver.Plan(f.system.Coordinates(), f.steps, dt)
		return f.system.CheckChange(change)
	}
	if !f.setup.Reflection {
		motion.Extra = f.solver.Shift(h)
		err = f.system.StepWith(ctx, h, motion, last)
		return change, err
	}
	h = dt / 2
	motion.Extra = f.solver.Shift(h)
	err = f.system.Whole(ctx, func() error {
		// The particles take the reflected velocity, and then move with the projected one.
		if err := f.system.StepWith(ctx, h, motion, func(u *grid.Field) error {
			err := f.solve(ctx, stage, h, u, f.half, next)
			f.half.Scale(-1).Add(1, u)
			u.Add(-1, f.half)
			return err
		}); err != nil {
			return err
		}
		motion.Extra, stage = f.half, 1
		return f.system.StepWith(ctx, h, motion, last)
	})
	return change, err
}

// solve is the grid's part of a stage of length h. The force is that at the stage's end.
func (f *Flow) solve(ctx context.Context, stage int, h float64, u, reflection *grid.Field, next *clock) error {
	next.speed += h * f.problem.Gravity.Norm()
	if f.force != nil {
		if !f.problem.SteadyForce {
			start := time.Now()
			if err := f.sampleForce(ctx, f.time+float64(stage+1)*h); err != nil {
				return err
			}
			f.meter.Callback(time.Since(start))
		}
		next.push = f.force.MaxAbs()
		if f.solver.Plain() {
			next.speed += h * math.Sqrt(f.force.Dot(f.force)/float64(f.grid.Len()))
		} else {
			next.speed += h * next.push * math.Sqrt(float64(f.grid.Dim()))
		}
	}
	if err := f.checkGridMass(); err != nil {
		return err
	}
	return f.solver.Advance(ctx, stage, u, f.system.GridMass(), f.force, reflection)
}

// checkGridMass refuses a scheme's own ToGrid if it leaves a mass by which the solver
// would take fluid for holes or air.
func (f *Flow) checkGridMass() error {
	if f.setup.Scheme.ToGrid == nil || f.solver.Plain() {
		return nil
	}
	want := floats.Sum(f.system.Mass().Component(0))
	for a := range f.grid.Dim() {
		if got := floats.Sum(f.system.GridMass().Component(a)); !(math.Abs(got-want) <= 1e-3*want) {
			return fmt.Errorf("%v: ToGrid left a mass of %.4g on the grid, and the particles have %.4g; this flow finds its fluid from s.GridMass(), so set it, as s.Scatter does",
				f.setup.Scheme, got, want)
		}
	}
	return nil
}

func (f *Flow) sampleForce(ctx context.Context, t float64) error {
	for a := range f.grid.Dim() {
		values := f.force.Component(a)
		for i := range values {
			if f.solver.Open(a, i) == 0 {
				continue
			}
			if err := ctx.Err(); err != nil {
				return fmt.Errorf("sampling the force stopped: %w", err)
			}
			x := f.solver.FacePlace(a, i)
			if values[i] = f.problem.Force(x, t)[a]; 0*values[i] != 0 {
				return fmt.Errorf("the force at %s and t = %g is %g; make the case's Force finite over the whole domain", f.place(x), t, values[i])
			}
		}
	}
	return nil
}

// checkEnergy refuses far more energy than the initial velocity, the forces and the
// walls can supply. The margin is for the grid's view of the particles, and walls get a
// wider one, since a narrow gap speeds up what an inlet sends through it.
func (f *Flow) checkEnergy(next *clock) error {
	next.driven = max(next.driven, f.solver.WallSpeed())
	speed := next.speed + 10*next.driven
	if e, most := f.solver.Energy(f.system.New(), false), f.mass()*speed*speed/2; !(e <= 10*most) {
		return fmt.Errorf("the run is unstable: the kinetic energy is %.3g times what the initial velocity and any force or moving boundary could supply; use a shorter Dt, or look for an eigenvalue above 1 in the spectrum of %v",
			e/most, f.setup.Scheme)
	}
	return nil
}

// warn tells, once each, of things that make a run less than it seems.
func (f *Flow) warn(ctx context.Context, dt float64) {
	c := &f.problem
	for a := 0; a < f.grid.Dim() && !f.warned.holes && c.Liquid == nil && !f.setup.reseeds(); a++ {
		if i := f.hole(a); i >= 0 {
			f.warned.holes = true
			fate := "takes its neighbours' velocity"
			if f.solver.Plain() {
				fate = "enters the projection at rest"
			}
			progress.Warn(ctx, fmt.Sprintf("no particle reaches the face at %s at t = %.4g (%s, %d cells), so it %s; use more particles in a cell, a wider kernel, or reseeding",
				f.place(f.solver.FacePlace(a, i)), f.time, f.setup.label(), f.setup.Cells, fate))
		}
	}
	if cells := f.solver.Now.Speed * dt / f.grid.Dx(); cells > 3 && !f.warned.strides && !mac.Periodic(*c) {
		f.warned.strides = true
		progress.Warn(ctx, fmt.Sprintf("the flow crosses up to %.3g cells in a step at t = %.4g, so particles may jump through obstacles or leave gaps at walls; use a shorter Dt, or a CFL of 1 or less", cells, f.time))
	}
	if c.Liquid == nil {
		return
	}
	if longest := 2 * math.Sqrt(f.grid.Dx()/c.Gravity.Norm()); dt > longest && !f.warned.waves {
		f.warned.waves = true
		progress.Warn(ctx, fmt.Sprintf("the step of %.3g is too long for the surface's shortest waves, which may grow; keep it under %.3g, or set CFL", dt, longest/2))
	}
	if c.Viscosity > 0 && !f.warned.viscous {
		f.warned.viscous = true
		progress.Warn(ctx, "viscosity at a free surface makes the velocity's normal derivative zero, not the stress: right for a film, but it damps a spinning drop, and waves at the wrong rate")
	}
}

// hole returns a face that no particle reaches, or -1.
func (f *Flow) hole(a int) int {
	if f.solver.Plain() {
		return slices.Index(f.system.GridMass().Component(a), 0)
	}
	for i, m := range f.solver.Now.Mass.Component(a) {
		if m == 0 && f.solver.Open(a, i) == 1 {
			return i
		}
	}
	return -1
}
