//go:build !amd64

package exec

func enter(*Slot, int, int, uintptr) (uintptr, int) { panic("there is no emitter for this processor") }
