package mac

import (
	"context"
	"fmt"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/numerics/poisson"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/particles"
	"piclab/sim/spline"
)

// A Setup describes a solver. Its numbers have been checked, and have their defaults.
type Setup struct {
	Case      cases.Case
	Grid      grid.Grid // of the domain
	Kernel    spline.Kernel
	Layout    particles.Layout
	Tolerance float64
	Reseed    bool
	LookAhead bool // particles move by a Runge-Kutta rule
}

// A Solver is not for use from two goroutines at once.
type Solver struct {
	*Domain
	Now  *State // after the last whole step
	next *State

	density              float64
	viscosity, tolerance float64
	gravity              geom.Vec
	liquid, lookAhead    bool

	// A plain solver has none of these.
	weight  [3][]float64 // see weighFaces
	surface surface

	fft                 *poisson.Periodic // if that can do the projection
	pressure, diffusion *poisson.Multigrid
	matrix              *poisson.Matrix // scratch space for both
	rhs, change         []float64
	extra               *grid.Field

	// The phase that is running, and its arguments.
	sweep             sweep
	field, force      *grid.Field
	potential, scaled []float64
	weights           [3][]float64
	factor            float64
	axis              int
}

// New returns a solver, and the region for its particles, which is nil if it is plain.
func New(ctx context.Context, setup Setup) (*Solver, *system.Region, error) {
	c := setup.Case
	domain, err := newDomain(setup)
	if err != nil {
		return nil, nil, err
	}
	s := &Solver{
		Domain: domain, density: c.Density, viscosity: c.KinematicViscosity, tolerance: setup.Tolerance,
		gravity: c.Gravity, liquid: c.Liquid != nil, lookAhead: setup.LookAhead,
	}
	periodic := Periodic(c)
	plain := periodic && c.KinematicViscosity == 0 && !setup.Reseed
	if err := s.checkMemory(c, plain); err != nil {
		return nil, nil, err
	}
	s.sweep = sweep{solver: s, rows: s.lines, perTask: pool.Chunks(4096, s.n[0])}
	if periodic {
		if s.fft, err = poisson.NewPeriodic(s.Grid); err != nil {
			return nil, nil, err
		}
	}
	if plain {
		s.Now, s.next = &State{}, &State{}
		return s, nil, nil
	}
	if err := s.build(ctx, setup); err != nil {
		return nil, nil, err
	}
	region, err := s.Seed(ctx, setup.Layout, c.Liquid)
	if err != nil {
		return nil, nil, err
	}
	s.mirrorRegion(region)
	return s, region, nil
}

// mirrorRegion gives a region the MAC grid's walls, and the faces that obstacles hide.
func (s *Solver) mirrorRegion(region *system.Region) {
	region.Reflect = s.Reflect
	for a := 0; a < s.dim && s.solids.level != nil; a++ {
		region.Hidden[a] = make([]bool, s.Grid.Len())
		for i, kind := range s.kind[a] {
			region.Hidden[a][i] = kind == hidden
		}
		for _, g := range s.walls.ghosts[a] {
			region.Hidden[a][g.at] = region.Hidden[a][g.image]
		}
	}
}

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
	if s.fft == nil {
		s.pressure = poisson.NewMultigrid(s.dim, s.n)
	}
	if s.viscosity > 0 {
		s.diffusion, s.change = poisson.NewMultigrid(s.dim, s.n), make([]float64, cells)
	}
	if !s.liquid {
		return run.Stopped(ctx, "setting up the solver")
	}
	s.extra = grid.NewField(s.Grid)
	s.surface = surface{
		capacity: make([]float64, cells), fill: make([]float64, cells), shift: make([]float64, cells),
		calm: [2][]bool{make([]bool, cells), make([]bool, cells)},
	}
	s.surface.tabulate(setup.Kernel, s.dim)
	return s.measureCapacity(ctx, setup.Kernel)
}
