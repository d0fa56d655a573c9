package mac

import (
	"fmt"
	"math"

	"piclab/sim/cases"
)

// Chambers are the parts of a lattice that fluid cannot pass between. In one that is sealed, with no
// outlet or free surface, the pressure is found only up to a constant.
type Chambers struct {
	Of     []int32   // for each pressure, from 1, or 0 if it is in none
	List   []Chamber // the first stands for none
	sealed int
	runs   []cellRun // scratch space
}

// A Chamber is one of those parts.
type Chamber struct {
	First  int // its lowest cell
	Sealed bool
	Sum    float64 // see [Chambers.Total]
	weight float64

	net, gross float64 // the flow in through its walls
	swept      float64 // the gross part of moving obstacles, whose net part is in net
}

// FindChambers floods n pressures from each cell that has room. beside calls join with those that a
// pressure is coupled to. No chamber is sealed yet.
func FindChambers(n int, hasRoom func(cell int) bool, beside func(i int, join func(j int))) Chambers {
	c := Chambers{Of: make([]int32, n), List: []Chamber{{}}}
	var stack []int
	join := func(j int) {
		if c.Of[j] == 0 {
			c.Of[j], stack = int32(len(c.List)-1), append(stack, j)
		}
	}
	for first := range n {
		if c.Of[first] != 0 || !hasRoom(first) {
			continue
		}
		c.List = append(c.List, Chamber{First: first})
		for join(first); len(stack) > 0; {
			i := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			beside(i, join)
		}
	}
	return c
}

// SealAll takes every chamber to be sealed, until it is vented.
func (c *Chambers) SealAll() {
	for i := range c.List {
		c.List[i].Sealed = i > 0
	}
	c.sealed = len(c.List) - 1
}

// Vent notes that the chamber of a pressure has an outlet or a free surface.
func (c *Chambers) Vent(i int) {
	if r := &c.List[c.Of[i]]; r.Sealed {
		r.Sealed, c.sealed = false, c.sealed-1
	}
}

// AnySealed reports whether some chamber is.
func (c *Chambers) AnySealed() bool { return c.sealed > 0 }

// Total sums values over each chamber, with weights unless those are nil.
func (c *Chambers) Total(values, weights []float64) {
	for i := range c.List {
		c.List[i].Sum, c.List[i].weight = 0, 0
	}
	of := c.Of
	for i := 0; i < len(of); {
		id, sum, total := of[i], 0.0, 0.0
		for ; i < len(of) && of[i] == id; i++ {
			w := 1.0
			if weights != nil {
				w = weights[i]
			}
			sum, total = sum+w*values[i], total+w
		}
		c.List[id].Sum, c.List[id].weight = c.List[id].Sum+sum, c.List[id].weight+total
	}
}

// RemoveMeans subtracts, in each sealed chamber, the mean that Total has just found.
func (c *Chambers) RemoveMeans(values []float64) {
	list := c.List
	for i := range list {
		if r := &list[i]; r.Sealed {
			r.Sum /= r.weight
		} else {
			r.Sum = 0
		}
	}
	for i, id := range c.Of {
		values[i] -= list[id].Sum
	}
}

// findChambers joins cells across the faces that are free. It numbers the runs of cells along x, and then
// merges those that meet.
func (s *Domain) findChambers() {
	c := &s.chambers
	if c.Of == nil {
		c.Of = make([]int32, s.Grid.Len())
	}
	clear(c.Of)
	c.runs = append(c.runs[:0], cellRun{})
	for _, r := range s.lines {
		for i := r.start + s.lo[0]; r.inside && i < r.start+s.hi[0]; i++ {
			if s.OpenShare(i) == 0 {
				continue
			}
			if i == r.start || c.Of[i-1] == 0 || s.kind[0][i] != free {
				c.runs = append(c.runs, cellRun{first: i, parent: int32(len(c.runs))})
			}
			c.Of[i] = int32(len(c.runs) - 1)
		}
	}
	for line := range s.lines {
		r := &s.lines[line]
		for a := range s.dim {
			var last [2]int32
			for i := r.start; i < r.end && (a > 0 || i == r.start); i++ {
				if pair := [2]int32{c.Of[i], c.Of[r.below(i, a)]}; pair != last && s.kind[a][i] == free {
					c.merge(pair[0], pair[1])
					last = pair
				}
			}
		}
	}
	c.List, c.sealed = c.List[:0], 0
	for i := range c.runs {
		run := &c.runs[i]
		if run.chamber = c.runs[c.root(int32(i))].chamber; run.parent == int32(i) {
			run.chamber, c.List = int32(len(c.List)), append(c.List, Chamber{First: run.first})
		}
	}
	for i, run := range c.Of {
		c.Of[i] = c.runs[run].chamber
	}
}

// A cellRun is some cells in a row. Following the parents leads to the first run of its chamber.
type cellRun struct {
	first           int
	parent, chamber int32
}

func (c *Chambers) root(run int32) int32 {
	for c.runs[run].parent != run {
		c.runs[run].parent = c.runs[c.runs[run].parent].parent
		run = c.runs[run].parent
	}
	return run
}

func (c *Chambers) merge(a, b int32) {
	if a != 0 && b != 0 {
		a, b = c.root(a), c.root(b)
		c.runs[max(a, b)].parent = min(a, b)
	}
}

// checkChambers refuses a net flow into a chamber that has no way out.
func (s *Solver) checkChambers() error {
	if !s.chambers.AnySealed() {
		return nil
	}
	list := s.chambers.List
	for i := range list {
		list[i].net, list[i].gross, list[i].swept = 0, 0, 0
	}
	for _, side := range s.walls.sides {
		for i := range side.faces {
			if f := &side.faces[i]; f.kind == cases.Inlet {
				r, flux := &list[s.chambers.Of[f.cell]], side.inward*f.velocity[side.axis]*s.open[side.axis][f.face]
				r.net, r.gross = r.net+flux, r.gross+math.Abs(flux)
			}
		}
	}
	for i := 0; s.Moving() && i < len(s.solids.cut); i++ {
		cut := &s.solids.cut[i]
		r, flux := &list[s.chambers.Of[cut.cell]], -s.sweep(cut)
		r.net, r.swept = r.net+flux, r.swept+math.Abs(flux)
	}
	// A cell that two obstacles share counts as the nearer one's, so their fluxes balance only to a cell or so.
	unresolved := 1.5 * math.Pow(3, float64(s.dim-2)) * s.solidSpeed()
	for id, r := range list {
		switch net := math.Abs(r.net); {
		case !r.Sealed || net <= 1e-6*r.gross+1e-12*s.walls.speed:
		case r.swept == 0:
			return s.Sealed(r.net, r.First)
		case net > 1e-6*r.gross+unresolved:
			return s.squeezed(int32(id))
		}
	}
	return nil
}

// squeezed names the obstacle that changes a sealed chamber's volume fastest.
func (s *Solver) squeezed(chamber int32) error {
	rates := make([]float64, len(s.solids.bodies))
	for i, cut := range s.solids.cut {
		if s.chambers.Of[cut.cell] == chamber {
			rates[cut.owner] += s.sweep(&s.solids.cut[i])
		}
	}
	worst, r := 0, s.chambers.List[chamber]
	for k, rate := range rates {
		if math.Abs(rate) > math.Abs(rates[worst]) {
			worst = k
		}
	}
	verb := "squeezes"
	if r.net < 0 {
		verb = "stretches"
	}
	return fmt.Errorf("obstacle %d %s a sealed region, the one round %s, by a volume of %.4g in unit time; it is full and incompressible, "+
		"so give it a cases.Outflow or a free surface, or leave a gap of a few cells round the obstacle",
		worst, verb, s.show(s.PlaceIn(r.First, s.centre())), math.Abs(r.net)*math.Pow(s.Grid.Dx(), float64(s.dim-1)))
}

// Sealed is the error for a net inflow, in speed times faces, into the region round a cell.
func (l *Lattice) Sealed(net float64, cell int) error {
	return fmt.Errorf("there is a net inflow of %.4g into a sealed region, the one round %s, which is full and cannot be compressed; give it a cases.Outflow, or make its inflows sum to zero",
		net*math.Pow(l.Grid.Dx(), float64(l.dim-1)), l.show(l.Place(position(l.cell(cell), l.centre()))))
}

// removeMeans makes the values sum to zero in each sealed chamber.
func (s *Solver) removeMeans(values []float64) {
	if s.chambers.AnySealed() {
		s.chambers.Total(values, nil)
		s.chambers.RemoveMeans(values)
	}
}
