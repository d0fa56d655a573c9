package core

import (
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/vec"
)

// findNear marks the cells within a stencil's reach of a hidden node.
func (c *Core) findNear() {
	if !slices.ContainsFunc(c.bounds.Hidden[:], func(hidden []bool) bool { return slices.Contains(hidden, true) }) {
		c.near = nil
		return
	}
	if c.near == nil {
		c.near, c.nearer = make([]bool, c.grid.Len()), make([]bool, c.grid.Len())
	}
	clear(c.near)
	for _, hidden := range c.bounds.Hidden {
		for i, h := range hidden {
			c.near[i] = c.near[i] || h
		}
	}
	reach, stride, cells := (c.width+1)/2, 1, c.grid.Cells()
	for _, n := range cells[:c.dim] {
		c.near, c.nearer = c.nearer, c.near
		clear(c.near)
		for i, marked := range c.nearer {
			if !marked {
				continue
			}
			at := i / stride % n
			for d := at - reach; d <= at+reach; d++ {
				c.near[i+((d+reach*n)%n-at)*stride] = true
			}
		}
		stride *= n
	}
}

// refit redoes the gather for particles that reach a hidden node, as the weighted
// least-squares fit of an affine function to the other nodes (Ding 2019, §3.4.3).
// Higher modes get zero. A particle that reaches hidden nodes alone is left as it is.
func (plan *Plan) refit(lo, hi int) {
	c, n := plan.core, plan.core.grid.Cells()
	if c.near == nil {
		return
	}
	for p := lo; p < hi; p++ {
		cell := 0
		for a := c.dim - 1; a >= 0; a-- {
			cell = cell*n[a] + max(0, min(n[a]-1, int(c.x[a][p])))
		}
		for a := 0; c.near[cell] && a < c.dim; a++ {
			value, slope, ok := plan.fitVisible(p, a)
			for m := 0; ok && m < len(plan.degrees); m++ {
				coefficient, degrees := 0.0, plan.degrees[m]
				switch degrees[0] + degrees[1] + degrees[2] {
				case 0:
					coefficient = value
				case 1:
					coefficient = slope[slopeAxis(degrees)] / c.grid.Dx()
				}
				plan.modes[m][a][p] = coefficient
			}
		}
	}
}

// fitVisible returns the fit, with its slope per cell, if some nodes are hidden and
// some are not.
func (plan *Plan) fitVisible(p, component int) (value float64, slope geom.Vec, ok bool) {
	c := plan.core
	var (
		index  [3][vec.MaxWidth]int
		w, r   [3][vec.MaxWidth]float64
		t      geom.Vec
		hidden = c.bounds.Hidden[component]
		depth  = 1
	)
	for axis, stride := 0, 1; axis < c.dim; axis++ {
		var first int
		first, t[axis] = c.Locate(component, axis, c.x[axis][p])
		n := c.pad.cells[axis]
		for i := range c.width {
			node := first + i
			if uint(node) >= uint(n) {
				node = (node%n + n) % n
			}
			index[axis][i] = node * stride
		}
		stride *= n
	}
	w[2][0] = 1
	if c.dim == 3 {
		depth = c.width
	}
	for _, z := range index[2][:depth] {
		for _, y := range index[1][:c.width] {
			for _, x := range index[0][:c.width] {
				ok = ok || hidden[x+y+z]
			}
		}
	}
	if !ok {
		return 0, slope, false
	}
	for axis := range c.dim {
		for i := range c.width {
			w[axis][i], r[axis][i] = plan.basis.Weight(i, t[axis]), Offset(c.width, i, t[axis])
		}
	}
	var m moments
	for z := range depth {
		for y := range c.width {
			for x := range c.width {
				if node := index[0][x] + index[1][y] + index[2][z]; !hidden[node] {
					m.add(w[0][x]*w[1][y]*w[2][z], geom.Vec{r[0][x], r[1][y], r[2][z]}, plan.field[component][node])
				}
			}
		}
	}
	if !(m.w > 1e-9) {
		return 0, slope, false
	}
	value, slope = m.fit()
	return value, slope, true
}

// moments are the sums of a weighted least-squares fit of u to an affine function of r.
type moments struct {
	w, u  float64
	r, ru geom.Vec
	rr    geom.Mat
}

func (m *moments) add(w float64, r geom.Vec, u float64) {
	m.w, m.u = m.w+w, m.u+w*u
	for a := range r {
		wr := w * r[a]
		m.r[a] += wr
		m.ru[a] += wr * u
		for b := range r {
			m.rr[a][b] += wr * r[b]
		}
	}
}

// fit returns the value at r = 0 and the slope. The slope has no part along a
// direction in which the nodes have no spread: the small ridge gives the solution of
// least norm, and one refinement takes the ridge's bias out of the other directions.
func (m *moments) fit() (value float64, slope geom.Vec) {
	const ridge = 1e-9
	centre, mean := m.r.Scale(1/m.w), m.u/m.w
	rhs := m.ru.Scale(1 / m.w).Sub(centre.Scale(mean))
	var spread geom.Mat
	for a := range spread {
		spread[a] = m.rr[a].Scale(1 / m.w).Sub(centre.Scale(centre[a]))
		spread[a][a] += ridge
	}
	slope = solve(spread, rhs)
	slope = slope.Add(solve(spread, slope.Scale(ridge)))
	return mean - slope.Dot(centre), slope
}

// solve is Gaussian elimination for a positive definite matrix.
func solve(m geom.Mat, b geom.Vec) (x geom.Vec) {
	for i := range m {
		for k := i + 1; k < len(m); k++ {
			factor := m[k][i] / m[i][i]
			m[k], b[k] = m[k].Sub(m[i].Scale(factor)), b[k]-factor*b[i]
		}
	}
	for i := len(m) - 1; i >= 0; i-- {
		x[i] = (b[i] - m[i].Dot(x)) / m[i][i]
	}
	return x
}
