package progress

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
)

// An Update is the state of one task.
type Update struct {
	Task     int64   // unique in the process
	Label    string  // plain text, for people
	Fraction float64 // from 0 to 1
	Finished bool    // the task's last update; Fraction is below 1 if it stopped early
}

type (
	reporterKey struct{}
	warnerKey   struct{}
)

// With returns a context whose tasks call report. A task reports when it
// starts, when it has moved by a thousandth or more, and when it finishes.
// Different tasks may call report at the same time. A nil report silences the
// tasks below the context.
func With(ctx context.Context, report func(Update)) context.Context {
	return context.WithValue(ctx, reporterKey{}, report)
}

// WithWarnings returns a context whose warnings go to warn, one line a call,
// with no trailing newline.
func WithWarnings(ctx context.Context, warn func(message string)) context.Context {
	return context.WithValue(ctx, warnerKey{}, warn)
}

// Warn gives a one-line warning to the context's listener, if it has one.
func Warn(ctx context.Context, message string) {
	if warn, _ := ctx.Value(warnerKey{}).(func(string)); warn != nil {
		warn(strings.Join(strings.Fields(message), " "))
	}
}

// A Task is a piece of long work. Its methods may be called from any
// goroutine, and do nothing on a nil Task.
type Task struct {
	mu     sync.Mutex
	report func(Update)
	last   Update
}

const resolution = 1e-3

var lastTask atomic.Int64

// Start begins a task, which the caller must end with [Task.Finish].
// It returns nil when the context has no listener.
func Start(ctx context.Context, label string) *Task {
	report, _ := ctx.Value(reporterKey{}).(func(Update))
	if report == nil {
		return nil
	}
	t := &Task{report: report, last: Update{Task: lastTask.Add(1), Label: label}}
	report(t.last)
	return t
}

// Set records the fraction done, from 0 to 1. It does not allocate, and a task
// never moves backwards.
func (t *Task) Set(fraction float64) {
	if t == nil {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	fraction = min(fraction, 1)
	moved := fraction >= t.last.Fraction+resolution || fraction == 1 && t.last.Fraction < 1
	if moved && !t.last.Finished {
		t.last.Fraction = fraction
		t.report(t.last)
	}
}

// Finish ends the task at the fraction it has reached. Later calls do nothing.
func (t *Task) Finish() {
	if t == nil {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.last.Finished {
		t.last.Finished = true
		t.report(t.last)
	}
}
