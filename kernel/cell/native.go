package cell

import (
	"context"
	"errors"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/lower"
	"piclab/kernel/cell/internal/native"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/syntax"
	"piclab/sim/progress"
)

// RunNative compiles a cell of declarations with the Go toolchain, and brings them into the notebook
// as Run would. Where that cannot be done, it says why in one line and interprets the cell.
func (n *Notebook) RunNative(ctx context.Context, c Cell) (Result, error) {
	if err := n.prepare(ctx, c); err != nil {
		return Result{}, err
	}
	var err error
	if n.native == nil && n.unavailable == nil {
		n.native, err = native.NewCompiler(ctx)
	}
	if n.native != nil && n.unavailable == nil {
		unit, program, compileErr := n.compileNative(ctx, c)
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
	c.note("note: this %%native cell is interpreted as a plain one, with its loops compiled, because " + firstLine(n.unavailable.Error()))
	return n.Run(ctx, c)
}

// A nativeBuild compiles a cell, without the types that are kept.
type nativeBuild struct {
	kept check.Kept
	run  func(*check.Unit) error
}

// errKept ends the first look at a cell, which has found types to keep.
var errKept = errors.New("the cell has types that the notebook has already")

// compileNative compiles a cell without those of its types that have not changed, so that their values stay usable.
func (n *Notebook) compileNative(ctx context.Context, c Cell) (*check.Unit, *lower.Program, error) {
	var kept check.Kept
	var whole *native.Package
	mayKeep := true
	wholly := &nativeBuild{run: func(u *check.Unit) (err error) {
		if whole, err = native.Translate(u); err != nil {
			return err
		}
		kept = u.Keep()
		if mayKeep && len(kept.Names) > 0 {
			return errKept
		}
		u.Kept = kept
		u.Kept.Names = nil
		return n.load(ctx, u, whole)
	}}
	unit, program, err := n.compile(c, false, wholly)
	if !errors.Is(err, errKept) {
		return unit, program, err
	}
	unit, program, err = n.compile(c, false, &nativeBuild{kept, func(u *check.Unit) error {
		u.Kept = kept
		if whole.Declares(n.env, kept.Names) {
			return n.load(ctx, u, whole.For(u))
		}
		p, err := native.Translate(u)
		if err != nil {
			return err
		}
		return n.load(ctx, u, p)
	}})
	if _, faulty := errors.AsType[syntax.Problems](err); !faulty {
		return unit, program, err
	}
	// Some code compiles only in the package of its types, such as a conversion between structs with lower-case fields.
	mayKeep = false
	return n.compile(c, false, wholly)
}

func (n *Notebook) load(ctx context.Context, u *check.Unit, p *native.Package) (err error) {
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
