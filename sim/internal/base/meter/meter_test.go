package meter

import (
	"testing"
	"time"

	"piclab/sim/progress"
)

func TestWhenItWarns(t *testing.T) {
	for _, c := range []struct {
		name           string
		perItem, other time.Duration
		items, want    int
	}{
		{"a compiled loop", 300, 30, 1e6, 0},
		{"a loop with a line for the interpreter", 1500, 30, 1e6, 1},
		{"a small share", 1500, 2000, 1e6, 0},
		{"a short run", 1500, 30, 1e3, 0},
	} {
		var m Meter
		got, n := 0, time.Duration(c.items)
		ctx := progress.WithWarnings(t.Context(), func(string) { got++ })
		for range 5 {
			m.Callback(n * c.perItem)
			m.Lap(ctx, n*(c.perItem+c.other), c.items, "it", "item", "cure")
		}
		if got != c.want {
			t.Errorf("%s gives %d warnings, want %d", c.name, got, c.want)
		}
	}
}
