package contact

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/mesh"
)

// A body is a Body or an Obstacle in a running simulation.
type body struct {
	rigid.Body // one that deforms has only a Mass

	name               string
	kind               Kind
	mesh               mesh.Mesh // as it was given; of a rigid or scripted one, the surface in its own frame
	lo, hi             int       // its vertices
	firstFace, endFace int
	points             []int32 // the vertices on its surface
	closed             bool
	friction           float64
	motion             func(t float64) geom.Pose
	slot               int // its first unknown, counted in vectors

	elastic elastic // nil unless it deforms
	damping Damping
	pins    []int32

	origin geom.Vec   // of its own frame, in the set-up
	level  geom.Shape // in its own frame; nil if it has none
	normal geom.Vec   // if that is a plane
}

// An elastic is the force within a body that deforms. Its lists are of the body's own vertices.
type elastic interface {
	// place sets the positions x.
	place(x []geom.Vec)
	// push adds to dst dt times the force at x + ahead u, with the damping of u.
	push(dst, u []geom.Vec, dt, ahead float64)
	// linearise readies respond at the u of the last push, and adds each vertex's own part of the
	// derivative to blocks.
	linearise(blocks []geom.Mat, dt, ahead float64)
	// respond adds to dst the change of minus that impulse for a change of u.
	respond(dst, du []geom.Vec)
	// energy returns that at x.
	energy() float64
	// frequency returns a bound on the square of the highest.
	frequency() float64
	// faulty names an element that has no finite force at x, or returns "".
	faulty() string
}

// faulty names the element of a placed body that has no finite force, or returns "".
func (b *body) faulty() string {
	if element := b.elastic.faulty(); element != "" {
		return element + " of " + b.name
	}
	return ""
}

func hasMesh(m mesh.Mesh) bool { return len(m.Vertices)+m.Len() > 0 }

func (b Body) check(dim int) error {
	switch {
	case b.Kind < Solid || b.Kind > Cloth:
		return fmt.Errorf("its Kind is %d; use contact.Solid, Rigid or Cloth", int(b.Kind))
	case b.Kind != Rigid && (b.Shape != nil || b.Bounds != geom.Box{}):
		return errors.New("it has a Shape or Bounds, which only a body of Kind contact.Rigid takes; give it a Mesh")
	case b.Kind != Cloth && (b.Stretch != 0 || b.Bend != 0):
		return errors.New("it has a Stretch or a Bend, which only a body of Kind contact.Cloth takes")
	case b.Kind == Solid && b.Density != 0:
		return errors.New("it has a Density, but a solid has its Material's; set its Kind if it is rigid or cloth")
	case b.Kind != Solid && b.Material.Energy != nil:
		return fmt.Errorf("it has a Material, but it is %v; give it a Density", b.Kind)
	case b.Kind != Solid && !check.Positive(b.Density):
		return fmt.Errorf("its Density is %g, so it has no mass; make it positive and finite", b.Density)
	case b.Kind == Rigid && (b.Pin != nil || b.Motion != nil || b.Flow != nil || len(b.Velocities) > 0 || b.Damping != Damping{}):
		return errors.New("it is rigid, and takes no Pin, Motion, Flow, Velocities or Damping; to script it, make it an Obstacle")
	case b.Motion != nil && b.Pin == nil:
		return errors.New("it has a Motion, but no Pin for that to move")
	case len(b.Velocities) > 0 && len(b.Velocities) != len(b.Mesh.Vertices):
		return fmt.Errorf("it has %d Velocities for %d vertices; give one for each", len(b.Velocities), len(b.Mesh.Vertices))
	}
	for i, v := range b.Velocities {
		if !check.InSpace(v, dim) {
			return check.Vec(fmt.Sprint("the velocity of vertex ", i), v, dim)
		}
	}
	return errors.Join(check.Vec("its Velocity", b.Velocity, dim), check.Spin(b.Spin, dim),
		check.Optional("its Friction", b.Friction), check.Optional("its Bend", b.Bend),
		check.Optional("its Damping.Mass", b.Damping.Mass), check.Optional("its Damping.Stiffness", b.Damping.Stiffness))
}

func (s *Sim) addBody(b *body, given Body) (err error) {
	if err := given.check(s.dim); err != nil {
		return err
	}
	if b.kind == Rigid {
		return s.addRigid(b, given)
	}
	if err := given.Mesh.Check(); err != nil {
		return err
	}
	var masses []float64
	m, skin := given.Mesh, given.Mesh
	if b.kind == Cloth {
		b.elastic, masses, err = newCloth(given, s.dim)
	} else if b.elastic, masses, err = s.newSolid(given); err == nil {
		skin = m.Boundary()
	}
	if err != nil {
		return err
	}
	var centre geom.Vec
	for v, mass := range masses {
		if !(mass > 1e-200 && mass < 1e200) {
			return fmt.Errorf("vertex %d of its Mesh has the mass %g; remove it if it is in no element, or use units nearer to 1", v, mass)
		}
		b.Mass, centre = b.Mass+mass, centre.Add(m.Vertices[v].Scale(mass))
	}
	centre = centre.Scale(1 / b.Mass)
	b.mesh, b.damping = m, given.Damping
	b.mesh.Vertices = slices.Clone(m.Vertices)
	s.addVertices(b, m.Vertices)
	copy(s.mass[b.lo:], masses)
	for i, x := range m.Vertices {
		v := given.Velocity.Add(given.Spin.Cross(x.Sub(centre)))
		if given.Flow != nil {
			if v = v.Add(given.Flow(x)); !check.InSpace(v, s.dim) {
				return check.Vec("its Flow at "+s.format(x), given.Flow(x), s.dim)
			}
		}
		if len(given.Velocities) > 0 {
			v = v.Add(given.Velocities[i])
		}
		if given.Pin != nil && given.Pin(x) <= 1e-12*x.Norm() {
			b.pins, s.pinned[b.lo+i], v = append(b.pins, int32(b.lo+i)), true, geom.Vec{}
		}
		s.now.v[b.lo+i] = v
	}
	if given.Pin != nil && len(b.pins) == 0 {
		return errors.New("its Pin holds no vertex of the Mesh")
	}
	return s.addSurface(b, skin, b.kind == Solid)
}

func (s *Sim) addObstacle(b *body, o Obstacle) error {
	if err := errors.Join(check.OneOf("Normal, Shape and Mesh", o.Normal != geom.Vec{}, o.Shape != nil, hasMesh(o.Mesh)),
		check.Vec("its Point", o.Point, s.dim), check.Vec("its Normal", o.Normal, s.dim), check.Optional("its Friction", o.Friction)); err != nil {
		return err
	}
	if b.level = o.Shape; o.Normal != (geom.Vec{}) {
		b.level, b.normal = geom.HalfSpace(o.Point, o.Normal), o.Normal.Scale(1/o.Normal.Norm())
	}
	if b.level != nil {
		return nil
	}
	if err := o.Mesh.Check(); err != nil {
		return err
	}
	return s.addShell(b, o.Mesh, false)
}

// addVertices gives a body the next vertices.
func (s *Sim) addVertices(b *body, x []geom.Vec) {
	n := len(x)
	b.hi = b.lo + n
	s.now.x, s.now.v = append(s.now.x, x...), append(s.now.v, make([]geom.Vec, n)...)
	s.mass, s.pinned = append(s.mass, make([]float64, n)...), append(s.pinned, make([]bool, n)...)
	s.owner = append(s.owner, slices.Repeat([]int32{int32(len(s.bodies))}, n)...)
}

// friction returns the coefficient between two things in the scene.
func (s *Sim) friction(a, b int) float64 {
	var own [2]float64
	for k, i := range [2]int{a, b} {
		if i < len(s.bodies) {
			own[k] = s.bodies[i].friction
		}
	}
	return cmp.Or(min(own[0], own[1]), max(own[0], own[1]), s.setup.Friction)
}
