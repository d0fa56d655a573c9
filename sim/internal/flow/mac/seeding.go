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
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/engine/system"
	"piclab/sim/particles"
)

// seeding adds and removes particles.
type seeding struct {
	reseed      bool
	openings    bool    // some boundary is an inlet or an outlet
	perCell     float64 // in the layout
	least, most int32
	count, some []int32 // for each cell, its particles and 1 + the index of one
	unseen      []int32 // for a cell that is being thinned, its particles still to be judged
	zones       []Zone
	census      census
	source      rand.PCG
	random      *rand.Rand
	change      system.Change
}

// Seed lays particles over the domain, and keeps those in the fluid.
func (s *Domain) Seed(ctx context.Context, layout particles.Layout, liquid geom.Shape) (*system.Region, error) {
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
			if err := check.Stopped(ctx, "seeding"); err != nil {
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
	return &system.Region{Positions: kept, Mass: s.cellMass / d.perCell, Walled: s.Walled, Confine: s.confine}, nil
}

// A Zone says what is done with a cell's particles.
type Zone uint8

const (
	Leave Zone = iota // no more than the set-up's reseeding
	Fill              // kept near the layout's count
	Clear             // removed
)

// Count returns how many of the particles at x are in each cell, until it is next called.
func (s *Domain) Count(x [3][]float64) []int32 {
	d := &s.seeding
	if d.count == nil {
		d.count, d.some, d.unseen = make([]int32, s.Grid.Len()), make([]int32, s.Grid.Len()), make([]int32, s.Grid.Len())
	}
	clear(d.count)
	clear(d.some)
	d.census.Lattice, d.census.x, d.census.cells = s.Lattice, x, array.Resized(d.census.cells, len(x[0]), 0)
	s.run(pool.Chunks(len(x[0]), censusChunk), &d.census)
	count, some := d.count, d.some
	for p, cell := range d.census.cells {
		count[cell]++
		some[cell] = int32(p) + 1
	}
	return count
}

// PerCell returns the layout's number of particles in a cell.
func (s *Domain) PerCell() float64 { return s.seeding.perCell }

// Reseeds reports whether particles may come or go, even with no zones.
func (s *Domain) Reseeds() bool { return s.seeding.reseed || s.seeding.openings }

// Plan returns the particles to add and remove after a step of length dt has left them
// where [Domain.Count] last saw them: those that enter and leave by the openings, and those
// that keep the cells covered (Ding 2019, §3.4.4). It updates due, the particles owed to
// each wall face; if that is nil, inlets add none. zones may be nil. The random numbers
// depend only on the step's number.
func (s *Domain) Plan(step int, dt float64, due []float64, zones []Zone) system.Change {
	d := &s.seeding
	c := &d.change
	c.Add, c.Like, c.Remove, d.zones = c.Add[:0], c.Like[:0], c.Remove[:0], zones
	d.source.Seed(uint64(step), 0x9e3779b97f4a7c15)
	s.thin()
	if due != nil {
		s.emit(dt, due)
	}
	full := int32(math.Ceil(d.perCell))
	for cell := 0; cell < len(d.count) && (d.reseed || zones != nil); cell++ {
		missing := int32(0)
		switch count := d.count[cell]; {
		case s.chambers.Of[cell] == 0:
		case d.reseed:
			missing = d.least - count
		case zones[cell] == Fill && 2*count < full:
			missing = full - count
		}
		for range missing {
			s.add(s.randomIn(s.cell(cell)))
		}
	}
	return *c
}

// NewDue returns the particles owed to each wall face at the start.
func (s *Domain) NewDue() (due []float64) {
	for _, side := range s.walls.sides {
		for i := range side.faces { // so that the faces of an inlet do not all emit at once
			_, phase := math.Modf(0.5 + float64(i)*math.Phi)
			due = append(due, phase)
		}
	}
	return due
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
func (s *Domain) thin() {
	d := &s.seeding
	clear(d.unseen)
	found := false
	for cell, count := range d.count {
		if count > 0 && s.left(cell) || count > d.most && (d.reseed || d.zones != nil && d.zones[cell] == Fill) {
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

// left reports whether the particles in a cell are beyond the walls, or to be cleared.
func (s *Domain) left(cell int) bool {
	return s.chambers.Of[cell] == 0 && !s.inside(s.cell(cell)) || s.seeding.zones != nil && s.seeding.zones[cell] == Clear
}

// emit fills what has come in through each face of an inlet, at the layout's density.
// The fraction of a particle that is left over waits for the next step.
func (s *Domain) emit(dt float64, due []float64) {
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

func (s *Domain) randomIn(c [3]int) (x geom.Vec) {
	for a := range s.dim {
		x[a] = float64(c[a]) + s.seeding.random.Float64()*(1-1e-9)
	}
	return x
}

// add plans a particle, unless it would be in a solid. It takes after one in its own
// cell or the next.
func (s *Domain) add(x geom.Vec) {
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

// Reseed returns the particles to add and remove after a step of length dt has left them at x.
func (s *Solver) Reseed(x [3][]float64, step int, dt float64) system.Change {
	if !s.Reseeds() {
		return system.Change{}
	}
	s.Count(x)
	copy(s.next.due, s.Now.due)
	return s.Plan(step, dt, s.next.due, nil)
}
