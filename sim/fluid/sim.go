package fluid

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/meter"
	"piclab/sim/internal/engine/adapt"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/flow/mac"
	"piclab/sim/internal/flow/smoke"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/transfer"
)

// A Sim is a running flow. It is not for use from two goroutines at once.
type Sim struct {
	setup   Setup
	problem cases.Case    // the set-up's, with its defaults
	grid    grid.Grid     // of the domain and its slabs; the system's has margins too
	slabs   []cases.Sides // the side of each obstacle after the case's own
	system  *system.System
	domain  *mac.Domain
	method  method
	smoke   *smoke.Smoke // nil if the case has none
	force   *grid.Field  // nil if the case has none
	meter   meter.Meter
	spent   time.Duration // in steps

	fallen      float64 // see fallenSpeed
	dt, cfl     float64 // with a cfl, dt is the longest step, and may be infinite
	viscousTime float64 // dx²/ν, or 0 if that does not limit the step
	clock
	attempt attempt
	loop    run.Loop
	records run.Recorder
	warned  struct{ holes, strides, waves, energy bool }
}

// An attempt is the step being taken.
type attempt struct {
	ctx    context.Context
	dt     float64
	next   clock
	change system.Change // the particles to add and remove after it
}

// A clock is what a whole step changes, beyond the system and the method.
type clock struct {
	time   float64
	steps  int
	speed  float64 // what the initial velocity and the forces could make the root-mean-square speed
	driven float64 // the fastest that a wall or an inlet has been
	push   float64 // the largest component of the force

	// A liquid's top speed in the span of time that began at since, and in the one before.
	peaks [2]float64
	since float64

	pace pace
}

// New seeds the particles with the case's velocity, and transfers it to the grid,
// with no projection.
func New(setup Setup) (*Sim, error) { return NewContext(context.Background(), setup) }

// NewContext is [New] for set-ups so large that one may want to interrupt them.
func NewContext(ctx context.Context, setup Setup) (*Sim, error) {
	setup = setup.withScheme()
	if err := setup.check(); err != nil {
		return nil, err
	}
	c := filled(setup.Case)
	padded, slabs, err := padToWholeCells(c, setup.Cells)
	if err != nil {
		return nil, err
	}
	g, err := grid.New(padded.Domain, setup.Cells, grid.MAC)
	if err != nil {
		return nil, err
	}
	f := &Sim{setup: setup, problem: c, grid: g, slabs: slabs}
	use, scheme := f.useStaggered, setup.Scheme
	if setup.collocated() {
		use = f.useCollocated
	}
	if !setup.hasParticles() { // its system stays empty
		scheme = transfer.PIC()
	}
	lattice, region, err := use(ctx, mac.Setup{
		Case: padded, Grid: g, Kernel: setup.Kernel, Layout: setup.Layout, Tolerance: setup.tolerance(),
		Reseed: setup.reseeds(), LookAhead: setup.Advection != transfer.Euler, SecondOrder: setup.SecondOrder,
	})
	if err != nil {
		return nil, err
	}
	if f.system, err = system.New(ctx, system.Setup{
		Grid: lattice, Scheme: adapt.Scheme(scheme), Kernel: setup.Kernel, Layout: setup.Layout,
		Density: c.Density, Advection: system.Advection(setup.Advection), Region: region,
	}); err != nil {
		return nil, err
	}
	if f.smoke, err = smoke.New(ctx, f.domain, c); err != nil {
		return nil, err
	}
	if err := f.start(ctx); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *Sim) start(ctx context.Context) error {
	c, system := f.problem, f.system
	if err := system.SetVelocity(ctx, f.initial, c.Gradient); err != nil {
		return err
	}
	if m, ok := f.method.(*staggered); ok && f.setup.SecondOrder && c.Liquid == nil {
		m.startFromGrid()
	}
	if err := system.Start(ctx); err != nil {
		return err
	}
	if c.Force != nil {
		f.force = grid.NewField(system.Grid())
	}
	if err := f.method.start(ctx); err != nil {
		return err
	}
	if mass := f.method.mass(); mass > 0 {
		f.speed = math.Sqrt(max(2*f.method.energy()/mass, system.V().Dot(system.V())/float64(max(1, f.Len()))))
	}
	f.fallen, f.dt, f.cfl = f.fallenSpeed(), f.setup.Dt, f.setup.CFL
	if f.dt == 0 && f.cfl == 0 {
		f.dt = c.DtPerDx * f.grid.Dx()
	}
	if f.dt == 0 && f.cfl == 0 && mac.Periodic(c) && c.Gravity == (geom.Vec{}) {
		f.dt = 0.25 * f.grid.Dx() / f.fastestAtStart()
	}
	if f.dt == 0 {
		f.dt, f.cfl = math.Inf(1), cmp.Or(f.cfl, 0.5)
	}
	if m, ok := f.method.(*staggered); ok && mac.Viscous(c) && f.setup.Dt == 0 && f.setup.CFL == 0 && c.DtPerDx == 0 {
		f.viscousTime = m.ViscousTime()
	}
	// A sliver of a step would have a poor pressure.
	f.loop = run.Loop{Noun: "flow", Clock: f, Even: f.cfl > 0 || f.setup.SecondOrder, Retries: f.cfl > 0, Advance: f.step}
	if f.setup.OnStep != nil {
		f.loop.OnStep = func() error { return f.setup.OnStep(f) }
	}
	if c.Force != nil && (c.SteadyForce || f.cfl > 0) {
		if err := f.sampleForce(ctx, 0); err != nil {
			return err
		}
		f.push = f.force.MaxAbs()
	}
	if math.IsInf(f.Dt(), 0) {
		return errors.New("the flow starts at rest, so it suggests no time step; set Dt, or the case's DtPerDx")
	}
	f.records.Every = f.setup.Record
	f.records.Note(f.time, f.Totals)
	return nil
}

// fastestAtStart is the largest velocity component of a particle, if they fill the domain.
func (f *Sim) fastestAtStart() float64 {
	if f.setup.collocated() {
		return f.method.topSpeed()
	}
	return f.system.V().MaxAbs()
}

// initial is the case's velocity at t = 0. Schemes with higher modes ask for it on the
// whole grid, where the case need not give it beyond the walls or in the obstacles.
func (f *Sim) initial(place geom.Vec) geom.Vec {
	if f.domain.Plain() {
		return f.problem.Velocity(place, 0)
	}
	x, ok := f.domain.Locate(place, 1e-3)
	if !ok {
		return geom.Vec{}
	}
	v := f.problem.Velocity(f.within(place), 0)
	if !v.Finite() && f.domain.InSolid(x) {
		return geom.Vec{}
	}
	return v
}

// within moves a place to between the walls, which rounding may have put it beyond.
func (f *Sim) within(place geom.Vec) geom.Vec {
	for a, walled := range f.domain.Walled {
		if walled {
			place[a] = max(f.problem.Domain.Min[a], min(f.problem.Domain.Max[a], place[a]))
		}
	}
	return place
}

// Dt returns the length of the next step.
func (f *Sim) Dt() float64 {
	dt := f.dt
	if f.cfl > 0 {
		speed, push := max(f.method.topSpeed(), f.peaks[0], f.peaks[1]), f.push+f.problem.Gravity.Norm()
		if m, ok := f.method.(*staggered); ok {
			push += m.Now.Shake
		}
		// The root is the speed that the forces give over a cell, and that of the shortest waves.
		dt = min(dt, f.cfl*f.grid.Dx()/(speed+math.Sqrt(push*f.grid.Dx())))
	}
	if f.viscousTime == 0 || math.IsInf(dt, 0) {
		return dt
	}
	return min(dt, f.viscousStep())
}

// holdSpeed makes a CFL step answer to a liquid's top speed over half a period of its
// slowest wave. A step that shortened and lengthened with the wave would pump it, as a
// child does a swing.
func (f *Sim) holdSpeed() {
	g, size := f.problem.Gravity.Norm(), f.problem.Domain.Size()
	if f.problem.Liquid == nil || g == 0 {
		return
	}
	if f.time-f.since > math.Pi*math.Sqrt(max(size[0], size[1], size[2])/g) {
		f.peaks, f.since = [2]float64{0, f.peaks[0]}, f.time
	}
	f.peaks[0] = max(f.peaks[0], f.method.topSpeed())
}

// Step advances the flow by one time step. On return the grid velocity is
// divergence free. A step that fails or is interrupted leaves the flow as it was.
func (f *Sim) Step(ctx context.Context) error { return f.loop.Step(ctx) }

// RunUntil steps to time t, shortening steps to land on it. If it returns
// an error, the flow is at its last whole step and can go on from there.
func (f *Sim) RunUntil(ctx context.Context, t float64) error {
	return f.loop.RunUntil(ctx, t, fmt.Sprintf("%s, %v, %d cells", f.problem.Name, f.setup.name(), f.setup.Cells))
}

func (f *Sim) place(x geom.Vec) string { return fmt.Sprintf("%.4g", x[:f.grid.Dim()]) }
