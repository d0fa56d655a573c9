package mpm

import (
	"piclab/sim/geom"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/mesh"
)

// A blade is one in a running simulation. Its sheet, box, middle and inertia are in the mesh's own frame.
type blade struct {
	obstacle
	mesh    mesh.Mesh
	sheet   *sheet
	box     geom.Box
	middle  geom.Vec
	mass    float64 // zero unless it is free
	inertia geom.Mat

	state, ahead stance   // before the step in hand, and after it
	turning      geom.Mat // the inverse of the inertia, as the blade lies in state
}

// A stance is what a step changes of a blade.
type stance struct {
	pose                   geom.Pose
	centre, velocity, spin geom.Vec
	angular                geom.Vec // momentum, about the centre
	load                   load
}

func (s *Sim) newBlade(given Blade, name string) (b blade, err error) {
	if err := given.check(s.dim); err != nil {
		return b, err
	}
	b = blade{obstacle: obstacle{Obstacle: Obstacle{Surface: given.Surface, Motion: given.Motion}, name: name}, mesh: given.Mesh.Move(geom.Vec{}), mass: given.Mass, box: given.Mesh.Bounds()}
	skin := b.mesh
	if len(skin.Element(0)) > s.dim {
		skin = skin.Boundary()
	}
	if b.sheet, err = newSheet(skin, s.dim, touching*s.dx); err != nil {
		return b, err
	}
	if b.middle, b.inertia = given.Center, given.inertia(s.dim); b.inertia == (geom.Mat{}) {
		w := rigid.Elements(b.mesh)
		b.middle, b.inertia = w.Center(), w.Inertia(s.dim).Scale(b.mass/w.Mass)
	}
	b.state = stance{pose: geom.Pose{Rotation: geom.Identity()}, velocity: given.Velocity, spin: given.Spin, angular: b.inertia.Apply(given.Spin)}
	if b.Motion != nil {
		b.state.pose, err = s.pose(&b.obstacle, 0)
	}
	b.state.centre = b.state.pose.Apply(b.middle)
	return b, err
}

// locate is the sheet's, for the blade as it lies before the step.
func (b *blade) locate(x geom.Vec, reach float64) (bearing, bool) {
	at, within := b.sheet.locate(b.state.pose.Undo(x), reach)
	if within {
		at.normal = b.state.pose.Rotation.Apply(at.normal)
	}
	return at, within
}

// begin starts ahead as what the step would be with no material. A free blade has yet to move.
func (b *blade) begin(s *Sim) (err error) {
	b.ahead = b.state
	b.ahead.load = load{}
	switch {
	case b.mass > 0:
		b.ahead.velocity, b.turning = b.state.velocity.Add(s.setup.Gravity.Scale(s.dt)), rigid.Turned(b.inertia, b.state.pose.Rotation).Inverse()
	case b.Motion != nil:
		b.ahead.pose, err = s.pose(&b.obstacle, s.time+s.dt)
	}
	return err
}

// velocityAt returns that of the blade's point at x, over the step in hand.
func (b *blade) velocityAt(x geom.Vec, dt float64) geom.Vec {
	if b.Motion != nil {
		return b.ahead.pose.Apply(b.state.pose.Undo(x)).Sub(x).Scale(1 / dt)
	}
	return b.ahead.velocity.Add(b.ahead.spin.Cross(x.Sub(b.state.centre)))
}

// push gives the blade an impulse at x.
func (b *blade) push(x, impulse geom.Vec, dt float64) {
	m, moment := &b.ahead, x.Sub(b.state.centre).Cross(impulse)
	if m.load[0], m.load[1] = m.load[0].Add(impulse.Scale(1/dt)), m.load[1].Add(moment.Scale(1/dt)); b.mass > 0 {
		m.velocity, m.angular = m.velocity.Add(impulse.Scale(1/b.mass)), m.angular.Add(moment)
		m.spin = b.turning.Apply(m.angular)
	}
}

// mobility returns the speed along a direction that a unit impulse along it gives the blade at x.
func (b *blade) mobility(x, direction geom.Vec) float64 {
	if b.mass == 0 {
		return 0
	}
	lever := x.Sub(b.state.centre).Cross(direction)
	return 1/b.mass + lever.Dot(b.turning.Apply(lever))
}

// finish moves a free blade, turning it with the spin that it has half way.
func (b *blade) finish(dt float64) {
	from, m := &b.state, &b.ahead
	switch {
	case b.mass > 0:
		for _, span := range [...]float64{dt / 2, dt / 2, dt} {
			turn, _ := rigid.Exponential(m.spin.Scale(span))
			m.pose.Rotation = turn.Mul(from.pose.Rotation)
			m.spin = rigid.Turned(b.inertia, m.pose.Rotation).Inverse().Apply(m.angular)
		}
		m.centre = from.centre.Add(m.velocity.Scale(dt))
		m.pose.Offset = m.centre.Sub(m.pose.Rotation.Apply(b.middle))
	case b.Motion != nil:
		m.centre = m.pose.Apply(b.middle)
		m.velocity, m.spin = m.centre.Sub(from.centre).Scale(1/dt), rigid.Spin(from.pose.Rotation, m.pose.Rotation, dt)
	}
}

// fastest returns a bound on the speed of the blade's points, given that of each.
func (b *blade) fastest(velocity func(x geom.Vec) geom.Vec) (speed float64) {
	ends := [2]geom.Vec{b.box.Min, b.box.Max}
	for k := range 1 << b.sheet.Dim {
		speed = max(speed, velocity(b.state.pose.Apply(geom.Vec{ends[k&1][0], ends[k>>1&1][1], ends[k>>2][2]})).Norm())
	}
	return speed
}
