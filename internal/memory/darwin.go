//go:build darwin

package memory

import "golang.org/x/sys/unix"

// available is all of the machine's memory, as macOS compresses and swaps to make room.
func available() float64 {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return 16 << 30
	}
	return float64(total)
}
