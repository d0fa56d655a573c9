package poisson

import (
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// A level is one grid of the hierarchy. Its arrays have a halo one cell thick, so
// that no loop tests for an edge.
type level struct {
	vec.Laplacian // Diagonal and Inverse are both zero in a cell with no unknown
	dim           int
	n             [3]int
	leak, x, b    []float64

	lines    []line
	cuts     []int   // task i has the lines from cuts[i] to cuts[i+1]
	large    bool    // the tasks gain from threads
	wraps    [3]bool // some link crosses the periodic seam
	coloured bool    // no two linked cells have the same colour
}

// A line is a row of cells along x.
type line struct {
	j, k, start int
	lo, hi      int // the cells from its first unknown to its last
}

const (
	taskCells  = 4096 // about how many make a task, at most
	largeCells = 4096 // the fewest that gain from threads
)

func newLevel(dim int, n [3]int) *level {
	l := &level{dim: dim, n: n}
	size, first := 1, 0
	for a := range dim {
		l.Stride[a], first = size, first+size
		size *= n[a] + 2
	}
	for k := range n[2] {
		for j := range n[1] {
			l.lines = append(l.lines, line{j: j, k: k, start: first + j*l.Stride[1] + k*l.Stride[2]})
		}
	}
	l.cuts = make([]int, 1, len(l.lines)+2)
	for _, values := range []*[]float64{&l.leak, &l.Diagonal, &l.Inverse, &l.x, &l.b} {
		*values = make([]float64, size)
	}
	for a := range dim {
		l.Link[a] = make([]float64, size)
	}
	return l
}

// cut makes an even number of tasks with equal shares of the cells that need work, so that a
// thread keeps to the same lines in every phase, however little of the grid is fluid.
func (l *level) cut(cells func(r *line) int) {
	total, done := 0, 0
	for i := range l.lines {
		total += cells(&l.lines[i])
	}
	tasks := 2 * max(1, pool.Chunks(total, 2*taskCells))
	l.cuts, l.large = append(l.cuts[:0], 0), total >= largeCells
	for i := range l.lines {
		if len(l.cuts) < tasks && done*tasks >= total*len(l.cuts) {
			l.cuts = append(l.cuts, i)
		}
		done += cells(&l.lines[i])
	}
	l.cuts = append(l.cuts, len(l.lines))
}

func (l *level) whole(values []float64, r *line) []float64 { return values[r.start:][:l.n[0]] }

func (r *line) span(values []float64) []float64 { return values[r.start+r.lo : r.start+r.hi] }

// seam copies the first and last layers along an axis into the halo beyond the
// other, and reports whether the first holds anything but zeros.
func (l *level) seam(values []float64, axis int) (used bool) {
	b, c := (axis+1)%3, (axis+2)%3
	step, period := l.Stride[axis], l.n[axis]*l.Stride[axis]
	for k := range l.n[c] {
		for j := range l.n[b] {
			i := l.lines[0].start + j*l.Stride[b] + k*l.Stride[c]
			values[i+period], values[i-step] = values[i], values[i+period-step]
			used = used || values[i] != 0
		}
	}
	return used
}

func (l *level) wrap(values []float64) {
	for a, wraps := range l.wraps {
		if wraps {
			l.seam(values, a)
		}
	}
}

// closeLinks finishes the links once every line has its own.
func (l *level) closeLinks() {
	l.coloured = true
	for a := range l.dim {
		if l.n[a] == 1 { // a cell's link to itself has no effect
			clear(l.Link[a])
		}
		l.wraps[a] = l.seam(l.Link[a], a)
		l.coloured = l.coloured && (!l.wraps[a] || l.n[a]%2 == 0)
	}
}

// sumDiagonal also finds the line's unknowns.
func (l *level) sumDiagonal(r *line, mass float64) {
	diag, inverse := l.whole(l.Diagonal, r), l.whole(l.Inverse, r)
	copy(diag, l.whole(l.leak, r))
	for a := range l.dim {
		below, above := l.Link[a][r.start:][:len(diag)], l.Link[a][r.start+l.Stride[a]:][:len(diag)]
		for i := range diag {
			diag[i] += below[i] + above[i]
		}
	}
	clear(inverse)
	clear(l.whole(l.x, r))
	lo, hi := 0, 0
	for i, d := range diag {
		if d > 0 {
			diag[i], inverse[i] = d+mass, 1/(d+mass)
			if hi == 0 {
				lo = i
			}
			hi = i + 1
		}
	}
	r.lo, r.hi = lo, hi
}

// firstOf returns the first cell of a colour in the line's span.
func (r *line) firstOf(colour int) int { return r.lo + (r.lo+r.j+r.k+colour)&1 }

// children returns the lines of l that a line of the next coarser level covers.
func (l *level) children(r *line) (lines [4]*line, count int) {
	for k := 2 * r.k; k < min(2*r.k+2, l.n[2]); k++ {
		for j := 2 * r.j; j < min(2*r.j+2, l.n[1]); j++ {
			lines[count] = &l.lines[j+l.n[1]*k]
			count++
		}
	}
	return lines, count
}
