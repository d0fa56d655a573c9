// Package memory says how much more a process can allocate. Running out of memory ends a Go program
// with no way to recover, so large allocations ask here first.
package memory

import (
	"fmt"
	"runtime/debug"
)

// unasked is the size up to which an allocation is not worth a look at the machine.
const unasked = 32 << 20

// Check returns an error that gives both figures if so many bytes will not fit.
func Check(bytes float64) error {
	if bytes <= unasked || bytes <= available() {
		return nil
	}
	debug.FreeOSMemory()
	if free := available(); !(bytes <= free) {
		return fmt.Errorf("needs %s of memory, and %s is free", format(bytes), format(free))
	}
	return nil
}

func format(bytes float64) string {
	units := []string{"B", "kB", "MB", "GB", "TB", "PB", "EB"}
	for bytes >= 999.5 && len(units) > 1 {
		bytes, units = bytes/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}
