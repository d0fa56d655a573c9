package progress_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"piclab/sim/progress"
)

func Example() {
	ctx := progress.With(context.Background(), func(u progress.Update) {
		fmt.Println(u.Label, u.Fraction, u.Finished)
	})
	ctx = progress.WithWarnings(ctx, func(m string) { fmt.Println("warning:", m) })

	task := progress.Start(ctx, "solve")
	for _, f := range []float64{0.5, 0.5001, 0.2, math.NaN(), 7} {
		task.Set(f)
	}
	task.Finish()
	task.Finish()
	progress.Warn(ctx, "two\nlines")
	// Output:
	// solve 0 false
	// solve 0.5 false
	// solve 1 false
	// solve 1 true
	// warning: two lines
}

func TestSetDoesNotAllocate(t *testing.T) {
	heard := progress.With(context.Background(), func(progress.Update) {})
	for _, ctx := range []context.Context{context.Background(), heard, progress.With(heard, nil)} {
		task, f := progress.Start(ctx, "work"), 0.0
		if n := testing.AllocsPerRun(100, func() { f += 0.005; task.Set(f) }); n != 0 {
			t.Errorf("Set allocates %v times", n)
		}
		task.Finish()
	}
}
