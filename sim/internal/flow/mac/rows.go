package mac

import (
	"piclab/sim/internal/compute/pool"
)

// A row is a line of cells along x, from index start up to end.
type row struct {
	start, end int
	inside     bool    // the line passes through the domain
	down, up   [3]int  // from a cell to its neighbours along each axis
	result     float64 // of a phase that has one
}

// below and above return the neighbours of the cell or face with index i.
func (r *row) below(i, axis int) int {
	if axis == 0 && i == r.start {
		return r.end - 1
	}
	return i + r.down[axis]
}

func (r *row) above(i, axis int) int {
	if axis == 0 && i == r.end-1 {
		return r.start
	}
	return i + r.up[axis]
}

func (l *Lattice) rows() []row {
	rows := make([]row, l.n[1]*l.n[2])
	for line := range rows {
		start := line * l.n[0]
		c := l.cell(start)
		c[0] = l.lo[0]
		r := row{start: start, end: start + l.n[0], inside: l.inside(c), down: [3]int{-1}, up: [3]int{1}}
		for a, near := range l.around(start) {
			if a > 0 {
				r.down[a], r.up[a] = near[0]-start, near[1]-start
			}
		}
		rows[line] = r
	}
	return rows
}

// sweep runs one phase of a solver over all the rows.
type sweep struct {
	solver  *Solver
	phase   func(s *Solver, r *row)
	rows    []row
	perTask int
}

func (s *Solver) each(phase func(s *Solver, r *row)) {
	s.sweep.phase = phase
	pool.Run(pool.Chunks(len(s.sweep.rows), s.sweep.perTask), &s.sweep)
}

func (w *sweep) Do(_, task int) {
	lo, hi := pool.Chunk(len(w.rows), w.perTask, task)
	for i := lo; i < hi; i++ {
		w.phase(w.solver, &w.rows[i])
	}
}
