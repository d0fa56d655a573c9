package stokes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/progress"
	"piclab/sim/stokes/internal/elim"
	"piclab/sim/stokes/internal/fem"
	"piclab/sim/table"
)

// Setup says what to solve.
type Setup struct {
	Chip Chip
	// Cells is the number across the narrowest pipe: even, and 8 by default.
	Cells int
	// Viscosity is the dynamic one, 1 by default.
	Viscosity float64
	// Uncached does every block operation, even those that repeat. It shows what the cache saves.
	Uncached bool
}

// Stats says what a solver's work was.
type Stats struct {
	Unknowns                       int
	Components, Meshes             int     // pipes and joints, and the canonical meshes that they are made of
	Regular, Irregular, Separators int     // blocks: in pipes, in joints and chambers, and at the ends of pipes
	Tasks                          int     // each makes one dense matrix
	Operations                     int     // the matrix products and inverses in those tasks
	Flops                          float64 // in those tasks, about
	Bytes                          float64 // of the dense matrices at their peak, about
	// Assemble covers meshing and integration.
	Assemble, Plan, Eliminate time.Duration
}

// Table lists the figures.
func (s Stats) Table() table.Table {
	t := table.New("Cached block elimination", "quantity", "value")
	count := func(name string, n int) { t.Add(table.Text(name), table.Number(float64(n))) }
	measure := func(name string, v float64) { t.Add(table.Text(name), table.Rounded(v, 3)) }
	count("unknowns", s.Unknowns)
	count("pipes and joints", s.Components)
	count("canonical meshes", s.Meshes)
	count("regular blocks", s.Regular)
	count("irregular blocks", s.Irregular)
	count("separators", s.Separators)
	count("tasks", s.Tasks)
	count("matrix operations", s.Operations)
	measure("GFlop", s.Flops/1e9)
	measure("dense matrices (MB)", s.Bytes/1e6)
	measure("assembly (s)", s.Assemble.Seconds())
	measure("planning (s)", s.Plan.Seconds())
	measure("elimination (s)", s.Eliminate.Seconds())
	return t
}

// A Solver is a chip's eliminated system. Its methods may be called any number of times, from any goroutine.
type Solver struct {
	setup   Setup
	bounds  geom.Box
	stats   Stats
	model   *fem.Model
	factors *elim.Factors
}

// New is [NewContext] with no way to interrupt it.
func New(setup Setup) (*Solver, error) { return NewContext(context.Background(), setup) }

// NewContext checks a set-up, meshes it, and eliminates its system.
func NewContext(ctx context.Context, setup Setup) (*Solver, error) {
	start := time.Now()
	lap := func() time.Duration {
		before := start
		start = time.Now()
		return start.Sub(before)
	}
	setup.Cells, setup.Viscosity = cmp.Or(setup.Cells, 8), cmp.Or(setup.Viscosity, 1)
	setup.Chip.Pipes, setup.Chip.Ports = slices.Clone(setup.Chip.Pipes), slices.Clone(setup.Chip.Ports)
	if err := checkResolution(setup.Cells); err != nil {
		return nil, err
	}
	if !check.Positive(setup.Viscosity) {
		return nil, fmt.Errorf("the Viscosity is %g; make it positive", setup.Viscosity)
	}
	path, err := vec.Choose()
	if err != nil {
		return nil, err
	}
	l, err := setup.Chip.layOut(setup.Cells)
	if err != nil {
		return nil, err
	}
	if err := checkValues(setup.Chip.Ports); err != nil {
		return nil, err
	}
	if depth := setup.Chip.Depth; depth > 0 && depth < l.Cell*(1-1e-9) {
		progress.Warn(ctx, fmt.Sprintf("the chip's Depth is %.2g of a cell, so pressure drops may be up to 5%% too high; %.0f Cells or more resolve the side walls",
			depth/l.Cell, 2*math.Ceil(float64(setup.Cells)*l.Cell/depth/2-1e-9)))
	}
	var open []bool
	for _, p := range setup.Chip.Ports {
		open = append(open, p.Open)
	}
	m, err := fem.New(ctx, l, open, setup.Chip.Depth, setup.Viscosity)
	if err != nil {
		return nil, err
	}
	s := &Solver{setup: setup, model: m, bounds: walls(l).Bounds(), stats: Stats{
		Unknowns: m.System.Unknowns, Components: len(l.Pipes) + len(l.Joints), Meshes: m.Meshes,
		Regular: m.Regular, Irregular: m.Irregular, Separators: m.Separators, Assemble: lap(),
	}}
	s.bounds.Max[2] = setup.Chip.Depth
	plan, err := elim.NewPlan(ctx, &m.System, m.Order, !setup.Uncached)
	if err != nil {
		return nil, err
	}
	s.stats.Tasks, s.stats.Operations, s.stats.Flops, s.stats.Bytes, s.stats.Plan = plan.Tasks, plan.Operations, plan.Flops, plan.Bytes, lap()
	// Several threads keep a few more matrices alive than one does, and a solve has three vectors.
	what := fmt.Sprintf("at resolution %d the chip, whose largest block is in %s,", setup.Cells, m.Part(m.System.Largest()))
	if err := check.Room(1.1*plan.Bytes+3*8*float64(m.System.Length), what, fem.Cure); err != nil {
		return nil, err
	}
	if s.factors, err = plan.Execute(ctx, path); err != nil {
		if pivot, is := errors.AsType[elim.PivotError](err); is {
			return nil, fmt.Errorf("the elimination broke down in %s: %w", m.Part(pivot.Block), err)
		}
		return nil, err
	}
	s.stats.Eliminate = lap()
	return s, nil
}

func checkResolution(r int) error {
	const most = 1 << 20
	if r < 2 || r%2 != 0 || r > most {
		return fmt.Errorf("the number of Cells across a pipe is %d; make it even, from 2 to %d", r, most)
	}
	return nil
}

// Solve makes a solver, and solves once.
func Solve(ctx context.Context, setup Setup) (*Solution, error) {
	s, err := NewContext(ctx, setup)
	if err != nil {
		return nil, err
	}
	return s.Solve(ctx)
}

// Stats returns the size of the system, and the cost of eliminating it.
func (s *Solver) Stats() Stats { return s.stats }

// Table lists the solver's [Stats].
func (s *Solver) Table() table.Table {
	t := s.stats.Table()
	t.Title = s.String()
	return t
}

// String names the chip and the size of its system.
func (s *Solver) String() string {
	return fmt.Sprintf("%s in %dD at resolution %d, with %d unknowns", s.setup.Chip.name(), s.setup.Chip.dim(), s.setup.Cells, s.stats.Unknowns)
}

// Solve returns the flow for the values that the chip's ports have. A solution whose residual is not
// small is an error.
func (s *Solver) Solve(ctx context.Context) (*Solution, error) { return s.solve(ctx, nil, Fields{}) }

// SolveWith is [Solver.Solve] with other values at the ports that are named.
func (s *Solver) SolveWith(ctx context.Context, values map[string]float64) (*Solution, error) {
	return s.solve(ctx, values, Fields{})
}

// Fields are the general data of the equations div σ + Force = 0 and div u = Divergence, where
// σ = μ (∇u + ∇uᵀ) - p I. Any may be nil. They are called from one goroutine.
type Fields struct {
	Force      func(x geom.Vec) geom.Vec // on a unit volume
	Divergence func(x geom.Vec) float64
	// Velocity is that on the walls and the inlets, whose own flows are then not used.
	Velocity func(x geom.Vec) geom.Vec
	// Traction is σ times the outward normal on the outlets, whose own pressures are then not used.
	Traction func(x, normal geom.Vec) geom.Vec
}

// SolveFields is [Solver.Solve] with forces, sources, moving walls or tractions.
func (s *Solver) SolveFields(ctx context.Context, fields Fields) (*Solution, error) {
	return s.solve(ctx, nil, fields)
}

func (s *Solver) solve(ctx context.Context, values map[string]float64, f Fields) (*Solution, error) {
	setup := s.setup
	setup.Chip.Ports = slices.Clone(setup.Chip.Ports)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		k, err := setup.Chip.port(name)
		if err != nil {
			return nil, err
		}
		setup.Chip.Ports[k].Value = values[name]
	}
	if err := checkValues(setup.Chip.Ports); err != nil {
		return nil, err
	}
	drive := fem.Drive{Force: f.Force, Divergence: f.Divergence, Velocity: f.Velocity, Traction: f.Traction}
	for _, p := range setup.Chip.Ports {
		drive.Ports = append(drive.Ports, p.Value)
	}
	state, err := s.model.Load(ctx, drive)
	if err != nil {
		return nil, err
	}
	x, residual, err := s.factors.Solve(ctx, state.B)
	if err != nil {
		return nil, err
	}
	state.Take(x)
	return &Solution{setup: setup, fields: f, title: s.String(), bounds: s.bounds, stats: s.stats, state: state, residual: residual}, nil
}

func (c Chip) port(name string) (int, error) {
	var names []string
	for k, p := range c.Ports {
		if names = append(names, p.Name); p.Name == name {
			return k, nil
		}
	}
	return 0, fmt.Errorf("the chip has no port %q; it has %q", name, names)
}
