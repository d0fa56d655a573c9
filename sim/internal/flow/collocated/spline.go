package collocated

import (
	"math"

	"piclab/sim/geom"
)

// A point is the B-splines that reach a position (6.12): for each axis, the offsets of
// three coefficients, with their weights and slopes.
type point struct {
	at            [3][3]int
	weight, slope [3][3]float64
}

// locate takes a finite position that is at least one cell within a walled lattice.
func (m *mesh) locate(p *point, position *geom.Vec) {
	for a, x := range position[:m.dim] {
		if n := float64(m.n[a]); x < 0 || x >= n {
			x = max(0, min(n, x-n*math.Floor(x/n)))
		}
		i := int(x)
		t, offset := x-float64(i), m.offset[a][i+halo-1:][:3]
		at, w, s := &p.at[a], &p.weight[a], &p.slope[a]
		at[0], at[1], at[2] = offset[0], offset[1], offset[2]
		w[0], w[1], w[2] = (1-t)*(1-t)/2, 0.5+t*(1-t), t*t/2
		s[0], s[1], s[2] = t-1, 1-2*t, t
	}
}

// value returns the spline with coefficients c.
func (p *point) value(c []float64, dim int) float64 {
	if dim == 2 {
		return p.inPlane(c)
	}
	at, w := &p.at[2], &p.weight[2]
	return w[0]*p.inPlane(c[at[0]:]) + w[1]*p.inPlane(c[at[1]:]) + w[2]*p.inPlane(c[at[2]:])
}

func (p *point) inPlane(c []float64) float64 {
	i, j, k, a, b, d := p.at[0][0], p.at[0][1], p.at[0][2], p.at[1][0], p.at[1][1], p.at[1][2]
	x, y := &p.weight[0], &p.weight[1]
	return y[0]*(x[0]*c[a+i]+x[1]*c[a+j]+x[2]*c[a+k]) + y[1]*(x[0]*c[b+i]+x[1]*c[b+j]+x[2]*c[b+k]) + y[2]*(x[0]*c[d+i]+x[1]*c[d+j]+x[2]*c[d+k])
}

// slopes is value with the gradient.
func (p *point) slopes(c []float64, dim int) (v, dx, dy, dz float64) {
	if dim == 2 {
		v, dx, dy = p.slopesInPlane(c)
		return v, dx, dy, 0
	}
	for k := range 3 {
		u, ux, uy := p.slopesInPlane(c[p.at[2][k]:])
		w := p.weight[2][k]
		v, dx, dy, dz = v+w*u, dx+w*ux, dy+w*uy, dz+p.slope[2][k]*u
	}
	return v, dx, dy, dz
}

// slopesInPlane works on differences from the middle coefficient, since the weights sum to
// one and the slopes to zero.
func (p *point) slopesInPlane(c []float64) (v, dx, dy float64) {
	low, middle, high := p.at[1][0], p.at[1][1], p.at[1][2]
	w0, w2, s0, s2 := p.weight[1][0], p.weight[1][2], p.slope[1][0], p.slope[1][2]
	column := func(i int) (value, slope float64) {
		m := c[middle+i]
		below, above := c[low+i]-m, c[high+i]-m
		return m + (w0*below + w2*above), s0*below + s2*above
	}
	left, leftSlope := column(p.at[0][0])
	v, dy = column(p.at[0][1])
	right, rightSlope := column(p.at[0][2])
	left, right = left-v, right-v
	w0, w2 = p.weight[0][0], p.weight[0][2]
	return v + (w0*left + w2*right), p.slope[0][0]*left + p.slope[0][2]*right, dy + (w0*(leftSlope-dy) + w2*(rightSlope-dy))
}
