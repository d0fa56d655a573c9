package check

import (
	"fmt"

	"piclab/internal/memory"
)

// Room returns "<what> needs ... of memory, and ... is free; <cure>" if bytes
// more cannot be had.
func Room(bytes float64, what, cure string) error {
	if err := memory.Check(bytes); err != nil {
		return fmt.Errorf("%s %w; %s", what, err, cure)
	}
	return nil
}
