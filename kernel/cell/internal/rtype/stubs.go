package rtype

import (
	"errors"
	"reflect"
	"sync/atomic"
	"unsafe"
)

// A method table holds bare code pointers, and an interpreted method is a closure. So the assembly
// has a row of stubs; stub i jumps to the closure in targets[i], with the arguments untouched.
const (
	stubCount = 1 << 15
	stubSize  = 16
)

var (
	targets   [stubCount]unsafe.Pointer
	stubsUsed atomic.Int32
)

// entryPoint returns the offset of code that calls f.
func entryPoint(f reflect.Value) (int32, error) {
	i := stubsUsed.Add(1) - 1
	if i >= stubCount {
		return 0, errors.New("this kernel has defined as many methods as it can (about 16,000, counting each redefinition of a type); restart it")
	}
	targets[i] = closureOf(f)
	return addReflectOff(unsafe.Add(firstStub(), int(i)*stubSize)), nil
}

// Goroutine identifies the calling goroutine for as long as it lives.
func Goroutine() unsafe.Pointer { return getg() }

// StackInUse returns how many bytes of its stack the calling goroutine has filled.
func StackInUse() uintptr {
	// A goroutine's record starts with the bounds of its stack.
	stack := (*struct{ _, top uintptr })(getg())
	var here byte
	return stack.top - uintptr(unsafe.Pointer(&here))
}
