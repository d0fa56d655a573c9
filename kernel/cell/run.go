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
	r.Program = program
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
	n.liveRuns(r)
	if failure == nil {
		return nil
	}
	return runError(ctx, failure)
}

// liveRuns adds runs to those that the notebook watches, and returns the ones that have goroutines.
func (n *Notebook) liveRuns(added ...*rt.Run) []*rt.Run {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.runs = slices.DeleteFunc(append(n.runs, added...), func(r *rt.Run) bool { return !r.Alive() })
	return slices.Clone(n.runs)
}

// awaitLingering holds a cell back while an interrupted one is still inside a computation that takes
// no notice of interrupts, since that may be writing to the notebook's values.
func (n *Notebook) awaitLingering(ctx context.Context, c Cell) error {
	for _, r := range n.liveRuns() {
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
