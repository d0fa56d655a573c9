// Package cpic is the constraint of thin rigid surfaces, by the compatible particle-in-cell method of Hu et
// al. 2018.
//
// A step has these phases:
//
//  1. Nodes and particles near a blade are coloured by their side of it (colour.go).
//  2. Where a blade cuts particles off from a node, they use a ghost of it (ghosts.go). Ghosts are nodes to
//     the transfers and to every term, so no force crosses a blade.
//  3. The blades act on the ghosts as obstacles do on nodes, and gain what the material loses. A free
//     blade's velocity is solved for with them (couple.go).
//  4. A penalty stops the particles that would still cross (penalty.go).
//
// The constraint is not a [step.Holder], so steps must be explicit.
package cpic

import (
	"context"
	"fmt"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/solid/obstacle"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/particles"
)

// MaxBlades is the most that a colour has bits for. It is part of the checkpoint format.
const MaxBlades = 24

// A Set is all the blades of a simulation.
type Set struct {
	step.Defaults
	*step.State
	List      []*Blade
	obstacles *obstacle.Set // which act on ghosts too
	gravity   geom.Vec
	colours   *particles.Field // packed

	colouring
	ghosts
	penalty
}

// Add plugs the blades in, after the obstacles.
func Add(s *step.State, blades []*Blade, obstacles *obstacle.Set, gravity geom.Vec) *Set {
	b := &Set{State: s, List: blades, obstacles: obstacles, gravity: gravity, colours: s.Carry("colours", 1, nil)}
	b.tagJob, b.paintJob, b.tagged = pool.Func(b.tagBlock), pool.Func(b.paintTile), -1
	b.describePenalty()
	b.fields, s.Splitter = s.Splitter, b.makeSplit
	s.FuseCorrection(func(w step.Sweep) formula.Vector { return s.Read(w.Kernel, step.Of(&b.corrections)) })
	s.Reserve(2*s.Dim + 2)
	s.AddConstraint(b)
	return b
}

// Prepare implements [step.Part].
func (b *Set) Prepare(context.Context) error {
	for _, blade := range b.List {
		if err := blade.begin(b.Time, b.Dt, b.Dim); err != nil {
			return err
		}
	}
	return nil
}

// Kick implements [step.Part].
func (b *Set) Kick() {
	for _, blade := range b.List {
		if blade.free() {
			blade.next.Velocity = blade.next.Velocity.Add(b.gravity.Scale(b.Dt))
		}
	}
}

// Project implements [step.Constraint].
func (b *Set) Project(v core.Vector) error {
	b.findTouches()
	for i := range b.touched {
		b.touched[i].free = b.At(v, b.touched[i].index)
	}
	if err := b.couple(); err != nil {
		return err
	}
	for i := range b.touched {
		b.SetAt(v, b.touched[i].index, b.touched[i].v)
	}
	return nil
}

// Account implements [step.Part]. It gives the blades and the obstacles the ghosts' impulses, and moves the blades.
func (b *Set) Account(ctx context.Context) (work float64, err error) {
	for i := range b.touched {
		g := &b.touched[i]
		for k := g.lo; k < g.hi; k++ {
			c := &b.contacts[k]
			impulse := c.Change.Scale(-g.mass)
			work -= impulse.Dot(c.Velocity)
			if k < g.blades {
				b.List[c.Owner].push(g.x, impulse, b.Dt)
			} else {
				b.obstacles.Pending[c.Owner].Add(g.x, impulse.Scale(1/b.Dt))
			}
		}
	}
	work += b.repelAll(ctx)
	if err := run.Stopped(ctx, "the simulation"); err != nil {
		return 0, err
	}
	return work, b.move()
}

// move ends the blades' step, unless one of them and the material could jump past each other.
func (b *Set) move() error {
	fastest, top := b.List[0], 0.0
	for _, blade := range b.List {
		if own := blade.fastest(func(x geom.Vec) geom.Vec { return blade.velocityAt(x, b.Dt) }); !(own <= top) {
			fastest, top = blade, own
		}
		blade.finish(b.Dt)
	}
	switch cells := (slices.Max(b.Fastest[:]) + top) * b.Dt / b.Dx; {
	case !check.Finite(cells):
		return b.ExplainNotFinite()
	case cells > longestApproach:
		return run.TooLong("in a step of %.3g, %s and the material could close by %.3g cells and miss each other; "+
			"use a Dt under %.2g, or leave it unset", b.Dt, fastest.Name, cells, b.Dt/cells)
	}
	return nil
}

// Commit implements [step.Part].
func (b *Set) Commit() {
	copy(b.colours.Component(0), b.nextColours)
	for _, blade := range b.List {
		blade.Now = blade.next
	}
}

// Speed implements [step.Constraint]. It leaves out a Motion that is not valid, which the step reports.
func (b *Set) Speed(dt float64) (speed float64) {
	for _, blade := range b.List {
		now := &blade.Now
		if blade.Motion == nil {
			speed = max(speed, blade.fastest(func(x geom.Vec) geom.Vec { return now.VelocityAt(x.Sub(now.Center)) }))
		} else if next, err := rigid.PoseAt(blade.Motion, b.Time+dt, b.Dim, blade.Name); err == nil {
			speed = max(speed, blade.fastest(func(x geom.Vec) geom.Vec { return rigid.Shift(now.Pose, next, x) })/dt)
		}
	}
	return speed
}

// Exchange implements [step.Part].
func (b *Set) Exchange(f checkpoint.File) {
	for i, blade := range b.List {
		on, now := f.In(fmt.Sprint("blade", i)), &blade.Now
		checkpoint.Value(on, "rotation", &now.Turn)
		checkpoint.Value(on, "offset", &now.Pose.Offset)
		checkpoint.Value(on, "centre", &now.Center)
		checkpoint.Value(on, "velocity", &now.Velocity)
		checkpoint.Value(on, "spin", &now.Spin)
		checkpoint.Value(on, "angular", &now.Angular)
		checkpoint.Value(on, "load", &now.Load)
		now.Pose.Rotation = now.Turn
	}
}

// Side returns the colour that the particle at an index had for a blade in the last step: 1 in front,
// -1 behind, and 0 for none.
func (b *Set) Side(p, blade int) int {
	c := unpack(b.colours.Component(0)[p])
	return int(c.known>>blade&1) * int(c.side(blade))
}
