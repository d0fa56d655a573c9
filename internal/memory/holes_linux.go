package memory

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// onHeap has an address within the heap.
var onHeap = make([]byte, 64<<10)

// largestHole returns the size of the largest block that Go can allocate at addresses that it has already mapped.
//
// Go never unmaps its heap, so a limit on addresses goes on counting what was freed. The runtime says how much is free, but not
// whether that is in one piece. Just after debug.FreeOSMemory, free pages are those that are not resident, so the longest run
// of those is measured. An array that has not been touched looks the same, so the size of all such is taken off.
func largestHole() float64 {
	start, end := heapBounds()
	page := uintptr(os.Getpagesize())
	resident := make([]byte, (end-start)/page+1)
	if _, _, errno := unix.Syscall(unix.SYS_MINCORE, start, end-start, uintptr(unsafe.Pointer(&resident[0]))); errno != 0 {
		return 0
	}
	var run, longest, absent float64
	for _, flags := range resident[:len(resident)-1] {
		if flags&1 != 0 {
			run = 0
			continue
		}
		run += float64(page)
		absent += float64(page)
		longest = max(longest, run)
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	untouched := max(absent-float64(stats.HeapIdle), 0)
	const meanwhile = 1 << 20 // what other allocations may take of it first
	return longest - untouched - meanwhile
}

// heapBounds returns the run of adjacent writable mappings that holds the heap.
func heapBounds() (start, end uintptr) {
	maps, _ := os.ReadFile("/proc/self/maps") // Without the file the bounds are empty.
	within := uintptr(unsafe.Pointer(&onHeap[0]))
	for line := range strings.Lines(string(maps)) {
		var lo, hi uintptr
		var permissions string
		if _, err := fmt.Sscanf(line, "%x-%x %s", &lo, &hi, &permissions); err != nil || permissions != "rw-p" {
			continue
		}
		if lo != end && start <= within && within < end {
			break
		}
		if lo != end {
			start = lo
		}
		end = hi
	}
	return start, end
}
