// Package room words the refusal of work that would not fit in memory.
package room

import (
	"fmt"

	"piclab/internal/memory"
)

// Check returns "<what> needs ... of memory, and ... is free; <cure>" if bytes
// more cannot be had.
func Check(bytes float64, what, cure string) error {
	if err := memory.Check(bytes); err != nil {
		return fmt.Errorf("%s %w; %s", what, err, cure)
	}
	return nil
}
