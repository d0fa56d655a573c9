package transfer

import (
	"context"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/internal/engine/system"
	"piclab/sim/particles"
	"piclab/sim/spline"
)

// A Setup describes a [System].
type Setup struct {
	Grid    grid.Grid
	Scheme  Scheme
	Kernel  spline.Kernel    // quadratic by default
	Layout  particles.Layout // Regular(2) by default
	Density float64          // 1 by default; particles share the domain's mass equally
	// Advection is the rule by which a step moves the particles: Euler by default. They keep
	// whatever the scheme's Move adds to the interpolated grid velocity.
	Advection Advection
}

// A System is particles on a grid, with a scheme to transfer between them. It is
// not for use from two goroutines at once.
//
// Give the particles a velocity, call [System.Start], then [System.Step].
type System struct {
	*State
	system *system.System
	scheme Scheme
}

// New seeds the grid with particles at rest.
func New(setup Setup) (*System, error) { return NewContext(context.Background(), setup) }

// NewContext is [New] for set-ups so large that one may want to interrupt them.
func NewContext(ctx context.Context, setup Setup) (*System, error) {
	s := setup.Scheme
	hooks := system.Hooks[State]{Start: s.Start, ToGrid: s.ToGrid, ToParticles: s.ToParticles, Move: s.Move}
	scheme := hooks.Scheme(s.Name, s.Err(), func(inside *system.State) *State { return (*State)(inside) })
	for _, mode := range s.Modes {
		scheme.Modes = append(scheme.Modes, system.Mode(mode))
	}
	sys, err := system.New(ctx, system.Setup{
		Grid: setup.Grid, Scheme: scheme, Kernel: setup.Kernel, Layout: setup.Layout,
		Density: setup.Density, Advection: system.Advection(setup.Advection),
	})
	if err != nil {
		return nil, err
	}
	return &System{(*State)(sys.State), sys, s}, nil
}

// Scheme returns the system's scheme.
func (s *System) Scheme() Scheme { return s.scheme }

// SetVelocity gives every particle the velocity of a field, and fits the scheme's
// modes to it. Slopes come from gradient, or from central differences if that is
// nil. The functions are called on this goroutine. Call Start afterwards.
func (s *System) SetVelocity(ctx context.Context, velocity func(x geom.Vec) geom.Vec, gradient func(x geom.Vec) geom.Mat) error {
	return s.system.SetVelocity(ctx, velocity, gradient)
}

// String describes the system.
func (s *System) String() string { return s.system.String() }

// Start readies the system for its first step, once the particles have their
// velocity. On return Old and New both hold that velocity's transfer to the grid.
func (s *System) Start(ctx context.Context) error { return s.system.Start(ctx) }

// Step moves the particles by dt, transfers to the grid, calls update to change
// New in place, and transfers back (Ding 2019, §3.2.4). update may be nil.
//
// A step happens whole or not at all. If it fails, ctx is cancelled or a callback
// panics, the particles and New are as they were before it.
func (s *System) Step(ctx context.Context, dt float64, update func(velocity *grid.Field) error) error {
	return s.system.Step(ctx, dt, update)
}

// ToGrid runs the scheme's transfer to the grid, and copies Old into New.
func (s *System) ToGrid(ctx context.Context) error { return s.system.ToGrid(ctx) }

// ToParticles runs the scheme's transfer to the particles, from Old and New.
func (s *System) ToParticles(ctx context.Context) error { return s.system.ToParticles(ctx) }

// CodePath names the inner loops that new systems use: "avx512", "avx2" or
// "portable". It is the fastest that the processor runs, unless the environment
// variable PICLAB_SIMD names another; if that one cannot run, it is "".
func CodePath() string {
	path, err := vec.Choose()
	if err != nil {
		return ""
	}
	return path.Name()
}
