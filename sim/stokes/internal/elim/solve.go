package elim

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"piclab/internal/memory"
	"piclab/sim/internal/compute/pool"
)

const (
	goodResidual = 1e-11 // above which a solution is refined
	badResidual  = 1e-7  // above which it is refused
	refinements  = 4
)

// Solve returns x with K x = b, and |b - K x| / |b|, which it measures with the system as it was given.
func (f *Factors) Solve(ctx context.Context, b []float64) (x []float64, residual float64, err error) {
	x, size := memory.Huge[float64](len(b)), floats.Norm(b, 2)
	if size == 0 {
		return x, 0, nil
	}
	r := memory.Huge[float64](len(b))
	copy(r, b)
	residual = 1
	for range 1 + refinements {
		if err := f.substitute(ctx, r); err != nil {
			return nil, 0, err
		}
		floats.Add(x, r)
		before := residual
		if residual = f.system.residual(r, b, x) / size; residual <= goodResidual || !(residual < before/2) {
			break
		}
	}
	if !(residual <= badResidual) {
		return nil, 0, fmt.Errorf("the solution leaves a relative residual of %.2g, and the limit is %g", residual, badResidual)
	}
	return x, residual, nil
}

// substitute replaces a right-hand side with its solution. It skips the blocks that are zero, which on
// the way forward are usually most of them.
func (f *Factors) substitute(ctx context.Context, x []float64) error {
	s := f.system
	apply := func(to []float64, r ref, from []float64, transpose bool) {
		f.path.Apply(to, f.stored(r), from, -r.sign(), transpose != r.is(transposed))
	}
	nonzero := make([]bool, len(s.Blocks))
	for _, level := range f.levels {
		each(level, func(_ int, a int32) {
			part := s.Part(x, a)
			for _, l := range f.steps[a].earlier {
				if nonzero[l.block] {
					apply(part, l.matrix, s.Part(x, l.block), true)
				}
			}
			nonzero[a] = slices.ContainsFunc(part, func(v float64) bool { return v != 0 })
		})
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	var scratch [pool.MaxWorkers][]float64
	for _, level := range slices.Backward(f.levels) {
		each(level, func(worker int, a int32) {
			part := s.Part(x, a)
			if nonzero[a] {
				scratch[worker] = append(scratch[worker][:0], part...)
				clear(part)
				apply(part, f.steps[a].inverse^negated, scratch[worker], false)
			}
			for _, l := range f.steps[a].later {
				apply(part, l.matrix, s.Part(x, l.block), false)
			}
		})
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

func each(blocks []int32, do func(worker int, block int32)) {
	chunk := 1 + len(blocks)/64
	pool.Run(pool.Chunks(len(blocks), chunk), pool.Func(func(worker, task int) {
		lo, hi := pool.Chunk(len(blocks), chunk, task)
		for _, a := range blocks[lo:hi] {
			do(worker, a)
		}
	}))
}
