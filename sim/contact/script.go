package contact

import "piclab/sim/internal/numerics/rigid"

// script puts the obstacles and the pins where they are at time t, having come from now in dt.
func (s *Sim) script(to *state, t, dt float64) error {
	for i := range s.bodies {
		b := &s.bodies[i]
		if b.motion == nil {
			continue
		}
		pose, err := rigid.PoseAt(b.motion, t, s.dim, b.name)
		if err != nil {
			return err
		}
		f := s.now.frames[i].Follow(pose.Offset, pose.Rotation, dt)
		to.frames[i] = f
		for v := b.lo; v < b.hi; v++ {
			if b.kind == scripted || s.pinned[v] {
				x := f.Apply(b.mesh.Vertices[v-b.lo])
				to.x[v], to.v[v] = x, x.Sub(s.now.x[v]).Scale(1/dt)
			}
		}
	}
	return nil
}
