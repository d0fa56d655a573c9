package rtype

import (
	"reflect"
	"unsafe"
)

// This file is what compiled loops need of the runtime. The runtime keeps each name that is linked here for outside use.

var forwardAddress = forwarder()

// Forwarder returns the address of code for the first word of a func value. It calls the func value in the second word.
func Forwarder() uintptr { return forwardAddress }

// FuncPointer returns the word that a func value is.
func FuncPointer(f reflect.Value) unsafe.Pointer { return closureOf(f) }

// FuncValue is the reverse of FuncPointer.
func FuncValue(t reflect.Type, f unsafe.Pointer) reflect.Value { return PointerValue(t, f) }

// PointerValue returns p as a value of a type that is one pointer.
func PointerValue(t reflect.Type, p unsafe.Pointer) reflect.Value {
	var v any
	*(*words)(unsafe.Pointer(&v)) = words{Raw(t).t, p}
	return reflect.ValueOf(v)
}

// MethodCode is the offset of the first method's code in the table that an interface value starts with.
const MethodCode = unsafe.Offsetof(itab{}.code)

// Stubs describes the code that stands for cells' methods in method tables. Stub i is size bytes at first + i*size, and
// calls the func value in word i of the array at funcs.
func Stubs() (first uintptr, count, size int, funcs unsafe.Pointer) {
	return uintptr(firstStub()), stubCount, stubSize, unsafe.Pointer(&targets)
}

// OnStack reports whether p points into the calling goroutine's stack.
//
//go:nosplit
func OnStack(p unsafe.Pointer) bool {
	stack := (*struct{ bottom, top uintptr })(getg())
	return stack.bottom <= uintptr(p) && uintptr(p) < stack.top
}

// YieldOffset is where a goroutine's record has its stack guard, which every compiled prologue reads. The runtime makes
// it negative to ask the goroutine to yield.
const YieldOffset = 16

//go:linkname writeBarrier runtime.writeBarrier
var writeBarrier struct {
	enabled bool
	_       [3]byte
	_       uint64
}

// Marking returns the address of the flag that compiled Go tests before it stores a pointer.
func Marking() unsafe.Pointer { return unsafe.Pointer(&writeBarrier.enabled) }

// A RawType allocates and copies values without reflection.
type RawType struct{ t unsafe.Pointer }

// Raw returns the RawType of t.
func Raw(t reflect.Type) RawType { return RawType{(*words)(unsafe.Pointer(&t)).data} }

// Slice is the three words of a slice.
type Slice struct {
	Data     unsafe.Pointer
	Len, Cap int
}

// New allocates a zero value.
func (r RawType) New() unsafe.Pointer { return unsafeNew(r.t) }

// NewArray allocates n zero values.
func (r RawType) NewArray(n int) unsafe.Pointer { return unsafeNewArray(r.t, n) }

// Move copies one value.
func (r RawType) Move(to, from unsafe.Pointer) { typedMove(r.t, to, from) }

// Copy is the built-in copy, for slices of this type of element.
func (r RawType) Copy(to, from Slice) int { return typedSliceCopy(r.t, to, from) }

// Grow returns s with room for n more elements, which it lacks, as reflect.Append would make it.
func (r RawType) Grow(s Slice, n int) Slice { return growSlice(r.t, s, n) }

// MapFind returns the element for a key in a map of this type, or nil.
func (r RawType) MapFind(m, key unsafe.Pointer) unsafe.Pointer { return mapAccess(r.t, m, key) }

// MapPlace is MapFind for an assignment, which adds the key.
func (r RawType) MapPlace(m, key unsafe.Pointer) unsafe.Pointer { return mapAssign(r.t, m, key) }

//go:linkname mapAccess reflect.mapaccess
//go:noescape
func mapAccess(t, m, key unsafe.Pointer) unsafe.Pointer

//go:linkname mapAssign runtime.mapassign
//go:noescape
func mapAssign(t, m, key unsafe.Pointer) unsafe.Pointer

//go:linkname unsafeNew reflect.unsafe_New
func unsafeNew(t unsafe.Pointer) unsafe.Pointer

//go:linkname unsafeNewArray reflect.unsafe_NewArray
func unsafeNewArray(t unsafe.Pointer, n int) unsafe.Pointer

//go:linkname typedMove reflect.typedmemmove
func typedMove(t, to, from unsafe.Pointer)

//go:linkname typedSliceCopy reflect.typedslicecopy
func typedSliceCopy(t unsafe.Pointer, to, from Slice) int

//go:linkname growSlice reflect.growslice
func growSlice(t unsafe.Pointer, s Slice, n int) Slice
