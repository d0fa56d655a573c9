package mac

import (
	"piclab/sim/grid"
	"piclab/sim/internal/compute/pool"
)

// A row is a line of cells along x, from index start up to end.
type row struct {
	index, start, end int
	inside            bool    // the line passes through the domain
	down, up          [3]int  // from a cell to its neighbours along each axis
	result            float64 // of a phase that has one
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
		r := row{index: line, start: start, end: start + l.n[0], inside: l.inside(c), down: [3]int{-1}, up: [3]int{1}}
		for a, near := range l.around(start) {
			if a > 0 {
				r.down[a], r.up[a] = near[0]-start, near[1]-start
			}
		}
		rows[line] = r
	}
	return rows
}

// A rowLoop runs phases whose arguments have type A over all the rows. It outlives them, so that a step
// does not allocate.
type rowLoop[A any] struct {
	solver *Solver
	phase  func(s *Solver, r *row, args A)
	args   A
}

func (l *rowLoop[A]) run(s *Solver, phase func(s *Solver, r *row, args A), args A) {
	*l = rowLoop[A]{s, phase, args}
	pool.Run(pool.Chunks(len(s.lines), s.rowsInTask()), l)
}

func (l *rowLoop[A]) Do(_, task int) {
	s := l.solver
	lo, hi := pool.Chunk(len(s.lines), s.rowsInTask(), task)
	for i := lo; i < hi; i++ {
		l.phase(s, &s.lines[i], l.args)
	}
}

func (s *Solver) rowsInTask() int { return pool.Chunks(4096, s.n[0]) }

// loops has a rowLoop for each type of arguments.
type loops struct {
	plain     rowLoop[func(s *Solver, r *row)]
	number    rowLoop[int]
	field     rowLoop[*grid.Field]
	component rowLoop[component]
	push      rowLoop[push]
	gradient  rowLoop[gradient]
	scaling   rowLoop[scaling]
	weighted  rowLoop[weighted]
}

// each runs a phase that has no arguments.
func (s *Solver) each(phase func(s *Solver, r *row)) {
	s.loops.plain.run(s, func(s *Solver, r *row, phase func(*Solver, *row)) { phase(s, r) }, phase)
}
