package mpm

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
)

// elements is a body's mesh.
type elements struct {
	*fem.Elements
	pins    []pin
	spring  float64
	firstID int // that of the first vertex's particle
}

type pin struct {
	vertex int
	place  geom.Vec
}

// newElements returns a body's elements, and the volume that goes to each vertex.
func (s *Sim) newElements(b Body, F geom.Mat) (*elements, []float64, error) {
	m := b.Mesh
	switch err := m.Check(); {
	case err != nil:
		return nil, nil, err
	case len(m.Element(0)) != s.dim+1 || m.Dim() != s.dim:
		return nil, nil, fmt.Errorf("its Mesh is a %v; a body needs triangles in 2D and tetrahedra in 3D, or fill a surface with its Shape method", m)
	case b.Material.Return != nil || b.Material.Viscosity != 0:
		return nil, nil, fmt.Errorf("%v yields or is viscous, and a Mesh must be elastic; fill the mesh's Shape with particles instead", b.Material)
	}
	made, volumes := fem.New(m, F)
	e := &elements{Elements: made, spring: b.PinStiffness}
	if v := slices.Index(volumes, 0); v >= 0 {
		return nil, nil, fmt.Errorf("vertex %d of its Mesh is in no element, so it has no mass; remove it", v)
	}
	for v, x := range m.Vertices {
		if b.Pin != nil && b.Pin(x) <= touching*s.dx {
			e.pins = append(e.pins, pin{v, x})
		}
	}
	if b.Pin != nil && len(e.pins) == 0 {
		return nil, nil, errors.New("its Pin holds no vertex of the Mesh")
	}
	return e, volumes, nil
}

// meshes is the force of all the bodies that have elements: f_i = Σ w f_p, where the vertices
// move with the interpolated velocity.
type meshes struct {
	*Sim
	bodies          []*elements
	speeds, impulse core.Vector // on the particles
	gather, scatter *core.Pass
	layout          int // for which the indices hold
}

func (s *Sim) newMeshes() *meshes {
	m := &meshes{Sim: s}
	for i := range s.kinds {
		if e := s.kinds[i].elements; e != nil {
			e.Describe(&s.machine, s.kinds[i].law, s.kinds[i].material)
			m.bodies = append(m.bodies, e)
		}
	}
	m.gather, m.scatter = s.newCarriers(func() core.Vector { return s.nodes.in }, func() core.Vector { return m.speeds },
		func() core.Vector { return m.impulse }, func(k *kind) bool { return k.elements != nil })
	return m
}

// locate finds the vertices' particles, and the edges between them.
func (m *meshes) locate() {
	for i := 0; (m.layout != m.tiles.Layouts || m.core.Scattered()) && i < len(m.tiles.List); i++ {
		tile := &m.tiles.List[i]
		for e, p := m.kinds[tile.Kind].elements, tile.Lo; e != nil && p < tile.Hi; p++ {
			e.Index[m.system.ID(p)-e.firstID] = int32(p)
		}
	}
	m.layout = m.tiles.Layouts
	for _, e := range m.bodies {
		e.Place(m.core.X(), m.dx)
	}
}

// follow sets the rates from a grid velocity, and clears the impulses.
func (m *meshes) follow(ctx context.Context, u core.Vector) {
	for a := range m.dim {
		m.speeds[a], m.impulse[a] = array.Resized(m.speeds[a], m.Len(), 0), array.Resized(m.impulse[a][:0], m.Len(), 0)
	}
	if m.nodes.in = u; m.ahead == 0 {
		return
	}
	m.gather.Run(ctx)
	for _, e := range m.bodies {
		e.Move(m.speeds)
	}
}

func (m *meshes) deliver(ctx context.Context, dst core.Vector) {
	m.scatter.Run(ctx)
	m.core.FoldOnto(dst, m.mass())
}

// stretch returns how far a pin's particle is from its place.
func (m *meshes) stretch(e *elements, pin pin) (p int, by geom.Vec) {
	p = int(e.Index[pin.vertex])
	return p, m.system.Position(p).Sub(pin.place)
}

func (m *meshes) push(ctx context.Context, dst, u core.Vector) float64 {
	m.locate()
	m.follow(ctx, u)
	energy := 0.0
	for _, e := range m.bodies {
		energy += e.Push(m.impulse, m.dt, m.ahead)
		for _, pin := range e.pins {
			p, by := m.stretch(e, pin)
			by = by.Add(m.at(m.speeds, p).Scale(m.ahead))
			m.setAt(m.impulse, p, m.at(m.impulse, p).Sub(by.Scale(m.dt*e.spring)))
			energy += e.spring * by.Dot(by) / 2
		}
	}
	m.deliver(ctx, dst)
	return energy / m.ahead
}

func (m *meshes) linearise(ctx context.Context, u core.Vector) {
	m.follow(ctx, u)
	for _, e := range m.bodies {
		e.Linearise(m.dt*m.ahead, m.ahead)
	}
}

func (m *meshes) respond(ctx context.Context, dst, du core.Vector) {
	m.follow(ctx, du)
	for _, e := range m.bodies {
		e.Respond(m.impulse)
		for _, pin := range e.pins {
			p := int(e.Index[pin.vertex])
			m.setAt(m.impulse, p, m.at(m.impulse, p).Add(m.at(m.speeds, p).Scale(m.dt*m.ahead*e.spring)))
		}
	}
	m.deliver(ctx, dst)
}

func (m *meshes) energy() (energy float64) {
	m.locate()
	for _, e := range m.bodies {
		energy += e.Energy()
		for _, pin := range e.pins {
			_, by := m.stretch(e, pin)
			energy += e.spring * by.Dot(by) / 2
		}
	}
	return energy
}

// frequency returns a bound on the square of the highest. The grid only lowers it.
func (m *meshes) frequency() (most float64) {
	m.locate()
	for _, e := range m.bodies {
		pinned := 0.0
		for _, pin := range e.pins {
			pinned = max(pinned, e.spring/m.system.Mass().Component(0)[e.Index[pin.vertex]])
		}
		most = max(most, e.Frequency()+pinned)
	}
	return most
}
