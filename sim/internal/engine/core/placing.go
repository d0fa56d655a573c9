package core

import (
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/expr"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/vec"
)

// Placing is the first part of a sweep's batch: [vec.Path.Locate] and [vec.Path.Evaluate] along
// every axis, as one compiled formula. Its arrays are the positions, and its parameters each axis's
// shift and limit in the tile's window.

// describePlacing comes once the sweep has all its rows. A table in several pieces is left to Evaluate.
func (s *Sweep) describePlacing() {
	c, first := s.core, formula.Scalar{}
	var outputs []expr.Output
	set := func(row int, v formula.Scalar) {
		outputs = append(outputs, expr.Output{To: expr.Row(row), Value: expr.Value(v)})
	}
	for a := range c.dim {
		g := formula.Scalar(expr.Apply(vec.OpClamp, expr.Add(expr.Array(a), expr.Parameter(2*a)), expr.Parameter(2*a+1)))
		node := formula.Scalar(expr.Apply(vec.OpFloor, expr.Value(g)))
		t := formula.Scalar(expr.Apply(vec.OpSame, expr.Value(g.Sub(node)))).Plus(-0.5) // in this order it is exact
		first = first.Add(node.Scale(float64(c.tiles.strides[a])))
		if s.ramped || slices.ContainsFunc(s.tables, func(f tabled) bool { return f.table.Pieces > 1 }) {
			set(s.t[a], t)
		}
		for _, f := range s.tables {
			if f.table.Pieces > 1 {
				continue
			}
			for row, v := range f.polynomials(t, c.width)[:f.used] {
				set(f.rows[a]+row, v)
			}
		}
	}
	set(s.first, first)
	s.placing = expr.Compile(outputs, expr.Sizes{Rows: s.Taken(), Arrays: c.dim, Parameters: 2 * c.dim}).On(c.path)
	s.Reserve(s.placing.Scratch)
}

// polynomials returns the rows of a table of one piece, with the divisions of [Basis].
func (f *Factors) polynomials(t formula.Scalar, width int) []formula.Scalar {
	rows := make([]formula.Scalar, f.table.Rows())
	for row := range rows {
		for _, coefficient := range f.table.Row(row) {
			rows[row] = rows[row].Mul(t).Plus(coefficient)
		}
	}
	for i, degree := range f.divided {
		inverse := rows[len(rows)-len(f.divided)+i].Pow(-1)
		for node := range width {
			rows[degree*width+node] = rows[degree*width+node].Mul(inverse)
		}
	}
	return rows
}

// beginPlacing readies a worker whose window is open.
func (s *Sweep) beginPlacing(w *worker, rows []vec.Row) {
	dim, m := s.core.dim, &w.placing
	m.Arrays, m.Rows, m.Constants = s.core.x[:dim], rows, append(m.Constants[:0], s.placing.Constants...)
	for a, axis := range w.local.axes[0][:dim] {
		m.Constants[2*a], m.Constants[2*a+1] = axis.Shift, axis.Limit
	}
}

// place fills the rows of factors for a batch, and finds its stencils.
func (s *Sweep) place(w *worker, rows []vec.Row, lo, hi int) {
	c := s.core
	if w.placing.First = lo; hi-lo < vec.Lanes { // it is the tile's last
		for a, x := range c.x[:c.dim] {
			w.short[a] = w.padded[a][:]
			lanes.Pad(w.short[a], x[lo:hi])
		}
		w.placing.Arrays, w.placing.First = w.short[:c.dim], 0
	}
	s.placing.Run(&w.placing)
	for i := range s.tables {
		for a, f := 0, &s.tables[i]; f.table.Pieces > 1 && a < c.dim; a++ {
			c.factors(rows[f.rows[a]:], &rows[s.t[a]], f.table, f.divided)
		}
	}
	c.path.Index(&w.at, &rows[s.first], &rows[s.zero], &rows[s.zero])
}
