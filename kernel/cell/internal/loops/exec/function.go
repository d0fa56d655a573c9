package exec

import (
	"reflect"
	"sync/atomic"
	"unsafe"

	"piclab/kernel/cell/internal/rtype"
)

// A Function is a cell's function as its callers see it. Its definition can be replaced.
type Function struct {
	// code is nil unless the definition is compiled and needs no frame of the interpreter's.
	code    atomic.Pointer[Code]
	version atomic.Int64
	// native is the func value of a definition that the Go compiler made.
	native atomic.Pointer[byte]

	signature *Signature
	captured  []reflect.Type
	general   General
	// reflective keeps Go's calls away from slots, for when the tier is off.
	reflective bool
}

// A General calls a function whatever its definition is.
type General interface {
	Call(captured, args []reflect.Value) []reflect.Value
}

// General returns what f was made with.
func (f *Function) General() General { return f.general }

// NewFunction returns a function of type t. Calls go to general while it has no code.
func NewFunction(t reflect.Type, general General) *Function {
	return &Function{signature: SignatureOf(t), general: general, reflective: Switch() == Off}
}

// Define replaces the definition. The code may be nil, and native may be the zero Value. Callers that have a copy of the
// definition inline use that only while the version is the one that they copied.
func (f *Function) Define(code *Code, version int64, native reflect.Value) {
	var direct unsafe.Pointer
	if native.IsValid() {
		direct = rtype.FuncPointer(native)
	}
	f.code.Store(code)
	f.native.Store((*byte)(direct))
	f.version.Store(version)
}

// Version returns the address of the definition's version.
func (f *Function) Version() unsafe.Pointer { return unsafe.Pointer(&f.version) }

// Captures sets the types of the pointers that f's closures hold. It must come before any of those is made.
func (f *Function) Captures(types []reflect.Type) { f.captured = types }

// A Closure is what a func value points to, if it is a cell's function.
type Closure struct {
	// Go calls the code at forward, which jumps to the func value in adapter.
	forward  uintptr
	adapter  unsafe.Pointer
	function *Function
	captured []unsafe.Pointer
	few      [4]unsafe.Pointer
}

// CapturedOffset is where a Closure has the address of its list of captured pointers.
const CapturedOffset = unsafe.Offsetof(Closure{}.captured)

// Bind returns a closure of f, which captures the pointers in the slots.
func (f *Function) Bind(captured []Slot) *Closure {
	c := &Closure{forward: rtype.Forwarder(), function: f}
	c.captured = c.few[:0]
	for _, s := range captured {
		c.captured = append(c.captured, s.Pointer)
	}
	if shape := f.signature.shape; shape != nil && !f.reflective {
		c.adapter = shape.adapter(c)
	} else {
		c.adapter = rtype.FuncPointer(reflect.MakeFunc(f.signature.Type, c.callValues))
	}
	return c
}

// Value returns the func value.
func (c *Closure) Value() reflect.Value {
	return rtype.FuncValue(c.function.signature.Type, unsafe.Pointer(c))
}

// Function returns what c is a closure of.
func (c *Closure) Function() *Function { return c.function }

// AsClosure returns nil unless a func value, which is not nil, is a cell's function.
func AsClosure(f unsafe.Pointer) *Closure {
	if *(*uintptr)(f) != rtype.Forwarder() {
		return nil
	}
	return (*Closure)(f)
}

// callSlots calls c with the arguments in a frame, and leaves the results there.
func (c *Closure) callSlots(frame []Slot) {
	if code := c.function.code.Load(); code != nil {
		code.run(frame, c, nil)
		return
	}
	s := c.function.signature
	packAll(arguments(frame), s.Out, c.callGeneral(unpack(arguments(frame), s.In)))
}

func (c *Closure) callValues(args []reflect.Value) []reflect.Value {
	if code := c.function.code.Load(); code != nil {
		return code.callValues(c, args, nil)
	}
	return c.callGeneral(args)
}

func (c *Closure) callGeneral(args []reflect.Value) []reflect.Value {
	captured := make([]reflect.Value, len(c.captured))
	for i, p := range c.captured {
		captured[i] = rtype.PointerValue(c.function.captured[i], p)
	}
	return c.function.general.Call(captured, args)
}
