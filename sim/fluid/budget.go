package fluid

import (
	"fmt"
	"math"

	"piclab/sim/internal/stepping/run"
)

// fallenSpeed returns the root-mean-square speed that the fluid would have if all of it fell from its
// start to the lowest corner. Gravity can give it no more, unless it can flow through or is forced.
func (f *Sim) fallenSpeed() float64 {
	c := &f.problem
	if c.Force != nil || f.domain.HasOpenings() {
		return math.Inf(1)
	}
	var lowest, start float64 // potentials
	for a, g := range c.Gravity[:f.Dim()] {
		if g != 0 && !f.domain.Walled[a] {
			return math.Inf(1)
		}
		near, far := -g*c.Domain.Min[a], -g*c.Domain.Max[a]
		lowest, start = lowest+min(near, far), start+max(near, far)
	}
	if c.Liquid != nil {
		if t := f.bulk(); t.Mass > 0 {
			start = t.Potential / t.Mass
		}
	}
	return math.Sqrt(f.speed*f.speed + 2*(start-lowest))
}

// unstableEnergy is the multiple of its supply at which a flow is refused. It is above a solid's, since a
// flow's supply is estimated from speeds, and not summed as work.
const unstableEnergy = 10

// checkEnergy warns of more energy than the initial velocity, the forces and the walls can
// supply, and refuses far more. The margin is for the grid's view of the particles, and walls
// get a wider one, since a narrow gap speeds up what an inlet sends through it.
func (f *Sim) checkEnergy(next *clock, energy, mass float64) error {
	next.driven = max(next.driven, f.domain.WallSpeed())
	speed := min(next.speed, f.fallen) + 10*next.driven
	ledger := run.OpenLedger(mass*speed*speed/2, 0)
	gain := ledger.Gain(energy, 0)
	finding := func() string {
		cure := fmt.Sprintf("look for an eigenvalue above 1 in the spectrum of %v", f.setup.Scheme)
		if f.setup.collocated() {
			cure = "a smaller λ"
		}
		return fmt.Sprintf("the kinetic energy is %.3g times what the initial velocity and any force, gravity or moving boundary could supply; "+
			"use a shorter Dt, or %s", energy/ledger.Supplied, cure)
	}
	if err := ledger.Check(gain, unstableEnergy, finding); err != nil {
		return err
	}
	ledger.Warn(f.attempt.ctx, gain, f.time+f.attempt.dt, &f.warned.energy, finding)
	return nil
}
