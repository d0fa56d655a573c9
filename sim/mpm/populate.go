package mpm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/particles"
)

// A batch is particles of one kind that are about to be added.
type batch struct {
	x    []geom.Vec // in cells
	mass []float64  // one for all, or one for each
	F    geom.Mat
	// motion returns the velocity of the ith, and its gradient.
	motion func(i int) (geom.Vec, geom.Mat, error)
}

func (b batch) massOf(i int) float64 { return b.mass[min(i, len(b.mass)-1)] }

// settled returns the batch with its velocities worked out, so that adding it later cannot fail.
func (b batch) settled() (_ batch, err error) {
	v, C := make([]geom.Vec, len(b.x)), make([]geom.Mat, len(b.x))
	for i := 0; i < len(b.x) && err == nil; i++ {
		v[i], C[i], err = b.motion(i)
	}
	b.motion = func(i int) (geom.Vec, geom.Mat, error) { return v[i], C[i], nil }
	return b, err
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
	arrays := s.dim*(s.dim+2+len(s.system.Fields())) + len(s.history) + 16
	if hooked(s.setup.Scheme) {
		arrays += s.dim * (len(s.system.Fields()) + 3)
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
	if err := check.Room(8*float64(arrays)*growth, what, cure); err != nil {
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
	s.system.Append(positions)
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
	s.system.Constrain()
	return nil
}
