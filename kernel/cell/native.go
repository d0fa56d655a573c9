package cell

import (
	"context"
	"errors"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/native"
	"piclab/kernel/cell/internal/rt"
	"piclab/sim/progress"
)

// RunNative compiles a cell of declarations with the Go toolchain, and brings them into the notebook
// as Run would. Where that cannot be done, it says why in one line and interprets the cell.
func (n *Notebook) RunNative(ctx context.Context, c Cell) (Result, error) {
	if err := n.awaitLingering(ctx, c); err != nil {
		return Result{}, err
	}
	var err error
	if n.native == nil && n.unavailable == nil {
		n.native, err = native.NewCompiler(ctx)
	}
	if n.native != nil && n.unavailable == nil {
		unit, program, compileErr := n.compile(c, false, func(u *check.Unit) error { return n.build(ctx, u) })
		if err = compileErr; err == nil {
			return n.finish(ctx, c, unit, program)
		}
	}
	switch _, unavailable := errors.AsType[native.Unavailable](err); {
	case ctx.Err() != nil:
		return Result{}, runError(ctx, &rt.Failure{Kind: rt.Interrupted})
	case unavailable:
		// Later native cells could not use this one's names, so they are interpreted too.
		n.unavailable = err
	case err != nil:
		return Result{}, compileError(err)
	}
	c.note("note: this %%native cell is interpreted, and so is slow, because " + firstLine(n.unavailable.Error()))
	return n.Run(ctx, c)
}

func (n *Notebook) build(ctx context.Context, u *check.Unit) error {
	p, err := native.Translate(u)
	if err != nil {
		return err
	}
	// Completion goes on meanwhile. A native cell's Unit has changed nothing that it could see.
	compiler.Unlock()
	defer compiler.Lock()
	var task *progress.Task
	if !n.native.Cached(p) {
		task = progress.Start(ctx, "compiling")
		defer task.Finish()
	}
	if u.Compiled, err = n.native.Load(ctx, p); err == nil {
		task.Set(1)
	}
	return err
}
