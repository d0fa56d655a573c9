// Package memory says how much more a process can allocate. Running out of memory ends a Go program
// with no way to recover, so large allocations ask here first.
package memory

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"sync/atomic"
)

// unasked is how many bytes may be allocated without a look at the machine, at once or in several parts.
const unasked = 32 << 20

// sinceAsked counts the bytes allocated since that look. It starts higher when less than unasked was left.
var sinceAsked atomic.Int64

// Check returns an error that gives both figures if so many bytes will not fit.
func Check(bytes float64) error {
	if bytes <= unasked && sinceAsked.Add(int64(bytes)) <= unasked {
		return nil
	}
	free := available(false)
	if !(bytes <= free) {
		debug.FreeOSMemory()
		free = available(true)
	}
	if !(bytes <= free) {
		sinceAsked.Store(unasked)
		return fmt.Errorf("needs %s of memory, and %s is free", format(bytes), format(free))
	}
	sinceAsked.Store(unasked - int64(min(free-bytes, unasked)))
	return nil
}

// FitLimits adapts the process to the limits that have been set on it. It must be the first thing that a program does, since it
// may start the program again.
//
// It makes Go collect garbage before the heap reaches a limit. By default the heap grows to twice what is in use. The user's own
// GOMEMLIMIT is left alone.
func FitLimits() {
	shareArena()
	if most := ceiling(); os.Getenv("GOMEMLIMIT") == "" && most > 0 && most < math.MaxInt64 {
		debug.SetMemoryLimit(int64(0.9 * most))
	}
}

func format(bytes float64) string {
	units := []string{"B", "kB", "MB", "GB", "TB", "PB", "EB"}
	for bytes >= 999.5 && len(units) > 1 {
		bytes, units = bytes/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}
