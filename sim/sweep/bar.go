package sweep

import (
	"context"
	"fmt"
	"sync"

	"piclab/sim/progress"
)

// bar is the one task of a sweep, to which every point adds an equal share.
type bar struct {
	task   *progress.Task
	points float64

	mu   sync.Mutex
	done float64
}

func startBar(ctx context.Context, points int) *bar {
	return &bar{task: progress.Start(ctx, fmt.Sprintf("sweep of %d points", points)), points: float64(points)}
}

// point returns the context for a point, and the function to call when it is over.
// A point may go through several tasks, so they earn at most half of its share.
func (b *bar) point(ctx context.Context) (context.Context, func()) {
	reached := 0.0
	reach := func(share float64) {
		b.mu.Lock()
		defer b.mu.Unlock()
		if share > reached {
			b.done, reached = b.done+share-reached, share
			b.task.Set(b.done/b.points + 1e-9) // the sum may round to just under 1
		}
	}
	return progress.With(ctx, func(u progress.Update) { reach(u.Fraction / 2) }), func() { reach(1) }
}
