package mac

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/numerics/rigid"
)

// A body is an obstacle with its mass, which is zero unless it is free. The centre of one at rest is the
// domain's origin.
type body struct {
	cases.Obstacle
	rigid.Body
	origin geom.Vec // the centre, in the shape's own frame
	name   string
}

func isFree(o cases.Obstacle) bool { return o.Density != 0 }

// Moves reports whether an obstacle is free, or has a Motion.
func Moves(o cases.Obstacle) bool { return isFree(o) || o.Motion != nil }

func (b *body) free() bool  { return isFree(b.Obstacle) }
func (b *body) moves() bool { return Moves(b.Obstacle) }

// Moving reports whether any obstacle moves.
func (s *Domain) Moving() bool { return s.solids.tracker != nil }

func checkObstacle(o cases.Obstacle, dim int) error {
	switch {
	case isFree(o) && o.Motion != nil:
		return errors.New("it has a Motion to follow and a Density that would free it; leave one unset")
	case !isFree(o) && (o.Velocity != geom.Vec{} || o.Spin != geom.Vec{}):
		return errors.New("it has a Velocity or a Spin, which only a free body starts with; give it a Density, or a Motion such as geom.Steady")
	}
	return cmp.Or(check.Optional("its Density", o.Density), check.Vec("its Velocity", o.Velocity, dim), check.Spin(o.Spin, dim))
}

func (s *Domain) makeBodies(ctx context.Context, obstacles []cases.Obstacle) error {
	o := &s.solids
	o.bodies, o.states = make([]body, len(obstacles)), make([]rigid.State, len(obstacles))
	for k, obstacle := range obstacles {
		if obstacle.Shape == nil {
			return fmt.Errorf("obstacle %d has no Shape; give it one, such as geom.Ball(centre, radius)", k)
		}
		if err := checkObstacle(obstacle, s.dim); err != nil {
			return fmt.Errorf("obstacle %d: %w", k, err)
		}
		o.bodies[k], o.states[k] = body{Obstacle: obstacle, name: fmt.Sprint("obstacle ", k)}, rigid.State{Turn: geom.Identity()}
		if !Moves(obstacle) {
			continue
		}
		if err := s.startBody(ctx, k); err != nil {
			return err
		}
	}
	return nil
}

// startBody finds the centre of an obstacle that moves, and its state at t = 0.
func (s *Domain) startBody(ctx context.Context, k int) (err error) {
	b, state, box := &s.solids.bodies[k], &s.solids.states[k], s.Inner.Domain()
	pose := geom.Pose{Rotation: geom.Identity()}
	if b.Motion != nil {
		if pose, err = rigid.PoseAt(b.Motion, 0, s.dim, b.name); err != nil {
			return err
		}
	}
	// A period is taken round the centre, so a shape across a periodic side is whole only after some rounds.
	state.Center, state.Turn = box.Min.Add(box.Max).Scale(0.5), pose.Rotation
	var weight rigid.Body
	for round := 0; round == 0 || round < 3 && slices.Contains(s.Walled[:s.dim], false); round++ {
		b.origin = pose.Undo(state.Center)
		if weight, state.Center, err = s.weigh(ctx, k); err != nil {
			return err
		}
	}
	b.origin = pose.Undo(state.Center)
	if b.free() {
		b.Body = rigid.Body{Mass: b.Density * weight.Mass, Inertia: weight.Inertia.Scale(b.Density)}
		*state = b.Start(state.Center, b.Velocity, b.Spin)
		return nil
	}
	*state, _, err = b.follow(0, -firstSpan, s.dim)
	return err
}

// weigh returns the volume, the moments and the centre of an obstacle, as the cut cells see it.
func (s *Domain) weigh(ctx context.Context, k int) (weight rigid.Body, centre geom.Vec, err error) {
	level := make([]float64, s.Grid.Len())
	for i := range level {
		if level[i], err = s.levelOf(ctx, k, i); err != nil {
			return weight, centre, err
		}
	}
	var first geom.Vec
	var second geom.Mat
	dx := s.Grid.Dx()
	volume := math.Pow(dx, float64(s.dim)) / float64(s.parts())
	for i := range level {
		c := s.cell(i)
		if least, _ := s.span(level, i); least > 0 || !s.inside(c) {
			continue
		}
		for part := range s.parts() {
			x, open := s.part(level, c, part)
			m, r := volume*(1-open), s.arm(k, s.Place(x))
			weight.Mass, first, second = weight.Mass+m, first.Add(r.Scale(m)), second.Add(r.Outer(r).Scale(m))
		}
	}
	if weight.Mass == 0 {
		return weight, centre, s.unseen(k)
	}
	first = first.Scale(1 / weight.Mass)
	second = second.Sub(first.Outer(first).Scale(weight.Mass))
	weight.Inertia = geom.Identity().Scale(second.Trace())
	if s.dim == 3 {
		weight.Inertia = weight.Inertia.Sub(second)
	}
	return weight, s.solids.states[k].Center.Add(first), nil
}

// firstSpan is the time over which a Motion is differenced before there is a step.
const firstSpan = 1e-5

// follow returns the state of a body with a Motion at a time, by differences over a span before it, and the
// rates of change of its velocity and spin.
func (b *body) follow(t, span float64, dim int) (now, rates rigid.State, err error) {
	var at [3]rigid.State
	for i := range at {
		pose, err := rigid.PoseAt(b.Motion, t-float64(i)*span, dim, b.name)
		if err != nil {
			return now, rates, err
		}
		at[i] = rigid.State{Center: pose.Apply(b.origin), Turn: pose.Rotation}
	}
	now, before := at[1].Follow(at[0].Center, at[0].Turn, span), at[2].Follow(at[1].Center, at[1].Turn, span)
	rates.Velocity, rates.Spin = now.Velocity.Sub(before.Velocity).Scale(1/span), now.Spin.Sub(before.Spin).Scale(1/span)
	now.Velocity, now.Spin = now.Velocity.Add(rates.Velocity.Scale(span/2)), now.Spin.Add(rates.Spin.Scale(span/2))
	return now, rates, nil
}

// arm returns the way from an obstacle's centre to a place: for one that moves, to the nearest periodic image.
func (s *Domain) arm(k int, place geom.Vec) geom.Vec {
	r := place.Sub(s.solids.states[k].Center)
	for a, walled := range s.Walled[:s.dim] {
		if !walled && s.solids.bodies[k].moves() {
			period := float64(s.n[a]) * s.Grid.Dx()
			r[a] -= period * math.Floor(r[a]/period+0.5)
		}
	}
	return r
}

// solidVelocity returns that of an obstacle, continued to a face.
func (s *Domain) solidVelocity(k, axis, face int) float64 {
	return s.solids.states[k].VelocityAt(s.arm(k, s.FacePlace(axis, face)))[axis]
}

// SolidVelocity returns that of the obstacle at a position in one.
func (s *Domain) SolidVelocity(x geom.Vec) geom.Vec {
	if !s.Moving() {
		return geom.Vec{}
	}
	_, k := s.Corners(s.cellOf(x))
	return s.solids.states[k].VelocityAt(s.arm(k, s.Place(x)))
}

// sweep returns how fast a cut cell's obstacle makes room in it, in speed times faces.
func (s *Domain) sweep(cut *cutCell) float64 {
	return cut.area.Dot(s.solids.states[cut.owner].VelocityAt(cut.arm))
}

// fastest returns the greatest speed that a motion would give the surface of an obstacle.
func (s *Domain) fastest(k int, motion *rigid.State) (speed float64) {
	for i := range s.solids.cut {
		if cut := &s.solids.cut[i]; cut.owner == k {
			speed = max(speed, motion.VelocityAt(cut.arm).Norm())
		}
	}
	return speed
}

// solidSpeed returns the greatest of any obstacle's surface.
func (s *Domain) solidSpeed() (speed float64) {
	for i := 0; s.Moving() && i < len(s.solids.cut); i++ {
		cut := &s.solids.cut[i]
		speed = max(speed, s.solids.states[cut.owner].VelocityAt(cut.arm).Norm())
	}
	return speed
}

// kick gives an obstacle an impulse, if it is free.
func (s *Domain) kick(k int, impulse load) { s.solids.bodies[k].kick(&s.solids.states[k], impulse) }

func (b *body) kick(state *rigid.State, impulse load) {
	if b.free() {
		state.Velocity, state.Angular = state.Velocity.Add(impulse.force.Scale(1/b.Mass)), state.Angular.Add(impulse.torque)
		state.Spin = b.InertiaAt(state).Inverse().Apply(state.Angular)
	}
}

// Body returns an obstacle's mass, its state after the last whole step, and the pose of its shape.
func (s *Solver) Body(k int) (mass float64, state rigid.State, pose geom.Pose) {
	state = s.Now.Bodies[k]
	return s.solids.bodies[k].Mass, state, state.Pose(s.solids.bodies[k].origin)
}
