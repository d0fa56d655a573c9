// Package run is the time loop of every solver: it lands on a given time, reports
// progress, calls the user's hook and words the errors.
package run

import (
	"context"
	"fmt"
	"math"

	"piclab/sim/progress"
)

// A Clock is a simulation's time, its count of steps, and the length of its next step.
type Clock interface {
	Time() float64
	Steps() int
	Dt() float64
}

// A Loop steps one simulation.
type Loop struct {
	Noun  string // what errors call it, such as "flow"
	Clock Clock
	// Even makes a run to a time take equal steps, not full ones and then a sliver.
	Even bool
	// Advance takes a step of dt, whole or not at all, and sets the time to end, which is
	// dt later but for rounding. It must refuse an infinite one.
	Advance func(ctx context.Context, dt, end float64) error
	// Retries lets the loop halve a step that is [TooLong]. Halvings counts how often it has done so to
	// the step in hand.
	Retries  bool
	Halvings int
	// OnStep, unless nil, is called after each whole step.
	OnStep func() error

	busy bool // a step or its hook is running
}

// Step takes one step.
func (l *Loop) Step(ctx context.Context) error {
	dt := l.Clock.Dt()
	return l.step(ctx, dt, l.Clock.Time()+dt)
}

func (l *Loop) step(ctx context.Context, dt, end float64) error {
	if l.busy {
		return fmt.Errorf("the %s was stepped from within its own step; OnStep may read the %[1]s, but not run it", l.Noun)
	}
	l.busy = true
	defer func() { l.busy = false }()
	number, from := l.Clock.Steps()+1, l.Clock.Time()
	if err := l.advance(ctx, dt, end); err != nil {
		return fmt.Errorf("step %d, from t = %.6g: %w", number, from, err)
	}
	if l.OnStep == nil {
		return nil
	}
	if err := l.OnStep(); err != nil {
		return fmt.Errorf("OnStep, after step %d at t = %.6g: %w", number, l.Clock.Time(), err)
	}
	return nil
}

// RunUntil steps to time t, as a task with the given label.
func (l *Loop) RunUntil(ctx context.Context, t float64, label string) error {
	task := progress.Start(ctx, label)
	defer task.Finish()
	return l.Until(ctx, t, task.Set)
}

// Until steps to time t, shortening steps to land on it, and reports the share done.
func (l *Loop) Until(ctx context.Context, t float64, report func(fraction float64)) error {
	start := l.Clock.Time()
	for {
		now, dt := l.Clock.Time(), l.Clock.Dt()
		left, slack := t-now, 1e-6*dt
		if math.IsInf(dt, 0) {
			slack = 0
		}
		switch {
		case !(left >= -slack) || math.IsInf(t, 0):
			return fmt.Errorf("cannot run until t = %g: the %s is at t = %g; give a later, finite time, or make a new %[2]s", t, l.Noun, start)
		case t+dt == t:
			return fmt.Errorf("cannot run until t = %g in steps of %g; give an earlier time, or a longer Dt", t, dt)
		case left <= slack:
			report(1)
			return nil
		case math.IsInf(dt, 0): // Advance refuses it
		case l.Even:
			dt = left / math.Ceil((left-slack)/dt)
		case left < dt-slack:
			dt = left
		}
		end := now + dt
		if t-end <= slack {
			end = t
		}
		if err := l.step(ctx, dt, end); err != nil {
			return err
		}
		report((l.Clock.Time() - start) / (t - start))
	}
}
