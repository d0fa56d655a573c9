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
}

// A Chamber is one of those parts.
type Chamber struct {
	First  int // its lowest cell
	Sealed bool
	Sum    float64 // see [Chambers.Total]
	weight float64

	net, gross float64 // the flow in through its walls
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

// findChambers joins cells across the faces that are free.
func (s *Domain) findChambers() {
	hasRoom := func(cell int) bool { return s.inside(s.cell(cell)) && s.OpenShare(cell) != 0 }
	s.chambers = FindChambers(s.Grid.Len(), hasRoom, func(cell int, join func(int)) {
		around := s.around(cell)
		for a, pair := range around[:s.dim] {
			for i, face := range [2]int{cell, pair[1]} {
				if s.kind[a][face] == free {
					join(pair[i])
				}
			}
		}
	})
}

// checkChambers refuses a net flow into a chamber that has no way out.
func (s *Solver) checkChambers() error {
	if !s.chambers.AnySealed() {
		return nil
	}
	list := s.chambers.List
	for i := range list {
		list[i].net, list[i].gross = 0, 0
	}
	for _, side := range s.walls.sides {
		for i := range side.faces {
			if f := &side.faces[i]; f.kind == cases.Inlet {
				r, flux := &list[s.chambers.Of[f.cell]], side.inward*f.velocity[side.axis]*s.open[side.axis][f.face]
				r.net, r.gross = r.net+flux, r.gross+math.Abs(flux)
			}
		}
	}
	for _, r := range list {
		if r.Sealed && math.Abs(r.net) > 1e-6*r.gross+1e-12*s.walls.speed {
			return s.Sealed(r.net, r.First)
		}
	}
	return nil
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
