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
	"piclab/sim/internal/stepping/describe"
)

// An assembly turns a set-up, with its defaults, into the state of package step.
type assembly struct {
	*step.State
	setup Setup

	batches   []step.Batch // by kind: the particles that are there at the start
	late      []source.Late
	nozzles   []source.Nozzle
	meshes    []*meshes.Body
	loads     []force.Load
	obstacles *obstacle.Set
}

// assemble seeds the particles and plugs in the parts of the step, in the order in which they act.
func assemble(ctx context.Context, setup Setup) (*step.State, error) {
	s, err := step.New(ctx, setup.method(), setup.kinds())
	if err != nil {
		return nil, err
	}
	a := &assembly{State: s, setup: setup}
	if err := a.seedAll(ctx); err != nil {
		return nil, err
	}
	source.Add(s, a.nozzles, a.late)
	if err := a.addObstacles(); err != nil {
		return nil, err
	}
	force.AddGravity(s, setup.Gravity)
	stress.Add(s)
	meshes.Add(s, a.meshes)
	for _, add := range []func() error{a.addForces, a.addTension, a.addBlades} {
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
		Domain: s.Domain, Cells: s.Cells, Walled: s.Walls.rule.Kind != obstacle.None,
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
	for kind, b := range a.setup.Bodies {
		batch, err := a.seed(ctx, kind, b)
		if err == nil {
			err = a.CheckRoom(float64(a.count() + len(batch.X)))
		}
		if err == nil {
			err = a.addLoads(ctx, kind, b, batch)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", a.Kinds[kind].Name, err)
		}
		lightest, heaviest = min(lightest, slices.Min(batch.Masses)), max(heaviest, slices.Max(batch.Masses))
		if b.From > 0 {
			a.late = append(a.late, source.Late{Batch: batch, Kind: kind, From: b.From})
		} else {
			a.batches[kind] = batch
		}
	}
	for i, e := range a.setup.Emitters {
		kind := len(a.setup.Bodies) + i
		n, err := a.newNozzle(kind, e)
		if err != nil {
			return fmt.Errorf("%s: %w", a.Kinds[kind].Name, err)
		}
		a.nozzles, lightest, heaviest = append(a.nozzles, n), min(lightest, n.Mass), max(heaviest, n.Mass)
	}
	a.SetMassRange(lightest, heaviest)
	return nil
}
