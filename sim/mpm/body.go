package mpm

import (
	"errors"
	"fmt"
	"reflect"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/particles"
)

// A Body is a piece of one material. It has a Shape, Points or a Mesh. Its functions are called
// from one goroutine: Force and the loads' Scale in every step, and the others when the simulation is made.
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

	// Force, unless nil, acts on each unit of mass, by the particle's first place and the time.
	Force func(X geom.Vec, t float64) geom.Vec
	// Loads act on the surface of a solid that has a Shape or a Mesh.
	Loads []SurfaceLoad

	// From, if set, is the time at which the body appears: at the end of the first step to reach it.
	// It cannot then have a Mesh or a Deformation.
	From float64

	// Deformation, if set, is the deformation gradient with which the body has its given form. In
	// 2D the entries that involve z are not read.
	Deformation geom.Mat
	// Stress, unless nil, gives each particle's Cauchy stress at the start, with tension positive, in place of a
	// Deformation. The body cannot then have a Mesh or a From.
	Stress func(X geom.Vec) geom.Mat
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
	case b.Stress != nil && (b.hasMesh() || b.From != 0 || F != geom.Identity()):
		return errors.New("it has a Stress, which cannot go with a Mesh, a From or a Deformation")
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
