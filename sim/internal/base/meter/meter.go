// Package meter notices when a user's callbacks take most of a run.
package meter

import (
	"context"
	"fmt"
	"sync"
	"time"

	"piclab/sim/progress"
)

const (
	// patience is how long callbacks may take before a warning is worth reading.
	patience = 500 * time.Millisecond
	// slow is what a compiled callback seldom takes for one item, and one with a line for the interpreter does.
	slow = time.Microsecond
)

// A Meter adds up the time of a run, and the part of it that callbacks took.
type Meter struct {
	total, spent time.Duration
	items        int64
	warned       bool
}

// Callback records time spent in callbacks.
func (m *Meter) Callback(spent time.Duration) { m.spent += spent }

// Lap records a stretch of the run that worked on some items, and warns, once,
// if callbacks dominate. The warning reads "<what> took ...; <cure>".
func (m *Meter) Lap(ctx context.Context, total time.Duration, items int, what, item, cure string) {
	m.total += total
	m.items += int64(items)
	if m.warned || m.spent < patience || 2*m.spent < m.total || m.spent < slow*time.Duration(m.items) {
		return
	}
	m.warned = true
	progress.Warn(ctx, fmt.Sprintf("%s took %.0f%% of the time so far (%.2g µs a %s); %s",
		what, 100*min(1, m.spent.Seconds()/m.total.Seconds()), 1e6*m.spent.Seconds()/float64(m.items), item, cure))
}

// Study returns a context for the runs that make up one study. It shows none of
// their progress, which the study reports as a whole, and only the first of their
// warnings of each kind. Warnings of a kind open with the same words.
func Study(ctx context.Context) context.Context {
	const opening = 16
	var seen sync.Map
	return progress.WithWarnings(progress.With(ctx, nil), func(message string) {
		if _, again := seen.LoadOrStore(message[:min(opening, len(message))], true); !again {
			progress.Warn(ctx, message)
		}
	})
}
