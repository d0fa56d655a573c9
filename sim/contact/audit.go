package contact

import (
	"cmp"
	"context"
	"fmt"

	"piclab/sim/internal/base/check"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/solver"
)

// kinetic returns the energy of a body that deforms.
func (s *Sim) kinetic(st *state, b *body) (energy float64) {
	for v := b.lo; v < b.hi; v++ {
		u := &st.v[v]
		energy += s.mass[v] * (u[0]*u[0] + u[1]*u[1] + u[2]*u[2]) / 2
	}
	return energy
}

// audit carries the ledgers into next, and refuses a step that leaves a body with no finite energy, or
// with far too much. The check of the highest mode cannot stand in for it: a body may stiffen between
// two checks, and the midpoint rule can gain energy too.
func (s *Sim) audit(ctx context.Context) error {
	for i := range s.bodies {
		b, l := &s.bodies[i], &s.next.ledgers[i]
		if b.elastic == nil {
			continue
		}
		b.elastic.place(s.next.x[b.lo:b.hi])
		kinetic, elastic := s.kinetic(&s.next, b), b.elastic.energy()
		if !check.Finite(kinetic + elastic) {
			return s.explainNoEnergy(b)
		}
		// The work of all forces but the body's own. What friction takes of a gain is not owed.
		l.Supply(max(-l.Supplied, kinetic-s.kinetic(&s.now, b)-s.ownWork(b)))
		l.Allow(l.Supplied + l.Stored - elastic)
		rounding := 1e-15 * b.Mass * s.highest * s.size * s.size
		if err := s.judge(ctx, b, l, l.Gain(kinetic, elastic)-rounding); err != nil {
			return err
		}
	}
	return nil
}

// judge warns of a body's gain, or refuses it.
func (s *Sim) judge(ctx context.Context, b *body, l *run.Ledger, gain float64) error {
	cure := "shorten Dt, or use solver.BackwardEuler"
	finding := func() string { return l.Describe(b.name, gain) + "; " + cure }
	if s.setup.Integrator == solver.BackwardEuler() { // It is stable, and loses in a step what a late contact has given.
		g, late := s.stepper.(*gridStepper)
		if !late || s.warnedOfEnergy || gain <= (run.Suspect-1)*l.Peak || !g.squeezes(b) {
			return nil
		}
		cure = "backward Euler sees an impact a step late, and Totals counts the squeeze, so shorten Dt, or use contact.Penalty"
	} else if err := l.Check(gain, run.Unstable, finding); err != nil {
		return err
	}
	l.Warn(ctx, gain, s.end, &s.warnedOfEnergy, finding)
	return nil
}

// ownWork returns what the body's own impulses have added to its kinetic energy in the step.
func (s *Sim) ownWork(b *body) (work float64) {
	impulses := own(s.system.impulse, b)
	for k := range impulses {
		j, from, to := &impulses[k], &s.now.v[b.lo+k], &s.next.v[b.lo+k]
		work += (j[0]*(from[0]+to[0]) + j[1]*(from[1]+to[1]) + j[2]*(from[2]+to[2])) / 2
	}
	return work
}

// explainNoEnergy names the element at fault in a body that has been placed. A shorter explicit step
// is not tried, since it would hide the instability that is the usual cause.
func (s *Sim) explainNoEnergy(b *body) error {
	err := fmt.Errorf("the energy of %s is not finite after a step of %.3g, %s", cmp.Or(b.faulty(), b.name), s.dt, whenCrushed)
	if s.setup.Integrator.Implicit() {
		return run.TooLong("%w", err)
	}
	return err
}
