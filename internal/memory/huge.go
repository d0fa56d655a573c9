package memory

import "unsafe"

// Huge returns n zeros, and on Linux asks that they lie in huge pages if they take over half a
// megabyte. Those are cheaper to touch for the first time, and to stream through.
func Huge[T any](n int) []T {
	values := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(*new(T)); size > 1<<19 {
		adviseHuge(uintptr(unsafe.Pointer(unsafe.SliceData(values))), size)
	}
	return values
}
