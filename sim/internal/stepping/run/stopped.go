package run

import (
	"context"

	"piclab/sim/internal/base/check"
)

// Stopped is [check.Stopped].
func Stopped(ctx context.Context, what string) error { return check.Stopped(ctx, what) }
