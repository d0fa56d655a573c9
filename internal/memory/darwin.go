//go:build darwin

package memory

import (
	"math"

	"golang.org/x/sys/unix"
)

// available is the share of the machine's memory that the kernel can hand out, which memory_pressure prints as free.
func available(bool) float64 {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return math.Inf(1)
	}
	percent, err := unix.SysctlUint32("kern.memorystatus_level")
	if err != nil || percent == 0 || percent > 100 {
		percent = 100
	}
	return float64(total) * float64(percent) / 100
}

func ceiling() float64 { return math.Inf(1) }

func shareArena() {}
