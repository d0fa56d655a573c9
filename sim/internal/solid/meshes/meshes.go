// Package meshes is the force of finite elements, as a term of MPM's step (Jiang et al. 2017, §6.7).
//
// A mesh has a particle at each vertex. The vertices move with the interpolated velocity, and the
// elements' forces on them go to the grid as f_i = Σ_p w_ip f_p.
package meshes

import (
	"context"
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/step"
	"piclab/sim/solver"
)

// A Body is the mesh of one kind.
type Body struct {
	*fem.Elements
	Kind      int
	FirstID   int // that of the first vertex's particle; the others follow
	Pins      []Pin
	Stiffness float64 // of each pin's spring
}

// A Pin ties a vertex to a place.
type Pin struct {
	Vertex int
	Place  geom.Vec
}

// A Term is the force of all the bodies.
type Term struct {
	step.Defaults
	*step.State
	bodies []*Body
	byKind map[int]*Body

	u                core.Vector // on the grid
	speeds, impulses core.Vector // on the particles
	gather, scatter  *core.Pass

	layout    int     // for which the bodies' indices hold
	frequency float64 // negative until it is asked for
}

// Add plugs the term in, if there are any bodies.
func Add(s *step.State, bodies []*Body) {
	if len(bodies) == 0 {
		return
	}
	t := &Term{State: s, bodies: bodies, byKind: map[int]*Body{}}
	for _, b := range bodies {
		t.byKind[b.Kind] = b
		b.Describe(&s.Machine, s.Kinds[b.Kind].Law, s.Kinds[b.Kind].Material)
	}
	t.gather, t.scatter = s.NewCarriers(step.Of(&t.u), step.Of(&t.speeds), step.Of(&t.impulses), func(k *step.Kind) bool { return k.Meshed })
	s.WatchEnergyEvery(1) // nothing checks a mesh's explicit steps in advance
	s.AddTerm(t)
}

// eachVertex visits the index of every vertex's particle, and its number in its body.
func (t *Term) eachVertex(visit func(b *Body, p, vertex int)) {
	for _, tile := range t.Tiles.List {
		for b, p := t.byKind[tile.Kind], tile.Lo; b != nil && p < tile.Hi; p++ {
			visit(b, p, t.System.ID(p)-b.FirstID)
		}
	}
}

// locate finds the vertices' particles, and the edges between them.
func (t *Term) locate() {
	if t.layout != t.Tiles.Layouts || t.Core.Scattered() {
		t.eachVertex(func(b *Body, p, vertex int) { b.Index[vertex] = int32(p) })
		t.layout = t.Tiles.Layouts
	}
	for _, b := range t.bodies {
		b.Place(t.Core.X(), t.Dx)
	}
}

// follow sets the elements' rates from a grid velocity, and clears the impulses.
func (t *Term) follow(ctx context.Context, u core.Vector) {
	t.Resize(&t.speeds, t.Len())
	t.Resize(&t.impulses, 0)
	t.Resize(&t.impulses, t.Len())
	if t.Ahead == 0 {
		return
	}
	t.u = u
	t.gather.Run(ctx)
	for _, b := range t.bodies {
		b.Move(t.speeds)
	}
}

func (t *Term) addImpulse(p int, impulse geom.Vec) {
	t.SetAt(t.impulses, p, t.At(t.impulses, p).Add(impulse))
}

func (t *Term) deliver(ctx context.Context, dst core.Vector) {
	t.scatter.Run(ctx)
	t.Core.FoldOnto(dst, t.GridMass())
}

// stretch returns a pin's particle, and how far that is from the pin's place.
func (t *Term) stretch(b *Body, pin Pin) (p int, by geom.Vec) {
	p = int(b.Index[pin.Vertex])
	return p, t.System.Position(p).Sub(pin.Place)
}

// Push implements [step.Term].
func (t *Term) Push(ctx context.Context, dst, u core.Vector) float64 {
	t.locate()
	t.follow(ctx, u)
	energy := 0.0
	for _, b := range t.bodies {
		energy += b.Push(t.impulses, t.Dt, t.Ahead)
		for _, pin := range b.Pins {
			p, by := t.stretch(b, pin)
			by = by.Add(t.At(t.speeds, p).Scale(t.Ahead))
			t.addImpulse(p, by.Scale(-t.Dt*b.Stiffness))
			energy += b.Stiffness * by.Dot(by) / 2
		}
	}
	t.deliver(ctx, dst)
	return energy / t.Ahead
}

// Linearise implements [step.Term].
func (t *Term) Linearise(ctx context.Context, u core.Vector) {
	t.follow(ctx, u)
	for _, b := range t.bodies {
		b.Linearise(t.Dt*t.Ahead, t.Ahead)
	}
}

// Respond implements [step.Term].
func (t *Term) Respond(ctx context.Context, dst, du core.Vector) {
	t.follow(ctx, du)
	for _, b := range t.bodies {
		b.Respond(t.impulses)
		for _, pin := range b.Pins {
			p := int(b.Index[pin.Vertex])
			t.addImpulse(p, t.At(t.speeds, p).Scale(t.Dt*t.Ahead*b.Stiffness))
		}
	}
	t.deliver(ctx, dst)
}

// Stored implements [step.Term].
func (t *Term) Stored() (energy float64) {
	t.locate()
	for _, b := range t.bodies {
		energy += b.Energy()
		for _, pin := range b.Pins {
			_, by := t.stretch(b, pin)
			energy += b.Stiffness * by.Dot(by) / 2
		}
	}
	return energy
}

// Measure implements [step.Term].
func (t *Term) Measure(_ context.Context, totals *solver.Totals) error {
	totals.Elastic += t.Stored()
	return nil
}

// Settle implements [step.Part].
func (t *Term) Settle() { t.frequency = -1 }

// Frequency implements [step.Term]. It is that of a lone element, which the grid only lowers.
func (t *Term) Frequency() float64 {
	if !(t.frequency < 0) {
		return t.frequency
	}
	t.locate()
	t.frequency = 0
	for _, b := range t.bodies {
		pinned := 0.0
		for _, pin := range b.Pins {
			pinned = max(pinned, b.Stiffness/t.Masses()[b.Index[pin.Vertex]])
		}
		t.frequency = max(t.frequency, b.Frequency()+pinned)
	}
	return t.frequency
}

// Explain implements [step.Term].
func (t *Term) Explain() error {
	t.locate()
	for _, b := range t.bodies {
		if e, k := b.Faulty(), &t.Kinds[b.Kind]; e >= 0 {
			return fmt.Errorf("element %d of %s has no finite stress, since %v cannot bear its deformation; "+
				"use a material that can be inverted, such as material.Corotated, or a shorter Dt", e, k.Name, k.Material)
		}
	}
	return nil
}

// Exchange implements [step.Part]. The term has no state, but the particles that are loaded must be its vertices.
func (t *Term) Exchange(f checkpoint.File) {
	if !f.Loading() {
		return
	}
	t.eachVertex(func(b *Body, _, vertex int) {
		if vertex < 0 || vertex >= len(b.Index) {
			f.Fail(step.ErrForeignParticles)
		}
	})
}

// AddMeans adds to each vertex, by identity, the mean of a value over its elements, by their rest volumes.
// It does nothing for a nil term.
func (t *Term) AddMeans(dst []geom.Mat, value func(e *fem.Elements, i int) geom.Mat) {
	if t == nil {
		return
	}
	t.Stored() // which leaves each element with its deformation and stress
	ranks := t.Ranks()
	for _, b := range t.bodies {
		b.Spread(dst[ranks[b.Index[0]]:], value)
	}
}
