package rt

import (
	"context"
	"reflect"
	"slices"
)

// WithCellContext returns f so that the context it takes also carries the cell's interrupt and
// progress bar, even if the user built that context from context.Background.
func WithCellContext(f reflect.Value) reflect.Value {
	i := slices.Index(slices.Collect(f.Type().Ins()), reflect.TypeFor[context.Context]())
	if i < 0 {
		return f
	}
	return reflect.MakeFunc(f.Type(), func(args []reflect.Value) []reflect.Value {
		cell := Context()
		if own, ok := args[i].Interface().(context.Context); ok && own.Done() != cell.Done() {
			bound, cancel := context.WithCancel(fallback{own, cell})
			defer context.AfterFunc(cell, cancel)()
			args[i] = reflect.ValueOf(bound)
		}
		return invoke(f, args)
	})
}

// fallback is a context that takes the values it lacks from another.
type fallback struct {
	context.Context
	other context.Context
}

func (f fallback) Value(key any) any {
	if v := f.Context.Value(key); v != nil {
		return v
	}
	return context.WithoutCancel(f.other).Value(key)
}
