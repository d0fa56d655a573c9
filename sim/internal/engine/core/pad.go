package core

import (
	"math"

	"piclab/sim/grid"
	"piclab/sim/internal/compute/vec"
)

// padding is the grid with ghost nodes on every side. Each ghost stands for one
// real node, its periodic image.
type padding struct {
	cells, ghosts, size [3]int
	image               [3][]int // along each axis, the real node of each padded one
	axes                [3][3]vec.Axis
	stencil             *vec.Stencil

	values Vector // what a gather reads
	sums   Vector // momentum and mass of each node; zero between scatters
}

// ghostsFor leaves room for a staggered stencil round a particle that rounding
// has put just outside the domain.
func ghostsFor(width int) int { return width/2 + 1 }

// PaddedLen returns the number of nodes, ghosts included.
func PaddedLen(g grid.Grid, width int) float64 {
	total := 1.0
	for a := range g.Dim() {
		total *= float64(g.Cells()[a] + 2*ghostsFor(width))
	}
	return total
}

func newPadding(g grid.Grid, width int) padding {
	p := padding{cells: g.Cells()}
	stride := 1
	for axis, n := range p.cells {
		if axis < g.Dim() {
			p.ghosts[axis] = ghostsFor(width)
		}
		p.size[axis] = n + 2*p.ghosts[axis]
		for i := range p.size[axis] {
			p.image[axis] = append(p.image[axis], ((i-p.ghosts[axis])%n+n)%n)
		}
		for component := range g.Dim() {
			p.axes[component][axis] = vec.Axis{
				Shift:  float64(p.ghosts[axis]) + 1 - float64(width)/2 - g.Offset(component)[axis],
				Limit:  math.Nextafter(float64(p.size[axis]-width+1), 0),
				Stride: float64(stride),
			}
		}
		stride *= p.size[axis]
	}
	p.stencil = vec.NewStencil(width, min(width, p.size[2]), p.size[0], p.size[0]*p.size[1])
	for a := range g.Dim() {
		p.values[a], p.sums[a] = vec.NewNodes(stride), vec.Aligned[float64](2*stride)
	}
	return p
}

// eachImage calls visit with the start of every padded line that stands for a
// real line. Different real lines have different images, so they can be worked
// on at the same time.
func (p *padding) eachImage(line int, visit func(start int)) {
	j, k := line%p.cells[1], line/p.cells[1]
	for pk := (k + p.ghosts[2]) % p.cells[2]; pk < p.size[2]; pk += p.cells[2] {
		for pj := (j + p.ghosts[1]) % p.cells[1]; pj < p.size[1]; pj += p.cells[1] {
			visit(p.size[0] * (pj + p.size[1]*pk))
		}
	}
}

// fill copies one line of a field, and its images, into the padded values.
func (p *padding) fill(component, line int, field []float64) {
	n, ghosts := p.cells[0], p.ghosts[0]
	src := field[line*n:][:n]
	p.eachImage(line, func(start int) {
		dst := p.values[component][start:][:p.size[0]]
		copy(dst[ghosts:], src)
		for i := range ghosts {
			dst[i], dst[ghosts+n+i] = src[p.image[0][i]], src[p.image[0][ghosts+n+i]]
		}
	})
}

// fold adds one line's images together, stores its velocity and mass, and clears
// its sums. A node with no mass gets no velocity. mass may be nil.
func (p *padding) fold(component, line int, velocity, mass []float64) {
	n, ghosts := p.cells[0], p.ghosts[0]
	var total []float64
	p.eachImage(line, func(start int) {
		sums := p.sums[component][2*start:][:2*p.size[0]]
		if total == nil {
			total = sums
			return
		}
		for i, s := range sums {
			total[i] += s
		}
		clear(sums)
	})
	inner := total[2*ghosts:][:2*n]
	for g := range ghosts {
		for _, i := range [2]int{g, ghosts + n + g} {
			inner[2*p.image[0][i]] += total[2*i]
			inner[2*p.image[0][i]+1] += total[2*i+1]
		}
	}
	velocity = velocity[line*n:][:n]
	for i := range velocity {
		v, m := 0.0, inner[2*i+1]
		if m != 0 {
			v = inner[2*i] / m
		}
		velocity[i] = v
	}
	if mass != nil {
		mass = mass[line*n:][:n]
		for i := range mass {
			mass[i] = inner[2*i+1]
		}
	}
	clear(total)
}
