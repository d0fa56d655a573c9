package mac

import (
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/poisson"
	"piclab/sim/internal/pool"
	"piclab/sim/internal/room"
	"piclab/sim/particles"
	"piclab/sim/spline"
	"piclab/sim/transfer"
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

// A faceKind says what decides a face's velocity. Tests of it rely on the order.
type faceKind uint8

const (
	free      faceKind = iota // the flow
	outlet                    // the flow, with zero pressure on the face
	hidden                    // nothing: it is in a slip obstacle
	stuck                     // a no-slip obstacle
	given                     // a wall or an inlet
	evenGhost                 // its image
	oddGhost                  // its image and a wall
)

// A Solver is not for use from two goroutines at once.
type Solver struct {
	*Lattice
	Now  *State // after the last whole step
	next *State

	density, cellMass    float64
	viscosity, tolerance float64
	gravity              geom.Vec
	liquid, lookAhead    bool
	margin               int

	// A plain solver has none of these.
	kind      [3][]faceKind
	open      [3][]float64 // the share of a face that fluid can cross; zero for a ghost
	weight    [3][]float64 // see weighFaces
	walls     walls
	solids    solids
	surface   surface
	seeding   seeding
	chamberOf []int32
	chambers  []chamber
	sealed    int // chambers

	fft                 *poisson.Periodic // if that can do the projection
	pressure, diffusion *poisson.Multigrid
	matrix              *poisson.Matrix // scratch space for both
	prepared            bool            // pressure and weight are up to date, but for a surface
	rhs, change         []float64
	extra               *grid.Field
	extension           [3]extension

	// The phase that is running, and its arguments.
	sweep        sweep
	spreading    spreading
	field, force *grid.Field
	potential    []float64
	weights      [3][]float64
	factor       float64
	axis         int
}

// New returns a solver, and the region for its particles, which is nil if it is plain.
func New(ctx context.Context, setup Setup) (*Solver, *transfer.Region, error) {
	c, dim := setup.Case, setup.Grid.Dim()
	walled, err := walledAxes(c.Boundaries, dim)
	if err != nil {
		return nil, nil, err
	}
	s := &Solver{
		density: c.Density, cellMass: c.Density * math.Pow(setup.Grid.Dx(), float64(dim)), viscosity: c.Viscosity, tolerance: setup.Tolerance,
		gravity: c.Gravity, liquid: c.Liquid != nil, lookAhead: setup.LookAhead, margin: setup.Kernel.Width()/2 + 1,
	}
	if s.Lattice, err = newLattice(setup.Grid, walled, s.margin); err != nil {
		return nil, nil, err
	}
	periodic := Periodic(c)
	plain := periodic && c.Viscosity == 0 && !setup.Reseed
	if err := s.checkMemory(c, plain); err != nil {
		return nil, nil, err
	}
	s.sweep = sweep{solver: s, rows: s.rows(), perTask: pool.Chunks(4096, s.n[0])}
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
	region, err := s.seed(ctx, setup.Layout, c.Liquid)
	return s, region, err
}

// Periodic reports whether the fluid fills a periodic box.
func Periodic(c cases.Case) bool {
	return len(c.Boundaries) == 0 && len(c.Obstacles) == 0 && c.Liquid == nil
}

// Plain reports whether the flow is periodic, inviscid and not reseeded, so that a step
// is the force and an FFT.
func (s *Solver) Plain() bool { return s.chamberOf == nil }

func (s *Solver) checkMemory(c cases.Case, plain bool) error {
	cells := float64(s.Grid.Len())
	bytes := 24 * cells
	if !plain {
		bytes = 2*poisson.Bytes(s.dim, s.Grid.Len()) + cells*float64(100+60*s.dim)
	}
	return room.Check(bytes, fmt.Sprintf("the solver for %v on a %v grid", c, s.Inner), "use fewer cells")
}

func (s *Solver) build(ctx context.Context, setup Setup) error {
	c, cells := setup.Case, s.Grid.Len()
	for a := range s.dim {
		s.kind[a], s.open[a], s.weight[a] = make([]faceKind, cells), make([]float64, cells), make([]float64, cells)
		s.extension[a].mark = make([]byte, cells)
		for i := range cells {
			if s.holds(a, s.cell(i)) {
				s.open[a][i] = 1
			}
		}
	}
	if len(c.Obstacles) > 0 {
		if err := s.sampleSolids(ctx, c.Obstacles); err != nil {
			return err
		}
		s.cutFaces()
		if err := s.cutCells(); err != nil {
			return err
		}
	}
	if err := s.buildWalls(c.Boundaries); err != nil {
		return err
	}
	if err := s.setWalls(ctx, 0, 0); err != nil {
		return err
	}
	s.findChambers()
	s.Now, s.next = s.newState(), s.newState()
	s.seeding.reseed = setup.Reseed
	s.seeding.openings = slices.ContainsFunc(c.Boundaries, func(b cases.Boundary) bool { return b.Kind >= cases.Inlet })
	s.matrix, s.rhs = poisson.NewMatrix(s.dim, cells), make([]float64, cells)
	if s.fft == nil {
		s.pressure = poisson.NewMultigrid(s.dim, s.n)
	}
	if s.viscosity > 0 {
		s.diffusion, s.change = poisson.NewMultigrid(s.dim, s.n), make([]float64, cells)
	}
	if !s.liquid {
		return stopped(ctx, "setting up the solver")
	}
	s.extra = grid.NewField(s.Grid)
	s.surface = surface{
		capacity: make([]float64, cells), fill: make([]float64, cells), shift: make([]float64, cells),
		calm: [2][]bool{make([]bool, cells), make([]bool, cells)},
	}
	s.surface.tabulate(setup.Kernel, s.dim)
	return s.measureCapacity(ctx, setup.Kernel)
}

// run uses the pool unless the grid is too small to gain from it.
func (s *Solver) run(tasks int, job pool.Job) {
	if s.Grid.Len() < 4096 {
		pool.Serial(tasks, job)
	} else {
		pool.Run(tasks, job)
	}
}
