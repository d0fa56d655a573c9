package adjoint

import (
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/grid"
)

// nodes is a dense grid, with the transfers of the quadratic B-spline and their transposes. They are plain loops, since a
// transpose needs each weight's derivative beside the node's value.
type nodes struct {
	dim         int
	domain      geom.Box
	dx, inertia float64 // D = dx²/4
	stride      [3]int
	kick        geom.Vec // dt g

	mass      []float64
	u, bar    rows // the velocity; and its bar, then that of the momentum
	massBar   []float64
	reached   []int // the nodes that have mass, which are the only ones that are not zero
	neighbour [27]neighbour
}

// A neighbour is one node of a particle's stencil.
type neighbour struct {
	index    int
	w        float64
	r, slope geom.Vec // x_i - x_p, and ∂w/∂x_p
}

// newNodes has a layer of nodes beyond each side.
func newNodes(g grid.Grid, kick geom.Vec) nodes {
	n := nodes{dim: g.Dim(), domain: g.Domain(), dx: g.Dx(), inertia: g.Dx() * g.Dx() / 4, kick: kick}
	count := 1
	for a := range n.dim {
		n.stride[a] = count
		count *= g.Cells()[a] + 3
	}
	n.mass, n.massBar, n.u, n.bar = make([]float64, count), make([]float64, count), newRows(n.dim, count), newRows(n.dim, count)
	return n
}

func (n *nodes) checkInside(x rows) error {
	for a, row := range x {
		for p, at := range row {
			if !(at >= n.domain.Min[a] && at <= n.domain.Max[a]) {
				return fmt.Errorf("particle %d has left the domain, at %c = %.4g", p, "xyz"[a], at)
			}
		}
	}
	return nil
}

// stencil returns a particle's nodes, until the next call. Their slopes are set only if asked for.
func (n *nodes) stencil(x rows, p int, slopes bool) []neighbour {
	var w, dw, r [3][3]float64
	w[2][0] = 1
	first := 0
	for a := range n.dim {
		at := (x[a][p]-n.domain.Min[a])/n.dx + 1
		base := int(at - 0.5)
		f := at - float64(base)
		first += base * n.stride[a]
		w[a] = [3]float64{(1.5 - f) * (1.5 - f) / 2, 0.75 - (f-1)*(f-1), (f - 0.5) * (f - 0.5) / 2}
		r[a] = [3]float64{-f * n.dx, (1 - f) * n.dx, (2 - f) * n.dx}
		if slopes {
			dw[a] = [3]float64{(f - 1.5) / n.dx, 2 * (1 - f) / n.dx, (f - 0.5) / n.dx}
		}
	}
	count := 0
	for k := range 2*n.dim - 3 {
		for j := range 3 {
			for i := range 3 {
				b := &n.neighbour[count]
				b.index, b.w = first+i+j*n.stride[1]+k*n.stride[2], w[0][i]*w[1][j]*w[2][k]
				b.r[0], b.r[1], b.r[2] = r[0][i], r[1][j], r[2][k]
				if slopes {
					b.slope[0], b.slope[1], b.slope[2] = dw[0][i]*w[1][j]*w[2][k], w[0][i]*dw[1][j]*w[2][k], w[0][i]*w[1][j]*dw[2][k]
				}
				count++
			}
		}
	}
	return n.neighbour[:count]
}

// A plane is one component of a particle's affine function.
type plane struct{ value, x, y, z float64 }

func (f affine) plane(p, a int) plane {
	dim := len(f.value)
	c := plane{value: f.value[a][p], x: f.slope[a*dim][p], y: f.slope[a*dim+1][p]}
	if dim == 3 {
		c.z = f.slope[a*dim+2][p]
	}
	return c
}

func (c plane) at(b *neighbour) float64 { return c.value + c.x*b.r[0] + c.y*b.r[1] + c.z*b.r[2] }

// scatter adds w times a plane to the nodes.
func scatter(field []float64, stencil []neighbour, c plane) {
	for i := range stencil {
		b := &stencil[i]
		field[b.index] += b.w * c.at(b)
	}
}

// gather, the transpose of scatter, sets one component of a particle's value to Σ w u, and of its slope to scale × Σ w u r.
func gather(to affine, p, a int, field []float64, stencil []neighbour, scale float64) {
	var c plane
	for i := range stencil {
		b := &stencil[i]
		u := b.w * field[b.index]
		c = plane{c.value + u, c.x + u*b.r[0], c.y + u*b.r[1], c.z + u*b.r[2]}
	}
	dim := len(to.value)
	to.value[a][p], to.slope[a*dim][p], to.slope[a*dim+1][p] = c.value, scale*c.x, scale*c.y
	if dim == 3 {
		to.slope[a*dim+2][p] = scale * c.z
	}
}

// addThroughWeights adds Σ ∂w/∂x × field × plane to a particle's bar of x.
func addThroughWeights(placeBar rows, p int, field []float64, stencil []neighbour, c plane) {
	var x, y, z float64
	for i := range stencil {
		b := &stencil[i]
		product := field[b.index] * c.at(b)
		x, y, z = x+product*b.slope[0], y+product*b.slope[1], z+product*b.slope[2]
	}
	sums := geom.Vec{x, y, z}
	for a, row := range placeBar {
		row[p] += sums[a]
	}
}

// toGrid sets the nodes' masses and velocities, and clears their bars.
func (n *nodes) toGrid(x rows, mass []float64, momentum affine) {
	for _, i := range n.reached {
		n.mass[i], n.massBar[i] = 0, 0
		for a := range n.dim {
			n.u[a][i], n.bar[a][i] = 0, 0
		}
	}
	n.reached = n.reached[:0]
	for p, m := range mass {
		stencil := n.stencil(x, p, false)
		for i := range stencil {
			b := &stencil[i]
			if n.mass[b.index] == 0 {
				n.reached = append(n.reached, b.index)
			}
			// A weight of zero still marks its node.
			n.mass[b.index] += max(b.w, 1e-100) * m
		}
		for a := range n.dim {
			scatter(n.u[a], stencil, momentum.plane(p, a))
		}
	}
	for _, i := range n.reached {
		for a := range n.dim {
			n.u[a][i] = n.u[a][i]/n.mass[i] + n.kick[a]
		}
	}
}

func (n *nodes) toParticles(x rows, velocity affine) {
	for p := range x[0] {
		stencil := n.stencil(x, p, false)
		for a := range n.dim {
			gather(velocity, p, a, n.u[a], stencil, 1/n.inertia)
		}
	}
}

// toParticlesBack scatters the bars of what was gathered, and takes them on to those of the nodes' momenta and masses.
func (n *nodes) toParticlesBack(x rows, gatherBar affine, placeBar rows) {
	for p := range x[0] {
		stencil := n.stencil(x, p, true)
		for a := range n.dim {
			c := gatherBar.plane(p, a)
			scatter(n.bar[a], stencil, c)
			addThroughWeights(placeBar, p, n.u[a], stencil, c)
		}
	}
	for _, i := range n.reached {
		for a := range n.dim {
			n.bar[a][i] /= n.mass[i]
			n.massBar[i] -= n.bar[a][i] * (n.u[a][i] - n.kick[a])
		}
	}
}

// toGridBack gathers the bars of what was scattered.
func (n *nodes) toGridBack(x rows, mass []float64, momentum, momentumBar affine, placeBar rows) {
	for p, m := range mass {
		stencil := n.stencil(x, p, true)
		addThroughWeights(placeBar, p, n.massBar, stencil, plane{value: m})
		for a := range n.dim {
			gather(momentumBar, p, a, n.bar[a], stencil, 1)
			addThroughWeights(placeBar, p, n.bar[a], stencil, momentum.plane(p, a))
		}
	}
}
