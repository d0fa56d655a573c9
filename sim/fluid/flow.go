package fluid

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/meter"
	"piclab/sim/internal/poisson"
	"piclab/sim/particles"
	"piclab/sim/progress"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// A Setup describes a flow.
type Setup struct {
	Case   cases.Case
	Scheme transfer.Scheme
	Cells  int              // along x
	Kernel spline.Kernel    // quadratic by default
	Layout particles.Layout // Regular(2) by default
	Dt     float64          // the case's own by default
}

// A Flow is a running simulation. It is not for use from two goroutines at once.
type Flow struct {
	setup      Setup
	grid       grid.Grid
	system     *transfer.System
	projection *poisson.Periodic
	force      *grid.Field // nil if the case has none
	meter      meter.Meter

	dt, time float64
	steps    int
	speed    float64 // a bound on the true flow's root-mean-square speed
	holed    bool    // a face has had no mass, and the user has been told
}

// New seeds the particles with the case's velocity, and transfers it to the grid,
// with no projection.
func New(setup Setup) (*Flow, error) { return NewContext(context.Background(), setup) }

// NewContext is [New] for set-ups so large that one may want to interrupt them.
func NewContext(ctx context.Context, setup Setup) (*Flow, error) {
	if err := setup.check(); err != nil {
		return nil, err
	}
	c := setup.Case
	g, err := grid.New(c.Domain, setup.Cells, grid.MAC)
	if err != nil {
		return nil, err
	}
	system, err := transfer.New(ctx, transfer.Setup{Grid: g, Scheme: setup.Scheme, Kernel: setup.Kernel, Layout: setup.Layout, Density: c.Density})
	if err != nil {
		return nil, err
	}
	if err := system.SetVelocity(ctx, func(x geom.Vec) geom.Vec { return c.Velocity(x, 0) }, c.Gradient); err != nil {
		return nil, err
	}
	if err := system.Start(ctx); err != nil {
		return nil, err
	}
	f := &Flow{setup: setup, grid: g, system: system}
	if f.projection, err = poisson.NewPeriodic(g); err != nil {
		return nil, err
	}
	if f.dt, err = f.chooseDt(); err != nil {
		return nil, err
	}
	f.speed = math.Sqrt(max(2*f.Energy()/f.mass(), system.V().Dot(system.V())/float64(f.Len())))
	if c.Force == nil {
		return f, nil
	}
	f.force = grid.NewField(g)
	f.meter.Watch(c.Force)
	if c.SteadyForce {
		if err := f.sampleForce(ctx, 0); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func (s Setup) check() error {
	if s.Case.Velocity == nil {
		return errors.New("the case has no Velocity; set Case to one such as cases.TaylorGreen()")
	}
	for _, v := range []struct {
		name  string
		value float64
	}{{"Dt", s.Dt}, {"the case's DtPerDx", s.Case.DtPerDx}, {"the case's Duration", s.Case.Duration}} {
		if !(v.value >= 0) || math.IsInf(v.value, 0) {
			return fmt.Errorf("%s is %g; make it positive and finite, or leave it zero for the default", v.name, v.value)
		}
	}
	return nil
}

func (f *Flow) chooseDt() (float64, error) {
	if f.setup.Dt > 0 {
		return f.setup.Dt, nil
	}
	if ratio := f.setup.Case.DtPerDx; ratio > 0 {
		return ratio * f.grid.Dx(), nil
	}
	if dt := 0.25 * f.grid.Dx() / f.system.V().MaxAbs(); !math.IsInf(dt, 0) {
		return dt, nil
	}
	return 0, errors.New("the flow starts at rest, so it suggests no time step; set Dt, or the case's DtPerDx")
}

// Step advances the flow by one time step. On return the grid velocity is
// divergence free. A step that fails or is interrupted leaves the flow as it was.
func (f *Flow) Step(ctx context.Context) error { return f.step(ctx, f.dt) }

func (f *Flow) step(ctx context.Context, dt float64) error {
	start, speed := time.Now(), f.speed
	err := f.system.Step(ctx, dt, func(u *grid.Field) error {
		if err := f.applyForce(ctx, u, dt); err != nil {
			return err
		}
		if err := f.projection.Project(ctx, u); err != nil {
			return err
		}
		if f.force != nil {
			speed += dt * math.Sqrt(f.force.Dot(f.force)/float64(f.grid.Len()))
		}
		return f.checkEnergy(speed)
	})
	if err != nil {
		return fmt.Errorf("step %d, from t = %.6g: %w", f.steps+1, f.time, err)
	}
	f.time, f.steps, f.speed = f.time+dt, f.steps+1, speed
	f.warnOfHoles(ctx)
	f.meter.Lap(ctx, time.Since(start), f.grid.Len()*f.grid.Dim(), "the case's Force", "call",
		"set SteadyForce if it does not change with time, or define it in a %%native cell")
	return nil
}

// RunUntil steps to time t, shortening the last step to land on it. If it returns
// an error, the flow is at its last whole step and can go on from there.
func (f *Flow) RunUntil(ctx context.Context, t float64) error {
	task := progress.Start(ctx, fmt.Sprintf("%s, %v, %d cells", f.name(), f.setup.Scheme, f.setup.Cells))
	defer task.Finish()
	return f.runUntil(ctx, t, task.Set)
}

func (f *Flow) runUntil(ctx context.Context, t float64, report func(fraction float64)) error {
	start, slack := f.time, 1e-6*f.dt
	if !(t >= start-slack) || math.IsInf(t, 0) {
		return fmt.Errorf("cannot run until t = %g: the flow is at t = %g; give a later, finite time, or make a new flow", t, start)
	}
	if t+f.dt == t {
		return fmt.Errorf("cannot run until t = %g in steps of %g; give an earlier time, or a longer Dt", t, f.dt)
	}
	for t-f.time > slack {
		dt := f.dt
		if left := t - f.time; left < dt-slack {
			dt = left
		}
		if err := f.step(ctx, dt); err != nil {
			return err
		}
		if t-f.time <= slack {
			f.time = t
		}
		report((f.time - start) / (t - start))
	}
	report(1)
	return nil
}

func (f *Flow) applyForce(ctx context.Context, u *grid.Field, dt float64) error {
	if f.force == nil {
		return nil
	}
	if !f.setup.Case.SteadyForce {
		start := time.Now()
		if err := f.sampleForce(ctx, f.time+dt); err != nil {
			return err
		}
		f.meter.Callback(time.Since(start))
	}
	u.Add(dt, f.force)
	return nil
}

func (f *Flow) sampleForce(ctx context.Context, t float64) error {
	for a := range f.grid.Dim() {
		values := f.force.Component(a)
		for i := range values {
			if err := ctx.Err(); err != nil {
				return fmt.Errorf("sampling the force stopped: %w", err)
			}
			x := f.grid.Position(a, i)
			if values[i] = f.setup.Case.Force(x, t)[a]; 0*values[i] != 0 {
				return fmt.Errorf("the force at %s and t = %g is %g; make the case's Force finite over the whole domain", f.place(x), t, values[i])
			}
		}
	}
	return nil
}

// checkEnergy refuses far more energy than the initial velocity and the force can
// supply. The margin is for the grid's view of the particles.
func (f *Flow) checkEnergy(speed float64) error {
	if e, most := f.Energy(), f.mass()*speed*speed/2; e > 10*most {
		return fmt.Errorf("the run is unstable: the kinetic energy is %.3g times what the initial velocity and any force could supply; use a shorter Dt, or look for an eigenvalue above 1 in the spectrum of %v",
			e/most, f.setup.Scheme)
	}
	return nil
}

func (f *Flow) warnOfHoles(ctx context.Context) {
	for a := 0; a < f.grid.Dim() && !f.holed; a++ {
		if i := slices.Index(f.system.GridMass().Component(a), 0); i >= 0 {
			f.holed = true
			progress.Warn(ctx, fmt.Sprintf("no particle reaches the face at %s at t = %.4g (%s, %d cells), so it enters the projection at rest; use more particles in a cell, or a wider kernel",
				f.place(f.grid.Position(a, i)), f.time, f.setup.label(), f.setup.Cells))
		}
	}
}

func (f *Flow) place(x geom.Vec) string { return fmt.Sprintf("%.4g", x[:f.grid.Dim()]) }

func (f *Flow) name() string {
	if f.setup.Case.Name == "" {
		return "flow"
	}
	return f.setup.Case.Name
}
