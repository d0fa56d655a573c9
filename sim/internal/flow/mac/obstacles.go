package mac

import (
	"context"

	"piclab/sim/geom"
	"piclab/sim/grid"
)

// obstacleConstraint gives the fluid within no-slip obstacles their velocity. That none flows through any
// obstacle is the work of the cut cells in the projection.
type obstacleConstraint struct {
	*Solver
	passive
}

func (c obstacleConstraint) begin(context.Context, float64) error {
	c.next.clearLoads()
	return nil
}

// prepare gives each obstacle the momentum that the particles have put within it.
func (c obstacleConstraint) prepare(stage Stage) {
	for k := range c.solids.bodies {
		if b := &c.solids.bodies[k]; b.NoSlip {
			c.absorb(k, stage.Velocity)
		}
	}
}

// absorb is an inelastic collision, so the particles' mass counts with a free body's own.
func (c obstacleConstraint) absorb(k int, velocity *grid.Field) {
	b, state := &c.solids.bodies[k], &c.solids.states[k]
	var taken load
	var heaviest, moment float64 // bounds on the particles' mass and inertia
	for a := range c.dim {
		u, mass, total := velocity.Component(a), c.next.Mass.Component(a), 0.0
		for _, f := range c.solids.skin[a] {
			if f.owner == k && c.kind[a][f.face] == stuck {
				m := mass[f.face]
				taken.add(f.arm, a, m*(u[f.face]-state.VelocityAt(f.arm)[a]))
				total, moment = total+m, moment+m*(f.arm.Dot(f.arm)-f.arm[a]*f.arm[a])
			}
		}
		heaviest = max(heaviest, total)
	}
	if b.free() {
		inertia := b.InertiaAt(state)
		taken.force = taken.force.Scale(b.Mass / (b.Mass + heaviest))
		taken.torque = inertia.Apply(inertia.Add(geom.Identity().Scale(moment)).Inverse().Apply(taken.torque))
	}
	c.next.take(k, taken)
	c.kick(k, taken)
}

func (c obstacleConstraint) enforce(u *grid.Field, kind fieldKind) {
	for a := range c.dim {
		values := u.Component(a)
		for _, f := range c.solids.skin[a] {
			switch {
			case c.kind[a][f.face] != stuck:
			case kind == wholeVelocity && c.Moving():
				values[f.face] = c.solids.states[f.owner].VelocityAt(f.arm)[a]
			default:
				values[f.face] = 0
			}
		}
	}
}

// weight is gravity's term on the obstacles: the weight of those that are free, and a correction to the
// upthrust on all. The pressure acts at the cells' centres, so it floats the volume that the trapezoidal rule
// gives a cut cell, and would change in jumps as a flat bottom sank through the grid.
type weight struct {
	*Solver
	g geom.Vec
}

func (t weight) Apply(_ context.Context, stage Stage) error {
	for k := range t.solids.bodies {
		t.kick(k, load{force: t.g.Scale(stage.Dt * t.solids.bodies[k].Mass)})
	}
	for _, cut := range t.solids.cut {
		if t.next.Level[cut.cell] >= 0 {
			continue
		}
		var correction load
		near := t.around(cut.cell)
		for a, g := range t.g[:t.dim] {
			excess := t.solids.volume[cut.cell] - (t.open[a][cut.cell]+t.open[a][near[a][1]])/2
			correction.add(cut.arm, a, t.cellMass*g*excess)
		}
		t.next.take(cut.owner, correction.scale(stage.span))
		t.kick(cut.owner, correction.scale(stage.Dt))
	}
	return nil
}
