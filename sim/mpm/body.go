package mpm

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/particles"
)

// A Body is a piece of one material. It has a Shape, Points or a Mesh. Its functions are called
// from one goroutine, when the simulation is made.
type Body struct {
	Name     string // for errors; it may be empty
	Material material.Material
	// Tension is the coefficient of its surface against the gas, if it has surface tension.
	Tension float64

	// Shape is filled with particles, by Layout or else by the set-up's.
	Shape  geom.Shape
	Layout particles.Layout

	// Points are the particles themselves. Volumes has one volume for them all, or one for each.
	Points  []geom.Vec
	Volumes []float64

	// Mesh, of triangles in 2D or tetrahedra in 3D, has a particle at each vertex, and takes its
	// forces from its elements (Jiang et al. 2017, §6.7). Its material must be elastic and inviscid.
	Mesh mesh.Mesh
	// Pin holds the mesh's vertices that are in it to where they start, by springs of PinStiffness.
	Pin          geom.Shape
	PinStiffness float64

	// The initial velocity is the sum of these four. Spin is about the centre of mass, and in 2D is
	// geom.Vec{0, 0, ω}. Velocities has one for each of Points or of the mesh's vertices.
	Velocity   geom.Vec
	Spin       geom.Vec
	Flow       func(x geom.Vec) geom.Vec
	Velocities []geom.Vec
	// ZeroSlopes starts APIC's C at zero, not at the gradient of Spin and Flow.
	ZeroSlopes bool

	// From, if set, is the time at which the body appears: at the end of the first step to reach it.
	// It cannot then have a Mesh or a Deformation.
	From float64

	// Deformation, if set, is the deformation gradient with which the body has its given form. In
	// 2D the entries that involve z are not read.
	Deformation geom.Mat
}

func (b Body) hasLayout() bool { return !reflect.ValueOf(b.Layout).IsZero() }
func (b Body) hasMesh() bool   { return len(b.Mesh.Vertices)+b.Mesh.Len() > 0 }

func (b Body) check(dim int) error {
	if err := check.OneOf("Shape, Points and Mesh", b.Shape != nil, len(b.Points) > 0, b.hasMesh()); err != nil {
		return err
	}
	given := len(b.Points) + len(b.Mesh.Vertices)
	switch F := b.deformation(dim); {
	case len(b.Points) > 0 && len(b.Volumes) != 1 && len(b.Volumes) != len(b.Points):
		return fmt.Errorf("it has %d Points and %d Volumes; give one volume for all, or one for each", len(b.Points), len(b.Volumes))
	case len(b.Points) == 0 && len(b.Volumes) > 0:
		return errors.New("it has Volumes but no Points; a Shape or a Mesh gives its own")
	case b.Shape == nil && b.hasLayout():
		return errors.New("it has a Layout but no Shape for it to fill")
	case len(b.Velocities) > 0 && len(b.Velocities) != given:
		return fmt.Errorf("it has %d Velocities for %d Points or vertices; give one for each, or use Flow", len(b.Velocities), given)
	case !F.Finite() || !(F.Det() > 0):
		return fmt.Errorf("its Deformation has the determinant %g; it must be positive and finite", F.Det())
	case b.From != 0 && (b.hasMesh() || F != geom.Identity()):
		return errors.New("it has a From, and only a body with no Mesh and no Deformation can appear late")
	case (b.Pin != nil || b.PinStiffness != 0) && (!b.hasMesh() || b.Pin == nil || !check.Positive(b.PinStiffness)):
		return errors.New("a Pin needs a Mesh, and a positive, finite PinStiffness; to hold other bodies, use a sticky obstacle")
	}
	return errors.Join(check.Volumes(b.Volumes), check.Vec("its Velocity", b.Velocity, dim), check.Spin(b.Spin, dim), check.Optional("its From", b.From), b.Layout.Err())
}

func (b Body) deformation(dim int) geom.Mat {
	F := b.Deformation
	if F == (geom.Mat{}) {
		return geom.Identity()
	}
	if dim == 2 {
		F[0][2], F[1][2], F[2] = 0, 0, geom.Vec{0, 0, 1}
	}
	return F
}

// seed returns a body's particles, and its elements if it has a mesh.
func (s *Sim) seed(ctx context.Context, b Body) (made batch, e *elements, err error) {
	if err := b.check(s.dim); err != nil {
		return made, nil, err
	}
	made.F = b.deformation(s.dim)
	volumes := b.Volumes
	switch {
	case b.Shape != nil:
		layout := s.setup.Layout
		if b.hasLayout() {
			layout = b.Layout
		}
		volumes = make([]float64, 1)
		made.x, volumes[0], err = s.fill(ctx, b.Shape, layout)
	case b.hasMesh():
		if e, volumes, err = s.newElements(b, made.F); err == nil {
			made.x, err = s.inCells(b.Mesh.Vertices, "vertex")
		}
	default:
		made.x, err = s.inCells(b.Points, "point")
	}
	if err != nil {
		return made, nil, err
	}
	for _, v := range volumes {
		m := b.Material.Density * v / made.F.Det()
		if made.mass = append(made.mass, m); !(m > 1e-200 && m < 1e200) {
			return made, nil, fmt.Errorf("a particle's mass would be %g; use units in which the domain and density are nearer to 1", m)
		}
	}
	if made.motion = s.motion(b, made); b.From > 0 {
		made, err = made.settled()
	}
	return made, e, err
}

func (s *Sim) inCells(places []geom.Vec, noun string) ([]geom.Vec, error) {
	x, domain := make([]geom.Vec, len(places)), s.setup.Domain
	for i, place := range places {
		if x[i] = place.Sub(domain.Min).Scale(1 / s.dx); !s.inDomain(x[i], 1e-9) {
			return nil, fmt.Errorf("%s %d, at %v, is outside the domain, %s; move the body, or enlarge the Domain", noun, i, place, s.bounds())
		}
	}
	return x, nil
}

func (s *Sim) inDomain(x geom.Vec, slack float64) bool {
	for a, n := range s.grid.Cells() {
		if a == s.dim {
			return x[a] == 0
		}
		if !(x[a] >= -slack && x[a] <= float64(n)+slack) {
			return false
		}
	}
	return true
}

func (s *Sim) motion(b Body, made batch) func(i int) (geom.Vec, geom.Mat, error) {
	var centre geom.Vec
	total := 0.0
	for i, x := range made.x {
		centre, total = centre.Add(x.Scale(made.massOf(i))), total+made.massOf(i)
	}
	centre = s.place(centre.Scale(1 / total))
	return func(i int) (geom.Vec, geom.Mat, error) {
		x := s.place(made.x[i])
		v, C := b.Velocity.Add(b.Spin.Cross(x.Sub(centre))), geom.Skew(b.Spin)
		if len(b.Velocities) > 0 {
			v = v.Add(b.Velocities[i])
		}
		if b.Flow != nil {
			v = v.Add(b.Flow(x))
		}
		if b.Flow != nil && s.sloped && !b.ZeroSlopes {
			C = C.Add(geom.Jacobian(b.Flow, x, s.dim, 1e-4*s.dx))
		}
		if b.ZeroSlopes {
			C = geom.Mat{}
		}
		if !check.InSpace(v, s.dim) || !C.Finite() {
			return v, C, fmt.Errorf("its velocity at %s is %v, with the gradient %v; make them finite, with no z part in 2D", s.format(x), v, slices.Clone(C[:s.dim]))
		}
		return v, C, nil
	}
}
