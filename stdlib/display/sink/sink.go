// Package sink connects package display to whatever shows its output. Cells do not see it.
//
// A kernel calls [Install] once, and runs each cell with a context made by [With].
package sink

import (
	"context"
	"fmt"
	"sync/atomic"

	"piclab/stdlib/display/plain"
)

// Sink receives the displays of one cell. Its methods may be called from any goroutine, and must
// have finished with the value when they return, since the caller may go on to change it.
type Sink interface {
	// Show adds a value to the output. If id is not empty, Update can replace it later.
	Show(id string, value any) error
	// Update replaces the value shown under id, which may be in an earlier cell's output.
	Update(id string, value any) error
	// Clear removes the cell's output: at once, or if wait is set, when more arrives.
	Clear(wait bool)
}

type key struct{}

// With returns a context that carries s.
func With(ctx context.Context, s Sink) context.Context { return context.WithValue(ctx, key{}, s) }

var hook atomic.Pointer[func() context.Context]

// Install sets the function that gives the calling cell's context, or nil outside any cell.
// Installing nil removes the function.
func Install(cellContext func() context.Context) { hook.Store(&cellContext) }

// Current returns the calling cell's sink, or else one that prints plain text to standard output.
func Current() Sink {
	if f := hook.Load(); f != nil && *f != nil {
		if ctx := (*f)(); ctx != nil {
			if s, ok := ctx.Value(key{}).(Sink); ok {
				return s
			}
		}
	}
	return printer{}
}

type printer struct{}

func (printer) Show(_ string, value any) error {
	_, err := fmt.Println(plain.Text(value))
	return err
}

func (p printer) Update(id string, value any) error { return p.Show(id, value) }

func (printer) Clear(bool) {}
