package mpm

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/step"
	"piclab/sim/material"
)

// Continue returns a simulation that goes on from this one's present state with another set-up, and leaves this one as
// it is. Start from [Sim.Setup], and change its gravity, forces, loads, obstacles, integrator or bodies.
//
// A body whose Shape, Points or Mesh, and From, are those of one of this simulation's is that body. It keeps its particles, with
// their velocity, strain and history, and may have another material with the same History. Other bodies are seeded, and
// those that are left out are gone. An emitter keeps what the one with its number has given. The time goes on; the count
// of steps, [Sim.Work] and [Sim.History] start again. The grid must stay the same, but for where the Domain ends.
func (s *Sim) Continue(ctx context.Context, setup Setup) (*Sim, error) {
	if err := s.state().Flush(); err != nil {
		return nil, err
	}
	return newSim(ctx, setup, s)
}

// A stage is what an assembly goes on from.
type stage struct {
	*step.State
	setup    Setup
	byKind   [][]int
	outlines [][]geom.Vec // see [assembly.outline]; nil for a body that has been matched
}

// follow readies the assembly to go on from a simulation.
func (a *assembly) follow(ctx context.Context, last *Sim) error {
	from := last.state()
	if from.Dim != a.Dim || from.Domain.Min != a.Domain.Min || !(from.Dx/a.Dx > 1-1e-12 && from.Dx/a.Dx < 1+1e-12) {
		return fmt.Errorf("the grid has cells of %g from %s, and had cells of %g from %s; a stage must keep both",
			a.Dx, a.Format(a.Domain.Min), from.Dx, from.Format(from.Domain.Min))
	}
	a.last, a.Time = &stage{State: from, setup: last.Setup(), byKind: from.ByKind()}, from.Time
	before := &assembly{State: from, setup: last.Setup().filled()}
	for _, b := range before.setup.Bodies {
		outline, err := before.outline(ctx, b)
		if err != nil {
			return err
		}
		a.last.outlines = append(a.last.outlines, outline)
	}
	return nil
}

// outline returns the points by which a body is known again.
func (a *assembly) outline(ctx context.Context, b Body) (x []geom.Vec, err error) {
	if b.Shape != nil {
		x, _, err = a.fill(ctx, b.Shape, a.layoutOf(b))
	}
	x = slices.Concat(x, b.Points, b.Mesh.Vertices)
	slices.SortFunc(x, func(p, q geom.Vec) int { return slices.Compare(p[:], q[:]) })
	return append(x, geom.Vec{b.From}), err
}

// inheritBody returns the particles that a body has in the last stage, or the seeded ones if it has none there.
func (a *assembly) inheritBody(ctx context.Context, kind int, b Body, seeded step.Batch) (_ step.Batch, present bool, err error) {
	if a.last == nil {
		return seeded, b.From == 0, nil
	}
	outline, err := a.outline(ctx, b)
	was := slices.IndexFunc(a.last.outlines, func(other []geom.Vec) bool { return slices.Equal(other, outline) })
	if due := b.From*(1-1e-12) <= a.Time; err != nil || was < 0 || !due {
		return seeded, due, err
	}
	a.last.outlines[was] = nil
	var firstPlaces []geom.Vec
	if len(a.last.byKind[was]) == len(seeded.X) {
		for _, x := range seeded.X {
			firstPlaces = append(firstPlaces, a.Place(x))
		}
	} else if len(b.Loads) > 0 {
		return seeded, false, errors.New("it has lost particles, so it cannot bear Loads")
	}
	inherited, err := a.inherit(kind, was, firstPlaces)
	return inherited, true, err
}

// inheritEmitted returns what the ith emitter has given in the last stage.
func (a *assembly) inheritEmitted(kind, i int) (step.Batch, error) {
	if a.last == nil || i >= len(a.last.setup.Emitters) {
		return step.Batch{}, nil
	}
	return a.inherit(kind, len(a.last.setup.Bodies)+i, nil)
}

func (a *assembly) inherit(kind, was int, firstPlaces []geom.Vec) (step.Batch, error) {
	now, before := a.Kinds[kind].Material, a.last.Kinds[was].Material
	sameName := func(p, q material.Variable) bool { return p.Name == q.Name }
	if now.Density != before.Density || len(before.History) > 0 && !slices.EqualFunc(now.History, before.History, sameName) ||
		a.last.Kinds[was].Law.Plastic && !a.Kinds[kind].Law.Plastic {
		return step.Batch{}, fmt.Errorf("it was of %v, and %v has another density or other History variables, or does not yield", before, now)
	}
	b := a.Inherit(a.last.State, a.last.byKind[was], firstPlaces)
	if p := slices.IndexFunc(b.X, func(x geom.Vec) bool { return !a.InDomain(x, 1) }); p >= 0 {
		return b, fmt.Errorf("it has a particle at %s, outside the domain, %s", a.Format(a.Place(b.X[p])), a.DomainText())
	}
	if len(before.History) == 0 { // an elastic body that now yields
		inherit := b.Amend
		b.Amend = func(i, p, kind int) {
			inherit(i, p, kind)
			for k, variable := range now.History {
				a.History[k].SetAt(p, geom.Vec{variable.Initial})
			}
		}
	}
	return b, nil
}

// Settle brings the material to rest under its present forces, by kinetic damping (Cundall 1976): it steps, and stops
// every particle whenever the kinetic energy has passed a peak. It ends when a peak is under 1e-8 of the greatest, and
// fails if that takes longer than the given time. For a path-dependent material, ramp the loads or use Damping instead.
func (s *Sim) Settle(ctx context.Context, within float64) error {
	st := s.state()
	if !(within > 0) {
		return fmt.Errorf("cannot settle within a time of %g; give a positive one", within)
	}
	last, greatest, end := 0.0, 0.0, st.Time+within
	for st.Time < end {
		if err := st.Loop.Step(ctx); err != nil {
			return err
		}
		kinetic := st.GridKinetic()
		greatest = max(greatest, kinetic)
		if kinetic > last {
			last = kinetic
			continue
		}
		st.Halt()
		if last <= 1e-8*greatest || last <= st.RoundingEnergy() {
			return st.Flush()
		}
		last = 0
	}
	return fmt.Errorf("the material is still moving at t = %.4g, with %.3g of its greatest kinetic energy; allow more time, or "+
		"check that something holds it", st.Time, last/greatest)
}
