//go:build !linux && !darwin && !windows

package memory

import "math"

// available is a fixed figure where the system is not asked.
func available(bool) float64 { return 16 << 30 }

func ceiling() float64 { return math.Inf(1) }

func shareArena() {}
