package poisson

import (
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// A Matrix is a symmetric operator on the cells of a periodic grid:
//
//	(A x)_c = (Mass + Leak_c) x_c + Σ_d link(c, d) (x_c - x_d)
//
// over the neighbours d of c. A wall is a link of zero, and a Dirichlet condition
// is a leak. A cell with no link and no leak holds no unknown. Nothing is negative.
type Matrix struct {
	Link [3][]float64 // from each cell to the one below it along each axis
	Leak []float64
	Mass float64
}

// NewMatrix returns zeros for a number of cells.
func NewMatrix(dim, cells int) *Matrix {
	m := &Matrix{Leak: make([]float64, cells)}
	for a := range dim {
		m.Link[a] = make([]float64, cells)
	}
	return m
}

// Multigrid solves A x = b by conjugate gradients, preconditioned with one
// multigrid cycle. Results do not depend on the number of threads.
//
// A coarse cell is the union of two fine ones along each axis. Its links and leak
// are half the sums of theirs: the Galerkin operator of piecewise constant
// interpolation, rescaled to what discretising again would give. So obstacles and
// surfaces need no geometry on the coarse grids. Red-black sweeps run in one order
// on the way down and the other on the way up, which keeps the cycle symmetric.
type Multigrid struct {
	// Sweeps is the number of red-black sweeps before, and after, a coarse correction: 2 at first.
	Sweeps int

	path   vec.Path
	levels []*level
	matrix *Matrix
	conjugate

	// The phase that is running, and its arguments.
	phase   phase
	depth   int
	colour  int
	mass    float64
	sums    []float64 // one for each task
	scratch [pool.MaxWorkers][]float64
}

// Bytes estimates the memory of a Multigrid and its Matrix.
func Bytes(dim, cells int) float64 { return 8 * float64(cells) * (2.4*float64(dim) + 12) }

// NewMultigrid returns a solver for a grid with n cells along each axis.
func NewMultigrid(dim int, n [3]int) *Multigrid {
	s := &Multigrid{Sweeps: 2, path: vec.Chosen(), levels: []*level{newLevel(dim, n)}}
	for n != [3]int{1, 1, 1} {
		for a := range n {
			n[a] = (n[a] + 1) / 2
		}
		s.levels = append(s.levels, newLevel(dim, n))
	}
	top := s.levels[0]
	s.sums = make([]float64, cap(top.cuts))
	for _, values := range []*[]float64{&s.solution, &s.direction, &s.product} {
		*values = make([]float64, len(top.x))
	}
	return s
}

// Prepare builds the hierarchy for a matrix, which it copies.
func (s *Multigrid) Prepare(m *Matrix) {
	s.matrix, s.mass = m, m.Mass
	for depth, l := range s.levels {
		l.cut(func(*line) int { return l.n[0] })
		if depth == 0 {
			s.each(0, (*Multigrid).copyMatrix)
		} else {
			s.fromFiner(depth, (*Multigrid).coarsen)
		}
		l.closeLinks()
		s.each(depth, (*Multigrid).sumDiagonal)
		l.cut(func(r *line) int { return r.hi - r.lo })
		for a := range l.dim {
			s.mass *= float64(min(2, l.n[a]))
		}
	}
}

// A phase is the work on one line.
type phase func(s *Multigrid, worker int, r *line) float64

// each runs a phase on every line of a level, and returns the sum of its results.
func (s *Multigrid) each(depth int, p phase) float64 { return s.run(depth, s.levels[depth].large, p) }

// fromFiner is each for a phase whose work lies in the level above.
func (s *Multigrid) fromFiner(depth int, p phase) { s.run(depth, s.levels[depth-1].large, p) }

func (s *Multigrid) run(depth int, large bool, p phase) (sum float64) {
	s.depth, s.phase = depth, p
	tasks := len(s.levels[depth].cuts) - 1
	pool.RunIf(large, tasks, s)
	for _, part := range s.sums[:tasks] {
		sum += part
	}
	return sum
}

// Do implements [pool.Job].
func (s *Multigrid) Do(worker, task int) {
	l, sum := s.levels[s.depth], 0.0
	for i := l.cuts[task]; i < l.cuts[task+1]; i++ {
		sum += s.phase(s, worker, &l.lines[i])
	}
	if sum != 0 || s.sums[task] != 0 { // most phases have no result, and threads would fight over the cache line
		s.sums[task] = sum
	}
}

// outer returns a line of the finest level in an array that has no halo.
func (s *Multigrid) outer(values []float64, r *line) []float64 {
	n := s.levels[0].n
	return values[n[0]*(r.j+n[1]*r.k):][:n[0]]
}

func (s *Multigrid) copyMatrix(_ int, r *line) float64 {
	l := s.levels[0]
	copy(l.whole(l.leak, r), s.outer(s.matrix.Leak, r))
	for a := range l.dim {
		copy(l.whole(l.Link[a], r), s.outer(s.matrix.Link[a], r))
	}
	return 0
}

func (s *Multigrid) coarsen(_ int, r *line) float64 {
	fine, l := s.levels[s.depth-1], s.levels[s.depth]
	clear(l.whole(l.leak, r))
	for a := range l.dim {
		clear(l.whole(l.Link[a], r))
	}
	children, count := fine.children(r)
	for _, child := range children[:count] {
		gather := func(dst, src []float64, first, step int) {
			dst, src = l.whole(dst, r), fine.whole(src, child)
			for i := first; i < child.hi; i += step {
				dst[i>>1] += src[i] / 2
			}
		}
		gather(l.leak, fine.leak, child.lo, 1)
		gather(l.Link[0], fine.Link[0], child.lo&^1, 2)
		if child.j%2 == 0 {
			gather(l.Link[1], fine.Link[1], child.lo, 1)
		}
		if l.dim == 3 && child.k%2 == 0 {
			gather(l.Link[2], fine.Link[2], child.lo, 1)
		}
	}
	return 0
}

func (s *Multigrid) sumDiagonal(_ int, r *line) float64 {
	s.levels[s.depth].sumDiagonal(r, s.mass)
	return 0
}

// Cycle sets x to an approximation of A⁻¹ b, as a preconditioner for another matrix: the
// map is linear, symmetric and positive. The two may be the same slice.
func (s *Multigrid) Cycle(x, b []float64) {
	s.x, s.b = x, b
	s.each(0, (*Multigrid).enter)
	s.cycle(0)
	s.each(0, (*Multigrid).leave)
}

// Apply sets dst to A x.
func (s *Multigrid) Apply(dst, x []float64) {
	s.x, s.b = x, x
	s.each(0, (*Multigrid).load)
	s.levels[0].wrap(s.solution)
	s.x = dst
	s.each(0, (*Multigrid).multiply)
}

func (s *Multigrid) multiply(_ int, r *line) float64 {
	s.path.Laplace(&s.levels[0].Laplacian, r.span(s.product), s.solution, r.start+r.lo, 1)
	s.copyOut(s.product, r)
	return 0
}

func (s *Multigrid) enter(_ int, r *line) float64 {
	to, b := r.span(s.levels[0].b), s.outer(s.b, r)[r.lo:r.hi]
	for i, d := range r.span(s.levels[0].Diagonal) {
		if to[i] = 0; d > 0 {
			to[i] = b[i]
		}
	}
	return 0
}

func (s *Multigrid) leave(_ int, r *line) float64 {
	s.copyOut(s.levels[0].x, r)
	return 0
}

// cycle sets a level's x to an approximation of A⁻¹ b.
func (s *Multigrid) cycle(depth int) {
	l := s.levels[depth]
	s.each(depth, (*Multigrid).begin)
	l.wrap(l.x)
	if depth == len(s.levels)-1 {
		return
	}
	for half := 1; half < 2*s.Sweeps; half++ {
		s.sweep(depth, half%2)
	}
	s.fromFiner(depth+1, (*Multigrid).restrict)
	s.cycle(depth + 1)
	s.each(depth, (*Multigrid).prolong)
	l.wrap(l.x)
	for half := 1; half <= 2*s.Sweeps; half++ {
		s.sweep(depth, half%2)
	}
}

func (s *Multigrid) sweep(depth, colour int) {
	s.colour = colour
	s.each(depth, (*Multigrid).relax)
	s.levels[depth].wrap(s.levels[depth].x)
}

// relax is Gauss-Seidel on the cells of one colour.
func (s *Multigrid) relax(_ int, r *line) float64 {
	if l, first := s.levels[s.depth], r.firstOf(s.colour); first < r.hi {
		s.path.Relax(&l.Laplacian, l.x, l.b, r.start+first, r.hi-first)
	}
	return 0
}

// begin relaxes the first colour, from zero.
func (s *Multigrid) begin(_ int, r *line) float64 {
	l := s.levels[s.depth]
	clear(r.span(l.x))
	x, b, inverse := l.whole(l.x, r), l.whole(l.b, r), l.whole(l.Inverse, r)
	for i := r.firstOf(0); i < r.hi; i += 2 {
		x[i] = inverse[i] * b[i]
	}
	return 0
}

// red returns the cells of a line that can have a residual after a sweep, which are
// also those whose correction the next sweep reads.
func (l *level) red(r *line) (first, step int) {
	if l.coloured {
		return r.firstOf(0), 2
	}
	return r.lo, 1
}

func (s *Multigrid) restrict(worker int, r *line) float64 {
	fine, l := s.levels[s.depth-1], s.levels[s.depth]
	if s.scratch[worker] == nil {
		s.scratch[worker] = make([]float64, s.levels[0].n[0])
	}
	sum := l.whole(l.b, r)
	clear(sum)
	children, count := fine.children(r)
	for _, child := range children[:count] {
		first, step := fine.red(child)
		if first >= child.hi {
			continue
		}
		product, b := s.scratch[worker][:child.hi], fine.whole(fine.b, child)
		s.path.Laplace(&fine.Laplacian, product[first:], fine.x, child.start+first, uint(step))
		for i := first; i < len(product); i += step {
			sum[i>>1] += b[i] - product[i]
		}
	}
	return 0
}

func (s *Multigrid) prolong(_ int, r *line) float64 {
	l, coarse := s.levels[s.depth], s.levels[s.depth+1]
	x, correction := l.whole(l.x, r)[:r.hi], coarse.whole(coarse.x, &coarse.lines[r.j/2+coarse.n[1]*(r.k/2)])
	for i, step := l.red(r); i < len(x); i += step {
		x[i] += correction[i>>1]
	}
	return 0
}
