package cpic

import (
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/facet"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/internal/stepping/run"
)

// A free blade that is lighter than the ghosts round it would be thrown back harder at every step,
// if they met the velocity that it had before. So they meet the one that it has after their
// impulses. With V its velocity and spin, M its mass and inertia, and j(V) the ghosts' impulse on it,
// Newton's method solves
//
//	residual = j(V) - M (V - V₀) = 0

// A twist is a velocity and a spin, or an impulse and its moment.
type twist [2]geom.Vec

func (t twist) dot(u twist) float64 { return t[0].Dot(u[0]) + t[1].Dot(u[1]) }

func (t twist) plus(k float64, u twist) twist {
	return twist{t[0].Add(u[0].Scale(k)), t[1].Add(u[1].Scale(k))}
}

// An iterate is a blade's part of the solve.
type iterate struct {
	start, now, direction, residual twist
	inertia                         geom.Mat
}

const (
	maxCouplings = 60
	// The errors in the blades' velocities, relative and weighted by mass, at which the solve
	// stops, and which it must reach.
	couplingGoal, couplingTolerance = 1e-9, 1e-4
)

// couple leaves each touched ghost with its velocity, each contact with its change, and the blades as they were.
func (b *Set) couple() error {
	var all [MaxBlades]iterate
	its, scale := all[:len(b.List)], 0.0
	for i, blade := range b.List {
		start := twist{blade.next.Velocity, blade.next.Spin}
		its[i] = iterate{start: start, now: start, inertia: blade.InertiaAt(&blade.Now.State)}
		scale += 2 * blade.Kinetic(&blade.next.State)
	}
	b.evaluate(its, 0)
	for i := range b.touched {
		g := &b.touched[i]
		scale += g.mass * (g.free.Dot(g.free) + g.v.Dot(g.v))
	}
	for round := 0; ; round++ {
		worst, miss := b.worst(its)
		miss = math.Sqrt(miss / scale)
		if !(miss > couplingGoal) || round == maxCouplings && miss <= couplingTolerance {
			break
		}
		if round == maxCouplings {
			return run.TooLong("the velocity of %s did not settle: its relative error is %.3g; give it more Mass or less friction", worst.Name, miss)
		}
		b.search(its)
	}
	for i, blade := range b.List {
		blade.next.Velocity, blade.next.Spin = its[i].start[0], its[i].start[1]
	}
	return nil
}

// worst returns the blade with the largest residual, and twice the energy of that.
func (b *Set) worst(its []iterate) (worst *Blade, most float64) {
	for i, blade := range b.List {
		if !blade.free() {
			continue
		}
		r := its[i].residual
		if size := r.dot(twist{r[0].Scale(1 / blade.Mass), blade.mobility.Apply(r[1])}); size > most {
			worst, most = blade, size
		}
	}
	return worst, most
}

// evaluate lets the ghosts meet the blades as they move so far along their directions, and returns
// the product of those with the residuals.
func (b *Set) evaluate(its []iterate, length float64) (slope float64) {
	for i, blade := range b.List {
		it := &its[i]
		tried := it.now.plus(length, it.direction)
		gain := tried.plus(-1, it.start)
		blade.next.Velocity, blade.next.Spin = tried[0], tried[1]
		it.residual = twist{gain[0].Scale(-blade.Mass), it.inertia.Apply(gain[1]).Scale(-1)}
	}
	for i := range b.touched {
		g := &b.touched[i]
		withBlades := b.contacts[g.lo:g.blades]
		for k := range withBlades {
			withBlades[k].Velocity = b.List[withBlades[k].Owner].velocityAt(g.x, b.Dt)
		}
		g.v = constraint.Respond(b.contacts[g.lo:g.hi], g.free)
		for k := range withBlades {
			c := &withBlades[k]
			if blade, it := b.List[c.Owner], &its[c.Owner]; blade.free() {
				it.residual = it.residual.plus(-g.mass, twist{c.Change, g.x.Sub(blade.Now.Center).Cross(c.Change)})
			}
		}
	}
	for i := range its {
		slope += its[i].residual.dot(its[i].direction)
	}
	return slope
}

// search takes one of Newton's steps. Ghosts that begin to press or to stick on the way make it too
// long, and it is then bisected to near where the residual has no part along it.
func (b *Set) search(its []iterate) {
	start := 0.0
	for i, blade := range b.List {
		if it := &its[i]; blade.free() {
			it.direction = b.newtonStep(i, it)
			start += it.direction.dot(it.residual)
		}
	}
	short, long, length := 0.0, 1.0, 1.0
	for try := 0; ; try++ {
		slope := b.evaluate(its, length)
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
	for i := range its {
		its[i].now = its[i].now.plus(length, its[i].direction)
	}
}

// newtonStep returns the change of a blade's motion that makes up its residual, if the ghosts that
// it holds go with it. The 6 × 6 system is solved by its Schur complement.
func (b *Set) newtonStep(owner int, it *iterate) twist {
	blade := b.List[owner]
	linear, mixed, angular := geom.Identity().Scale(blade.Mass), geom.Mat{}, it.inertia
	for i := range b.touched {
		g := &b.touched[i]
		for k := g.lo; k < g.blades; k++ {
			if c := &b.contacts[k]; c.Pressed && c.Owner == owner {
				held, lever := responseSlope(c, g.free).Scale(g.mass), geom.Skew(g.x.Sub(blade.Now.Center))
				moment := lever.Mul(held)
				linear, mixed, angular = linear.Add(held), mixed.Add(moment), angular.Sub(moment.Mul(lever))
			}
		}
	}
	inverse := linear.Inverse()
	through := mixed.Mul(inverse)
	spin := angular.Sub(through.Mul(mixed.T())).Inverse().Apply(it.residual[1].Sub(through.Apply(it.residual[0])))
	return twist{inverse.Apply(it.residual[0].Sub(mixed.T().Apply(spin))), spin}
}

// responseSlope returns the derivative of a pressed contact's change by its own velocity, but for the
// dependence of friction on the pressure.
func responseSlope(c *constraint.Contact, free geom.Vec) geom.Mat {
	if c.Stuck {
		return geom.Identity()
	}
	slope, across := c.Normal.Outer(c.Normal), c.Normal.Cross(free.Sub(c.Velocity))
	if speed := across.Norm(); speed > 0 {
		slope = slope.Add(facet.Unit(across).Outer(facet.Unit(across)).Scale(min(1, c.Normal.Cross(c.Change).Norm()/speed)))
	}
	return slope
}
