package collocated

import (
	"slices"

	"piclab/sim/cases"
	"piclab/sim/geom"
)

// A pair is the coefficients on either side of a wall of the box. The velocity on the wall has
// their mean as its coefficient, so holding that mean meets (6.6) at every point, and the wall's
// multipliers need not be solved for.
type pair struct {
	axis, end    int
	face         [3]int // the nearest cell whose face on the wall is open, which gives the condition
	inner, ghost int

	kind     cases.Kind
	velocity geom.Vec
}

// entering reports whether fluid comes in through a face at an end of an axis.
func entering(v geom.Vec, axis, end int) bool { return v[axis]*float64(1-2*end) > 0 }

// findPairs lists those whose B-splines reach a part of the wall that obstacles leave open.
func (g *geometry) findPairs() (pairs []pair) {
	for i := range g.cells {
		c := g.cell(i)
		for a := range g.dim {
			end := slices.Index([]int{g.lo[a], g.hi[a] - 1}, c[a])
			if !g.walled[a] || end < 0 || g.beyond(c) > 1 {
				continue
			}
			p, nearest := pair{axis: a, end: end, inner: i, ghost: i + (2*end-1)*g.stride[a]}, 3
			for _, step := range g.box[3] {
				if cell, away := g.near(c, step, -1), g.away(step); step[a] == 1 && away < nearest && g.touches(cell, a, end) {
					p.face, nearest = g.cell(cell), away
				}
			}
			if nearest < 3 {
				pairs = append(pairs, p)
			}
		}
	}
	return pairs
}

// readWalls takes the conditions of the step from the domain, and reports whether the outlets
// have changed.
func (g *gradient) readWalls() (changed bool) {
	for i := range g.pairs {
		p := &g.pairs[i]
		was := p.kind == cases.Outlet
		p.kind, p.velocity = g.domain.Wall(p.axis, p.end, p.face)
		changed = changed || was != (p.kind == cases.Outlet)
	}
	return changed
}

// hold makes the least change to u, in the lumped mass, that gives the walls their normal
// velocity, or zero if they are not moving.
func (g *gradient) hold(u *components, moving bool) {
	for i := range g.pairs {
		p := &g.pairs[i]
		if g.partner[p.axis][p.inner] == 0 {
			continue
		}
		v, sum := u[p.axis], 0.0
		if moving {
			sum = 2 * p.velocity[p.axis]
		}
		inner, ghost := g.inverse[p.inner], g.inverse[p.ghost]
		v[p.inner] += (sum - v[p.inner] - v[p.ghost]) * inner / (inner + ghost)
		v[p.ghost] = sum - v[p.inner]
	}
}

// feed gives the spline an inlet's whole velocity on the wall, where characteristics are cut off.
func (g *gradient) feed(u components) {
	for i := range g.pairs {
		if p := &g.pairs[i]; entering(p.velocity, p.axis, p.end) {
			u.set(p.ghost, p.velocity.Scale(2).Sub(u.at(p.inner)))
		}
	}
}

// extrapolate fills the second layer beyond each wall, linearly. A node in the first then has
// its own coefficient as its value, along the wall's normal.
func (m *mesh) extrapolate(u components) {
	for a := range m.dim {
		step, period := m.stride[a], m.n[a]*m.stride[a]
		for _, v := range u[:m.dim] {
			for first := 0; first < len(v) && m.walled[a]; first += period {
				for i := first; i < first+step; i++ {
					j := i + period - step
					v[i], v[j] = 2*v[i+step]-v[i+2*step], 2*v[j-step]-v[j-2*step]
				}
			}
		}
	}
}
