package exec

import (
	"reflect"
	"runtime"
	"sync/atomic"
	"unsafe"

	"piclab/internal/execmem"
	"piclab/kernel/cell/internal/loops/ir"
	"piclab/kernel/cell/internal/rtype"
	"piclab/kernel/cell/internal/syntax"
)

// Code is a compiled definition.
type Code struct {
	// In and Out are the types of its arguments, without the captured pointers, and of its results.
	In, Out []reflect.Type
	// Exits are the ways in which it hands work to Go. The first is Barrier.
	Exits []*Exit
	// Keep holds what its constants point to.
	Keep []unsafe.Pointer

	// entry is the address of its machine code, or 0. start is that, or the place of its first step.
	entry, start uintptr
	// size is the number of slots in its frame, and need the bytes of that and of a callee's arguments.
	size, need int
	steps      []step
	// room is how many slots its runs have been seen to use.
	room atomic.Int32
}

// A Site is a place in a user's function.
type Site struct {
	Function string
	At       syntax.Location
	// Forwards marks a generated function that only calls a method, and so lets that one recover.
	Forwards bool
}

// An Exit is a piece of work for Go. One with neither Quick nor Signature only lets the goroutine yield.
type Exit struct {
	// Calls are the function's place, and then those in the functions that were copied into it there.
	Calls []*Site
	// Quick is tried first. It replaces the arguments by the results, or else reports false. It cannot panic, block or
	// call a cell's function.
	Quick func(args []Slot) bool
	// Signature is that of the function to call: Func, or if that is nil the one in the callee's ClosureSlot.
	Signature *Signature
	Func      unsafe.Pointer
	// Computing marks a call that an interrupted cell is waited for in.
	Computing bool
	// Why says, for a report, what the exit is for. It is empty if the exit is cheap or only fails.
	Why string
}

// Barrier is the exit ir.BarrierExit.
var Barrier = &Exit{Quick: func(args []Slot) bool {
	*(*unsafe.Pointer)(args[0].Pointer) = args[1].Pointer
	return true
}}

const slotSize = int(unsafe.Sizeof(Slot{}))

// Fits reports whether a function's frame is small enough to run.
func Fits(f *ir.Func) bool { return f.Size+f.Outgoing <= largestStack }

func (c *Code) setFrame(f *ir.Func) {
	c.size, c.need = f.Size, (f.Size+f.Outgoing)*slotSize
	c.room.Store(int32(f.Size + f.Outgoing))
}

// Layout is what an emitter must know of the structures here, and of the runtime. Offsets are in bytes.
type Layout struct {
	// Forwarder is the first word of a Closure.
	Forwarder uintptr
	// Function is the offset in a Closure of its Function, whose first word is its *Code or nil.
	Function int
	// Entry and Need are the offsets in a Code of its machine code's address, which may be 0, and of the bytes of stack that it needs.
	Entry, Need int
	// Marking is the address of a 32-bit flag that is set while stores of pointers need the write barrier.
	Marking uintptr
	// Yield is the offset in the runtime's goroutine of a word that is negative when it should yield.
	Yield int
}

// MachineLayout returns the layout in this process.
func MachineLayout() Layout {
	var code Code
	return Layout{
		Forwarder: rtype.Forwarder(), Function: int(unsafe.Offsetof(Closure{}.function)),
		Entry: int(unsafe.Offsetof(code.entry)), Need: int(unsafe.Offsetof(code.need)),
		Marking: uintptr(rtype.Marking()), Yield: rtype.YieldOffset,
	}
}

// SetMachineCode makes c run the text that an emitter wrote for f.
// The memory is given back when c is collected; a frame that is running c points to it.
func (c *Code) SetMachineCode(f *ir.Func, text []byte) error {
	mapped, err := execmem.Map(text)
	if err != nil {
		return err
	}
	runtime.AddCleanup(c, func(mapped []byte) { _ = execmem.Unmap(mapped) }, mapped) // It can only stay mapped.
	c.entry = uintptr(unsafe.Pointer(&mapped[0]))
	c.start = c.entry
	c.setFrame(f)
	return nil
}

// Call runs c for the interpreter, which has made the host. The arguments follow the captured pointers.
func (c *Code) Call(host Host, captured int, args []reflect.Value) []reflect.Value {
	closure := &Closure{captured: make([]unsafe.Pointer, captured)}
	for i := range captured {
		closure.captured[i] = args[i].UnsafePointer()
	}
	return c.callValues(closure, args[captured:], host)
}

func (c *Code) callValues(closure *Closure, args []reflect.Value, host Host) []reflect.Value {
	// This frame only carries the arguments and the results. It is too small for c to run in.
	frame := make([]Slot, ir.FirstArgument+max(SlotsFor(c.In), SlotsFor(c.Out)))
	packAll(arguments(frame), c.In, args)
	c.run(frame, closure, host)
	return unpack(arguments(frame), c.Out)
}

func arguments(frame []Slot) []Slot { return frame[ir.FirstArgument:] }
