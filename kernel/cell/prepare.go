package cell

import (
	"context"
	"os"

	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/internal/gomod"
)

// prepare does what may take long before a cell is compiled, and so must be open to interrupts.
func (n *Notebook) prepare(ctx context.Context, c Cell) error {
	if err := n.awaitLingering(ctx, c); err != nil {
		return err
	}
	dir, err := os.Getwd()
	if err != nil {
		return nil // If the cell imports from source, the checker says so.
	}
	switch err := gomod.Workdir(dir).Fetch(ctx, c.Source); {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return runError(ctx, &rt.Failure{Kind: rt.Interrupted})
	default:
		return compileError(err)
	}
}
