package cell_test

import (
	"fmt"
	"os"
	"sync/atomic"
	"testing"

	"piclab/kernel/cell/internal/loops"
	"piclab/kernel/cell/internal/loops/core"
)

// TestMain fails if any function of any test stays interpreted through a fault of the compiled tier's.
func TestMain(m *testing.M) {
	var faults atomic.Int32
	loops.Failed = func(fn *core.Function, reason any) {
		if faults.Add(1) <= 1 {
			fmt.Fprintf(os.Stderr, "%s was not compiled: %v\n%s\n", fn.Name, reason, fn.Text)
		} else {
			fmt.Fprintf(os.Stderr, "%s was not compiled: %v\n", fn.Name, reason)
		}
	}
	status := m.Run()
	if faults.Load() > 0 {
		status = 1
	}
	os.Exit(status)
}
