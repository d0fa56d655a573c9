package contact

import (
	"piclab/sim/geom"
	"piclab/sim/internal/numerics/rigid"
)

// A frame is the place and the motion of a rigid body or an obstacle.
type frame struct {
	centre         geom.Vec
	turn           geom.Mat
	velocity, spin geom.Vec
	angular        geom.Vec // momentum, about the centre
}

func (f *frame) apply(local geom.Vec) geom.Vec { return f.centre.Add(f.turn.Apply(local)) }

func (f *frame) undo(x geom.Vec) geom.Vec { return f.back(x.Sub(f.centre)) }

// back turns a direction into the frame's own.
func (f *frame) back(d geom.Vec) geom.Vec {
	return f.turn[0].Scale(d[0]).Add(f.turn[1].Scale(d[1])).Add(f.turn[2].Scale(d[2]))
}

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
		f, was := frame{centre: pose.Offset, turn: pose.Rotation}, s.now.frames[i]
		f.velocity, f.spin = f.centre.Sub(was.centre).Scale(1/dt), rigid.Spin(was.turn, f.turn, dt)
		to.frames[i] = f
		for v := b.lo; v < b.hi; v++ {
			if b.kind == scripted || s.pinned[v] {
				x := f.apply(b.mesh.Vertices[v-b.lo])
				to.x[v], to.v[v] = x, x.Sub(s.now.x[v]).Scale(1/dt)
			}
		}
	}
	return nil
}
