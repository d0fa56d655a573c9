package collocated

import (
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/compute/pool"
)

// A mesh is the shape of a lattice that wraps round, in which the domain is the cells from
// lo up to hi. A line is a row of cells along x.
type mesh struct {
	dim, cells, lines int
	n, lo, hi, stride [3]int
	walled            [3]bool
	offset            [3][]int    // of each coordinate, from -halo, in an array
	box               [5][][3]int // the points of a box of each width, x fastest

	planes  [2][]float64 // between the passes of a filter
	scratch [pool.MaxWorkers][]float64
	filter  filter
}

const halo = 4

func newMesh(g grid.Grid, lo, hi [3]int) *mesh {
	m := &mesh{dim: g.Dim(), cells: g.Len(), n: g.Cells(), lo: lo, hi: hi}
	m.lines, m.stride = m.cells/m.n[0], [3]int{1, m.n[0], m.n[0] * m.n[1]}
	for a, n := range m.n {
		m.walled[a] = lo[a] > 0
		for i := -halo; i < n+halo; i++ {
			m.offset[a] = append(m.offset[a], (i+halo*n)%n*m.stride[a])
		}
	}
	for w := 2; w < len(m.box); w++ {
		for i := range []int{2: w * w, 3: w * w * w}[m.dim] {
			m.box[w] = append(m.box[w], [3]int{i % w, i / w % w, i / w / w})
		}
	}
	for i := 0; i < len(m.planes) && m.dim == 3; i++ {
		m.planes[i] = make([]float64, m.cells)
	}
	return m
}

func (m *mesh) cell(index int) [3]int {
	return [3]int{index % m.n[0], index / m.n[0] % m.n[1], index / m.stride[2]}
}

func (m *mesh) index(c [3]int) int { return m.near(c, [3]int{}, 0) }

// near returns the index of the cell c + step, moved by shift along every axis.
func (m *mesh) near(c, step [3]int, shift int) int {
	shift += halo
	return m.offset[0][c[0]+step[0]+shift] + m.offset[1][c[1]+step[1]+shift] + m.offset[2][c[2]+step[2]+shift]
}

// beyond returns how many cells outside the domain a cell is, along the worst axis.
func (m *mesh) beyond(c [3]int) (layers int) {
	for a, at := range c {
		layers = max(layers, m.lo[a]-at, at+1-m.hi[a])
	}
	return layers
}

// away returns the squared distance of a point in a box of 3 from its middle.
func (m *mesh) away(step [3]int) (squared int) {
	for _, by := range step[:m.dim] {
		squared += (by - 1) * (by - 1)
	}
	return squared
}

func (m *mesh) centre(c [3]int) geom.Vec {
	return geom.Vec{float64(c[0]) + 0.5, float64(c[1]) + 0.5, float64(c[2]) + 0.5*float64(m.dim-2)}
}

func (m *mesh) line(values []float64, l int) []float64 { return values[l*m.n[0]:][:m.n[0]] }

// spare returns a worker's own line, with two more values at each end.
func (m *mesh) spare(worker int) (line, padded []float64) {
	if m.scratch[worker] == nil {
		m.scratch[worker] = make([]float64, m.n[0]+4)
	}
	return m.scratch[worker][2:][:m.n[0]], m.scratch[worker]
}

// components is a field's arrays, with nil for z in 2D.
type components [3][]float64

func componentsOf(f *grid.Field) (c components) {
	for a := range f.Grid().Dim() {
		c[a] = f.Component(a)
	}
	return c
}

func (c *components) at(i int) (v geom.Vec) {
	if v[0], v[1] = c[0][i], c[1][i]; c[2] != nil {
		v[2] = c[2][i]
	}
	return v
}

func (c *components) set(i int, v geom.Vec) {
	if c[0][i], c[1][i] = v[0], v[1]; c[2] != nil {
		c[2][i] = v[2]
	}
}

// A sweep runs a method on a range of items, on the pool, without allocating.
type sweep[T any] struct {
	owner          T
	phase          func(owner T, worker, item int)
	items, perTask int
}

// taskCost is the work of a task, in cells of a cheap pass.
const taskCost = 4096

func (w *sweep[T]) run(owner T, items, cost int, phase func(owner T, worker, item int)) {
	*w = sweep[T]{owner, phase, items, pool.Chunks(taskCost, cost)}
	pool.RunIf(items*cost >= 2*taskCost, pool.Chunks(items, w.perTask), w)
}

func (w *sweep[T]) Do(worker, task int) {
	for item, hi := pool.Chunk(w.items, w.perTask, task); item < hi; item++ {
		w.phase(w.owner, worker, item)
	}
}
