//go:build !linux && !darwin

package memory

// available is a fixed figure where the system is not asked.
func available() float64 { return 16 << 30 }
