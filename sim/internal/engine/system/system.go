package system

import (
	"context"
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/base/meter"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
	"piclab/sim/particles"
	"piclab/sim/spline"
)

// A Setup describes a [System]. But for Region, its fields are those of a transfer.Setup.
type Setup struct {
	Grid      grid.Grid
	Scheme    Scheme
	Kernel    spline.Kernel
	Layout    particles.Layout
	Density   float64
	Advection Advection
	Region    *Region // nil for the whole periodic grid
}

// A System is particles on a grid, with a scheme to transfer between them. It is not for use from two
// goroutines at once.
type System struct {
	*State
	scheme  Scheme
	rule    Advection
	drift   *particles.Field // what particles move with; V itself if the scheme allows
	respin  *lanes.Kernel    // nil unless the kernel's inertia varies
	started bool
	undo    undo
	group   snapshot
	stages  stages
	lent    [2]*grid.Field // Old and New while a hook runs
	meter   meter.Meter
}

// New seeds the grid with particles at rest.
func New(ctx context.Context, setup Setup) (*System, error) {
	g, scheme, width := setup.Grid, setup.Scheme, setup.Kernel.Width()
	if err := setup.check(); err != nil {
		return nil, err
	}
	span, err := newSpan(scheme.Modes, g.Dim(), width)
	if err != nil {
		return nil, fmt.Errorf("%v: %w", scheme, err)
	}
	basis, err := core.NewBasis(setup.Kernel, span.top, g.Dx())
	if err != nil {
		return nil, fmt.Errorf("%v: %w", scheme, err)
	}
	if err := setup.checkMemory(len(span.degrees)); err != nil {
		return nil, err
	}
	positions, err := setup.seed(ctx)
	if err != nil {
		return nil, err
	}
	c, err := core.New(ctx, g, width, positions)
	if err != nil {
		return nil, err
	}

	s := &State{
		grid: g, dim: g.Dim(), origin: g.Domain().Min, kernel: setup.Kernel, core: c, ctx: context.Background(),
		span: span, basis: basis, machine: lanes.Machine{Path: c.Path()},
		plain: c.Compile(basis, span.degrees[:1]), full: c.Compile(basis, span.degrees),
		old: grid.NewField(g), new: grid.NewField(g), gridMass: grid.NewField(g),
	}
	for range span.degrees {
		f := s.attach(particles.NewField(s.dim, c.Len()))
		s.modes, s.vectors = append(s.modes, f), append(s.vectors, s.onParticles(f))
	}
	s.projection = s.newProjection()
	region := setup.Region
	s.enter(region)
	s.mass = s.attach(particles.NewField(1, c.Len()))
	mass := math.Pow(g.Dx(), float64(s.dim)) * float64(g.Len()) / float64(c.Len())
	if setup.Density != 0 {
		mass *= setup.Density
	}
	if region != nil {
		mass = region.Mass
	}
	if !(mass > 1e-200 && mass < 1e200) {
		return nil, fmt.Errorf("a particle's mass would be %g; use units in which the domain and density are nearer to 1", mass)
	}
	s.birthMass = mass
	for p := range c.Len() {
		s.mass.Component(0)[p] = mass
	}

	sys := &System{State: s, scheme: scheme, rule: setup.Advection, drift: s.V(), respin: s.newRespin()}
	if scheme.ToParticles != nil || scheme.Move != nil {
		sys.drift = s.attach(particles.NewField(s.dim, c.Len()))
	}
	return sys, nil
}

func (setup Setup) check() error {
	switch {
	case setup.Scheme.err != nil:
		return setup.Scheme.err
	case setup.Grid.Dim() == 0:
		return errors.New("the grid is empty; make one with grid.New")
	case !(setup.Density >= 0) || math.IsInf(setup.Density, 0):
		return fmt.Errorf("the density is %g; it must be positive and finite", setup.Density)
	}
	return errors.Join(setup.Advection.Err(), setup.Layout.Err())
}

func (setup Setup) checkMemory(modes int) error {
	g, count := setup.Grid, setup.Layout.Count(setup.Grid)
	if region := setup.Region; region != nil {
		count = float64(len(region.Positions))
	}
	// Particles have their modes and a copy to undo a step. The grid has the
	// system's fields and a solver's. Hooks add a few of each.
	particleFields, gridFields := 2*modes, 6
	if setup.Scheme.hooked() {
		particleFields, gridFields = particleFields+3, gridFields+5
	}
	vector := 8 * float64(g.Dim())
	bytes := core.Bytes(g, setup.Kernel.Width(), count) + count*(40+vector*float64(particleFields)) + float64(g.Len())*vector*float64(gridFields)
	return check.Room(bytes, fmt.Sprintf("%v on a %v grid with %.3g particles", setup.Scheme, g, count), "use fewer cells, or fewer particles in a cell")
}

// Scheme returns the system's scheme.
func (s *System) Scheme() Scheme { return s.scheme }

// SetVelocity gives every particle the velocity of a field, and fits the scheme's modes to it.
func (s *System) SetVelocity(ctx context.Context, velocity func(x geom.Vec) geom.Vec, gradient func(x geom.Vec) geom.Mat) error {
	if velocity == nil {
		return errors.New("the velocity function is nil")
	}
	s.started = false
	if gradient == nil {
		gradient = func(x geom.Vec) geom.Mat { return geom.Jacobian(velocity, x, s.dim, 1e-4*s.grid.Dx()) }
	}
	var slopes [3]*particles.Field
	count := 0
	for axis := range s.dim {
		if slopes[axis] = s.Slope(axis); slopes[axis] != nil {
			count++
		}
	}
	if len(s.modes) > 1+count {
		if err := s.fitHigherModes(ctx, velocity); err != nil {
			return err
		}
	}
	for p := range s.Len() {
		if err := ctx.Err(); err != nil {
			return fmt.Errorf("setting the initial velocity stopped: %w", err)
		}
		x := s.Position(p)
		v := velocity(x)
		if !v.Finite() {
			return fmt.Errorf("the velocity at %v (particle %d) is %v; make the velocity function finite over the whole domain", x[:s.dim], s.ID(p), v[:s.dim])
		}
		s.V().SetAt(p, v)
		if count == 0 {
			continue
		}
		c := gradient(x)
		for axis, f := range slopes {
			if f == nil {
				continue
			}
			column := geom.Vec{c[0][axis], c[1][axis], c[2][axis]}
			if !column.Finite() {
				return fmt.Errorf("the velocity gradient at %v (particle %d) is not finite; make the velocity smooth and finite over the whole domain", x[:s.dim], s.ID(p))
			}
			f.SetAt(p, column)
		}
	}
	s.Constrain()
	return nil
}

// fitHigherModes takes the modes past the affine ones from the field's values on the grid.
func (s *System) fitHigherModes(ctx context.Context, velocity func(geom.Vec) geom.Vec) error {
	s.old.Fill(func(x geom.Vec) geom.Vec {
		if ctx.Err() != nil {
			return geom.Vec{}
		}
		return velocity(x)
	})
	if where, bad := s.notFiniteOnGrid(s.old); bad {
		return fmt.Errorf("the velocity at %v is not finite; make the velocity function finite over the whole domain", where)
	}
	s.reflect(s.old, s.gridMass.Zero(), true)
	s.core.Gather(ctx, s.full, s.vectors, s.onGrid(s.old))
	return nil
}

// Reset puts the particles at rest where they are, clears the grid and the scheme's own fields, and runs
// the scheme's Start hook.
func (s *System) Reset(ctx context.Context) error {
	s.started = false
	for _, f := range s.modes {
		f.Zero()
	}
	s.old.Zero()
	s.new.Zero()
	return s.startScheme(ctx)
}

func (s *System) startScheme(ctx context.Context) error {
	for _, k := range s.kept {
		k.field.Zero()
	}
	s.dt = 0
	return s.phase(ctx, func() { s.call(s.scheme.Start) })
}

// Fields returns the vector fields that particles carry from step to step: V, the other modes, then those
// that the scheme has asked Keep for so far.
func (s *System) Fields() []*particles.Field {
	fields := append([]*particles.Field(nil), s.modes...)
	for _, k := range s.kept {
		if k.field.Components() == s.dim {
			fields = append(fields, k.field)
		}
	}
	return fields
}

// String describes the system.
func (s *System) String() string {
	return fmt.Sprintf("%v, %v kernel, %d particles on a %v grid", s.scheme, s.kernel, s.Len(), s.grid)
}
