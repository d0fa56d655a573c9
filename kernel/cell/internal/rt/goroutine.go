package rt

import (
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/cpu"

	"piclab/kernel/cell/internal/rtype"
)

// goroutine is the state of a goroutine that is running a cell's code.
type goroutine struct {
	run *Run
	// background is set if the cell started it.
	background bool
	top        *Frame
	// deferrer is the frame whose deferred call is being entered, and so may be recovered.
	deferrer *Frame
	// thrown is the panic in flight. It travels beside the panic's value, which compiled code on
	// the way must see unchanged.
	thrown *Failure
	// cleaning counts the deferred calls that are running although the run has been stopped.
	cleaning  int
	computing int32
	unwinding bool
	// spare is a frame for the next host.
	spare *Frame
	entry *entry
}

// An entry belongs to one of the runtime's goroutines, which are used again and never freed. It is kept, since a library's
// worker registers for each call of a cell's function.
type entry struct {
	owner      unsafe.Pointer
	registered atomic.Bool
	state      goroutine
	_          cpu.CacheLinePad
}

var (
	entries sync.Map // rtype.Goroutine to *entry
	// recent is a cache of those, by a hash of the owner.
	recent [1 << 10]atomic.Pointer[entry]
)

func ownEntry() *entry {
	owner := rtype.Goroutine()
	cached := &recent[uint64(uintptr(owner))*0x9e3779b97f4a7c15>>(64-10)]
	if own := cached.Load(); own != nil && own.owner == owner {
		return own
	}
	own, known := entries.Load(owner)
	if !known {
		own, _ = entries.LoadOrStore(owner, &entry{owner: owner})
	}
	cached.Store(own.(*entry))
	return own.(*entry)
}

func register(r *Run) *goroutine {
	own := ownEntry()
	own.registered.Swap(true)
	own.state.run, own.state.entry = r, own
	return &own.state
}

func (g *goroutine) unregister() {
	g.setUnwinding(false)
	g.setComputing(0)
	own := g.entry
	*g = goroutine{spare: g.spare}
	own.registered.Store(false)
}

// current returns nil on a goroutine that is not running a cell's code.
func current() *goroutine {
	if own := ownEntry(); own.registered.Load() {
		return &own.state
	}
	return nil
}

// Poll ends the calling goroutine's work if its run has been stopped.
func Poll() { current().poll() }

func (g *goroutine) poll() {
	if g == nil {
		return
	}
	// The cell may get here before Aside has seen the interrupt.
	if g.run.interrupt.Err() != nil && !g.run.ended.Load() {
		g.run.Stop(&Failure{Kind: Interrupted})
	}
	if reason := g.run.stop.failure.Load(); reason != nil && (g.cleaning == 0 || g.run.isAbandoned()) {
		g.abort(reason)
	}
}

// abort stops the run, and unwinds the goroutine with a panic that the cell cannot recover.
func (g *goroutine) abort(reason *Failure) {
	if reason.Trace == nil {
		located := *reason
		located.Trace, located.Omitted = g.trace()
		located.Background = g.background
		reason = &located
	}
	g.run.Stop(reason)
	g.thrown = reason
	panic(reason)
}

// abort is the method of that name for the calling goroutine, which need not be a cell's own.
func abort(reason *Failure) {
	if g := current(); g != nil {
		g.abort(reason)
	}
	reason.Trace, reason.Omitted = new(goroutine).trace()
	currentRun().fail(reason)
	runtime.Goexit()
}

// Begin and End stand round a call of compiled code that computes, and so is worth waiting for if
// it outlives an interrupt.
func Begin() {
	g := current()
	g.setComputing(g.computing + 1)
}

// End is the counterpart of Begin, and polls.
func End() {
	g := current()
	g.setComputing(g.computing - 1)
	g.poll()
}

func (g *goroutine) setComputing(n int32) {
	if n != g.computing {
		g.run.computing.Add(n - g.computing)
		g.computing = n
	}
}

func (g *goroutine) setUnwinding(on bool) {
	switch {
	case on && !g.unwinding:
		g.run.unwinding.Add(1)
	case !on && g.unwinding:
		g.run.unwinding.Add(-1)
	}
	g.unwinding = on
}

// stopped returns the channel that is closed when the goroutine must stop blocking.
func (g *goroutine) stopped() <-chan struct{} {
	if g.cleaning > 0 {
		return g.run.abandoned
	}
	return g.run.stop.raised
}

// wait is reflect.Select that gives way to an interrupt. To wait while one of the run's goroutines
// has panicked stops the run, since what is waited for may never come, or come incomplete.
func (g *goroutine) wait(cases []reflect.SelectCase) (chosen int, received reflect.Value, ok bool) {
	n := len(cases)
	chosen, received, ok = reflect.Select(append(cases, receive(g.stopped()), receive(g.run.crash.raised)))
	// A goroutine's deferred Done or close comes before its panic is known to be final.
	for patience := 2000; patience > 0 && !g.unwinding && g.run.unwinding.Load() > 0; patience-- {
		time.Sleep(50 * time.Microsecond)
		g.poll()
	}
	if crash := g.run.crash.failure.Load(); crash != nil && (g.cleaning == 0 || chosen >= n) {
		lost := *crash
		lost.Reported = true
		g.abort(&lost)
	}
	g.poll()
	return chosen, received, ok
}

func sleep(d time.Duration) {
	g := current()
	if g == nil {
		time.Sleep(d)
		return
	}
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-g.stopped():
	}
	g.poll()
}
