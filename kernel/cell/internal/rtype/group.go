package rtype

import (
	"sync"
	"sync/atomic"
	"unsafe"
)

// Pending returns the counter of a group, which is the upper half of its first word.
func Pending(wg *sync.WaitGroup) int32 {
	return int32((*atomic.Uint64)(unsafe.Pointer(wg)).Load() >> 32)
}
