package mpm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/core"
	"piclab/sim/internal/describe"
	"piclab/sim/internal/fem"
	"piclab/sim/internal/inner"
	"piclab/sim/internal/lanes"
	"piclab/sim/internal/law"
	"piclab/sim/internal/room"
	"piclab/sim/internal/run"
	"piclab/sim/internal/sparse"
	"piclab/sim/material"
	"piclab/sim/particles"
	"piclab/sim/solver"
	"piclab/sim/transfer"
)

// A Sim is a running simulation. It is not for use from two goroutines at once.
type Sim struct {
	given, setup Setup // as the user wrote it, and with its defaults
	dim          int
	dx           float64
	grid         grid.Grid
	stencil      stencil

	system  *transfer.System
	parts   inner.Parts
	core    *core.Core
	tiles   *core.Tiles
	machine lanes.Machine
	loop    run.Loop

	kinds     []kind // the bodies, then the emitters
	classes   []int  // for each, the first kind that is computed in the same way
	nozzles   []nozzle
	obstacles []obstacle
	traits

	// What particles carry beyond the scheme's fields.
	deformation [3]*particles.Field // the rows of F, the elastic deformation gradient
	plastic     *particles.Field    // the volume ratio that is not in F; nil if no material yields
	history     []*particles.Field

	forces   []force
	meshes   *meshes  // one of them, or nil
	tension  *tension // likewise
	blades   *blades  // nil if there are none
	attempt  attempt
	heaviest float64 // particle
	passes   passes
	nodes    nodes
	contacts contacts
	newton   *newton // nil if steps are explicit
	limits   limits
	marks    []float64 // a number for each particle, with which a pass points at one

	// The step in hand: its length, and how far into it forces are taken.
	dt, ahead float64

	clock
	loads   []load
	records run.Recorder
	warned  struct{ marginal, unconverged, plastic, strides bool }
}

// traits are what decides how a step is taken.
type traits struct {
	sloped  bool // the scheme has slopes
	plain   bool // it has no hooks and no higher modes, so its transfers can be fused with the rest
	fused   bool // momentum and stress go to the grid together
	viscous bool
	vetted  bool // every material is built in
	moving  bool // some obstacle is
}

// A clock is what a whole step changes, beyond the particles.
type clock struct {
	time   float64
	steps  int
	budget budget
	share  float64 // of the CFL step that is taken: less than 1 after one has failed
	solve  solver.Solve
}

// A kind is the particles of a body or of an emitter.
type kind struct {
	name     string
	material material.Material
	tension  float64
	dilates  bool // steps change only its volume, by the divergence
	law      *law.Law
	elements *elements // nil unless forces come from a mesh
	late     batch     // the particles of a body that has a From
}

// New seeds the bodies with particles.
func New(setup Setup) (*Sim, error) { return NewContext(context.Background(), setup) }

// NewContext is [New] for set-ups so large that one may want to interrupt them.
func NewContext(ctx context.Context, setup Setup) (*Sim, error) {
	if err := setup.check(); err != nil {
		return nil, err
	}
	setup.Bodies, setup.Obstacles, setup.Emitters = slices.Clone(setup.Bodies), slices.Clone(setup.Obstacles), slices.Clone(setup.Emitters)
	setup.Scheme, setup.Integrator = setup.filled().Scheme, setup.filled().Integrator
	s := &Sim{given: setup, setup: setup.filled(), dim: setup.Domain.Dim(), tiles: core.NewTiles(), clock: clock{share: 1}}
	for _, stage := range []func(context.Context) error{s.bind, s.recordMaterials, s.populate, s.sharpen, s.start} {
		if err := stage(ctx); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// bind makes the grid, and a system with no particles on it.
func (s *Sim) bind(ctx context.Context) (err error) {
	setup := &s.setup
	if setup.hasTension() {
		s.tiles.Halo = halo
	}
	if err = sparse.Lay(&s.grid, setup.Domain, setup.Cells, s.tiles); err != nil {
		return err
	}
	s.dx = s.grid.Dx()
	if s.system, err = transfer.NewContext(ctx, inner.Within(transfer.Setup{Grid: s.grid, Scheme: setup.Scheme, Kernel: setup.Kernel}, &inner.Region{Mass: 1})); err != nil {
		return err
	}
	s.parts = inner.Open(s.system)
	s.core = s.parts.Core()
	s.machine.Path = s.core.Path()
	for axis := range s.dim {
		s.sloped = s.sloped || s.system.Slope(axis) != nil
	}
	s.plain = s.parts.Affine() && !hooked(setup.Scheme)
	if s.stencil, err = newStencil(setup.Kernel, setup.Method, s.sloped, s.dx); err != nil {
		return err
	}
	s.obstacles, err = newObstacles(*setup)
	s.moving = slices.ContainsFunc(s.obstacles, func(o obstacle) bool { return o.Motion != nil })
	s.loads, s.contacts.loads = make([]load, len(s.obstacles)), make([]load, len(s.obstacles))
	s.contacts.fixed = map[[3]int][]contact{}
	s.loop = run.Loop{Noun: "simulation", Clock: s, Even: setup.CFL > 0, Advance: s.advance}
	if setup.OnStep != nil {
		s.loop.OnStep = func() error { return setup.OnStep(s) }
	}
	return err
}

func (s *Sim) recordMaterials(context.Context) error {
	for i, b := range s.setup.Bodies {
		s.kinds = append(s.kinds, kind{name: describe.Item("body", i, b.Name), material: b.Material, tension: b.Tension})
	}
	for i, e := range s.setup.Emitters {
		s.kinds = append(s.kinds, kind{name: describe.Item("emitter", i, e.Name), material: e.Material, tension: e.Tension})
	}
	for a := range s.dim {
		s.deformation[a] = s.parts.Attach(s.dim)
	}
	s.vetted = true
	first := map[string]int{}
	for i := range s.kinds {
		k := &s.kinds[i]
		m := &k.material
		meshed := i < len(s.setup.Bodies) && s.setup.Bodies[i].hasMesh()
		err := errors.Join(m.Err(), s.checkTension(k, meshed))
		if err == nil {
			k.law, err = law.Record(s.dim, len(m.History), m.Energy, m.Return)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", k.name, err)
		}
		k.dilates = s.setup.Integrator == solver.BackwardEuler() && k.law.Liquid()
		key := fmt.Sprint(m.Density, m.Viscosity, meshed, k.tension > 0, k.law.Key())
		if _, seen := first[key]; !seen {
			first[key] = i
		}
		s.classes, m.History = append(s.classes, first[key]), slices.Clone(m.History)
		s.viscous, s.vetted = s.viscous || m.Viscosity > 0, s.vetted && law.BuiltIn(m.Energy, m.Return)
		for len(s.history) < len(m.History) {
			s.history = append(s.history, s.parts.Attach(1))
		}
		if k.law.Plastic && s.plastic == nil {
			s.plastic = s.parts.Attach(1)
		}
	}
	s.fused = s.plain && s.setup.Integrator == solver.SymplecticEuler() && !s.viscous && !s.stencil.kinked
	return nil
}

func (s *Sim) populate(ctx context.Context) (err error) {
	batches, lightest, count := make([]batch, len(s.kinds)), math.Inf(1), 0
	for i, b := range s.setup.Bodies {
		if batches[i], s.kinds[i].elements, err = s.seed(ctx, b); err == nil {
			err = s.checkRoom(float64(count + len(batches[i].x)))
		}
		if err != nil {
			return fmt.Errorf("%s: %w", s.kinds[i].name, err)
		}
		if e := s.kinds[i].elements; e != nil {
			e.firstID = count
		}
		s.heaviest = max(s.heaviest, slices.Max(batches[i].mass))
		if lightest = min(lightest, slices.Min(batches[i].mass)); b.From > 0 {
			s.kinds[i].late, batches[i] = batches[i], batch{}
		}
		count += len(batches[i].x)
	}
	for i, e := range s.setup.Emitters {
		n, err := s.newNozzle(e)
		if err != nil {
			return fmt.Errorf("%s: %w", s.kinds[len(s.setup.Bodies)+i].name, err)
		}
		s.nozzles, lightest, s.heaviest = append(s.nozzles, n), min(lightest, n.mass), max(s.heaviest, n.mass)
	}
	s.tiles.Empty = 2e-16 * lightest // a few times the rounding of a weight
	return s.add(ctx, batches)
}

// checkRoom refuses more particles than fit.
func (s *Sim) checkRoom(more float64) error {
	const cure = "use fewer cells, or fewer particles in a cell"
	what := fmt.Sprintf("a simulation of %.3g particles or more", float64(s.Len())+more)
	arrays := s.dim*(s.dim+2+len(s.parts.Fields())) + len(s.history) + 16
	if hooked(s.setup.Scheme) {
		arrays += s.dim * (len(s.parts.Fields()) + 3)
	}
	if s.setup.Integrator.Implicit() {
		arrays += fem.HessianLen(s.dim)
	}
	if s.setup.hasTension() {
		arrays += 3
	}
	if len(s.setup.Blades) > 0 {
		arrays += s.dim*(s.dim+1) + 3
	}
	growth := more
	if s.Len()+int(min(more, particles.MaxCount)) > cap(s.system.Mass().Component(0)) {
		growth += float64(s.Len()) / 4
	}
	if err := room.Check(8*float64(arrays)*growth, what, cure); err != nil {
		return err
	}
	if float64(s.Len())+more > particles.MaxCount {
		return fmt.Errorf("%s passes the limit of %d; %s", what, particles.MaxCount, cure)
	}
	return nil
}

// add appends particles, by kind. It can fail only for those of a body.
func (s *Sim) add(ctx context.Context, batches []batch) error {
	p, positions := s.Len(), make([][]geom.Vec, len(batches))
	for kind, b := range batches {
		if positions[kind] = b.x; s.kinds[kind].elements == nil {
			s.stencil.avoidKinks(b.x, s.dim)
		}
	}
	s.parts.Append(positions)
	slopes := [3]*particles.Field{s.system.Slope(0), s.system.Slope(1), s.system.Slope(2)}
	for kind, b := range batches {
		for i := range b.x {
			v, C, err := b.motion(i)
			if err == nil {
				err = run.Stopped(ctx, "the simulation")
			}
			if err != nil {
				return fmt.Errorf("%s: %w", s.kinds[kind].name, err)
			}
			s.system.Mass().Component(0)[p] = b.massOf(i)
			s.system.V().SetAt(p, v)
			for a := range s.dim {
				if s.deformation[a].SetAt(p, b.F[a]); slopes[a] != nil {
					slopes[a].SetAt(p, geom.Vec{C[0][a], C[1][a], C[2][a]})
				}
			}
			for k, variable := range s.kinds[kind].material.History {
				s.history[k].Component(0)[p] = variable.Initial
			}
			if s.plastic != nil {
				s.plastic.Component(0)[p] = 1
			}
			s.budget.supply(b.massOf(i) * v.Dot(v) / 2)
			p++
		}
	}
	s.parts.Constrain()
	return nil
}

func (s *Sim) start(ctx context.Context) error {
	s.describePasses()
	s.describeNodes()
	s.describeLimits()
	s.attempt.run = s.try
	if s.forces = []force{s.newStress()}; slices.ContainsFunc(s.kinds, func(k kind) bool { return k.elements != nil }) {
		s.meshes = s.newMeshes()
		s.forces = append(s.forces, s.meshes)
	}
	if s.setup.hasTension() {
		s.tension = s.newTension()
		s.forces = append(s.forces, s.tension)
	}
	if s.setup.Integrator.Implicit() {
		s.newton = &newton{Sim: s}
	}
	if err := s.settle(); err != nil {
		return err
	}
	if err := s.system.Start(ctx); err != nil {
		return err
	}
	if s.tension != nil {
		if err := s.tension.measure(ctx); err != nil {
			return err
		}
	}
	totals := s.Totals()
	if 0*totals.Elastic != 0 || math.IsNaN(s.limits.stable) {
		return s.explainNotFinite()
	}
	s.budget = budget{supplied: totals.Kinetic, peak: totals.Kinetic, stored: totals.Elastic + totals.Surface}
	s.records.Every = s.setup.Record
	s.records.Note(s)
	if s.setup.CFL == 0 {
		return s.checkDt(context.Background(), s.setup.Dt, false)
	}
	return nil
}

// settle readies the particles for a step, after they have moved or grown in number.
func (s *Sim) settle() error {
	if s.core.Scattered() {
		if err := s.parts.Regroup(); err != nil {
			return err
		}
	}
	if s.tension != nil {
		s.tension.sampled = false
		s.tension.sampleScale()
	}
	s.survey()
	return nil
}

// resettle tries again, if memory ran out after the last step.
func (s *Sim) resettle() error {
	if !s.core.Scattered() {
		return nil
	}
	return s.settle()
}

// Step advances the simulation by one time step. A step that fails or is interrupted leaves it as
// it was.
func (s *Sim) Step(ctx context.Context) error { return s.loop.Step(ctx) }

// RunUntil steps to time t, shortening steps to land on it. If it returns an error, the simulation
// is at its last whole step.
func (s *Sim) RunUntil(ctx context.Context, t float64) error {
	return s.loop.RunUntil(ctx, t, fmt.Sprintf("%v, %v, %d particles", s.setup.Method, s.setup.Scheme, s.Len()))
}

// place turns a position in cells into the user's units.
func (s *Sim) place(x geom.Vec) geom.Vec { return x.Scale(s.dx).Add(s.setup.Domain.Min) }

func (s *Sim) format(place geom.Vec) string { return fmt.Sprintf("%.4g", slices.Clone(place[:s.dim])) }

func (s *Sim) bounds() string {
	return "which runs from " + s.format(s.setup.Domain.Min) + " to " + s.format(s.setup.Domain.Max)
}

// kindAt returns that of the particle at an index.
func (s *Sim) kindAt(p int) *kind {
	return &s.kinds[s.tiles.List[slices.IndexFunc(s.tiles.List, func(t core.Tile) bool { return p < t.Hi })].Kind]
}

// name describes the particle at an index.
func (s *Sim) name(p int) string {
	k := s.kindAt(p)
	return fmt.Sprintf("particle %d of %s (%v, at %s)", s.system.ID(p), k.name, k.material, s.format(s.system.Position(p)))
}
