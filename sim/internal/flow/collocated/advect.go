package collocated

import (
	"math"

	"piclab/sim/geom"
	"piclab/sim/grid"
)

// A Role says how a coefficient is found in a step.
type Role uint8

const (
	Given  Role = iota // the caller sets it
	Edge               // it is the advected value at its node
	Fitted             // it solves (6.17)
)

// Counts sums up Newton's method over nodes and steps.
type Counts struct {
	Nodes, Iterations, Most, Fallbacks int
}

// Add takes in more counts.
func (c *Counts) Add(d Counts) {
	*c = Counts{c.Nodes + d.Nodes, c.Iterations + d.Iterations, max(c.Most, d.Most), c.Fallbacks + d.Fallbacks}
}

// An Advector solves Burgers' equation for a step (§6.2.2). Call Begin, Advect and Fit, and
// set the Given coefficients between the last two. It does not allocate.
type Advector struct {
	Roles []Role

	*mesh
	explicit bool
	// A characteristic is cut off at these bounds, or at its own node if that is beyond them.
	least, most geom.Vec

	atNodes  *stencils // from coefficients to values
	from, to components
	h        float64 // the step over the cell size
	counts   []Counts
	fit      fit
	sweep    sweep[*Advector]
}

// NewAdvector returns one for the cells of a grid from lo up to hi, with every role Given.
// An axis is periodic if lo is zero, and otherwise has a margin of two cells or more.
func NewAdvector(g grid.Grid, lo, hi [3]int, explicit bool) *Advector {
	m := newMesh(g, lo, hi)
	d := &Advector{
		Roles: make([]Role, m.cells), mesh: m, explicit: explicit,
		atNodes: m.uniform(-1, [4]float64{0.125, 0.75, 0.125}), counts: make([]Counts, m.lines),
	}
	for a := range m.n {
		if d.least[a], d.most[a] = math.Inf(-1), math.Inf(1); m.walled[a] {
			d.least[a], d.most[a] = 1, float64(m.n[a]-1)
		}
	}
	d.fit.init(d)
	return d
}

// Values sets dst to the spline's values at the nodes.
func (d *Advector) Values(dst, coefficients *grid.Field) {
	for a := range d.dim {
		d.convolve(dst.Component(a), coefficients.Component(a), d.atNodes)
	}
}

// Begin starts a step of h, over the cell size, from finite coefficients. to gets their
// values at the nodes, and then holds the result.
func (d *Advector) Begin(to, from *grid.Field, h float64) {
	d.Values(to, from)
	d.to, d.from, d.h = componentsOf(to), componentsOf(from), h
}

// Advect finds the new value at each node that is not Given.
func (d *Advector) Advect() (counts Counts) {
	d.sweep.run(d, d.lines, 16*d.n[0], (*Advector).advectLine)
	for _, c := range d.counts {
		counts.Add(c)
	}
	return counts
}

func (d *Advector) advectLine(_, l int) {
	var counts Counts
	first := l * d.n[0]
	c := characteristic{node: d.centre(d.cell(first))}
	for i, role := range d.Roles[first:][:d.n[0]] {
		if role == Given {
			continue
		}
		c.node[0] = float64(i) + 0.5
		iterations, converged := d.trace(&c, first+i)
		d.to.set(first+i, c.w)
		counts.Nodes, counts.Iterations, counts.Most = counts.Nodes+1, counts.Iterations+iterations, max(counts.Most, iterations)
		if !converged {
			counts.Fallbacks++
		}
	}
	d.counts[l] = counts
}

// A characteristic reaches a node from its foot, with velocity w.
type characteristic struct {
	node, foot, w geom.Vec
	scale         geom.Vec // -∂foot/∂w: the step, or zero along an axis on which it is cut off
	point
}

const (
	mostIterations = 10
	// Newton's method has converged when the foot moves less than this many cells. The error
	// that is left is the square of that, times a second difference of the velocity.
	settled = 1e-4
	// Where det(I + Δt ∇u) is less than this, characteristics are crossing.
	leastDeterminant = 1e-3
)

// trace sets the velocity of the characteristic through node i: by (6.2), and then, unless
// advection is explicit, by Newton's method on (6.15). If that fails, (6.2) stands.
func (d *Advector) trace(c *characteristic, i int) (iterations int, converged bool) {
	for a := range d.dim {
		c.w[a] = d.to[a][i]
	}
	d.follow(c)
	for a := range d.dim {
		c.w[a] = c.value(d.from[a], d.dim)
	}
	if converged = true; !d.explicit {
		explicit := c.w
		if iterations, converged = d.newton(c); !converged {
			c.w = explicit
			d.follow(c)
		}
	}
	return iterations, converged
}

// follow finds the foot.
func (d *Advector) follow(c *characteristic) {
	for a := range d.dim {
		x, scale := c.node[a]-d.h*c.w[a], d.h
		if x < d.least[a] || x > d.most[a] {
			if held := max(min(d.least[a], c.node[a]), min(max(d.most[a], c.node[a]), x)); held != x {
				x, scale = held, 0
			}
		}
		c.foot[a], c.scale[a] = x, scale
	}
	d.locate(&c.point, &c.foot)
}

// newton iterates (6.16).
func (d *Advector) newton(c *characteristic) (iterations int, converged bool) {
	for iterations < mostIterations {
		iterations++
		d.follow(c)
		u, ux, uy, uz := c.slopes(d.from[0], d.dim)
		v, vx, vy, vz := c.slopes(d.from[1], d.dim)
		u, ux, uy = u-c.w[0], 1+c.scale[0]*ux, c.scale[1]*uy
		v, vx, vy = v-c.w[1], c.scale[0]*vx, 1+c.scale[1]*vy
		// Cramer's rule, first as if there were no z.
		det, du, dv, dw := ux*vy-uy*vx, u*vy-uy*v, ux*v-u*vx, 0.0
		if d.dim == 3 {
			w, wx, wy, wz := c.slopes(d.from[2], 3)
			w, wx, wy, wz = w-c.w[2], c.scale[0]*wx, c.scale[1]*wy, 1+c.scale[2]*wz
			uz, vz = c.scale[2]*uz, c.scale[2]*vz
			yz, zx, z := uy*vz-uz*vy, uz*vx-ux*vz, u*vz-uz*v
			det, du, dv, dw = det*wz+yz*wx+zx*wy, du*wz+yz*w-z*wy, dv*wz+zx*w+z*wx, det*w-du*wx-dv*wy
		}
		if !(det > leastDeterminant) {
			break
		}
		inverse := 1 / det
		du, dv, dw = du*inverse, dv*inverse, dw*inverse
		moved := d.h * d.h * (du*du + dv*dv + dw*dw)
		if moved > 1 { // the spline's slope says nothing beyond a cell
			shorten := 1 / math.Sqrt(moved)
			du, dv, dw = du*shorten, dv*shorten, dw*shorten
		}
		c.w[0], c.w[1], c.w[2] = c.w[0]+du, c.w[1]+dv, c.w[2]+dw
		if moved < settled*settled {
			return iterations, true
		}
		if 0*moved != 0 {
			break
		}
	}
	return iterations, false
}
