package core

import (
	"math"

	"piclab/sim/grid"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// padding is a dense grid's frame: the grid with ghost nodes on every side. Each ghost stands for one
// real node, its periodic image. It is filled before a gather and folded after a scatter.
type padding struct {
	frame
	cells, ghosts, size [3]int
	image               [3][]int // along each axis, the real node of each padded one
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

// quadArrays returns how many sums each node of a frame has.
func quadArrays(g grid.Grid) int {
	if g.Staggering() == grid.MAC {
		return (g.Dim() + 1) / 2
	}
	return 1
}

func (c *Core) makePadding() {
	g, p := c.grid, &c.pad
	p.cells = g.Cells()
	for a, n := range p.cells {
		if a < c.dim {
			p.ghosts[a] = ghostsFor(c.width)
		}
		p.size[a] = n + 2*p.ghosts[a]
		for i := range p.size[a] {
			p.image[a] = append(p.image[a], ((i-p.ghosts[a])%n+n)%n)
		}
		for component := range c.dim {
			p.axes[component][a] = axis{
				shift: float64(p.ghosts[a]) + 1 - float64(c.width)/2 - g.Offset(component)[a],
				limit: math.Nextafter(float64(p.size[a]-c.width+1), 0),
			}
		}
	}
	c.shapeFrames(p.size)
	p.hold(c.dim * c.frameLen)
	p.sums = vec.Aligned[vec.Quad](quadArrays(g) * c.frameLen)
}

// runOnPadding is [Pass.Run] on a dense grid.
func (p *Pass) runOnPadding() {
	c, s := p.core, p.sweeps[0]
	if len(s.fields) > 0 {
		c.pad.hold(len(s.fields) * c.frameLen)
		c.run(c.pad.lineTasks(), (*fillJob)(p))
	}
	if !s.scatters {
		p.clearTotals(pool.Chunks(c.n-p.first, runLen))
		c.run(len(p.Totals), (*runJob)(p))
		return
	}
	p.clearTotals(len(c.blocks.lineEnd))
	for _, p.colour = range c.blocks.colours {
		if c.blocks.travelled > drift { // after Unmove, the blocks may not keep particles apart
			pool.Serial(len(p.colour), (*blockJob)(p))
		} else {
			c.run(len(p.colour), (*blockJob)(p))
		}
	}
}

// runLen is the number of particles in a task that does not scatter.
const runLen = 64 * vec.Lanes

// The jobs of a pass: to copy in the fields that it gathers, and then to sweep either runs of particles,
// or the blocks of one colour.
type (
	fillJob  Pass
	runJob   Pass
	blockJob Pass
)

func (p *fillJob) Do(_, task int) {
	c := p.core
	lo, hi := c.pad.lines(task)
	for i, field := range p.sweeps[0].fields {
		for line := lo; line < hi; line++ {
			c.pad.fill(c.pad.values[i*c.frameLen:], line, field.values)
		}
	}
}

func (p *runJob) Do(worker, task int) {
	lo, hi := pool.Chunk(p.core.n-p.first, runLen, task)
	lo, hi = lo+p.first, hi+p.first
	p.Totals[task] = p.sweeps[0].run(p.ctx, worker, &p.core.pad.frame, lo, hi)
	if p.after != nil && !cancelled(p.ctx) {
		p.after(lo, hi)
	}
}

func (p *blockJob) Do(worker, task int) {
	block, start := p.colour[task], p.core.blocks.start
	p.Totals[block] = p.sweeps[0].run(p.ctx, worker, &p.core.pad.frame, start[block], start[block+1])
}

// lineChunk is the number of nodes in a task that fills or folds.
const lineChunk = 4096

func (p *padding) lineTasks() int {
	return pool.Chunks(p.cells[1]*p.cells[2], pool.Chunks(lineChunk, p.cells[0]))
}

// lines returns the real lines of one of those tasks.
func (p *padding) lines(task int) (lo, hi int) {
	return pool.Chunk(p.cells[1]*p.cells[2], pool.Chunks(lineChunk, p.cells[0]), task)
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

// fill copies one line of a field, and its images, into padded values.
func (p *padding) fill(values []float64, line int, field []float64) {
	n, ghosts := p.cells[0], p.ghosts[0]
	src := field[line*n:][:n]
	p.eachImage(line, func(start int) {
		dst := values[start:][:p.size[0]]
		copy(dst[ghosts:], src)
		for i := range ghosts {
			dst[i], dst[ghosts+n+i] = src[p.image[0][i]], src[p.image[0][ghosts+n+i]]
		}
	})
}

// merge moves the sums of all the images of a line into one, and returns its real nodes.
func (p *padding) merge(sums []vec.Quad, line int) []vec.Quad {
	move := func(to, from *vec.Quad) {
		*to, *from = vec.Quad{to[0] + from[0], to[1] + from[1], to[2] + from[2], to[3] + from[3]}, vec.Quad{}
	}
	var total []vec.Quad
	p.eachImage(line, func(start int) {
		image := sums[start:][:p.size[0]]
		if total == nil {
			total = image
			return
		}
		for i := range image {
			move(&total[i], &image[i])
		}
	})
	n, ghosts := p.cells[0], p.ghosts[0]
	for g := range ghosts {
		for _, i := range [2]int{g, ghosts + n + g} {
			move(&total[ghosts+p.image[0][i]], &total[i])
		}
	}
	return total[ghosts:][:n]
}

// A lineFold is [Core.FoldMean] on a dense grid.
type lineFold struct {
	*Core
	field, gridMass Vector
}

func (j *lineFold) Do(_, task int) {
	lo, hi := j.pad.lines(task)
	for line := lo; line < hi; line++ {
		for array := 0; array < len(j.pad.sums); array += j.frameLen {
			sums := j.pad.merge(j.pad.sums[array:], line)
			for a := range j.dim {
				if start, _, _ := j.slots(a); start == array {
					j.store(a, line*len(sums), sums)
				}
			}
			clear(sums)
		}
	}
}

// store sets a component's velocity and mass from index first on. A node with no mass gets no velocity.
func (j *lineFold) store(component, first int, sums []vec.Quad) {
	_, momentum, mass := j.slots(component)
	momentum, mass = momentum&3, mass&3
	velocity := j.field[component][first:][:len(sums)]
	for i := range sums {
		v, m := 0.0, sums[i][mass]
		if m != 0 {
			v = sums[i][momentum] / m
		}
		velocity[i] = v
	}
	if j.gridMass[component] != nil {
		masses := j.gridMass[component][first:][:len(sums)]
		for i := range sums {
			masses[i] = sums[i][mass]
		}
	}
}
