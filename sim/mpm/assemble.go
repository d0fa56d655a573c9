package mpm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/force"
	"piclab/sim/internal/solid/meshes"
	"piclab/sim/internal/solid/obstacle"
	"piclab/sim/internal/solid/source"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/solid/stress"
	"piclab/sim/internal/solid/tension"
	"piclab/sim/internal/solid/volume"
	"piclab/sim/internal/stepping/describe"
)

// An assembly turns a set-up, with its defaults, into the state of package step.
type assembly struct {
	*step.State
	setup Setup
	last  *stage // nil for a simulation that starts afresh

	batches      []step.Batch // by kind: the particles that are there at the start
	layoutVolume float64      // of a particle of the last Shape, before any was trimmed
	late         []source.Late
	nozzles      []source.Nozzle
	meshes       []*meshes.Body
	loads        []force.Load
	obstacles    *obstacle.Set
	averaging    *volume.Averaging
}

// assemble seeds the particles and plugs in the parts of the step, in the order in which they act.
func assemble(ctx context.Context, setup Setup, last *Sim) (*step.State, error) {
	s, err := step.New(ctx, setup.method(), setup.kinds())
	if err != nil {
		return nil, err
	}
	a := &assembly{State: s, setup: setup}
	if last != nil {
		if err := a.follow(ctx, last); err != nil {
			return nil, err
		}
	}
	if err := a.seedAll(ctx); err != nil {
		return nil, err
	}
	source.Add(s, a.nozzles, a.late)
	source.AddSinks(s, setup.Sinks, func(kind int) bool {
		return s.Kinds[kind].Meshed || kind < len(setup.Bodies) && len(setup.Bodies[kind].Loads) > 0
	})
	if err := a.addObstacles(); err != nil {
		return nil, err
	}
	force.AddGravity(s, setup.Gravity)
	volume.WarnOfMeshes(ctx, s)
	a.averaging = volume.Add(s)
	a.averaging.Avoid(a.obstacles.Solids)
	stress.Add(s, a.averaging)
	meshes.Add(s, a.meshes)
	for _, add := range []func() error{a.addForces, a.addContact, a.addTension, a.addBlades} {
		if err := add(); err != nil {
			return nil, err
		}
	}
	if err := s.CheckRoom(float64(a.count())); err != nil { // with what the parts carry
		return nil, err
	}
	return s, s.Add(ctx, a.batches)
}

func (s Setup) method() step.Method {
	m := step.Method{
		Domain: s.Domain, Cells: s.Cells, Edges: s.edges(), Textbook: s.Plain,
		Scheme: s.Scheme, Kernel: s.Kernel, Classic: s.Method == Classic, Integrator: s.Integrator, SecondOrder: s.SecondOrder,
		MaxDt: s.Dt, CFL: s.CFL, Tolerance: s.Tolerance, StopNewtonAfter: s.StopNewtonAfter,
	}
	if s.hasTension() {
		m.Halo = tension.Halo
	}
	return m
}

// kinds lists the bodies, and then the emitters.
func (s Setup) kinds() (kinds []step.Kind) {
	for i, b := range s.Bodies {
		kinds = append(kinds, step.Kind{
			Name: describe.Item("body", i, b.Name), Material: b.Material, F: b.deformation(s.Domain.Dim()), Meshed: b.hasMesh(),
		})
	}
	for i, e := range s.Emitters {
		kinds = append(kinds, step.Kind{Name: describe.Item("emitter", i, e.Name), Material: e.Material, F: geom.Identity()})
	}
	return kinds
}

// count returns the number of particles that have been seeded for the start.
func (a *assembly) count() (n int) {
	for _, b := range a.batches {
		n += len(b.X)
	}
	return n
}

// seedAll makes the particles of the bodies, and the layers of the emitters.
func (a *assembly) seedAll(ctx context.Context) error {
	a.batches = make([]step.Batch, len(a.Kinds))
	lightest, heaviest := math.Inf(1), 0.0
	for kind := range a.Kinds {
		seed := a.seedBody
		if kind >= len(a.setup.Bodies) {
			seed = a.seedEmitter
		}
		masses, err := seed(ctx, kind)
		if err != nil {
			return fmt.Errorf("%s: %w", a.Kinds[kind].Name, err)
		}
		for _, m := range slices.Concat(masses, a.batches[kind].Masses) {
			lightest, heaviest = min(lightest, m), max(heaviest, m)
		}
	}
	a.SetMassRange(lightest, heaviest)
	return nil
}

// seedBody returns the masses that its particles have.
func (a *assembly) seedBody(ctx context.Context, kind int) ([]float64, error) {
	b := a.setup.Bodies[kind]
	seeded, err := a.seed(ctx, kind, b)
	if err == nil {
		err = a.CheckRoom(float64(a.count() + len(seeded.X)))
	}
	if err == nil {
		err = a.addLoads(ctx, kind, b, seeded)
	}
	if err != nil {
		return nil, err
	}
	batch, present, err := a.inheritBody(ctx, kind, b, seeded)
	if present {
		a.batches[kind] = batch
	} else {
		a.late = append(a.late, source.Late{Batch: batch, Kind: kind, From: b.From})
	}
	return seeded.Masses, err
}

// seedEmitter returns the mass that its particles have.
func (a *assembly) seedEmitter(_ context.Context, kind int) ([]float64, error) {
	i := kind - len(a.setup.Bodies)
	n, err := a.newNozzle(kind, a.setup.Emitters[i])
	if err == nil {
		a.nozzles = append(a.nozzles, n)
		a.batches[kind], err = a.inheritEmitted(kind, i)
	}
	return []float64{n.Mass}, err
}
