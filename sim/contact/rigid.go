package contact

import (
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/mesh"
)

// contourCells is the resolution of a rigid body that has only a Shape.
const contourCells = 16

func (s *Sim) addRigid(b *body, given Body) (err error) {
	m := given.Mesh
	switch bounded := (given.Bounds != geom.Box{}); {
	case hasMesh(m) && !bounded:
		err = m.Check()
	case hasMesh(m) || given.Shape == nil || !bounded:
		err = errors.New("a rigid body needs a Mesh, or else a Shape and Bounds that hold it")
	default:
		pad := given.Bounds.Size().Scale(0.03)
		if m, err = mesh.Contour(given.Shape, geom.Box{Min: given.Bounds.Min.Sub(pad), Max: given.Bounds.Max.Add(pad)}, contourCells); err == nil && m.Len() == 0 {
			err = errors.New("its Shape has no surface within its Bounds, so it has no mass")
		}
	}
	if err == nil {
		err = s.addShell(b, m, true)
	}
	if err != nil {
		return err
	}
	inside := rigid.Enclosed(b.mesh, s.dim)
	volume, centre := inside.Mass, inside.Center()
	b.Mass, b.Inertia = given.Density*volume, inside.Inertia(s.dim).Scale(given.Density)
	if size := b.mesh.Bounds().Size().Norm(); !(volume > 1e-12*math.Pow(size, float64(s.dim))) || !b.Inertia.Inverse().Finite() {
		return fmt.Errorf("its surface holds the volume %g, and so it has the mass %g; give it an inside, or use units nearer to 1", volume, b.Mass)
	}
	if b.origin, b.mesh = centre, b.mesh.Move(centre.Scale(-1)); given.Shape != nil {
		b.level = func(x geom.Vec) float64 { return given.Shape(x.Add(centre)) }
	}
	f := b.Start(centre, given.Velocity, given.Spin)
	s.now.frames[len(s.bodies)] = f
	s.now.follow(b, &f)
	return nil
}

// follow puts a rigid body's vertices in a frame.
func (st *state) follow(b *body, f *rigid.State) {
	for i, local := range b.mesh.Vertices {
		r := f.Turn.Apply(local)
		st.x[b.lo+i], st.v[b.lo+i] = f.Center.Add(r), f.VelocityAt(r)
	}
}

// carry ends the step of a rigid body that moves with a velocity and a spin, and whose momenta in
// next are final.
func (s *Sim) carry(i int, velocity, spin geom.Vec) {
	b, to := &s.bodies[i], &s.next.frames[i]
	b.Move(&s.now.frames[i], to, velocity, spin, s.dt)
	s.next.follow(b, to)
}
