//go:build 386 || amd64 || arm || arm64 || loong64 || ppc64le || riscv64 || wasm

// Package raw views numbers as the bytes that files hold, with no copy. It builds only for
// little-endian processors.
package raw

import "unsafe"

// Bytes returns the memory of values, which must hold no pointers.
func Bytes[T any](values []T) []byte { return As[byte](values) }

// As returns the memory of values as another type that has no pointers, and no stricter alignment.
func As[To, From any](values []From) []To {
	size := uintptr(len(values)) * unsafe.Sizeof(*new(From))
	if size < unsafe.Sizeof(*new(To)) {
		return nil
	}
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(values))), size/unsafe.Sizeof(*new(To)))
}
