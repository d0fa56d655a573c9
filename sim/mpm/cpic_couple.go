package mpm

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/facet"
	"piclab/sim/internal/numerics/rigid"
)

// A free blade that is lighter than the ghosts round it would be thrown back harder at every step,
// if they met the velocity that it had before. So they meet the one that it has after their
// impulses, which Newton's method finds.

// A twist is a velocity and a spin, or an impulse and its moment.
type twist [2]geom.Vec

func (t twist) dot(u twist) float64 { return t[0].Dot(u[0]) + t[1].Dot(u[1]) }

func (t twist) plus(k float64, u twist) twist {
	return twist{t[0].Add(u[0].Scale(k)), t[1].Add(u[1].Scale(k))}
}

// A guess is a free blade's part of the solve.
type guess struct {
	start, now, direction twist
	lack                  twist // the momentum that the ghosts give it, less what it has gained
	inertia               geom.Mat
}

const (
	maxCouplings = 60
	// The errors in the blades' velocities, relative and weighted by mass, at which the solve
	// stops, and which it must reach.
	couplingGoal, couplingTolerance = 1e-9, 1e-4
)

// couple leaves each ghost with its velocity, and each touch with its change.
func (b *blades) couple() error {
	var all [MaxBlades]guess
	guesses, scale := all[:len(b.list)], 0.0
	for i := range b.list {
		blade, g := &b.list[i], &guesses[i]
		g.start, g.inertia = twist{blade.ahead.velocity, blade.ahead.spin}, rigid.Turned(blade.inertia, blade.state.pose.Rotation)
		g.now, scale = g.start, scale+g.start.dot(twist{g.start[0].Scale(blade.mass), blade.ahead.angular})
	}
	b.strike(guesses, 0)
	for _, g := range b.struck {
		s := &b.slots[g.slot]
		scale += s.mass * (g.free.Dot(g.free) + s.v.Dot(s.v))
	}
	for round := 0; ; round++ {
		worst, miss := b.worst(guesses)
		if miss = math.Sqrt(miss / scale); !(miss > couplingGoal) || round == maxCouplings && miss <= couplingTolerance {
			break
		}
		if round == maxCouplings {
			return tooLong{fmt.Errorf("the velocity of %s did not settle: its relative error is %.3g; give it more Mass or less friction", b.list[worst].name, miss)}
		}
		b.search(guesses)
	}
	for i := range b.list {
		b.list[i].ahead.velocity, b.list[i].ahead.spin = guesses[i].start[0], guesses[i].start[1]
	}
	return nil
}

// worst returns the blade that lacks the most, and twice the energy of that.
func (b *blades) worst(guesses []guess) (worst int, most float64) {
	for i := range b.list {
		if blade, lack := &b.list[i], guesses[i].lack; blade.mass > 0 {
			if size := lack.dot(twist{lack[0].Scale(1 / blade.mass), blade.turning.Apply(lack[1])}); size > most {
				worst, most = i, size
			}
		}
	}
	return worst, most
}

// strike lets the ghosts meet the blades as they move so far along their directions, and returns
// the product of those with what they lack.
func (b *blades) strike(guesses []guess, length float64) (slope float64) {
	for i := range guesses {
		blade, g := &b.list[i], &guesses[i]
		tried := g.now.plus(length, g.direction)
		gain := tried.plus(-1, g.start)
		blade.ahead.velocity, blade.ahead.spin, g.lack = tried[0], tried[1], twist{gain[0].Scale(-blade.mass), g.inertia.Apply(gain[1]).Scale(-1)}
	}
	first := len(b.obstacles)
	for i := range b.struck {
		g := &b.struck[i]
		s, group := &b.slots[g.slot], b.touches[g.lo:g.hi]
		for k := 0; k < len(group) && group[k].obstacle >= first; k++ {
			group[k].velocity = b.list[group[k].obstacle-first].velocityAt(g.x, b.dt)
		}
		s.v = respond(b.surfaces, group, g.free)
		for k := 0; k < len(group) && group[k].obstacle >= first; k++ {
			if blade, change := group[k].obstacle-first, group[k].change; b.list[blade].mass > 0 {
				guesses[blade].lack = guesses[blade].lack.plus(-s.mass, twist{change, g.x.Sub(b.list[blade].state.centre).Cross(change)})
			}
		}
	}
	for i := range guesses {
		slope += guesses[i].lack.dot(guesses[i].direction)
	}
	return slope
}

// search takes one of Newton's steps. Ghosts that begin to press or to stick on the way make it too
// long, and it is then cut back to near where the blades lack nothing along it.
func (b *blades) search(guesses []guess) {
	start := 0.0
	for i := range guesses {
		if g := &guesses[i]; b.list[i].mass > 0 {
			g.direction = b.newtonStep(i, g)
			start += g.direction.dot(g.lack)
		}
	}
	short, long, length := 0.0, 1.0, 1.0
	for try := 0; ; try++ {
		slope := b.strike(guesses, length)
		if math.Abs(slope) <= start/4 || slope > 0 && try == 0 || try == 40 {
			break
		}
		if slope > 0 {
			short = length
		} else {
			long = length
		}
		length = (short + long) / 2
	}
	for i := range guesses {
		guesses[i].now = guesses[i].now.plus(length, guesses[i].direction)
	}
}

// newtonStep returns the change of a blade's motion that makes up what it lacks, if the ghosts that
// it holds go with it.
func (b *blades) newtonStep(index int, own *guess) twist {
	blade := &b.list[index]
	linear, mixed, angular := geom.Identity().Scale(blade.mass), geom.Mat{}, own.inertia
	for _, g := range b.struck {
		for k := g.lo; k < g.hi; k++ {
			if c := &b.touches[k]; c.pressed && c.obstacle == len(b.obstacles)+index {
				held, lever := c.held(g.free).Scale(b.slots[g.slot].mass), geom.Skew(g.x.Sub(blade.state.centre))
				moment := lever.Mul(held)
				linear, mixed, angular = linear.Add(held), mixed.Add(moment), angular.Sub(moment.Mul(lever))
			}
		}
	}
	inverse := linear.Inverse()
	through := mixed.Mul(inverse)
	spin := angular.Sub(through.Mul(mixed.T())).Inverse().Apply(own.lack[1].Sub(through.Apply(own.lack[0])))
	return twist{inverse.Apply(own.lack[0].Sub(mixed.T().Apply(spin))), spin}
}

// held returns the derivative of a pressed contact's change by its own velocity, but for the
// dependence of friction on the pressure.
func (c *contact) held(free geom.Vec) geom.Mat {
	if c.stuck {
		return geom.Identity()
	}
	held, across := c.normal.Outer(c.normal), c.normal.Cross(free.Sub(c.velocity))
	if speed := across.Norm(); speed > 0 {
		held = held.Add(facet.Unit(across).Outer(facet.Unit(across)).Scale(min(1, c.normal.Cross(c.change).Norm()/speed)))
	}
	return held
}
