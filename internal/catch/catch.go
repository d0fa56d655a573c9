// Package catch lets a library turn a panic in a user's function into an error.
//
// A plain recover will not do for a cell's function. On a goroutine that a library started, the
// evaluator cannot tell that a panic will be caught, so it fails the whole cell.
package catch

import (
	"context"
	"fmt"
)

type key struct{}

// With returns a context in which Do calls catcher, which must run f on the calling goroutine and
// return its panic.
func With(ctx context.Context, catcher func(f func()) error) context.Context {
	return context.WithValue(ctx, key{}, catcher)
}

// Do calls f, and returns an error if it panics.
func Do(ctx context.Context, f func()) (err error) {
	if catcher, ok := ctx.Value(key{}).(func(func()) error); ok {
		return catcher(f)
	}
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v", value)
		}
	}()
	f()
	return nil
}
