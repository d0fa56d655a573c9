package check

import (
	"context"
	"fmt"
)

// Stopped returns nil, or if ctx is done, an error that says what was stopped.
func Stopped(ctx context.Context, what string) error {
	if err := ctx.Err(); err != nil {
		return fmt.Errorf("%s stopped: %w", what, err)
	}
	return nil
}
