package system

import (
	"math"
	"slices"

	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// scratch is each worker's rows, for loops over batches of particles.
type scratch [pool.MaxWorkers][]vec.Row

func (s *scratch) rows(worker, n int) []vec.Row {
	if len(s[worker]) < n {
		s[worker] = vec.NewRows(n)
	}
	return s[worker]
}

// normRows is the scratch space that norms needs.
func (s *State) normRows() int { return 2 + s.basis.Norms.Rows() }

// norms sets dst to Σ w s² for a slot's polynomial s, for the batch that starts at
// index p. Where that vanishes, at the edge of a stencil, a tiny floor keeps
// projections defined.
func (s *State) norms(dst *vec.Row, scratch []vec.Row, p int, at slot) {
	for i := range dst {
		dst[i] = 1
	}
	for axis, degree := range s.span.degrees[at.mode] {
		if degree == 0 {
			continue
		}
		s.core.Evaluate(scratch, s.basis.Norms, s.core.X(), p, at.component, axis)
		floor := 1e-18 * math.Pow(s.grid.Dx(), float64(2*degree))
		for i, norm := range scratch[2+degree][:vec.Lanes] {
			if norm < floor {
				norm = floor
			}
			dst[i] *= norm
		}
	}
}

// respin is for kernels whose inertia D depends on the particle's position. APIC
// carries B = C D through a move, which is what conserves angular momentum
// (Jiang et al. 2017, §5.9); particles store C, so it is rescaled.
type respin struct{ *State }

func (r *respin) apply() {
	pool.Run(pool.Chunks(r.Len(), chunk), r)
	r.constraint.apply()
}

func (r *respin) Do(worker, task int) {
	const inertia = 3 // the row that Evaluate gives the norm of degree 1
	lo, hi := pool.Chunk(r.Len(), chunk, task)
	rows := r.scratch.rows(worker, 2*r.normRows())
	before, after := rows[:r.normRows()], rows[r.normRows():]
	for axis := range r.dim {
		mode := slices.Index(r.span.degrees, Slope(axis))
		for a := 0; a < r.dim && mode >= 0; a++ {
			for p := lo; p < hi; p += vec.Lanes {
				r.core.Evaluate(before, r.basis.Norms, r.core.Previous(), p, a, axis)
				r.core.Evaluate(after, r.basis.Norms, r.core.X(), p, a, axis)
				r.core.Path().Divide(before[inertia:inertia+1], &after[inertia])
				slopes := r.vectors[mode][a][p:min(p+vec.Lanes, hi)]
				for i, ratio := range before[inertia][:len(slopes)] {
					slopes[i] *= ratio
				}
			}
		}
	}
}
