package poisson

import "piclab/sim/internal/pool"

// A level is one grid of the hierarchy. Its arrays have a halo one cell thick, so
// that no loop tests for an edge.
type level struct {
	dim       int
	n, stride [3]int

	link          [3][]float64 // to the neighbour below along each axis
	leak          []float64
	diag, inverse []float64 // both zero in a cell with no unknown
	x, b          []float64

	lines    []line
	perTask  int     // lines
	wraps    [3]bool // some link crosses the periodic seam
	coloured bool    // no two linked cells have the same colour
	unknowns int     // a bound
}

// A line is a row of cells along x.
type line struct {
	j, k, start int
	lo, hi      int // the cells from its first unknown to its last
}

// taskCells is about how many cells make a task.
const taskCells = 4096

func newLevel(dim int, n [3]int) *level {
	l := &level{dim: dim, n: n, perTask: pool.Chunks(taskCells, n[0])}
	size, first := 1, 0
	for a := range dim {
		l.stride[a], first = size, first+size
		size *= n[a] + 2
	}
	for k := range n[2] {
		for j := range n[1] {
			l.lines = append(l.lines, line{j: j, k: k, start: first + j*l.stride[1] + k*l.stride[2]})
		}
	}
	for _, values := range []*[]float64{&l.leak, &l.diag, &l.inverse, &l.x, &l.b} {
		*values = make([]float64, size)
	}
	for a := range dim {
		l.link[a] = make([]float64, size)
	}
	return l
}

func (l *level) whole(values []float64, r *line) []float64 { return values[r.start:][:l.n[0]] }

func (r *line) span(values []float64) []float64 { return values[r.start+r.lo : r.start+r.hi] }

// seam copies the first and last layers along an axis into the halo beyond the
// other, and reports whether the first holds anything but zeros.
func (l *level) seam(values []float64, axis int) (used bool) {
	b, c := (axis+1)%3, (axis+2)%3
	step, period := l.stride[axis], l.n[axis]*l.stride[axis]
	for k := range l.n[c] {
		for j := range l.n[b] {
			i := l.lines[0].start + j*l.stride[b] + k*l.stride[c]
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
			clear(l.link[a])
		}
		l.wraps[a] = l.seam(l.link[a], a)
		l.coloured = l.coloured && (!l.wraps[a] || l.n[a]%2 == 0)
	}
}

// sumDiagonal also finds the line's unknowns.
func (l *level) sumDiagonal(r *line, mass float64) {
	diag, inverse := l.whole(l.diag, r), l.whole(l.inverse, r)
	copy(diag, l.whole(l.leak, r))
	for a := range l.dim {
		below, above := l.link[a][r.start:][:len(diag)], l.link[a][r.start+l.stride[a]:][:len(diag)]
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

// relax is Gauss-Seidel on the cells of one colour.
func (l *level) relax(r *line, colour int) {
	first := r.firstOf(colour)
	if first >= r.hi {
		return
	}
	at, n, sy := r.start+first, r.hi-first, l.stride[1]
	x, b, inverse := l.x[at:][:n], l.b[at:][:n], l.inverse[at:][:n]
	wx, ex, sw, nw := l.link[0][at:][:n], l.link[0][at+1:][:n], l.link[1][at:][:n], l.link[1][at+sy:][:n]
	w, e, s, t := l.x[at-1:][:n], l.x[at+1:][:n], l.x[at-sy:][:n], l.x[at+sy:][:n]
	if l.dim == 2 {
		for i := uint(0); i < uint(n); i += 2 {
			x[i] = inverse[i] * (b[i] + wx[i]*w[i] + ex[i]*e[i] + (sw[i]*s[i] + nw[i]*t[i]))
		}
		return
	}
	sz := l.stride[2]
	dw, uw, d, u := l.link[2][at:][:n], l.link[2][at+sz:][:n], l.x[at-sz:][:n], l.x[at+sz:][:n]
	for i := uint(0); i < uint(n); i += 2 {
		x[i] = inverse[i] * (b[i] + wx[i]*w[i] + ex[i]*e[i] + (sw[i]*s[i] + nw[i]*t[i]) + (dw[i]*d[i] + uw[i]*u[i]))
	}
}

// apply sets dst[i] to (A v)[at+i], for every step-th i.
func (l *level) apply(dst, v []float64, at int, step uint) {
	n, sy := len(dst), l.stride[1]
	x, diag := v[at:][:n], l.diag[at:][:n]
	wx, ex, sw, nw := l.link[0][at:][:n], l.link[0][at+1:][:n], l.link[1][at:][:n], l.link[1][at+sy:][:n]
	w, e, s, t := v[at-1:][:n], v[at+1:][:n], v[at-sy:][:n], v[at+sy:][:n]
	for i := uint(0); i < uint(n); i += step {
		dst[i] = diag[i]*x[i] - (wx[i]*w[i] + ex[i]*e[i]) - (sw[i]*s[i] + nw[i]*t[i])
	}
	if l.dim == 3 {
		sz := l.stride[2]
		dw, uw, d, u := l.link[2][at:][:n], l.link[2][at+sz:][:n], v[at-sz:][:n], v[at+sz:][:n]
		for i := uint(0); i < uint(n); i += step {
			dst[i] -= dw[i]*d[i] + uw[i]*u[i]
		}
	}
}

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
