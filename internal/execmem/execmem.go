// Package execmem holds machine code that is made at run time, in memory that can be run and not written.
package execmem

import "sync/atomic"

var inUse atomic.Int64

// Map copies code to pages of its own, and returns the copy. It fails where the system allows no new code.
func Map(code []byte) ([]byte, error) {
	mapped, err := mapCode(code)
	inUse.Add(int64(len(mapped)))
	return mapped, err
}

// Unmap frees what Map returned. No thread may be running it.
func Unmap(mapped []byte) error {
	inUse.Add(-int64(len(mapped)))
	return unmapCode(mapped)
}

// InUse returns how many bytes of code are mapped.
func InUse() int64 { return inUse.Load() }

// Allowed returns nil if the system lets a program make code.
func Allowed() error {
	mapped, err := Map([]byte{0})
	if err != nil {
		return err
	}
	return Unmap(mapped)
}
