package contact

import (
	"cmp"
	"context"
	"fmt"

	"piclab/sim/internal/stepping/run"
	"piclab/sim/progress"
	"piclab/sim/solver"
)

// A ledger accounts for the kinetic and elastic energy of a body that deforms.
type ledger struct {
	stored   float64 // the elastic energy at the start
	supplied float64 // the kinetic energy then, and the work of all forces but the body's own since
	peak     float64 // the most that it has been supplied with, or has released
}

// openLedger returns that of a body that has been placed, at the start.
func (s *Sim) openLedger(b *body) ledger {
	kinetic := s.kinetic(&s.now, b)
	return ledger{stored: b.elastic.energy(), supplied: kinetic, peak: kinetic}
}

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
		kinetic, elastic := s.kinetic(&s.next, b), b.elastic.energy()-l.stored
		if 0*(kinetic+elastic) != 0 {
			return s.explainNoEnergy(b)
		}
		// What friction takes of a gain is not owed.
		l.supplied = max(0, l.supplied+kinetic-s.kinetic(&s.now, b)-s.ownWork(b))
		l.peak = max(l.peak, l.supplied+max(0, -elastic))
		rounding := 1e-15 * b.mass * s.highest * s.size * s.size
		if err := s.judge(ctx, b, kinetic+elastic-l.supplied-rounding, l.peak); err != nil {
			return err
		}
	}
	return nil
}

// judge warns of a gain, or refuses it.
func (s *Sim) judge(ctx context.Context, b *body, gained, peak float64) error {
	if gained <= (run.SuspectEnergy-1)*peak {
		return nil
	}
	cure := "shorten Dt, or use solver.BackwardEuler"
	if s.setup.Integrator == solver.BackwardEuler() { // It is stable, and loses in a step what a late contact has given.
		if g, late := s.stepper.(*gridStepper); !late || s.warnedOfEnergy || !g.squeezes(b) {
			return nil
		}
		cure = "backward Euler sees an impact a step late, and Totals counts the squeeze, so shorten Dt, or use contact.Penalty"
	} else if gained > (run.UnstableEnergy-1)*peak {
		return fmt.Errorf("the run is unstable: %s; %s", run.Gain(b.name, gained, peak), cure)
	}
	if !s.warnedOfEnergy {
		s.warnedOfEnergy = true
		progress.Warn(ctx, fmt.Sprintf("by t = %.4g, %s; %s", s.end, run.Gain(b.name, gained, peak), cure))
	}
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
		return tooLong{err}
	}
	return err
}
