package core

import (
	"piclab/sim/formula"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/vec"
)

// A Stencil is the width^dim nodes round each particle of a sweep, for the velocity components that sit
// there: one on a MAC grid, and all of them on any other.
//
// It has two pairs of transfers. Gather and Scatter are for weights that are a product over the axes, with
// at most affine modes. Nodes and ScatterNodes leave the weights to the formula, which may make them of
// [Stencil.Distance] and of anything that the particle carries.
type Stencil struct {
	// Components lists those that sit at these nodes.
	Components []int

	sweep *Sweep
	axes  []*placement
	first int // the row of the first node's place in the frame

	planes   [][]vec.Plane // of Gather, in runs with the same factors
	fetches  []fetch       // of Nodes
	spreads  []vec.Spread  // of Scatter
	deposits []vec.Deposit // of ScatterNodes
}

// A fetch is where a field starts in the frame, and the first of the rows for its nodes.
type fetch struct{ start, rows int }

// Stencil returns that of a velocity component.
func (s *Sweep) Stencil(component int) *Stencil {
	if !s.core.staggered {
		component = 0
	}
	for _, stencil := range s.stencils {
		if stencil.Components[0] == component {
			return stencil
		}
	}
	stencil := &Stencil{Components: []int{component}, sweep: s, first: s.Take(1)}
	if !s.core.staggered {
		stencil.Components = []int{0, 1, 2}[:s.core.dim]
	}
	for axis := range s.core.dim {
		stencil.axes = append(stencil.axes, s.placement(component, axis))
	}
	s.stencils = append(s.stencils, stencil)
	return stencil
}

// Stencils returns those of all the components, each once.
func (s *Sweep) Stencils() []*Stencil {
	for component := range s.core.dim {
		s.Stencil(component)
	}
	return s.stencils
}

// slots returns where a component's momentum and mass are summed: the first quad of its array, and their
// places in a quad.
func (c *Core) slots(component int) (start, momentum, mass int) {
	if c.staggered {
		return component / 2 * c.frameLen, component % 2, 2 + component%2
	}
	return 0, component, 3
}

// Distance returns the particle's distance t from the stencil's centre along an axis, in cells. Node i is
// [Offset] from the particle.
func (st *Stencil) Distance(axis int) formula.Scalar {
	p := st.axes[axis]
	if p.distance == 0 {
		p.distance = st.sweep.Take(1)
	}
	return st.sweep.Row(p.distance)
}

// factorRows returns the first of the factors' rows along each axis.
func (st *Stencil) factorRows(f *Factors) (rows [3]int) {
	for axis, p := range st.axes {
		rows[axis] = st.sweep.rowsOf(p, f.table)
	}
	return rows
}

// perCell returns how much g/w rises from one node to the next, where g = w r / D.
func (st *Stencil) perCell(b *Basis, axis int) formula.Scalar {
	return formula.Const(b.dx).Div(b.Norm(1, st.Distance(axis)))
}

// Gather returns Σ w u for one component u of a grid field, and Σ g u if the factors have slopes.
func (st *Stencil) Gather(component lanes.Array, f *Factors) (value formula.Scalar, gradient [3]formula.Scalar) {
	s, c := st.sweep, st.sweep.core
	start, rows := s.addField(component), st.factorRows(f)
	if n := len(st.planes); n == 0 || st.planes[n-1][0].X != rows[0] || st.planes[n-1][0].Shape != f.shape {
		st.planes = append(st.planes, nil)
	}
	run := &st.planes[len(st.planes)-1]

	// A plane does the sums along x and y, and the formula those along z.
	for layer := range c.stencil.Nodes() / (c.width * c.width) {
		plane := vec.Plane{Shape: f.shape, X: rows[0], Y: rows[1], Start: start + c.stencil.Start(layer)}
		plane.Modes[0] = s.Take(1)
		w, onPlane := formula.Const(1), s.Row(plane.Modes[0])
		if c.dim == 3 {
			w = s.Row(rows[2] + layer)
			switch f.shape {
			case vec.Graded:
				gradient[2] = gradient[2].Add(s.Row(rows[2] + c.width + layer).Mul(onPlane))
			case vec.Ramp:
				gradient[2] = gradient[2].Add(value)
			}
		}
		value = value.Add(w.Mul(onPlane))
		for axis := 0; f.shape != vec.Flat && axis < 2; axis++ {
			plane.Modes[1+axis] = s.Take(1)
			gradient[axis] = gradient[axis].Add(w.Mul(s.Row(plane.Modes[1+axis])))
		}
		*run = append(*run, plane)
	}

	// A ramp has summed each node's distance from the last, whose own offset is (width - 1)/2 - t.
	for axis := 0; f.shape == vec.Ramp && axis < c.dim; axis++ {
		last := formula.Const(float64(c.width-1) / 2).Sub(st.Distance(axis))
		gradient[axis] = value.Mul(last).Sub(gradient[axis]).Mul(st.perCell(f.basis, axis))
	}
	return value, gradient
}

// Nodes returns one component of a grid field at each node, with x varying fastest.
func (st *Stencil) Nodes(component lanes.Array) []formula.Scalar {
	s := st.sweep
	values := make([]formula.Scalar, s.core.stencil.Nodes())
	rows := s.Take(len(values))
	for i := range values {
		values[i] = s.Row(rows + i)
	}
	st.fetches = append(st.fetches, fetch{s.addField(component), rows})
	return values
}

// A Deposit is what a particle scatters: w times Mass and Value, and Slopes times the gradient
// that the factors give. Slopes is needed only if they give one. What is left out is zero.
type Deposit struct {
	Mass   formula.Scalar
	Value  [3]formula.Scalar
	Slopes formula.Matrix
}

// Scatter adds the stencil's components of a deposit to the nodes, for [Core.FoldMean] or [Core.FoldOnto].
func (st *Stencil) Scatter(f *Factors, d Deposit) {
	if slopes := d.Slopes; f.shape == vec.Ramp {
		d.Slopes = formula.NewMatrix(len(st.axes), func(a, axis int) formula.Scalar {
			return slopes.At(a, axis).Mul(st.perCell(f.basis, axis))
		})
	}
	st.spread(f.shape, f, d)
}

// spread is Scatter in a given shape. For a ramp, the deposit's Slopes are its rise from node to node.
func (st *Stencil) spread(shape vec.Shape, f *Factors, d Deposit) {
	s, c := st.sweep, st.sweep.core
	for axis := 0; shape == vec.Ramp && axis < c.dim; axis++ { // a ramp starts at the stencil's first node
		back := st.Distance(axis).Plus(float64(c.width-1) / 2)
		for _, a := range st.Components {
			d.Value[a] = d.Value[a].Sub(d.Slopes.At(a, axis).Mul(back))
		}
	}
	spread := vec.Spread{Shape: shape, Factors: st.factorRows(f), Value: st.quad(d.Value, d.Mass), Pair: c.staggered}
	_, spread.Component, _ = c.slots(st.Components[0])
	for axis := range spread.Slopes {
		var slopes [3]formula.Scalar
		for a := 0; shape != vec.Flat && a < 3; a++ {
			slopes[a] = d.Slopes.At(a, axis)
		}
		spread.Slopes[axis] = st.quad(slopes, formula.Scalar{})
	}
	st.spreads, s.scatters = append(st.spreads, spread), true
}

// ScatterNodes adds a mass, and the stencil's components of a momentum, to each node in the order of Nodes.
func (st *Stencil) ScatterNodes(momentum [][3]formula.Scalar, mass []formula.Scalar) {
	c := st.sweep.core
	d := vec.Deposit{Nodes: make([][4]int, c.stencil.Nodes()), Pair: c.staggered}
	_, d.Component, _ = c.slots(st.Components[0])
	for i := range d.Nodes {
		d.Nodes[i] = st.quad(momentum[i], mass[i])
	}
	st.deposits, st.sweep.scatters = append(st.deposits, d), true
}

// quad returns the rows that hold the stencil's components of a vector, and a mass, in the order of a node's sums.
func (st *Stencil) quad(v [3]formula.Scalar, mass formula.Scalar) [4]int {
	s := st.sweep
	rows := [4]int{s.zero, s.zero, s.zero, s.zero}
	for _, a := range st.Components {
		_, momentumSlot, massSlot := s.core.slots(a)
		rows[momentumSlot] = s.keep(v[a])
		rows[massSlot] = s.keep(mass)
	}
	return rows
}

// read does a batch's gathers.
func (st *Stencil) read(rows []vec.Row, nodes *frame, at *vec.Indices) {
	c := st.sweep.core
	for _, run := range st.planes {
		c.path.FitPlanes(rows, run, nodes.values, at, c.stencil)
	}
	for _, f := range st.fetches {
		c.path.Fetch(rows[f.rows:], nodes.values[f.start:], at, c.stencil)
	}
}

// write does the scatters of a batch of n particles.
func (st *Stencil) write(rows []vec.Row, nodes *frame, scratch *vec.Terms, at *vec.Indices, n int) {
	c := st.sweep.core
	start, _, _ := c.slots(st.Components[0])
	for i := range st.spreads {
		c.path.Spread(nodes.sums[start:], rows, &st.spreads[i], scratch, at, n, c.stencil)
	}
	for i := range st.deposits {
		c.path.Deposit(nodes.sums[start:], rows, &st.deposits[i], scratch, at, n, c.stencil)
	}
}
