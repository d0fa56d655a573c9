package mpm

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/meshes"
	"piclab/sim/internal/solid/obstacle"
	"piclab/sim/internal/solid/step"
	"piclab/sim/particles"
)

// seed returns a body's particles. The bodies before it must have been seeded.
func (a *assembly) seed(ctx context.Context, kind int, b Body) (made step.Batch, err error) {
	if err := b.check(a.Dim); err != nil {
		return made, err
	}
	volumes := b.Volumes
	switch {
	case b.Shape != nil:
		made.X, a.layoutVolume, err = a.fill(ctx, b.Shape, a.layoutOf(b))
		volumes = a.trim(kind, b, made.X, a.layoutVolume)
	case b.hasMesh():
		volumes, err = a.addMesh(kind, b)
		if err == nil {
			made.X, err = a.inCells(b.Mesh.Vertices, "vertex")
		}
	default:
		made.X, err = a.inCells(b.Points, "point")
	}
	if err != nil {
		return made, err
	}
	for _, volume := range volumes {
		m := b.Material.Density * volume / a.Kinds[kind].F.Det()
		if !(m > 1e-200 && m < 1e200) {
			return made, fmt.Errorf("a particle's mass would be %g; use units in which the domain and density are nearer to 1", m)
		}
		made.Masses = append(made.Masses, m)
	}
	if b.Stress != nil {
		if err := a.prestress(kind, b.Stress, &made); err != nil {
			return made, err
		}
	}
	made.Motion = a.motion(b, made)
	if b.From > 0 {
		made.Motion, err = tabulated(made)
	}
	return made, err
}

func (a *assembly) layoutOf(b Body) particles.Layout {
	if b.hasLayout() {
		return b.Layout
	}
	return a.setup.Layout
}

// addMesh makes a body's elements, and returns the volume that goes to each vertex.
func (a *assembly) addMesh(kind int, b Body) ([]float64, error) {
	m := b.Mesh
	switch err := m.Check(); {
	case err != nil:
		return nil, err
	case a.HasPeriodicAxis():
		return nil, errors.New("it has a Mesh, whose elements cannot cross a periodic side; fill the mesh's Shape with particles instead")
	case len(m.Element(0)) != a.Dim+1 || m.Dim() != a.Dim:
		return nil, fmt.Errorf("its Mesh is a %v; a body needs triangles in 2D and tetrahedra in 3D, "+
			"or fill a surface with its Shape method", m)
	case b.Material.Return != nil || b.Material.Flow != nil || b.Material.Viscosity != 0:
		return nil, fmt.Errorf("%v yields or is viscous, and a Mesh must be elastic; fill the mesh's Shape with particles instead", b.Material)
	}
	elements, volumes := fem.New(m, a.Kinds[kind].F)
	if v := slices.Index(volumes, 0); v >= 0 {
		return nil, fmt.Errorf("vertex %d of its Mesh is in no element, so it has no mass; remove it", v)
	}
	body := &meshes.Body{Elements: elements, Kind: kind, FirstID: a.count(), Stiffness: b.PinStiffness}
	for v, x := range m.Vertices {
		if b.Pin != nil && b.Pin(x) <= obstacle.Touching*a.Dx {
			body.Pins = append(body.Pins, meshes.Pin{Vertex: v, Place: x})
		}
	}
	if b.Pin != nil && len(body.Pins) == 0 {
		return nil, errors.New("its Pin holds no vertex of the Mesh")
	}
	a.meshes = append(a.meshes, body)
	return volumes, nil
}

func (a *assembly) inCells(places []geom.Vec, noun string) ([]geom.Vec, error) {
	x := make([]geom.Vec, len(places))
	for i, place := range places {
		x[i] = a.InCells(place)
		if !a.InDomain(x[i], 1e-9) {
			return nil, fmt.Errorf("%s %d, at %v, is outside the domain, %s; move the body, or enlarge the Domain", noun, i, place, a.DomainText())
		}
	}
	return x, nil
}

type motion = func(i int) (geom.Vec, geom.Mat, error)

// motion returns the initial velocity of a body's particles, and its gradient.
func (a *assembly) motion(b Body, made step.Batch) motion {
	var centre geom.Vec
	total := 0.0
	for i, x := range made.X {
		centre, total = centre.Add(x.Scale(made.Mass(i))), total+made.Mass(i)
	}
	centre = a.Place(centre.Scale(1 / total))
	return func(i int) (geom.Vec, geom.Mat, error) {
		x := a.Place(made.X[i])
		v, C := b.Velocity.Add(b.Spin.Cross(x.Sub(centre))), geom.Skew(b.Spin)
		if len(b.Velocities) > 0 {
			v = v.Add(b.Velocities[i])
		}
		if b.Flow != nil {
			v = v.Add(b.Flow(x))
		}
		if b.Flow != nil && a.Sloped && !b.ZeroSlopes {
			C = C.Add(geom.Jacobian(b.Flow, x, a.Dim, 1e-4*a.Dx))
		}
		if b.ZeroSlopes {
			C = geom.Mat{}
		}
		if !check.InSpace(v, a.Dim) || !C.Finite() {
			return v, C, fmt.Errorf("its velocity at %s is %v, with the gradient %v; make them finite, with no z part in 2D",
				a.Format(x), v, slices.Clone(C[:a.Dim]))
		}
		return v, C, nil
	}
}

// tabulated works out a batch's motion now, so that adding it later cannot fail.
func tabulated(b step.Batch) (_ motion, err error) {
	v, C := make([]geom.Vec, len(b.X)), make([]geom.Mat, len(b.X))
	for i := 0; i < len(b.X) && err == nil; i++ {
		v[i], C[i], err = b.Motion(i)
	}
	return func(i int) (geom.Vec, geom.Mat, error) { return v[i], C[i], nil }, err
}
