package meter

import (
	"reflect"
	"testing"
	"time"

	"piclab/sim/progress"
)

func TestWhenItWarns(t *testing.T) {
	compiled, absent := func() {}, (func())(nil)
	interpreted := reflect.MakeFunc(reflect.TypeOf(compiled), func([]reflect.Value) []reflect.Value { return nil }).Interface()
	for _, c := range []struct {
		name           string
		callback       any
		perItem, other time.Duration
		items, want    int
	}{
		{"an interpreted loop", interpreted, 300, 30, 1e6, 1},
		{"a compiled loop", compiled, 300, 30, 1e6, 0},
		{"a compiled loop that calls a cell", compiled, 1500, 30, 1e6, 1},
		{"interpreted calls of operators", interpreted, 40, 30, 1e7, 0},
		{"a small share", interpreted, 300, 400, 1e6, 0},
		{"a short run", interpreted, 300, 30, 1e3, 0},
	} {
		var m Meter
		got, n := 0, time.Duration(c.items)
		ctx := progress.WithWarnings(t.Context(), func(string) { got++ })
		m.Watch(absent, c.callback)
		for range 5 {
			m.Callback(n * c.perItem)
			m.Lap(ctx, n*(c.perItem+c.other), c.items, "it", "item", "cure")
		}
		if got != c.want {
			t.Errorf("%s gives %d warnings, want %d", c.name, got, c.want)
		}
	}
}
