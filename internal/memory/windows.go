//go:build windows

package memory

import (
	"math"
	"unsafe"

	"golang.org/x/sys/windows"
)

var globalMemoryStatusEx = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")

// memoryStatusEx is Windows' MEMORYSTATUSEX.
type memoryStatusEx struct {
	length, memoryLoad           uint32
	totalPhys, availPhys         uint64
	totalPageFile, availPageFile uint64 // despite their names, what the process may commit
	totalVirtual, availVirtual   uint64
	availExtendedVirtual         uint64
}

// available is the physical memory that is free or on standby, if the process may commit so much.
func available(bool) float64 {
	var status memoryStatusEx
	status.length = uint32(unsafe.Sizeof(status))
	if ok, _, _ := globalMemoryStatusEx.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return math.Inf(1)
	}
	return float64(min(status.availPhys, status.availPageFile, status.availVirtual))
}

func ceiling() float64 { return math.Inf(1) }

func shareArena() {}
