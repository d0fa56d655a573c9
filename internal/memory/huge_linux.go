package memory

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// Huge returns n zeros, and asks that they lie in huge pages. Touching those for the first time is
// several times cheaper.
func Huge(n int) []float64 {
	const page = 2 << 20
	values := make([]float64, n)
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*n)
	if skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(values))) % page); skip+page <= len(bytes) {
		_ = unix.Madvise(bytes[skip:][:(len(bytes)-skip)/page*page], unix.MADV_HUGEPAGE) // only a hint
	}
	return values
}
