package cpic

import (
	"piclab/sim/geom"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/mesh"
)

// A Blade is a rigid surface. It is free if it has a Mass, and otherwise fixed unless it has a Motion.
type Blade struct {
	rigid.Body
	Name   string
	Mesh   mesh.Mesh
	Center geom.Vec // of mass, in the mesh's frame
	Rule   constraint.Rule
	Motion func(t float64) geom.Pose

	Now  Motion // at the last whole step
	next Motion // at the end of the step in hand

	sheet    *sheet
	box      geom.Box // round the mesh
	mobility geom.Mat // the inverse of the inertia, as the blade lies Now
}

// Motion is what a step changes of a blade.
type Motion struct {
	rigid.State
	Pose geom.Pose       // which takes the mesh to where it is
	Load constraint.Load // with the torque about the centre at the start of the step
}

// Start readies a blade whose exported fields are set, at a time t. hair is a length that is only rounding.
func (b *Blade) Start(dim int, t, hair float64, velocity, spin geom.Vec) (err error) {
	skin := b.Mesh
	if len(skin.Element(0)) > dim {
		skin = skin.Boundary()
	}
	if b.sheet, err = newSheet(skin, dim, hair); err != nil {
		return err
	}
	if b.Inertia == (geom.Mat{}) {
		w := rigid.Elements(b.Mesh)
		b.Center, b.Inertia = w.Center(), w.Inertia(dim).Scale(b.Mass/w.Mass)
	}
	b.box = b.Mesh.Bounds()
	b.Now = Motion{State: b.Body.Start(b.Center, velocity, spin), Pose: geom.Pose{Rotation: geom.Identity()}}
	if b.Motion != nil {
		b.Now.Pose, err = rigid.PoseAt(b.Motion, t, dim, b.Name)
		b.Now.Center, b.Now.Turn = b.Now.Pose.Apply(b.Center), b.Now.Pose.Rotation
	}
	return err
}

func (b *Blade) free() bool { return b.Mass > 0 }

// locate is the sheet's, for the blade as it lies before the step.
func (b *Blade) locate(x geom.Vec, reach float64) (nearest, bool) {
	at, within := b.sheet.locate(b.Now.TurnBack(x.Sub(b.Now.Pose.Offset)), reach)
	if within {
		at.normal = b.Now.Turn.Apply(at.normal)
	}
	return at, within
}

// begin starts a step of dt from time t. A scripted blade is then at its end, and a free one has yet to move.
func (b *Blade) begin(t, dt float64, dim int) (err error) {
	b.next = Motion{State: b.Now.State, Pose: b.Now.Pose}
	switch {
	case b.free():
		b.mobility = b.InertiaAt(&b.Now.State).Inverse()
	case b.Motion != nil:
		b.next.Pose, err = rigid.PoseAt(b.Motion, t+dt, dim, b.Name)
		b.next.State = b.Now.Follow(b.next.Pose.Apply(b.Center), b.next.Pose.Rotation, dt)
	}
	return err
}

// velocityAt returns that of the blade's point at x, over the step in hand.
func (b *Blade) velocityAt(x geom.Vec, dt float64) geom.Vec {
	if b.Motion != nil {
		return rigid.Shift(b.Now.Pose, b.next.Pose, x).Scale(1 / dt)
	}
	return b.next.VelocityAt(x.Sub(b.Now.Center))
}

// push gives the blade an impulse at x.
func (b *Blade) push(x, impulse geom.Vec, dt float64) {
	next, r := &b.next, x.Sub(b.Now.Center)
	next.Load.Add(r, impulse.Scale(1/dt))
	if b.free() {
		next.Velocity = next.Velocity.Add(impulse.Scale(1 / b.Mass))
		next.Angular = next.Angular.Add(r.Cross(impulse))
		next.Spin = b.mobility.Apply(next.Angular)
	}
}

// compliance returns the speed along a direction that a unit impulse along it gives the blade at x.
func (b *Blade) compliance(x, direction geom.Vec) float64 {
	if !b.free() {
		return 0
	}
	lever := x.Sub(b.Now.Center).Cross(direction)
	return 1/b.Mass + lever.Dot(b.mobility.Apply(lever))
}

// finish moves a free blade, turning it with the spin that it has half way.
func (b *Blade) finish(dt float64) {
	if !b.free() {
		return
	}
	for _, span := range [...]float64{dt / 2, dt / 2, dt} {
		b.Move(&b.Now.State, &b.next.State, b.next.Velocity, b.next.Spin, span)
	}
	b.next.Pose = b.next.State.Pose(b.Center)
}

// fastest returns a bound on the speed of the blade's points, given that of each.
func (b *Blade) fastest(velocity func(x geom.Vec) geom.Vec) float64 {
	return rigid.Greatest(b.box, func(x geom.Vec) geom.Vec { return velocity(b.Now.Pose.Apply(x)) })
}
