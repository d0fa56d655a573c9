package rt

import (
	"reflect"
	"slices"
)

type deferred struct {
	f    reflect.Value
	args []reflect.Value
	// recovers is false for compiled code, whose callbacks are not themselves deferred calls.
	recovers bool
}

// Defer returns the function that defers a call of a function of type t. It takes the frame, the
// function and the arguments.
func Defer(t reflect.Type, recovers bool) reflect.Value {
	return action(slices.AppendSeq(list(frameType, t), t.Ins()), func(args []reflect.Value) {
		fr := args[0].Interface().(*Frame)
		fr.deferred = append(fr.deferred, deferred{args[1], slices.Clone(args[2:]), recovers})
	})
}

// Go returns the function that starts a goroutine. It takes a function of type t and the arguments.
func Go(t reflect.Type) reflect.Value {
	return action(slices.AppendSeq(list(t), t.Ins()), func(args []reflect.Value) {
		args = slices.Clone(args)
		currentRun().spawn(func() { invoke(args[0], args[1:]) })
	})
}

// Results returns the function that tells a frame where its result variables are.
func Results(pointers []reflect.Type) reflect.Value {
	return action(append(list(frameType), pointers...), func(args []reflect.Value) {
		args[0].Interface().(*Frame).results = slices.Clone(args[1:])
	})
}

func (fr *Frame) runDeferred() {
	for len(fr.deferred) > 0 {
		d := fr.deferred[len(fr.deferred)-1]
		fr.deferred = fr.deferred[:len(fr.deferred)-1]
		// As in Go, os.Exit skips deferred calls. An interrupt lets them clean up.
		if stop := fr.g.run.stop.failure.Load(); stop == nil || stop.Kind != Exit {
			fr.attempt(func(args []reflect.Value) []reflect.Value { return fr.callDeferred(d, stop != nil) }, nil)
		}
	}
}

func (fr *Frame) callDeferred(d deferred, stopped bool) []reflect.Value {
	g := fr.g
	if stopped {
		g.cleaning++
		defer func() { g.cleaning-- }()
	}
	if fr.failure != nil {
		g.setUnwinding(true)
	}
	if d.recovers {
		g.deferrer = fr
		defer func() { g.deferrer = nil }()
	}
	return invoke(d.f, d.args)
}

// Recover is the built-in recover, called from the frame fr.
func Recover(fr *Frame) any {
	owner := fr.deferrer
	if owner == nil || owner.failure == nil || fr.failure != nil || fr.g.run.stop.failure.Load() != nil {
		return nil
	}
	value := owner.failure.Value
	owner.failure, fr.g.thrown = nil, nil
	fr.g.setUnwinding(false)
	return value
}
