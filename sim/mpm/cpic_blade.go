package mpm

import (
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/facet"
	"piclab/sim/internal/inertia"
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

	state, ahead rigid    // before the step in hand, and after it
	turning      geom.Mat // the inverse of the inertia, as the blade lies in state
}

// rigid is what a step changes of a blade.
type rigid struct {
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
	if b.middle, b.inertia = given.Centre, given.inertia(s.dim); b.inertia == (geom.Mat{}) {
		b.weigh(s.dim)
	}
	b.state = rigid{pose: geom.Pose{Rotation: geom.Identity()}, velocity: given.Velocity, spin: given.Spin, angular: b.inertia.Apply(given.Spin)}
	if b.Motion != nil {
		b.state.pose, err = s.pose(&b.obstacle, 0)
	}
	b.state.centre = b.state.pose.Apply(b.middle)
	return b, err
}

// weigh finds the centre of mass and the inertia.
func (b *blade) weigh(dim int) {
	sum := inertia.Sum{Origin: b.mesh.Vertices[b.mesh.Element(0)[0]]}
	for e := range b.mesh.Len() {
		var corners, edges [4]geom.Vec
		element := b.mesh.Element(e)
		for i, v := range element {
			corners[i] = b.mesh.Vertices[v]
			edges[i] = corners[i].Sub(corners[0])
		}
		area := edges[1].Cross(edges[2])
		sum.Add([...]float64{2: edges[1].Norm(), area.Norm(), math.Abs(area.Dot(edges[3]))}[len(element)], corners[:len(element)])
	}
	b.middle, b.inertia = sum.Centre(), sum.Tensor(dim).Scale(b.mass/sum.Mass)
}

func (b *blade) inertiaAt(turn geom.Mat) geom.Mat { return turn.Mul(b.inertia).Mul(turn.T()) }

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
		b.ahead.velocity, b.turning = b.state.velocity.Add(s.setup.Gravity.Scale(s.dt)), b.inertiaAt(b.state.pose.Rotation).Inverse()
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
			m.pose.Rotation = geom.Steady(geom.Vec{}, m.spin, geom.Vec{})(span).Rotation.Mul(from.pose.Rotation)
			m.spin = b.inertiaAt(m.pose.Rotation).Inverse().Apply(m.angular)
		}
		m.centre = from.centre.Add(m.velocity.Scale(dt))
		m.pose.Offset = m.centre.Sub(m.pose.Rotation.Apply(b.middle))
	case b.Motion != nil:
		turn := m.pose.Rotation.Mul(from.pose.Rotation.T())
		sine := geom.Vec{turn[2][1] - turn[1][2], turn[0][2] - turn[2][0], turn[1][0] - turn[0][1]}.Scale(0.5)
		m.centre = m.pose.Apply(b.middle)
		m.velocity, m.spin = m.centre.Sub(from.centre).Scale(1/dt), facet.Unit(sine).Scale(math.Atan2(sine.Norm(), (turn.Trace()-1)/2)/dt)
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
