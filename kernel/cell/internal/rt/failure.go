package rt

import (
	"fmt"
	"iter"
	"runtime"
	"slices"
	"sync"
	"unsafe"

	"piclab/kernel/cell/internal/rtype"
	"piclab/kernel/cell/internal/syntax"
)

// Kind is a way in which running code fails.
type Kind int

// A cell can recover a Panic and a Failed. The others end its run.
const (
	Panic  Kind = iota
	Failed      // must, or a final expression, met an error
	Overflow
	Interrupted
	Exit
)

// Failure is a panic or the reason for a stop, and where it arose. Once it has been given to a run it
// is shared between goroutines, and must not change.
type Failure struct {
	Kind   Kind
	Value  any
	Status int
	// Trace lists the innermost calls first. Omitted more belong in its middle.
	Trace   []Call
	Omitted int
	// Background is set if it arose on a goroutine that the cell started, and Reported if Run.Crash
	// has been told of it.
	Background, Reported bool
}

// Call is a function of the user's, and the place that it had reached.
type Call struct {
	Function string
	At       syntax.Location
}

// Error is for compiled code that catches a stop on its way out and prints it.
func (f *Failure) Error() string { return "the cell was stopped" }

// traceEnds is how many calls are kept at each end of a long trace.
const traceEnds = 6

func (g *goroutine) trace() (calls []Call, omitted int) {
	add := func(c Call) {
		if c.At.Source == nil {
			return
		}
		if len(calls) == 2*traceEnds {
			calls, omitted = slices.Delete(calls, traceEnds, traceEnds+1), omitted+1
		}
		calls = append(calls, c)
	}
	for _, c := range nativeCalls() {
		add(c)
	}
	for fr := g.top; fr != nil; fr = fr.parent {
		for _, site := range slices.Backward(fr.compiled) {
			add(Call{site.Function, site.At})
		}
		if fr.At != nil {
			add(Call{fr.body.Name, fr.body.Sites[*fr.At]})
		}
	}
	return calls, omitted
}

// callers returns the innermost n frames of the Go stack.
func callers(n int) iter.Seq[runtime.Frame] {
	pcs := make([]uintptr, n)
	frames := runtime.CallersFrames(pcs[:runtime.Callers(1, pcs)])
	return func(yield func(runtime.Frame) bool) {
		for {
			if frame, more := frames.Next(); !yield(frame) || !more {
				return
			}
		}
	}
}

// failure returns the record of a panic that has just been caught.
func (g *goroutine) failure(value any) *Failure {
	if t := g.thrown; t != nil && (rtype.Same(t, value) || rtype.Same(t.Value, value)) {
		return t
	}
	return g.record(Panic, value)
}

func (g *goroutine) record(kind Kind, value any) *Failure {
	if g == nil {
		g = new(goroutine)
	}
	g.thrown = &Failure{Kind: kind, Value: value, Background: g.background}
	g.thrown.Trace, g.thrown.Omitted = g.trace()
	return g.thrown
}

// Throw is the built-in panic.
func Throw(value any) {
	if value == nil {
		value = new(runtime.PanicNilError)
	}
	panic(current().record(Panic, value).Value)
}

// Must fails the cell unless err is nil.
func Must(err error) {
	if err != nil {
		panic(current().record(Failed, err).Value)
	}
}

// Undefined fails the cell for a use of a notebook variable that has no value yet.
func Undefined(name string) {
	Must(fmt.Errorf("%s is used before the statement that defines it has run", name))
}

// runtimeError is a panic that the Go runtime would have raised, for those that it cannot be
// provoked into raising.
type runtimeError string

func (e runtimeError) Error() string { return string(e) }
func (runtimeError) RuntimeError()   {}

// The functions below provoke the runtime's own errors, so that type and wording are the compiler's.

var nilDereference = sync.OnceValue(func() (value any) {
	defer func() { value = recover() }()
	var p *int
	return *p
})

// NilPointer panics for the use of a nil pointer, function or interface.
func NilPointer() { Throw(nilDereference()) }

// OutOfRange panics for the index i of n elements.
func OutOfRange(i, n int) { _ = make([]struct{}, n)[i] }

// NegativeShift panics for a shift by n.
func NegativeShift(n int) { _ = 1 << n }

// checkBounds panics unless [low:high] can be taken of a string or an array of length n.
func checkBounds(low, high, n int) {
	if low < 0 || high < low || n < high {
		_ = unsafe.String(new(byte), n)[low:high] // It panics before anything is read.
	}
}
