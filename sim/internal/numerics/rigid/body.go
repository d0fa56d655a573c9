package rigid

import "piclab/sim/geom"

// A Body is the mass of a rigid body, and its inertia about its centre of mass, in its own axes. The zero
// Body follows a script, and no impulse moves it.
type Body struct {
	Mass    float64
	Inertia geom.Mat
}

// A State is the place and the motion of a body. Its own frame has its origin at the centre.
type State struct {
	Center         geom.Vec
	Turn           geom.Mat // takes its own axes to the world's
	Velocity, Spin geom.Vec
	Angular        geom.Vec // momentum, about the centre
}

// Start returns the state of a body that has not yet turned.
func (b *Body) Start(center, velocity, spin geom.Vec) State {
	return State{center, geom.Identity(), velocity, spin, b.Inertia.Apply(spin)}
}

// InertiaAt returns the inertia in the world's axes, R I Rᵀ.
func (b *Body) InertiaAt(s *State) geom.Mat { return s.Turn.Mul(b.Inertia).Mul(s.Turn.T()) }

// Kinetic returns the body's energy.
func (b *Body) Kinetic(s *State) float64 {
	return (b.Mass*s.Velocity.Dot(s.Velocity) + s.Angular.Dot(s.Spin)) / 2
}

// Move ends a step of dt in which the body moved with a steady velocity and spin. The momenta in to must
// be final; its place and its spin are set.
func (b *Body) Move(from, to *State, velocity, spin geom.Vec, dt float64) {
	turn, _ := Exponential(spin.Scale(dt))
	turn = turn.Mul(from.Turn)
	// One step towards the nearest rotation, R (3 I - RᵀR)/2, keeps rounding from building up.
	to.Turn = turn.Scale(1.5).Sub(turn.Mul(turn.T()).Mul(turn).Scale(0.5))
	to.Center = from.Center.Add(velocity.Scale(dt))
	to.Spin = b.InertiaAt(to).Inverse().Apply(to.Angular)
}

// Follow returns the state of a scripted body that comes from s to a place in dt, with its mean motion.
func (s *State) Follow(center geom.Vec, turn geom.Mat, dt float64) State {
	return State{Center: center, Turn: turn, Velocity: center.Sub(s.Center).Scale(1 / dt), Spin: steadySpin(s.Turn, turn, dt)}
}

// Apply returns the place of a point of the body's own frame.
func (s *State) Apply(own geom.Vec) geom.Vec { return s.Center.Add(s.Turn.Apply(own)) }

// Undo is the inverse of Apply.
func (s *State) Undo(x geom.Vec) geom.Vec { return s.TurnBack(x.Sub(s.Center)) }

// TurnBack returns a direction in the body's own axes.
func (s *State) TurnBack(d geom.Vec) geom.Vec {
	return s.Turn[0].Scale(d[0]).Add(s.Turn[1].Scale(d[1])).Add(s.Turn[2].Scale(d[2]))
}

// VelocityAt returns that of the point at r from the centre.
func (s *State) VelocityAt(r geom.Vec) geom.Vec { return s.Velocity.Add(s.Spin.Cross(r)) }

// Pose returns what has moved a body whose centre started at a place.
func (s *State) Pose(start geom.Vec) geom.Pose {
	return geom.Pose{Rotation: s.Turn, Offset: s.Apply(start.Scale(-1))}
}
