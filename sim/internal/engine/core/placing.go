package core

import (
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/expr"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/poly"
	"piclab/sim/internal/compute/vec"
)

// An axis turns a position x, in cells, into a frame's nodes. The stencil's first node is ⌊x + shift⌋.
//
// The loops that touch the nodes check no bounds. Placing holds x + shift between 0 and the limit, NaN
// included, which keeps them in the frame.
type axis struct{ shift, limit float64 }

// A placement is where particles are among the nodes along one axis, for all the components whose nodes
// line up with those of one.
type placement struct {
	component, axis int
	distance        int // the row of t, or 0 if no formula reads it
	tables          []tabled
}

// tabled is a table, and the first of the rows that placing fills from it.
type tabled struct {
	table *poly.Table
	rows  int
}

func (s *Sweep) placement(component, axis int) *placement {
	axes := &s.core.pad.axes
	for _, p := range s.placements {
		if p.axis == axis && axes[p.component][axis] == axes[component][axis] {
			return p
		}
	}
	p := &placement{component: component, axis: axis}
	s.placements = append(s.placements, p)
	return p
}

// rowsOf returns the first of the rows in which each batch finds a table.
func (s *Sweep) rowsOf(p *placement, table *poly.Table) int {
	i := slices.IndexFunc(p.tables, func(t tabled) bool { return t.table == table })
	if i < 0 {
		i, p.tables = len(p.tables), append(p.tables, tabled{table, s.Take(table.Rows())})
	}
	return p.tables[i].rows
}

// split returns the stencil's first node and the distance t from its centre, for x + shift.
func split(shifted formula.Scalar) (node, t formula.Scalar) {
	node = formula.Scalar(expr.Apply(vec.OpFloor, expr.Value(shifted)))
	within := formula.Scalar(expr.Apply(vec.OpSame, expr.Value(shifted.Sub(node)))) // in this order t is exact
	return node, within.Plus(-0.5)
}

// Distance is the t of [Core.Locate] as a formula, for a kernel that needs no nodes.
func (c *Core) Distance(component, axis int, x formula.Scalar) formula.Scalar {
	_, t := split(x.Plus(c.pad.axes[component][axis].shift))
	return t
}

// The parameters of placing are the frame's strides, and then each placement's shift and limit.
const strideParameters = 3

// describePlacing comes once the sweep has all its rows. The formula's arrays are the positions.
func (s *Sweep) describePlacing() {
	if len(s.stencils) == 0 {
		return
	}
	var outputs []expr.Output
	set := func(row int, v formula.Scalar) {
		outputs = append(outputs, expr.Output{To: expr.Row(row), Value: expr.Value(v)})
	}
	offsets := map[*placement]formula.Scalar{}
	for i, p := range s.placements {
		shift, limit := expr.Parameter(strideParameters+2*i), expr.Parameter(strideParameters+2*i+1)
		node, t := split(formula.Scalar(expr.Apply(vec.OpClamp, expr.Add(expr.Array(p.axis), shift), limit)))
		if p.axis > 0 {
			node = node.Mul(formula.Scalar(expr.Parameter(p.axis)))
		}
		offsets[p] = node
		if p.distance != 0 {
			set(p.distance, t)
		}
		for _, f := range p.tables {
			for row := range f.table.Rows() {
				set(f.rows+row, tabulated(f.table, row, t))
			}
		}
	}
	for _, stencil := range s.stencils {
		var first formula.Scalar
		for _, p := range stencil.axes {
			first = first.Add(offsets[p])
		}
		set(stencil.first, first)
	}
	sizes := expr.Sizes{Rows: s.Taken(), Arrays: s.core.dim, Parameters: strideParameters + 2*len(s.placements)}
	s.placing = expr.CompileOn(s.core.path, outputs, sizes)
	for a, stride := range s.core.strides {
		s.placing.Constants[a] = float64(stride)
	}
	s.Reserve(s.placing.Scratch)
}

// beginPlacing readies a worker for a frame.
func (s *Sweep) beginPlacing(w *worker, rows []vec.Row, nodes *frame) {
	if s.placing == nil {
		return
	}
	m := &w.placing
	m.Arrays, m.Rows = s.core.x[:s.core.dim], rows
	m.Constants = append(m.Constants[:0], s.placing.Constants...)
	for i, p := range s.placements {
		axis := nodes.axes[p.component][p.axis]
		m.Constants[strideParameters+2*i], m.Constants[strideParameters+2*i+1] = axis.shift, axis.limit
	}
}

// place fills the rows of the placements for a batch, and finds its stencils.
func (s *Sweep) place(w *worker, lo, hi int) {
	if s.placing == nil {
		return
	}
	c := s.core
	w.placing.First = lo
	if hi-lo < vec.Lanes { // it is the worker's last
		for a, x := range c.x[:c.dim] {
			w.short[a] = w.padded[a][:]
			lanes.Pad(w.short[a], x[lo:hi])
		}
		w.placing.Arrays, w.placing.First = w.short[:c.dim], 0
	}
	s.placing.Run(&w.placing)
	for i, stencil := range s.stencils {
		c.path.Index(&w.at[i], &w.placing.Rows[stencil.first])
	}
}
