package core

import (
	"context"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/expr"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/poly"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/spline"
)

// Factors are a kernel's weights w along an axis, and perhaps factors g with which Σ g u is the
// slope of u.
type Factors struct {
	table   *poly.Table
	divided []int
	sloped  bool
	basis   *Basis // nil unless g = w r / D
}

// Factors returns the weights of a basis of degree 0. For degree 1 they come with g = w r / D, the
// slope of moving least squares.
func (b *Basis) Factors() *Factors {
	f := &Factors{table: b.gather, divided: b.divided, sloped: b.Norms.Rows() > 1}
	if f.sloped && b.width > 2 { // of two nodes, g is a difference
		f.basis = b
	}
	return f
}

// Gradients returns the weights with g = ∂w/∂x.
func Gradients(kernel spline.Kernel, dx float64) *Factors {
	width := kernel.Width()
	table, _ := poly.Fit(2*width, 1e-12, func(t float64, values []float64) {
		for i := range width {
			values[i], values[width+i] = kernel.Weight(-Offset(width, i, t)), kernel.Gradient(-Offset(width, i, t))
		}
	})
	for i := range width {
		table.Scale(width+i, 1/dx)
	}
	return &Factors{table: table, sloped: true}
}

// At returns a node's w and g for a particle at t.
func (f *Factors) At(node int, t float64) (w, g float64) {
	width := f.table.Rows() / 2
	if g = f.table.At(width+node, t); len(f.divided) > 0 {
		g /= f.table.At(2*width, t)
	}
	return f.table.At(node, t), g
}

// A Sweep is a kernel over the particles of a sparse grid that may also gather and scatter.
type Sweep struct {
	*lanes.Kernel
	core        *Core
	placing     *expr.Program // nil if it neither gathers nor scatters
	zero, first int
	t           [3]int
	ramped      bool // the formula reads t
	tables      []tabled
	fetches     []fetch
	planes      [][]vec.Plane // of the fetches, in runs with the same factors
	spreads     []vec.Spread
}

// tabled is factors, and their rows along each axis.
type tabled struct {
	*Factors
	rows [3]int
	used int // how many of the table's, from the first
}

type fetch struct {
	array  lanes.Array
	values []float64
}

// rowsOf returns where each batch finds a table along each axis.
func (s *Sweep) rowsOf(f *Factors) [3]int { return s.firstRowsOf(f, f.table.Rows()) }

// firstRowsOf is rowsOf for a caller that reads only so many.
func (s *Sweep) firstRowsOf(f *Factors, used int) [3]int {
	i := slices.IndexFunc(s.tables, func(t tabled) bool { return t.table == f.table })
	if i < 0 {
		i, s.tables = len(s.tables), append(s.tables, tabled{Factors: f})
		for a := range s.core.dim {
			s.tables[i].rows[a] = s.Take(f.table.Rows())
		}
	}
	s.tables[i].used = max(s.tables[i].used, used)
	return s.tables[i].rows
}

// Inertia returns D along an axis, for a basis of degree 1.
func (s *Sweep) Inertia(b *Basis, axis int) formula.Scalar {
	if b.Norms.Constant(1) {
		return formula.Const(b.Norms.At(1, 0))
	}
	return s.Row(s.rowsOf(&Factors{table: b.Norms})[axis] + 1)
}

// Gather returns one component of a grid field at the particles, and its gradient if the factors
// have slopes.
func (s *Sweep) Gather(component lanes.Array, f *Factors) (value formula.Scalar, gradient [3]formula.Scalar) {
	c := s.core
	shape, rows := s.shapeOf(f)
	if len(s.planes) == 0 || s.planes[len(s.planes)-1][0].X != rows[0] {
		s.planes = append(s.planes, nil)
	}
	run := &s.planes[len(s.planes)-1]
	for layer := range []int{1, c.width}[c.dim-2] {
		plane := vec.Plane{Shape: shape, X: rows[0], Y: rows[1], Start: len(s.fetches)*c.tiles.windowLen() + c.pad.stencil.Start(layer)}
		w := formula.Const(1)
		if plane.Modes[0] = s.Take(1); c.dim == 3 {
			w = s.Row(rows[2] + layer)
		}
		switch {
		case c.dim == 3 && shape == vec.Graded:
			gradient[2] = gradient[2].Add(s.Row(rows[2] + c.width + layer).Mul(s.Row(plane.Modes[0])))
		case c.dim == 3 && shape == vec.Ramp:
			gradient[2] = gradient[2].Add(value)
		}
		value = value.Add(w.Mul(s.Row(plane.Modes[0])))
		for a := 0; shape != vec.Flat && a < 2; a++ {
			plane.Modes[1+a] = s.Take(1)
			gradient[a] = gradient[a].Add(w.Mul(s.Row(plane.Modes[1+a])))
		}
		*run = append(*run, plane)
	}
	s.fetches = append(s.fetches, fetch{array: component})
	// A ramp has summed each node's distance from the last, whose own offset is (width - 1)/2 - t.
	for a := 0; shape == vec.Ramp && a < c.dim; a++ {
		last := formula.Const(float64(c.width-1) / 2).Sub(s.Row(s.t[a]))
		gradient[a] = value.Mul(last).Sub(gradient[a]).Mul(s.perCell(f.basis, a))
	}
	return value, gradient
}

// shapeOf returns the cheapest shape for some factors, and the rows that it takes.
func (s *Sweep) shapeOf(f *Factors) (vec.Shape, [3]int) {
	switch {
	case f.basis != nil:
		s.ramped = true
		return vec.Ramp, s.firstRowsOf(f, s.core.width)
	case f.sloped:
		return vec.Graded, s.rowsOf(f)
	}
	return vec.Flat, s.rowsOf(f)
}

// perCell returns how much g/w rises from one node to the next.
func (s *Sweep) perCell(b *Basis, axis int) formula.Scalar {
	return s.Inertia(b, axis).Pow(-1).Scale(s.core.grid.Dx())
}

// A Deposit is what a particle scatters: w times Mass and Value, and Slopes times the gradient
// that the factors give. Slopes is needed only if they give one. What is left out is zero.
type Deposit struct {
	Mass   formula.Scalar
	Value  [3]formula.Scalar
	Slopes formula.Matrix
}

// Scatter adds a deposit to the nodes, for [Core.FoldMean] or [Core.FoldOnto].
func (s *Sweep) Scatter(f *Factors, d Deposit) {
	keep := func(v formula.Scalar) int {
		if v == (formula.Scalar{}) {
			return s.zero
		}
		return s.Keep(v)
	}
	var spread vec.Spread
	if spread.Shape, spread.Factors = s.shapeOf(f); spread.Shape == vec.Ramp {
		d = s.ramp(f.basis, d)
	}
	for a := range 3 {
		spread.Value[a], spread.Slopes[a][3] = keep(d.Value[a]), s.zero
		for axis := range 3 {
			spread.Slopes[axis][a] = keep(d.Slopes.At(a, axis))
		}
	}
	spread.Value[3] = keep(d.Mass)
	s.spreads = append(s.spreads, spread)
}

// ramp returns a deposit for g = w r / D as its value at the stencil's first node, and its rise from
// node to node.
func (s *Sweep) ramp(b *Basis, d Deposit) Deposit {
	c, slopes := s.core, d.Slopes
	d.Slopes = formula.NewMatrix(c.dim, func(a, axis int) formula.Scalar {
		return slopes.At(a, axis).Mul(s.perCell(b, axis))
	})
	for axis := range c.dim {
		back := s.Row(s.t[axis]).Plus(float64(c.width-1) / 2)
		for a := range c.dim {
			d.Value[a] = d.Value[a].Sub(d.Slopes.At(a, axis).Mul(back))
		}
	}
	return d
}

// A Pass runs a sweep on each tile.
type Pass struct {
	// Totals holds those of each tile in the last run.
	Totals []lanes.Totals
	// Skip, unless nil, says which tiles to leave out.
	Skip func(tile int) bool

	core    *Core
	machine *lanes.Machine
	classes []int
	build   func(kind int, s *Sweep) bool
	sweeps  []*Sweep // by kind; nil if there is nothing to do
	ctx     context.Context
	group   int // the tiles in a task; they follow each other in memory, so each prefetches for the next
}

// NewPass returns a pass whose sweeps are described when it first runs. Kind k takes the sweep of
// kind classes[k], which is at most k. build returns false if a kind takes no part.
func (c *Core) NewPass(m *lanes.Machine, classes []int, build func(kind int, s *Sweep) bool) *Pass {
	return &Pass{core: c, machine: m, classes: classes, build: build}
}

func (p *Pass) describe() {
	p.sweeps = make([]*Sweep, len(p.classes))
	for kind, class := range p.classes {
		if class < kind {
			p.sweeps[kind] = p.sweeps[class]
			continue
		}
		s := &Sweep{Kernel: p.machine.NewKernel(), core: p.core}
		s.zero, s.first, s.t = s.Take(1), s.Take(1), [3]int{s.Take(1), s.Take(1), s.Take(1)}
		if p.build(kind, s) {
			if p.sweeps[kind] = s; len(s.tables) > 0 {
				s.describePlacing()
			}
		}
	}
}

// Run returns the totals over all tiles. If ctx is cancelled it leaves some out.
func (p *Pass) Run(ctx context.Context) (totals lanes.Totals) {
	if p.sweeps == nil {
		p.describe()
	}
	for kind, s := range p.sweeps {
		if s != nil && p.classes[kind] == kind {
			s.Bind()
			for i := range s.fetches {
				s.fetches[i].values = s.fetches[i].array()
			}
		}
	}
	tiles := p.core.tiles.List
	p.ctx, p.Totals = ctx, array.Resized(p.Totals[:0], len(tiles), 0)
	p.group = min(8, 1+len(tiles)/64)
	p.core.run(pool.Chunks(len(tiles), p.group), p)
	p.ctx = nil
	for i := range tiles {
		if s := p.sweeps[tiles[i].Kind]; s != nil {
			s.Merge(&totals, &p.Totals[i])
		}
	}
	return totals
}

// Do implements [pool.Job].
func (p *Pass) Do(worker, task int) {
	for tile, hi := pool.Chunk(len(p.Totals), p.group, task); tile < hi; tile++ {
		p.sweep(worker, tile)
	}
}

func (p *Pass) sweep(worker, index int) {
	c, t := p.core, p.core.tiles
	tile := &t.List[index]
	s := p.sweeps[tile.Kind]
	if tile.scattered = false; s == nil || cancelled(p.ctx) || p.Skip != nil && p.Skip(index) {
		return
	}
	w, batch := c.worker(worker, 0), s.Begin(worker)
	batch.Rows[s.zero] = vec.Row{}
	if s.placing != nil {
		c.open(w, tile)
		s.beginPlacing(w, batch.Rows)
	}
	var layers [][]Ghost
	if s.placing != nil {
		layers = t.split.layersOf(index)
	}
	w.hold(len(layers)*s.layerLen() + len(s.fetches)*t.windowLen())
	for i := range s.fetches {
		c.show(w, tile, i, s.fetches[i].values)
	}
	s.showLayers(w, layers)
	if size := len(layers)*s.layerLen() + t.windowLen(); len(s.spreads) > 0 && len(w.quads) < size {
		w.quads, w.terms = vec.Aligned[vec.Quad](size), &vec.Aligned[vec.Terms](1)[0]
	}
	for lo := tile.Lo; lo < tile.Hi; lo += vec.Lanes {
		hi := min(lo+vec.Lanes, tile.Hi)
		s.gather(w, batch.Rows, lo, hi, len(layers) > 0)
		s.Batch(batch, lo, hi)
		for i := range s.spreads {
			c.path.Spread(w.quads, batch.Rows, &s.spreads[i], w.terms, &w.at, hi-lo, c.pad.stencil)
		}
	}
	tile.scattered = len(s.spreads) > 0
	if tile.scattered && len(layers) > 0 {
		s.drainLayers(w, index)
	}
	if tile.scattered {
		c.path.Drain(t.shares[tile.start:tile.end], w.quads, t.links[tile.start:tile.end])
	}
	p.Totals[index] = s.End(batch)
}

// gather fills the rows of factors and of gathered fields for a batch.
func (s *Sweep) gather(w *worker, rows []vec.Row, lo, hi int, layered bool) {
	c := s.core
	if s.placing == nil {
		return
	}
	s.place(w, rows, lo, hi)
	if layered {
		s.enterLayers(w, lo, hi)
	}
	for _, run := range s.planes {
		c.path.FitPlanes(rows, run, w.values, &w.at, c.pad.stencil)
	}
}
