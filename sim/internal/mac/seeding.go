package mac

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/internal/array"
	"piclab/sim/internal/pool"
	"piclab/sim/particles"
	"piclab/sim/transfer"
)

// seeding adds and removes particles.
type seeding struct {
	reseed      bool
	openings    bool    // some boundary is an inlet or an outlet
	perCell     float64 // in the layout
	least, most int32
	count, some []int32 // for each cell, its particles and 1 + the index of one
	unseen      []int32 // for a cell that is being thinned, its particles still to be judged
	census      census
	source      rand.PCG
	random      *rand.Rand
	change      transfer.Change
}

// seed lays particles over the domain, and keeps those in the fluid.
func (s *Solver) seed(ctx context.Context, layout particles.Layout, liquid geom.Shape) (*transfer.Region, error) {
	seeds, err := layout.Seed(ctx, s.Inner)
	if err != nil {
		return nil, err
	}
	d := &s.seeding
	d.perCell = float64(len(seeds)) / float64(s.Inner.Len())
	if liquid != nil && d.perCell < 1 {
		return nil, fmt.Errorf("the layout has %.3g particles a cell, too few to mark out a liquid; use one with at least 1, such as particles.Regular(2)", d.perCell)
	}
	// For the usual layouts these are the 2 and 2^(d+1) of Ding 2019, §3.4.4.
	d.least, d.most = int32(min(2, math.Ceil(d.perCell/2))), int32(max(float64(int(2)<<s.dim), 2*math.Round(d.perCell)))
	d.random = rand.New(&d.source)

	kept := seeds[:0]
	for _, x := range seeds {
		x = x.Add(s.corner())
		for a := range s.dim {
			x[a] = min(x[a], math.Nextafter(float64(s.hi[a]), 0))
		}
		depth := -1.0
		if liquid != nil {
			if depth = liquid(s.Place(x)); math.IsNaN(depth) {
				return nil, fmt.Errorf("the case's Liquid is NaN at %s; make it a number over the whole domain", s.show(s.Place(x)))
			}
			if err := stopped(ctx, "seeding"); err != nil {
				return nil, err
			}
		}
		if depth < 0 && !s.InSolid(x) {
			kept = append(kept, x)
		}
	}
	if len(kept) == 0 && !slices.ContainsFunc(s.walls.boundaries, func(b cases.Boundary) bool { return b.Kind == cases.Inlet }) {
		return nil, errors.New("no particle is in the fluid; a shape is negative inside, so check the sign and place of the case's Liquid and Obstacles, or use more cells")
	}
	region := &transfer.Region{Positions: kept, Mass: s.cellMass / d.perCell, Walled: s.Walled, Confine: s.confine, Reflect: s.Reflect}
	for a := 0; a < s.dim && s.solids.level != nil; a++ {
		region.Hidden[a] = make([]bool, s.Grid.Len())
		for i, kind := range s.kind[a] {
			region.Hidden[a][i] = kind == hidden
		}
		for _, g := range s.walls.ghosts[a] {
			region.Hidden[a][g.at] = region.Hidden[a][g.image]
		}
	}
	return region, nil
}

// Plan returns the particles to add and remove after a step of length dt has left them
// at x: those that enter and leave by the openings, and those that keep the cells
// covered (Ding 2019, §3.4.4). Its random numbers depend only on the step's number.
func (s *Solver) Plan(x [3][]float64, step int, dt float64) transfer.Change {
	d := &s.seeding
	c := &d.change
	c.Add, c.Like, c.Remove = c.Add[:0], c.Like[:0], c.Remove[:0]
	if !d.reseed && !d.openings {
		return *c
	}
	if d.count == nil {
		d.count, d.some, d.unseen = make([]int32, s.Grid.Len()), make([]int32, s.Grid.Len()), make([]int32, s.Grid.Len())
	}
	d.source.Seed(uint64(step), 0x9e3779b97f4a7c15)
	clear(d.count)
	clear(d.some)
	d.census.Lattice, d.census.x, d.census.cells = s.Lattice, x, array.Resized(d.census.cells, len(x[0]), 0)
	s.run(pool.Chunks(len(x[0]), censusChunk), &d.census)
	count, some := d.count, d.some
	for p, cell := range d.census.cells {
		count[cell]++
		some[cell] = int32(p) + 1
	}
	s.thin()
	s.emit(dt)
	for cell := 0; cell < len(d.count) && d.reseed; cell++ {
		for missing := d.least - d.count[cell]; missing > 0 && s.chamberOf[cell] != 0; missing-- {
			s.add(s.randomIn(s.cell(cell)))
		}
	}
	return *c
}

// census finds each particle's cell.
type census struct {
	*Lattice
	x     [3][]float64
	cells []int32
}

const censusChunk = 8192

func (c *census) Do(_, task int) {
	lo, hi := pool.Chunk(len(c.cells), censusChunk, task)
	cells := c.cells[lo:hi]
	clear(cells)
	for a := range c.dim {
		stride, last := int32(c.stride[a]), int32(c.n[a]-1)
		for p, x := range c.x[a][lo:hi] {
			cells[p] += stride * max(0, min(last, int32(x)))
		}
	}
}

// thin removes the particles that have left, and a random choice of those too many in a cell.
func (s *Solver) thin() {
	d := &s.seeding
	clear(d.unseen)
	found := false
	for cell, count := range d.count {
		if count > 0 && s.left(cell) || count > d.most && d.reseed {
			d.unseen[cell], found = count, true
		}
	}
	if !found {
		return
	}
	for p, cell := range d.census.cells {
		if d.unseen[cell] == 0 {
			continue
		}
		if s.left(int(cell)) || d.random.Int32N(d.unseen[cell]) < d.count[cell]-d.most {
			d.change.Remove = append(d.change.Remove, int32(p))
			d.count[cell]--
		}
		d.unseen[cell]--
	}
}

// left reports whether the particles in a cell are beyond the walls.
func (s *Solver) left(cell int) bool { return s.chamberOf[cell] == 0 && !s.inside(s.cell(cell)) }

// emit fills what has come in through each face of an inlet, at the layout's density.
// The fraction of a particle that is left over waits for the next step.
func (s *Solver) emit(dt float64) {
	due := s.next.due
	copy(due, s.Now.due)
	for _, side := range s.walls.sides {
		a := side.axis
		for i := range side.faces {
			f := &side.faces[i]
			reach := min(side.inward*f.velocity[a]*dt/s.Grid.Dx(), float64(s.hi[a]-s.lo[a]))
			for due[i] += max(0, reach) * s.seeding.perCell; due[i] >= 1; due[i]-- {
				c := s.cell(f.face)
				x := s.randomIn(c)
				x[a] = min(float64(c[a])+side.inward*reach*(x[a]-float64(c[a])), math.Nextafter(float64(s.hi[a]), 0))
				s.add(x)
			}
		}
		due = due[len(side.faces):]
	}
}

func (s *Solver) randomIn(c [3]int) (x geom.Vec) {
	for a := range s.dim {
		x[a] = float64(c[a]) + s.seeding.random.Float64()*(1-1e-9)
	}
	return x
}

// add plans a particle, unless it would be in a solid. It takes after one in its own
// cell or the next.
func (s *Solver) add(x geom.Vec) {
	if s.InSolid(x) {
		return
	}
	d, cell := &s.seeding, s.cellOf(x)
	like, around := d.some[cell], s.around(cell)
	for i := 0; like == 0 && i < 2*s.dim; i++ {
		like = d.some[around[i/2][i%2]]
	}
	d.count[cell]++
	d.change.Add, d.change.Like = append(d.change.Add, x), append(d.change.Like, like-1)
}
