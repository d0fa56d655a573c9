package contact

import (
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/rigid"
)

// Residual implements [solve.Equation].
func (y *system) Residual(flat, unknowns []float64) {
	g, z, fall := y.vectors(flat), y.vectors(unknowns), y.setup.Gravity.Scale(y.dt)
	for i := range y.bodies {
		b := &y.bodies[i]
		if b.kind == Rigid {
			from, to, spin := &y.now.frames[i], &y.poses[i], z[b.slot+1]
			turn, slope := rigid.Exponential(spin.Scale(y.dt))
			to.Center, to.Turn, to.slope = from.Center.Add(z[b.slot].Scale(y.dt)), turn.Mul(from.Turn), slope.Scale(y.dt)
			// In the body's own axes, I ω is the same blend of the momenta before and after as u is.
			to.Angular = turn.Apply(to.inertia.Apply(spin).Sub(from.Angular.Scale(1 - y.theta))).Scale(1 / y.theta)
			to.gyro = turn.Mul(to.inertia).Scale(1 / y.theta).Sub(geom.Skew(to.Angular).Mul(to.slope))
			g[b.slot], g[b.slot+1] = z[b.slot].Sub(from.Velocity).Scale(1/y.theta).Sub(fall).Scale(b.Mass), to.Angular.Sub(from.Angular)
		}
		if b.elastic == nil {
			continue
		}
		g, u, impulse, drag := own(g, b), own(z, b), own(y.impulse, b), y.dt*b.damping.Mass
		if y.ahead > 0 {
			clear(impulse)
			b.elastic.push(impulse, u, y.dt, y.ahead)
		}
		for k, m := range y.mass[b.lo:b.hi] {
			for a, v := range &y.now.v[b.lo+k] {
				g[k][a] = m*((u[k][a]-v)/y.theta+drag*u[k][a]-fall[a]) - impulse[k][a]
			}
		}
	}
	if y.coupling != nil {
		y.coupling.residual(flat, unknowns)
	}
	y.weigh(flat)
}

func (y *system) weigh(g []float64) {
	for i, w := range y.weight {
		g[i] *= w
	}
}

// inertiaOf returns the derivative of a deformable vertex's residual by its u, for a unit of mass.
func (y *system) inertiaOf(b *body) float64 { return 1/y.theta + y.dt*b.damping.Mass }

// Linearise implements [solve.Equation].
func (y *system) Linearise() {
	scalar := func(m float64) geom.Mat { return geom.Mat{{m}, {0, m}, {0, 0, m}} }
	for i := range y.bodies {
		if b := &y.bodies[i]; b.kind == Rigid {
			y.blocks[b.slot], y.blocks[b.slot+1] = scalar(b.Mass/y.theta), y.poses[i].gyro
		} else if b.elastic != nil {
			for k, m := range y.mass[b.lo:b.hi] {
				y.blocks[b.slot+k] = scalar(m * y.inertiaOf(b))
			}
			if y.ahead > 0 {
				b.elastic.linearise(own(y.blocks, b), y.dt, y.ahead)
			}
		}
	}
	if y.coupling != nil {
		y.coupling.linearise(y.diagonal)
	}
	for k := range y.blocks {
		// A block that is far from positive, as where cloth buckles, would mislead.
		switch w, m := y.weight[3*k], &y.blocks[k]; {
		case w == 0:
			*m = geom.Mat{}
		case m.Trace() > 0 && m.Det()*(w*w)*(w*w)*(w*w) > 1e-3:
			*m = m.Inverse().Scale(1 / w)
		default:
			*m = scalar(1 / (1/w + w*math.Abs(m.Trace())/3))
		}
	}
}

// Apply implements [solve.Equation].
func (y *system) Apply(flat, change []float64) {
	dg, dz := y.vectors(flat), y.vectors(change)
	for i := range y.bodies {
		if b := &y.bodies[i]; b.kind == Rigid {
			dg[b.slot], dg[b.slot+1] = dz[b.slot].Scale(b.Mass/y.theta), y.poses[i].gyro.Apply(dz[b.slot+1])
		} else if b.elastic != nil {
			dg, du, inertia := own(dg, b), own(dz, b), y.inertiaOf(b)
			for k, m := range y.mass[b.lo:b.hi] {
				dg[k][0], dg[k][1], dg[k][2] = m*inertia*du[k][0], m*inertia*du[k][1], m*inertia*du[k][2]
			}
			if y.ahead > 0 {
				b.elastic.respond(dg, du)
			}
		}
	}
	if y.coupling != nil {
		y.coupling.product(flat, change)
	}
	y.weigh(flat)
}

// Precondition implements [solve.Equation].
func (y *system) Precondition(dst, r []float64) {
	dz := y.vectors(dst)
	for k := range y.blocks {
		multiply(&dz[k], &y.blocks[k], r[3*k], r[3*k+1], r[3*k+2])
	}
	for i, d := range y.diagonal {
		k := 3*y.slots + i
		dst[k] = r[k] / (d * y.weight[k])
	}
}
