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
	b.mass, b.inertia = given.Density*volume, inside.Inertia(s.dim).Scale(given.Density)
	if size := b.mesh.Bounds().Size().Norm(); !(volume > 1e-12*math.Pow(size, float64(s.dim))) || !b.inertia.Inverse().Finite() {
		return fmt.Errorf("its surface holds the volume %g, and so it has the mass %g; give it an inside, or use units nearer to 1", volume, b.mass)
	}
	if b.origin, b.mesh = centre, b.mesh.Move(centre.Scale(-1)); given.Shape != nil {
		b.level = func(x geom.Vec) float64 { return given.Shape(x.Add(centre)) }
	}
	f := frame{centre, geom.Identity(), given.Velocity, given.Spin, b.inertia.Apply(given.Spin)}
	s.now.frames[len(s.bodies)] = f
	s.now.follow(b, &f)
	return nil
}

// follow puts a rigid body's vertices in a frame.
func (st *state) follow(b *body, f *frame) {
	for i, local := range b.mesh.Vertices {
		r := f.turn.Apply(local)
		st.x[b.lo+i], st.v[b.lo+i] = f.centre.Add(r), f.velocity.Add(f.spin.Cross(r))
	}
}

// carry ends the step of a rigid body that moves with a velocity and a spin, and whose momenta in
// next are final.
func (s *Sim) carry(i int, velocity, spin geom.Vec) {
	b, from, to := &s.bodies[i], &s.now.frames[i], &s.next.frames[i]
	turn, _ := rigid.Exponential(spin.Scale(s.dt))
	turn = turn.Mul(from.turn)
	// One step towards the nearest rotation keeps rounding from building up.
	to.centre, to.turn = from.centre.Add(velocity.Scale(s.dt)), turn.Scale(1.5).Sub(turn.Mul(turn.T()).Mul(turn).Scale(0.5))
	to.spin = rigid.Turned(b.inertia, to.turn).Inverse().Apply(to.angular)
	s.next.follow(b, to)
}
