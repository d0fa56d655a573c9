package rt

import (
	"context"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"piclab/kernel/cell/internal/loops/exec"
)

// grace is how long a stopped run has to unwind before its goroutines are abandoned. An abandoned
// goroutine is stuck in compiled code, and ends when that returns, without running more of the cell.
const grace = 500 * time.Millisecond

// Run is one execution of a cell, and all the goroutines that it starts.
type Run struct {
	// Late receives what is printed after the cell has ended. It may be nil.
	Late func(to *os.File, text []byte)
	// Crash is told of a failure that the cell itself will not report.
	Crash func(*Failure)
	// Revive is asked whether a timer or a finalizer may start a goroutine, which can be long after
	// the run's last one ended. It may be nil.
	Revive func() bool
	// Program makes a goroutine's panic end the run at once, and the end of the cell end its goroutines.
	Program bool
	// Profile may be nil.
	Profile *Profile

	interrupt, life context.Context
	// ctx is what the cell sees. It is tied to life only once the cell has asked for it, since life
	// then holds on to the run.
	ctx    context.Context
	cancel context.CancelFunc
	tie    sync.Once

	stop, crash     signal
	abandoned       chan struct{}
	ended, forsaken atomic.Bool
	// live counts goroutines, computing those inside a computation, and unwinding those that are
	// running deferred calls for a panic.
	live, computing, unwinding atomic.Int32
}

// signal is a failure that is raised at most once.
type signal struct {
	failure atomic.Pointer[Failure]
	raised  chan struct{}
}

func (s *signal) raise(f *Failure) bool {
	first := s.failure.CompareAndSwap(nil, f)
	if first {
		close(s.raised)
	}
	return first
}

// NewRun returns a run that has not started. The end of ctx interrupts it, until its body has returned.
// The cell's own context has the values of ctx, and ends when the run is stopped or life ends.
func NewRun(ctx, life context.Context) *Run {
	r := &Run{interrupt: ctx, life: life, abandoned: make(chan struct{})}
	r.stop.raised, r.crash.raised = make(chan struct{}), make(chan struct{})
	r.ctx, r.cancel = context.WithCancel(context.WithoutCancel(ctx))
	return r
}

var (
	// foreground is the run to which a goroutine that no cell started belongs while it calls back.
	foreground atomic.Pointer[Run]
	// stopping counts the runs that are stopped and still have goroutines. Compiled code polls only then.
	stopping = &exec.Stopping
	idle     = sync.OnceValue(func() *Run { return NewRun(context.Background(), context.Background()) })
)

// Do runs the cell's body on a goroutine of its own, until it ends or is interrupted.
// It returns nil if the body returned.
func (r *Run) Do(body func()) *Failure {
	previous := foreground.Swap(r)
	defer foreground.CompareAndSwap(r, previous)
	return r.Aside(body)
}

// Aside is Do for a run that is not the notebook's current one.
func (r *Run) Aside(body func()) *Failure {
	defer r.ended.Store(true)
	done := make(chan *Failure, 1)
	r.start(body, true, func(f *Failure) { done <- f })
	select {
	case f := <-done:
		if f == nil && r.stop.failure.Load() == nil && r.interrupt.Err() == nil {
			if r.Program {
				r.Stop(&Failure{Kind: Exit})
			}
			return nil
		}
		if r.interrupt.Err() == nil && r.stop.failure.Load() == nil {
			return f
		}
	case <-r.interrupt.Done():
	case <-r.stop.raised:
	}
	r.Stop(&Failure{Kind: Interrupted})
	r.Await()
	stop := r.stop.failure.Load()
	select {
	case f := <-done:
		if f != nil && f.Kind == stop.Kind && stop.Trace == nil {
			return f // This one knows where the cell was.
		}
	default:
	}
	return stop
}

// Stop ends all of the run's goroutines, each at its next poll. Only the first reason counts.
func (r *Run) Stop(reason *Failure) {
	if !r.stop.raise(reason) {
		return
	}
	r.cancel()
	stopping.Add(1)
	time.AfterFunc(grace, func() { close(r.abandoned) })
	go func() {
		defer stopping.Add(-1)
		for wait := time.Millisecond; r.Alive(); wait = min(2*wait, time.Second) {
			time.Sleep(wait)
		}
	}()
	if r.ended.Load() && reason.Kind != Interrupted && r.Crash != nil {
		r.Crash(reason)
	}
}

// Await returns when the goroutines of a stopped run have ended, or have been abandoned.
func (r *Run) Await() {
	for wait := 20 * time.Microsecond; r.Alive() && !r.isAbandoned(); wait = min(2*wait, 5*time.Millisecond) {
		time.Sleep(wait)
	}
}

// Stray is told of a failure that belongs to no cell.
var Stray atomic.Pointer[func(*Failure)]

// fail is Stop for a goroutine that only happens to be working for the run.
func (r *Run) fail(reason *Failure) {
	if r != idle() {
		r.Forsake() // What started the goroutine may wait for it for ever.
		r.Stop(reason)
	} else if report := Stray.Load(); report != nil {
		(*report)(reason)
	}
}

// Alive reports whether any of the run's goroutines has yet to end.
func (r *Run) Alive() bool { return r.live.Load() > 0 }

// Lingering reports whether the run was stopped and is still inside a computation, which may be
// changing the notebook's values.
func (r *Run) Lingering() bool {
	return r.stop.failure.Load() != nil && r.computing.Load() > 0 && !r.forsaken.Load()
}

// Forsake makes the run count as not lingering.
func (r *Run) Forsake() { r.forsaken.Store(true) }

func (r *Run) isAbandoned() bool {
	select {
	case <-r.abandoned:
		return true
	default:
		return false
	}
}

// spawn starts a goroutine for the cell. Its panic does not end the cell by itself; see goroutine.wait.
func (r *Run) spawn(body func()) {
	r.start(body, false, func(f *Failure) {
		switch {
		case f == nil || r.stop.failure.Load() != nil:
		case r.Program:
			r.Stop(f)
		default:
			if r.Crash != nil {
				r.Crash(f)
			}
			r.crash.raise(f)
		}
	})
}

// revive is spawn for a timer or a finalizer.
func (r *Run) revive(body func()) {
	r.live.Add(1) // Whoever is asked must find the run alive from then on.
	defer r.live.Add(-1)
	if r.Revive == nil || r.Revive() {
		r.spawn(body)
	}
}

// start runs body on a new goroutine, and then end with how it failed, or with nil.
func (r *Run) start(body func(), main bool, end func(*Failure)) {
	r.live.Add(1)
	go func() {
		g := register(r)
		g.background = !main
		returned := false
		defer func() {
			var f *Failure
			if v := recover(); v != nil {
				f = g.failure(v)
			} else if main && !returned {
				f = &Failure{Value: "runtime.Goexit ended the cell"}
			}
			end(f)
			g.unregister()
			r.live.Add(-1)
		}()
		body()
		returned = true
	}()
}

// Catch calls body on the calling goroutine, which need not be one of the cell's, and returns how it
// failed. What stops the run, such as an interrupt, still does.
func (r *Run) Catch(body func()) (f *Failure) {
	g := current()
	if g == nil {
		g = register(r)
		defer g.unregister()
	}
	unwinding := g.unwinding
	defer func() {
		if value := recover(); value != nil {
			f = g.failure(value)
			g.thrown = nil
			g.setUnwinding(unwinding)
		}
	}()
	body()
	return nil
}

// Context returns the context of the cell that the calling goroutine works for.
func Context() context.Context {
	r := currentRun()
	r.tie.Do(func() {
		untie := context.AfterFunc(r.life, r.cancel)
		context.AfterFunc(r.ctx, func() { untie() })
	})
	return r.ctx
}

func currentRun() *Run {
	if g := current(); g != nil {
		return g.run
	}
	if r := foreground.Load(); r != nil {
		return r
	}
	return idle()
}
