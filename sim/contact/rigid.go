package contact

import (
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/mesh"
)

// inertiaIn returns a rigid body's inertia in the world's axes.
func (b *body) inertiaIn(f *frame) geom.Mat { return f.turn.Mul(b.inertia).Mul(f.turn.T()) }

// exponential returns the rotation by a vector, and the matrix that takes a change of the vector to
// the small turn that follows.
func exponential(w geom.Vec) (turn, slope geom.Mat) {
	t := w.Dot(w)
	a, b, c := 1-t/6*(1-t/20), 0.5-t/24*(1-t/30), 1.0/6-t/120*(1-t/42)
	if t > 1e-4 {
		angle := math.Sqrt(t)
		half := math.Sin(angle/2) / angle
		a, b = math.Sin(angle)/angle, 2*half*half
		c = (1 - a) / t
	}
	k := geom.Skew(w)
	kk := k.Mul(k)
	return geom.Identity().Add(k.Scale(a)).Add(kk.Scale(b)), geom.Identity().Add(k.Scale(b)).Add(kk.Scale(c))
}

// turnOf returns the vector of a rotation by less than half a circle.
func turnOf(m geom.Mat) geom.Vec {
	w := geom.Vec{m[2][1] - m[1][2], m[0][2] - m[2][0], m[1][0] - m[0][1]}
	if n := w.Norm(); n > 0 {
		return w.Scale(math.Atan2(n, m.Trace()-1) / n)
	}
	return w
}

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
	inside := enclosed(b.mesh, s.dim)
	volume, centre := inside.Mass, inside.Centre()
	b.mass, b.inertia = given.Density*volume, inside.Tensor(s.dim).Scale(given.Density)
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
	turn, _ := exponential(spin.Scale(s.dt))
	turn = turn.Mul(from.turn)
	// One step towards the nearest rotation keeps rounding from building up.
	to.centre, to.turn = from.centre.Add(velocity.Scale(s.dt)), turn.Scale(1.5).Sub(turn.Mul(turn.T()).Mul(turn).Scale(0.5))
	to.spin = b.inertiaIn(to).Inverse().Apply(to.angular)
	s.next.follow(b, to)
}
