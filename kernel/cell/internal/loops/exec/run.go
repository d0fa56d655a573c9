package exec

import (
	"runtime"
	"sync/atomic"
	"unsafe"

	"piclab/kernel/cell/internal/loops/ir"
	"piclab/kernel/cell/internal/rtype"
)

// A Host is the interpreter's record of a call: its place in tracebacks, its panic and its interrupts.
type Host interface {
	// Reach is told of an exit, and of the calls in progress, the outermost first. The list is used again for the next exit.
	Reach(exit *Exit, calls []*Site)
	// Poll panics if the cell has been stopped.
	Poll()
	// Compute is told when a call marked Computing begins (+1) and returns (-1).
	Compute(change int32)
	// Caught is given the result of recover, and Leave then passes that panic on.
	Caught(value any)
	Leave()
}

var (
	// NewHost returns a host for the calling goroutine. A run goes without one for as long as it only computes.
	NewHost func() Host
	// Stopping counts the cells that have been stopped and still have goroutines. Runs poll only while there are some.
	Stopping atomic.Int32
	// Stopped reports whether the calling goroutine works for one of them. One that is stuck may count for ever.
	Stopped func() bool
)

func mustPoll() bool { return Stopping.Load() != 0 && Stopped() }

// The sizes of stacks, in slots. A run starts on the smallest that will do, since it has to be cleared, and moves to a
// larger one when a callee does not fit. From the largest, the callee is a new run. The compiler puts a variable of
// over 128 KB on the heap.
const (
	smallestStack = 32
	largestStack  = 8000
)

// An activation is one run: a call from Go, and the compiled calls that it makes.
type activation struct {
	stack []Slot
	// base is the first slot of the innermost frame, and resume is where that goes on.
	base   int
	resume uintptr
	host   Host
	root   *Code
	calls  []*Site
}

// unescaped hides a pointer to a local variable from escape analysis. The pointer must not be stored in the heap.
// Inlined, it would let the caller keep the address as an integer, which is not adjusted when the stack moves.
//
//go:noinline
//go:nosplit
//go:nocheckptr
func unescaped(p unsafe.Pointer) unsafe.Pointer {
	address := uintptr(p)
	return *(*unsafe.Pointer)(unsafe.Pointer(&address))
}

// run calls c with the arguments in frame, and leaves the results there. A frame that is large enough for c to run in
// must be on the goroutine's stack.
func (c *Code) run(frame []Slot, closure *Closure, host Host) {
	frame[ir.CodeSlot], frame[ir.ClosureSlot].Pointer = Slot{Pointer: unsafe.Pointer(c)}, unsafe.Pointer(closure)
	state := activation{stack: frame, resume: c.start, host: host, root: c}
	a := (*activation)(unescaped(unsafe.Pointer(&state)))
	if mustPoll() {
		poll()
	}
	if room := int(c.room.Load()); room > len(frame) {
		a.grow(room)
	} else {
		a.proceed()
	}
}

// poll lets an interrupt end a library's loop over a cell's function.
func poll() {
	host := NewHost()
	defer host.Leave()
	defer func() { host.Caught(recover()) }()
	host.Poll()
}

// goOn takes over a run that has been entered, at its first exit.
func (c *Code) goOn(stack []Slot, base int, resume uintptr) {
	state := activation{stack: stack, root: c}
	(*activation)(unescaped(unsafe.Pointer(&state))).serveAll(resume, base)
}

// proceed runs until the outermost frame returns.
func (a *activation) proceed() {
	if a.root.entry != 0 {
		a.serveAll(enter(&a.stack[0], a.base, len(a.stack), a.resume))
	} else {
		a.serveAll(execute(a.stack, a.base, a.resume))
	}
}

// serveAll is proceed from an exit that the frame at base has taken. All the code of one run is of one kind.
func (a *activation) serveAll(resume uintptr, base int) {
	for stack, machine := a.stack, a.root.entry != 0; resume != 0; {
		code := (*Code)(stack[base+ir.CodeSlot].Pointer)
		exit := code.Exits[stack[base+ir.ClosureSlot].Bits]
		served := exit.Signature == nil
		if exit.Quick != nil {
			served = exit.Quick(stack[base+code.size+ir.FirstArgument:])
		}
		// To stop at a barrier would leave half of a slice or an interface stored.
		if !served || mustPoll() && exit != Barrier {
			a.base, a.resume = base, resume
			if a.host == nil {
				a.attach(exit, stack[base+code.size:], served)
				return
			}
			if a.serve(exit, stack[base+code.size:], served) {
				return
			}
		}
		if machine {
			resume, base = enter(&stack[0], base, len(stack), resume)
		} else {
			resume, base = execute(stack, base, resume)
		}
	}
}

// attach gets a host, serves an exit, and runs to the end.
func (a *activation) attach(exit *Exit, callee []Slot, served bool) {
	a.host = NewHost()
	defer a.host.Leave()
	func() {
		defer func() { a.host.Caught(recover()) }()
		if !a.serve(exit, callee, served) {
			a.proceed()
		}
	}()
}

// serve makes an exit's call, unless it has been served, and polls. It reports true if it has gone on to the end of
// the run, on a larger stack.
func (a *activation) serve(exit *Exit, callee []Slot, served bool) (ended bool) {
	a.host.Reach(exit, a.trace(exit))
	if served {
		a.host.Poll()
		return false
	}
	f, computing, cramped := exit.Func, exit.Computing, false
	if f == nil {
		f = callee[ir.ClosureSlot].Pointer
		if c := AsClosure(f); c != nil {
			cramped = c.function.code.Load() != nil
			if native := c.function.native.Load(); native != nil {
				f, computing = unsafe.Pointer(native), true
			}
		}
	}
	// The next runs start with more room, up to what is cleared in less time than a move takes.
	if cramped && len(a.stack) < 1000 {
		a.root.room.Store(int32(len(a.stack) + 1))
	}
	if computing {
		a.host.Compute(1)
	}
	exit.Signature.Call(f, arguments(callee))
	if computing {
		a.host.Compute(-1)
	}
	a.host.Poll()
	if !cramped || len(a.stack) == largestStack {
		return false
	}
	a.grow(len(a.stack) + 1)
	return true
}

// trace lists the calls in progress, of which the innermost has taken an exit.
func (a *activation) trace(exit *Exit) []*Site {
	if a.base == 0 {
		return exit.Calls
	}
	a.calls = a.calls[:0]
	for base := 0; base <= a.base; {
		code := (*Code)(a.stack[base+ir.CodeSlot].Pointer)
		a.calls = append(a.calls, code.Exits[a.stack[base+ir.ClosureSlot].Bits].Calls...)
		base += code.size
	}
	return a.calls
}

// grow goes on to the end of the run on a stack of at least so many slots.
func (a *activation) grow(slots int) {
	switch {
	case slots <= 64:
		moveTo[[64]Slot](a)
	case slots <= 200:
		moveTo[[200]Slot](a)
	case slots <= 1000:
		moveTo[[1000]Slot](a)
	default:
		moveTo[[largestStack]Slot](a)
	}
}

//go:noinline
func moveTo[Stack any](a *activation) {
	var stack Stack
	first := (*Slot)(unescaped(unsafe.Pointer(&stack)))
	if !rtype.OnStack(unsafe.Pointer(first)) {
		panic("piclab: the frames of compiled loops are not on the goroutine's stack; set " + Variable + "=off")
	}
	old := a.stack
	a.stack = unsafe.Slice(first, int(unsafe.Sizeof(stack))/slotSize)
	copy(a.stack, old)
	a.proceed()
	copy(old, a.stack)
	a.stack = old
	runtime.KeepAlive(&stack)
}
