package core

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/expr"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/vec"
)

// A Sweep is a kernel over the particles that may also gather and scatter. Each batch of particles
// goes through four stages:
//
//  1. placing finds its stencils and evaluates the weights, as one formula (placing.go);
//  2. the gathers read the nodes into rows (stencil.go);
//  3. the kernel's own formula runs;
//  4. the scatters add rows to the nodes.
type Sweep struct {
	*lanes.Kernel
	core *Core

	zero       int                    // a row of zeros
	kept       map[formula.Scalar]int // the rows that the formula leaves for the scatters
	placements []*placement
	stencils   []*Stencil
	placing    *expr.Program // nil if there are no stencils
	fields     []gathered
	scatters   bool
}

// A gathered field is one component of a grid field, and its values in this run.
type gathered struct {
	array  lanes.Array
	values []float64
}

func (c *Core) newSweep(m *lanes.Machine) *Sweep {
	s := &Sweep{Kernel: m.NewKernel(), core: c, kept: map[formula.Scalar]int{}}
	s.zero = s.Take(1)
	s.kept[formula.Scalar{}] = s.zero
	return s
}

// Gather is [Stencil.Gather] on a grid whose components share their nodes.
func (s *Sweep) Gather(component lanes.Array, f *Factors) (value formula.Scalar, gradient [3]formula.Scalar) {
	return s.Stencil(0).Gather(component, f)
}

// Scatter is [Stencil.Scatter] of every component.
func (s *Sweep) Scatter(f *Factors, d Deposit) {
	for _, stencil := range s.Stencils() {
		stencil.Scatter(f, d)
	}
}

// Inertia returns D along an axis, for a basis of degree 1, on a grid whose components share their nodes.
func (s *Sweep) Inertia(b *Basis, axis int) formula.Scalar {
	if b.Uniform(1) {
		return b.Norm(1, formula.Scalar{})
	}
	return b.Norm(1, s.Stencil(0).Distance(axis))
}

// keep returns a row in which each batch leaves v.
func (s *Sweep) keep(v formula.Scalar) int {
	if k, constant := expr.Value(v).Constant(); constant && k == 0 {
		return s.zero
	}
	if _, ok := s.kept[v]; !ok {
		s.kept[v] = s.Keep(v)
	}
	return s.kept[v]
}

// addField returns where a field that is gathered starts among a frame's values.
func (s *Sweep) addField(component lanes.Array) (start int) {
	s.fields = append(s.fields, gathered{array: component})
	return (len(s.fields) - 1) * s.core.frameLen
}

func (s *Sweep) bind() {
	s.Bind()
	for i := range s.fields {
		s.fields[i].values = s.fields[i].array()
	}
}

// A frame is a dense box of nodes that holds the stencils of some particles: a dense grid with its ghost
// nodes, or a thread's window on one tile of a sparse grid.
type frame struct {
	axes   [3][3]axis // by component
	values []float64  // of each field that is gathered, in turn
	sums   []vec.Quad // what is scattered; zero between passes, and in a window between tiles

	layered bool // the window has further copies, for ghosts (ghosts.go)
}

// hold makes room for n values.
func (f *frame) hold(n int) {
	if len(f.values) < n {
		f.values = vec.NewNodes(n)
	}
}

// A worker is one thread's scratch space.
type worker struct {
	at      [3]vec.Indices // for each of a sweep's stencils
	terms   *vec.Terms
	placing vec.Memory
	short   Vector       // placing's arrays in a batch that is not full
	padded  [3]vec.Place // their values

	window frame
	block  *vec.Block // for a fold; zero between blocks
}

func (c *Core) worker(id int) *worker {
	if c.workers[id] == nil {
		c.workers[id] = new(worker)
	}
	return c.workers[id]
}

// pollEvery is the number of particles between looks at the context.
const pollEvery = 64 * vec.Lanes

// run takes the particles from lo to hi through the sweep. If ctx is cancelled it leaves some out.
func (s *Sweep) run(ctx context.Context, worker int, nodes *frame, lo, hi int) lanes.Totals {
	w, batch := s.core.worker(worker), s.Begin(worker)
	batch.Rows[s.zero] = vec.Row{}
	if s.scatters && w.terms == nil {
		w.terms = &vec.Aligned[vec.Terms](1)[0]
	}
	s.beginPlacing(w, batch.Rows, nodes)
	for first := lo; first < hi; first += vec.Lanes {
		if (first-lo)%pollEvery == 0 && cancelled(ctx) {
			break
		}
		end := min(first+vec.Lanes, hi)
		s.place(w, first, end)
		for i, stencil := range s.stencils {
			if nodes.layered {
				s.enterLayers(&w.at[i], first, end)
			}
			stencil.read(batch.Rows, nodes, &w.at[i])
		}
		s.Batch(batch, first, end)
		for i, stencil := range s.stencils {
			stencil.write(batch.Rows, nodes, w.terms, &w.at[i], end-first)
		}
	}
	return s.End(batch)
}
