package sweep

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"piclab/internal/catch"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/progress"
	"piclab/sim/table"
)

// Status is the column that says what became of each point: "done", "not run", or
// "failed: " and the cause. A table whose points are all done does not have it.
const Status = "run status"

const (
	maxPoints = 1_000_000
	maxNotes  = 10
)

// Setup describes a sweep.
type Setup struct {
	// Axes span the grid. In the table, the last one changes fastest.
	Axes []Axis

	// Measure runs one point, and records its results in p. It is called from several
	// goroutines at once, so it must not change variables that it shares. An error or
	// a panic fails that point alone, and drops what it has recorded.
	Measure func(ctx context.Context, p *Point) error

	// Workers is the most points that run at once: by default, one for each core.
	// With 1, each point's simulation has all the cores.
	Workers int
}

// A Sweep is a grid of points, and the results of those that have run.
type Sweep struct {
	setup   Setup
	running sync.Mutex

	mu       sync.Mutex
	outcomes []*outcome // nil for a point that has not run
}

// outcome is a point that has run. It does not change.
type outcome struct {
	*Point
	failure  string // empty if the point is done
	warnings []string
}

func (o *outcome) done() bool { return o != nil && o.failure == "" }

// Run makes a sweep, runs it and returns its table. See [Sweep.Run].
func Run(ctx context.Context, setup Setup) (table.Table, error) {
	s, err := New(setup)
	if err != nil {
		return table.Table{}, err
	}
	err = s.Run(ctx)
	return s.Table(), err
}

// New returns a sweep in which no point has run. It may have up to a million.
func New(setup Setup) (*Sweep, error) {
	switch {
	case len(setup.Axes) == 0:
		return nil, errors.New(`the sweep has no Axes; give it one, such as sweep.Ints("cells", 16, 32)`)
	case setup.Measure == nil:
		return nil, errors.New("the sweep has no Measure function")
	case setup.Workers < 0:
		return nil, fmt.Errorf("the sweep has %d Workers; give it 1 or more, or 0 for one on each core", setup.Workers)
	}
	points, taken := 1.0, []string{Status}
	for _, a := range setup.Axes {
		if err := a.check(); err != nil {
			return nil, err
		}
		if slices.Contains(taken, a.name) {
			return nil, fmt.Errorf("two columns would be called %q; give the axis another name", a.name)
		}
		points, taken = points*float64(len(a.cells)), append(taken, a.name)
	}
	if points > maxPoints {
		return nil, fmt.Errorf("the sweep has %.0f points; the limit is %d", points, maxPoints)
	}
	setup.Axes = slices.Clone(setup.Axes)
	return &Sweep{setup: setup, outcomes: make([]*outcome, int(points))}, nil
}

// Run measures the points that are not done yet, failed ones included. If some fail
// it warns, and the table says why; see also [Sweep.Err]. It returns an error if no
// point is done, or if ctx ends. The points that were finished by then are kept.
func (s *Sweep) Run(ctx context.Context) error {
	if !s.running.TryLock() {
		return errors.New("the sweep is running already")
	}
	defer s.running.Unlock()
	// Values are usually listed from cheap to costly, and a costly point that began
	// last would leave the other cores idle.
	var todo []int
	for i, o := range slices.Backward(s.snapshot()) {
		if !o.done() {
			todo = append(todo, i)
		}
	}
	bar := startBar(ctx, len(todo))
	defer bar.task.Finish()
	workers := s.setup.Workers
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	var next atomic.Int64
	pool.Run(min(workers, len(todo)), pool.Func(func(int, int) {
		for k := int(next.Add(1)) - 1; k < len(todo) && ctx.Err() == nil; k = int(next.Add(1)) - 1 {
			watched, finish := bar.point(ctx)
			o := s.measure(watched, todo[k])
			// A function that swallows the interrupt may have recorded half a run.
			if ctx.Err() != nil {
				return
			}
			s.mu.Lock()
			s.outcomes[todo[k]] = o
			s.mu.Unlock()
			finish()
		}
	}))
	return s.conclude(ctx)
}

func (s *Sweep) measure(ctx context.Context, number int) *outcome {
	o := &outcome{Point: &Point{axes: s.setup.Axes, number: number}}
	var mu sync.Mutex
	var warnings []string
	warned := progress.WithWarnings(ctx, func(message string) {
		mu.Lock()
		defer mu.Unlock()
		if len(warnings) < maxNotes {
			warnings = append(warnings, message)
		}
	})
	err := catch.Do(ctx, func() {
		if err := s.setup.Measure(warned, o.Point); err != nil {
			o.failure = "failed: " + err.Error() // which may be a cell's own method, and panic
		}
	})
	if err != nil {
		o.failure = "failed: " + err.Error()
	}
	mu.Lock()
	defer mu.Unlock()
	o.warnings = slices.Clone(warnings)
	return o
}

// conclude reports on a run that has ended.
func (s *Sweep) conclude(ctx context.Context) error {
	outcomes := s.snapshot()
	done := 0
	for _, o := range outcomes {
		if o.done() {
			done++
		}
	}
	switch {
	case ctx.Err() != nil:
		return fmt.Errorf("the sweep stopped with %d of %d points done: %w", done, len(outcomes), ctx.Err())
	case done == 0:
		return s.Err()
	}
	for _, warning := range warnings(outcomes) {
		progress.Warn(ctx, warning)
	}
	if err := s.Err(); err != nil {
		progress.Warn(ctx, err.Error())
	}
	return nil
}

// Err returns an error that counts the failed points and gives the first one's cause,
// or nil if none has failed.
func (s *Sweep) Err() error {
	outcomes := s.snapshot()
	points := len(outcomes)
	failed := slices.DeleteFunc(outcomes, func(o *outcome) bool { return o == nil || o.done() })
	if len(failed) == 0 {
		return nil
	}
	return fmt.Errorf("%d of %d points failed; the first, at %v, %s", len(failed), points, failed[0].Point, failed[0].failure)
}

func (s *Sweep) snapshot() []*outcome {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.outcomes)
}
