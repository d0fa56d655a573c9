package fluid

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/internal/flow/mac"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/progress"
)

// step takes a step of dt, which ends at the given time but for rounding.
func (f *Sim) step(ctx context.Context, dt, end float64) error {
	if math.IsInf(dt, 0) {
		return errors.New("the flow is at rest, so it suggests no time step; set Dt, which with a CFL is the longest step")
	}
	start, next := time.Now(), &f.attempt.next
	f.attempt = attempt{ctx: ctx, dt: dt, next: f.clock}
	if err := f.method.advance(); err != nil {
		return err
	}
	next.time, next.steps = end, next.steps+1
	next.pace.note([2]float64{next.push, f.domain.WallSpeed()}, dt, f.steps == 0)
	f.clock = *next
	f.method.Commit()
	if f.smoke != nil {
		f.smoke.Advance(f.method.values(), dt)
	}
	f.holdSpeed()
	if err := f.system.Change(f.attempt.change); err != nil { // it has been checked, so memory has run out since
		return fmt.Errorf("it was taken, but not the reseeding after it: %w", err)
	}
	f.records.Note(f.time, f.Totals)
	f.warn(ctx, dt)
	f.spent += time.Since(start)
	f.meter.Lap(ctx, time.Since(start), f.grid.Len()*f.grid.Dim(), "the case's Force", "call",
		"set SteadyForce if it does not change with time, or see whether %timeit --explain lists lines of it that are not compiled")
	return nil
}

// beginStage samples the force for a stage of length h that ends at the given time, once the
// particles are on the grid.
func (f *Sim) beginStage(ctx context.Context, h, end float64, next *clock) error {
	next.speed += h * f.problem.Gravity.Norm()
	if f.force != nil {
		if !f.problem.SteadyForce {
			start := time.Now()
			if err := f.sampleForce(ctx, end); err != nil {
				return err
			}
			f.meter.Callback(time.Since(start))
		}
		next.push = f.force.MaxAbs()
		if f.domain.Plain() {
			next.speed += h * math.Sqrt(f.force.Dot(f.force)/float64(f.grid.Len()))
		} else {
			next.speed += h * next.push * math.Sqrt(float64(f.grid.Dim()))
		}
	}
	return f.checkGridMass()
}

// checkGridMass refuses a scheme's own ToGrid if it leaves a mass by which the solver
// would take fluid for holes or air.
func (f *Sim) checkGridMass() error {
	if f.setup.Scheme.ToGrid == nil || f.domain.Plain() {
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

func (f *Sim) sampleForce(ctx context.Context, t float64) error {
	together := 1 // components that share their places
	if f.setup.collocated() {
		together = f.grid.Dim()
	}
	for first := 0; first < f.grid.Dim(); first += together {
		for i := range f.force.Grid().Len() {
			x, ok := f.method.forcePlace(first, i)
			if !ok {
				continue
			}
			if err := run.Stopped(ctx, "sampling the force"); err != nil {
				return err
			}
			for a, force := first, f.problem.Force(x, t); a < first+together; a++ {
				if f.force.Component(a)[i] = force[a]; 0*force[a] != 0 {
					return fmt.Errorf("the force at %s and t = %g is %g; make the case's Force finite over the whole domain", f.place(x), t, force[a])
				}
			}
		}
	}
	return nil
}

// warn tells, once each, of things that make a run less than it seems.
func (f *Sim) warn(ctx context.Context, dt float64) {
	c := &f.problem
	if m, ok := f.method.(*staggered); ok {
		m.warnOfHoles(ctx)
	}
	if !f.warned.strides && !mac.Periodic(*c) && f.Len() > 0 && f.method.topSpeed()*dt > 3*f.grid.Dx() {
		f.warned.strides = true
		progress.Warn(ctx, fmt.Sprintf("the flow crosses up to %.3g cells in a step at t = %.4g, so particles may jump through obstacles or leave gaps at walls; use a shorter Dt, or a CFL of 1 or less",
			f.method.topSpeed()*dt/f.grid.Dx(), f.time))
	}
	if c.Liquid == nil {
		return
	}
	if longest := 2 * math.Sqrt(f.grid.Dx()/c.Gravity.Norm()); dt > longest && !f.warned.waves {
		f.warned.waves = true
		progress.Warn(ctx, fmt.Sprintf("the step of %.3g is too long for the surface's shortest waves, which may grow; keep it under %.3g, or set CFL", dt, longest/2))
	}
}
