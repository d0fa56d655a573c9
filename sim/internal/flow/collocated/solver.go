package collocated

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/flow/mac"
	"piclab/sim/internal/numerics/poisson"
	"piclab/sim/internal/numerics/solve"
	"piclab/sim/internal/stepping/run"
)

// A Setup describes a solver. Its numbers have been checked, and have their defaults.
type Setup struct {
	mac.Setup
	Explicit bool
	Lambda   float64

	Hybrid    bool       // there are particles
	Threshold float64    // the share of a coefficient's mass with which they decide it
	Band      float64    // the depth of a liquid's particles, in cells; 0 for all of it
	Drift     bool       // a liquid's volume is not restored
	Within    geom.Shape // where they are kept in a fluid that fills the domain; nil for all of it
}

// A State is all that a solver keeps from one step to the next.
type State struct {
	U      *grid.Field // the coefficients; zero for one that reaches no fluid
	Values *grid.Field // the velocity at the cells' centres, carried a little way beyond the fluid
	// Level is the distance from the surface in cells, negative in the fluid.
	Level []float64
	Stats solve.Stats // of the pressure solve
	Speed float64     // the largest velocity component in the fluid or on a wall

	Energy, LumpedEnergy, Volume float64
	Work                         Work

	trusted   []bool // the coefficients that have enough fluid to go on with
	dt        float64
	potential []float64
	pressure  []float64 // the potential's mean in each cell
	residual  []float64 // Gᵀ U
	loads     []geom.Vec
	due       []float64

	// A liquid's volume, in cells, as it should be; how far it has flowed since it was last
	// restored; and the displacement that is to do that.
	target, travelled float64
	shift             *grid.Field
	shifted           bool
}

// Work sums up the steps since the solver was made.
type Work struct {
	Newton                                   Counts
	Steps, FitIterations, PressureIterations int
	Advection, Fit, Assembly, Projection     time.Duration
}

// A Solver is not for use from two goroutines at once.
type Solver struct {
	*mac.Domain
	Centered grid.Grid // the lattice, with its values at the cells' centres
	Now      *State    // after the last whole step
	next     *State

	*geometry
	setup      Setup
	advector   *Advector
	projection *projection
	liquid     *liquid // nil if the fluid fills the domain
	zones      []mac.Zone
	fed        bool // the case has an inlet
	prepared   bool // the projection is for these outlets
	cellVolume float64
	share      []float64 // of each cell that is fluid, by a liquid's particles
	toCells    *stencils // from nodes

	carrier *grid.Field // a velocity, extended beyond the fluid
	known   []bool      // where it has been
	taken   []bool      // the coefficients that advection does not decide

	// The arguments and results of the phase that is running.
	particles, mass, force *grid.Field
	sums                   []lineSums
	sweep                  sweep[*Solver]
}

// leastCells keeps a stencil from meeting itself round the domain, or a second wall.
const leastCells = 4

// New returns a solver, and the region for its particles.
func New(ctx context.Context, setup Setup) (*Solver, *system.Region, error) {
	c, dim, n := setup.Case, setup.Grid.Dim(), setup.Grid.Cells()
	if slices.Min(n[:dim]) < leastCells {
		return nil, nil, fmt.Errorf("the grid has %v cells along its axes, and the collocated solver needs %d along each; use more cells", n[:dim], leastCells)
	}
	cells := 1
	for _, count := range n[:dim] {
		cells *= count + 4
	}
	if err := check.Room(2*poisson.Bytes(dim, cells)+float64(cells)*float64(260+180*dim),
		fmt.Sprintf("the collocated solver for %v on %v cells", c, n[:dim]), "use fewer cells"); err != nil {
		return nil, nil, err
	}
	domain, err := mac.NewDomain(ctx, setup.Setup)
	if err != nil {
		return nil, nil, err
	}
	s := &Solver{Domain: domain, setup: setup, cellVolume: math.Pow(setup.Grid.Dx(), float64(dim))}
	if s.Centered, err = grid.New(domain.Grid.Domain(), domain.Grid.Cells()[0], grid.Centered); err != nil {
		return nil, nil, err
	}
	lo, hi := domain.Bounds()
	s.advector = NewAdvector(s.Centered, lo, hi, setup.Explicit)
	if s.geometry, err = newGeometry(ctx, s.advector.mesh, domain); err != nil {
		return nil, nil, err
	}
	for a := range dim {
		if s.walled[a] {
			s.advector.least[a], s.advector.most[a] = float64(lo[a]), float64(hi[a])
		}
	}
	s.fed = slices.ContainsFunc(c.Boundaries, func(b cases.Boundary) bool { return b.Kind == cases.Inlet })
	s.projection, s.toCells = newProjection(s.geometry, s.Centered), s.uniform(-1, [4]float64{0, 0.5, 0.5})
	s.carrier, s.known, s.sums = grid.NewField(s.Centered), make([]bool, s.cells), make([]lineSums, s.lines)
	s.share, s.taken = s.projection.fill, make([]bool, s.cells)
	s.Now, s.next = s.newState(), s.newState()
	region, err := s.seed(ctx)
	return s, region, err
}

func (s *Solver) cellMass() float64 { return s.setup.Case.Density * s.cellVolume }

func (s *Solver) newState() *State {
	unknowns := s.cells + len(s.patches)
	state := &State{
		U: grid.NewField(s.Centered), Values: grid.NewField(s.Centered), Level: make([]float64, s.cells), trusted: make([]bool, s.cells),
		potential: make([]float64, unknowns), pressure: make([]float64, s.cells), residual: make([]float64, unknowns),
		loads: make([]geom.Vec, len(s.setup.Case.Obstacles)),
	}
	if s.setup.Case.Liquid != nil {
		state.shift = grid.NewField(s.Centered)
	}
	if s.setup.Hybrid && s.setup.Within == nil {
		state.due = s.NewDue()
	}
	for i, room := range s.room {
		if state.Level[i] = -mac.Band; room == 0 {
			state.Level[i] = mac.Band
		}
	}
	return state
}

// seed lays the particles, in the band or the shape if there is one.
func (s *Solver) seed(ctx context.Context) (*system.Region, error) {
	if !s.setup.Hybrid {
		return &system.Region{Mass: s.cellMass()}, nil
	}
	region, err := s.Seed(ctx, s.setup.Layout, s.setup.Case.Liquid)
	if err != nil {
		return nil, err
	}
	var keep func(cell int) bool
	switch {
	case s.setup.Case.Liquid != nil:
		s.liquid, s.zones, s.share = newLiquid(s.mesh, s.setup.Band), make([]mac.Zone, s.cells), make([]float64, s.cells)
		err = s.startLiquid(ctx, region.Positions)
		keep = func(cell int) bool { return s.setup.Band == 0 || s.next.Level[cell] >= -s.setup.Band }
	case s.setup.Within != nil:
		err = s.markWithin(ctx)
		keep = func(cell int) bool { return s.zones[cell] == mac.Fill }
	default:
		return region, nil
	}
	region.Positions = slices.DeleteFunc(region.Positions, func(x geom.Vec) bool { return !keep(s.index([3]int{int(x[0]), int(x[1]), int(x[2])})) })
	return region, err
}

func (s *Solver) markWithin(ctx context.Context) error {
	s.zones = make([]mac.Zone, s.cells)
	within, err := s.Sample(ctx, s.setup.Within, "the method's Within")
	for _, cell := range within {
		s.zones[cell] = mac.Fill
	}
	return err
}

// Start fits the coefficients to a velocity in the fluid, which must be finite, or takes them from
// the particles at x where those have put enough mass. It does not project them. u gets the result.
func (s *Solver) Start(ctx context.Context, velocity func(place geom.Vec) geom.Vec, x [3][]float64, u, mass *grid.Field) error {
	if s.liquid != nil {
		s.liquid.count = s.Count(x)
	}
	s.projection.readWalls()
	s.projection.prepare(s.next.Level)
	s.prepared, s.particles, s.mass = true, u, mass
	w, from := componentsOf(s.next.U), componentsOf(u)
	for i := range s.cells {
		if err := run.Stopped(ctx, "setting the initial velocity"); err != nil {
			return err
		}
		switch x := s.centre(s.cell(i)); {
		case s.covered(i):
			w.set(i, from.at(i))
			s.known[i] = true
		case s.projection.fill[i] > 0 && !s.InSolid(x):
			place := s.Place(x)
			v := velocity(place)
			if !v.Finite() {
				return fmt.Errorf("the velocity at %.4g is %v; make the velocity function finite over the whole domain", place[:s.dim], v[:s.dim])
			}
			w.set(i, v)
			s.known[i] = true
		}
	}
	for a := range s.dim { // in this order, the corners follow from the edges
		for _, p := range s.projection.pairs {
			if second := 2*p.inner - p.ghost; p.axis == a && !s.known[p.ghost] && s.known[p.inner] && s.known[second] {
				w.set(p.ghost, w.at(p.inner).Scale(2).Sub(w.at(second)))
				s.known[p.ghost] = true
			}
		}
	}
	s.Extend(s.next.U, s.known, 3*s.dim)
	s.cast()
	if _, err := s.advector.Fit(ctx, s.next.U, 1, 0); err != nil {
		return fmt.Errorf("fitting the initial velocity: %w", err)
	}
	s.sweep.run(s, s.lines, s.n[0], (*Solver).takeLine)
	s.projection.work.Set(s.next.U)
	s.projection.converge(s.next.residual, componentsOf(s.projection.work))
	s.finish(u)
	s.next.target = s.next.Volume / s.cellVolume
	s.Commit()
	return nil
}
