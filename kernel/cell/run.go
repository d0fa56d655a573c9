package cell

import (
	"context"
	"os"
	"slices"
	"time"

	"piclab/internal/catch"
	"piclab/kernel/cell/internal/rt"
)

func (n *Notebook) run(ctx context.Context, c Cell, program bool, body func()) error {
	var r *rt.Run
	r = rt.NewRun(catch.With(ctx, func(f func()) error { return caught(ctx, r.Catch(f)) }), n.life)
	r.Program, r.Profile = program, c.profile
	r.Revive = func() bool { return n.watch(r) }
	r.Crash = func(f *rt.Failure) { c.note(runError(ctx, f).Report...) }
	if c.Stream != nil {
		r.Late = func(to *os.File, text []byte) {
			if to == os.Stderr {
				c.Stream(Stderr, text)
			} else {
				c.Stream(Stdout, text)
			}
		}
	}
	rt.Stray.Store(&r.Crash)
	failure := r.Do(body)
	n.watch(r)
	if failure == nil {
		return nil
	}
	return runError(ctx, failure)
}

// watch keeps a run for Close to stop, for as long as it has goroutines. It reports false if it is too late.
func (n *Notebook) watch(r *rt.Run) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.runs = slices.DeleteFunc(n.runs, func(other *rt.Run) bool { return other == r || !other.Alive() })
	if r.Alive() {
		n.runs = append(n.runs, r)
	}
	return !n.closed
}

// watched returns the runs that may still have goroutines.
func (n *Notebook) watched() []*rt.Run {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.runs)
}

// Close stops the goroutines and timers that the notebook's cells have left, and ends their contexts.
// It waits for their deferred calls, for half a second at most.
func (n *Notebook) Close() {
	n.mu.Lock()
	n.closed = true
	n.mu.Unlock()
	runs := n.watched()
	for _, r := range runs {
		r.Stop(&rt.Failure{Kind: rt.Interrupted})
	}
	n.end()
	for _, r := range runs {
		r.Await()
	}
}

// awaitLingering holds a cell back while an interrupted one is still inside a computation that takes
// no notice of interrupts, since that may be writing to the notebook's values.
func (n *Notebook) awaitLingering(ctx context.Context, c Cell) error {
	for _, r := range n.watched() {
		if r.Lingering() {
			c.note("note: waiting for compiled code that an interrupted cell called, as it may still be changing values; interrupt again to stop waiting")
		}
		for r.Lingering() {
			select {
			case <-time.After(5 * time.Millisecond):
			case <-ctx.Done():
				r.Forsake()
				return runError(ctx, &rt.Failure{Kind: rt.Interrupted})
			}
		}
	}
	return nil
}
