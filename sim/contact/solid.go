package contact

import (
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/base/raw"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/law"
)

// solid is the force of finite elements.
type solid struct{ *fem.Elements }

// newSolid also returns the mass of each vertex.
func (s *Sim) newSolid(b Body) (elastic, []float64, error) {
	m := b.Material
	switch err := m.Err(); {
	case err != nil:
		return nil, nil, err
	case len(b.Mesh.Element(0)) != s.dim+1:
		return nil, nil, fmt.Errorf("its Mesh is a %v, in a %dD scene; a solid needs triangles in 2D and tetrahedra in 3D, and a surface can be rigid or cloth", b.Mesh, s.dim)
	case m.Return != nil || m.Flow != nil || m.Viscosity != 0:
		return nil, nil, fmt.Errorf("%v yields or is viscous, and a solid must be elastic; give it Damping, or put it in the set-up's MPM", m)
	}
	l, err := law.Record(s.dim, len(m.History), m.Energy, nil, nil)
	if err != nil {
		return nil, nil, fmt.Errorf("material %q: %w", m.Name, err)
	}
	e, masses := fem.New(b.Mesh, geom.Identity())
	for v := range masses {
		e.Index[v], masses[v] = int32(3*v), masses[v]*m.Density
	}
	e.Damping = b.Damping.Stiffness
	e.Describe(&s.machine, l, m)
	return solid{e}, masses, nil
}

// components views vectors as three arrays, in which a vertex is at three times its number.
func components(list []geom.Vec) core.Vector {
	flat := raw.As[float64](list)
	return core.Vector{flat, flat[1:], flat[2:]}
}

func (e solid) place(x []geom.Vec) { e.Place(components(x), 1) }

func (e solid) push(dst, u []geom.Vec, dt, ahead float64) {
	e.Move(components(u))
	e.Push(components(dst), dt, ahead)
}

func (e solid) linearise(blocks []geom.Mat, dt, ahead float64) {
	e.Linearise(dt*ahead, ahead)
	e.Diagonal(blocks)
}

func (e solid) respond(dst, du []geom.Vec) {
	e.Move(components(du))
	e.Respond(components(dst))
}

func (e solid) energy() float64    { return e.Energy() }
func (e solid) frequency() float64 { return e.Frequency() }

func (e solid) faulty() string {
	if i := e.Faulty(); i >= 0 {
		return fmt.Sprint("element ", i)
	}
	return ""
}
