package run

import (
	"context"
	"errors"
	"fmt"
)

// maxHalvings is how often a step that fails is tried again at half the length.
const maxHalvings = 8

type tooLong struct{ error }

func (e tooLong) Unwrap() error { return e.error }

// TooLong is [fmt.Errorf] for the failure of a step that a shorter one may avoid.
func TooLong(format string, args ...any) error { return tooLong{fmt.Errorf(format, args...)} }

// advance takes a step of dt or, if the loop Retries and the step is [TooLong], of half that, and so on.
func (l *Loop) advance(ctx context.Context, dt, end float64) error {
	for l.Halvings = 0; ; l.Halvings++ {
		err := l.Advance(ctx, dt, end)
		if err == nil || !l.Retries || l.Halvings == maxHalvings || !errors.As(err, new(tooLong)) {
			return err
		}
		dt /= 2
		end = l.Clock.Time() + dt
	}
}
