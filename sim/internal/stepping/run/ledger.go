package run

import (
	"context"
	"fmt"

	"piclab/sim/progress"
)

// A Ledger accounts for the energy of some material. With K its kinetic energy and U what it stores,
//
//	gain = K + U - Stored - Supplied
//
// is the energy that has no source. Dissipation makes the gain negative, and instability positive.
type Ledger struct {
	Stored   float64 // U at the start
	Supplied float64 // K at the start, and the work of outside forces since
	Peak     float64 // the most that K has had a reason to be, against which a gain is judged
}

// A run is warned, and refused, when its energy reaches these multiples of the ledger's Peak.
const Suspect, Unstable = 1.5, 4

// OpenLedger returns that of material with the given energies.
func OpenLedger(kinetic, stored float64) Ledger {
	return Ledger{Stored: stored, Supplied: kinetic, Peak: kinetic}
}

// Supply enters the work of an outside force.
func (l *Ledger) Supply(work float64) {
	l.Supplied += work
	l.Allow(l.Supplied)
}

// Allow enters a kinetic energy that has a reason, such as the release of stored energy.
func (l *Ledger) Allow(kinetic float64) { l.Peak = max(l.Peak, kinetic) }

// Gain returns the energy that has no source.
func (l *Ledger) Gain(kinetic, stored float64) float64 {
	return kinetic + stored - l.Stored - l.Supplied
}

// Describe says that something has such a gain.
func (l *Ledger) Describe(who string, gain float64) string {
	return fmt.Sprintf("%s has gained %.3g of energy from nowhere, beside %.3g at most that it was given", who, gain, l.Peak)
}

// Check refuses a gain that takes the energy past limit times the Peak. finding words it, with its cure.
func (l *Ledger) Check(gain, limit float64, finding func() string) error {
	if gain <= (limit-1)*l.Peak {
		return nil
	}
	return fmt.Errorf("the run is unstable: %s", finding())
}

// Warn reports a gain, at time t, that takes the energy past [Suspect] times the Peak. A run is warned
// once, which it remembers in warned.
func (l *Ledger) Warn(ctx context.Context, gain, t float64, warned *bool, finding func() string) {
	if *warned || gain <= (Suspect-1)*l.Peak {
		return
	}
	*warned = true
	progress.Warn(ctx, fmt.Sprintf("by t = %.4g, %s", t, finding()))
}
