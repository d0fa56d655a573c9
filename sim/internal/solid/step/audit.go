package step

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/formula"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/stepping/run"
)

// watchEvery is the most steps between two looks at the particles' elastic energy, which take a pass of their own.
const watchEvery = 64

// WatchEnergyEvery has the stored energy audited after every so many steps at the most. With 0 it never
// is: a part asks for that if it stores energy that the ledger cannot account for.
func (s *State) WatchEnergyEvery(steps int) { s.limits.watchEvery = min(s.limits.watchEvery, steps) }

// Ledger returns the ledger of the step in hand.
func (s *State) Ledger() *run.Ledger { return &s.next.ledger }

// audit enters the parts' work in the ledger, and refuses a step that leaves far too much energy.
func (s *State) audit(ctx context.Context) error {
	s.findMotion()
	supplied := 0.0
	for _, part := range s.parts {
		work, err := part.Account(ctx)
		if err != nil {
			return err
		}
		supplied += work
	}
	s.Ledger().Supply(supplied)
	if len(s.fused.works) > 0 && !s.defersWork() {
		s.supplyWork(s.passes.work.Run(ctx)[workTotal])
	}
	if err := run.Stopped(ctx, "the simulation"); err != nil {
		return err
	}
	return s.checkEnergy()
}

// defersWork reports whether the fused work is summed as the particles move, which saves a pass. That
// needs their velocities to be unchanged until then.
func (s *State) defersWork() bool { return len(s.fused.works) > 0 && s.Plain }

func (w Sweep) sumWork(a Arrival) {
	var sum formula.Scalar
	for _, work := range w.state.fused.works {
		sum = sum.Add(work(w, a))
	}
	w.Sum(workTotal, sum)
}

func (s *State) supplyWork(work float64) {
	s.next.Work += work
	s.Ledger().Supply(work)
}

// checkEnergy refuses far more kinetic energy than has been supplied or released, and once the run has
// been warned, far more energy of any kind.
func (s *State) checkEnergy() error {
	if !check.Finite(s.kinetic) {
		return s.ExplainNotFinite()
	}
	l := s.Ledger()
	fast := s.kinetic > run.Unstable*l.Peak+s.RoundingEnergy()
	if s.Steps > 0 && (fast || s.warned.energy) {
		gain := s.gain(l)
		if s.defersWork() {
			gain -= s.passes.work.Run(context.Background())[workTotal]
		}
		err := l.Check(gain, run.Unstable, func() string { return s.describeGain(l, gain) })
		if err != nil && !(gain <= s.kinetic/2) {
			return err
		}
	}
	if s.Steps == 0 || fast {
		l.Allow(s.kinetic)
	}
	return nil
}

// watchEnergy warns of a gain after a whole step.
func (s *State) watchEnergy(ctx context.Context) {
	l, every := &s.ledger, s.limits.watchEvery
	if s.warned.energy || every == 0 || s.Steps%every != 0 && s.kinetic <= run.Suspect*l.Peak {
		return
	}
	gain := s.gain(l)
	if released := s.kinetic - gain; check.Finite(released) {
		l.Allow(released)
	}
	l.Warn(ctx, gain, s.Time, &s.warned.energy, func() string { return s.describeGain(l, gain) })
}

// gain returns the energy that has no source, beyond what rounding could give.
func (s *State) gain(l *run.Ledger) float64 {
	stored := 0.0
	for _, t := range s.terms {
		stored += t.Stored()
	}
	return l.Gain(s.kinetic, stored) - 1e-14*floats.Sum(s.limits.store)
}

func (s *State) describeGain(l *run.Ledger, gain float64) string {
	if !check.Finite(gain) {
		return s.ExplainNotFinite().Error()
	}
	return fmt.Sprintf("%s, and %s is the fastest; %s", l.Describe("the material", gain), s.Name(s.fastestParticle()), s.Advice())
}
