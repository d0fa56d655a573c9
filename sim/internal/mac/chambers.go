package mac

import (
	"fmt"
	"math"

	"piclab/sim/cases"
)

// A chamber is a set of cells that open faces join.
type chamber struct {
	first      int
	vented     bool // it has an outlet or a free surface
	cells      float64
	net, gross float64 // the flow in through its walls
	sum        float64
}

// findChambers numbers them from 1. Other cells get 0.
func (s *Domain) findChambers() {
	s.chamberOf, s.chambers = make([]int32, s.Grid.Len()), []chamber{{vented: true}}
	var stack []int
	for first := range s.chamberOf {
		if s.chamberOf[first] != 0 || !s.inside(s.cell(first)) || s.solids.volume != nil && s.solids.volume[first] == 0 {
			continue
		}
		id, r := int32(len(s.chambers)), chamber{first: first}
		for s.chamberOf[first], stack = id, append(stack, first); len(stack) > 0; r.cells++ {
			cell := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			around := s.around(cell)
			for a, pair := range around[:s.dim] {
				for i, face := range [2]int{cell, pair[1]} {
					if s.kind[a][face] == free && s.chamberOf[pair[i]] == 0 {
						s.chamberOf[pair[i]], stack = id, append(stack, pair[i])
					}
				}
			}
		}
		s.chambers = append(s.chambers, r)
	}
}

// checkChambers refuses a net flow into a chamber that has no way out.
func (s *Solver) checkChambers() error {
	if s.sealed == 0 {
		return nil
	}
	for i := range s.chambers {
		s.chambers[i].net, s.chambers[i].gross = 0, 0
	}
	for _, side := range s.walls.sides {
		for i := range side.faces {
			if f := &side.faces[i]; f.kind == cases.Inlet {
				r, flux := &s.chambers[s.chamberOf[f.cell]], side.inward*f.velocity[side.axis]*s.open[side.axis][f.face]
				r.net, r.gross = r.net+flux, r.gross+math.Abs(flux)
			}
		}
	}
	for _, r := range s.chambers {
		if !r.vented && math.Abs(r.net) > 1e-6*r.gross+1e-12*s.walls.speed {
			return s.Sealed(r.net, r.first)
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
	if s.sealed == 0 {
		return
	}
	for i := range s.chambers {
		s.chambers[i].sum = 0
	}
	for i := 0; i < len(values); {
		id, sum := s.chamberOf[i], 0.0
		for ; i < len(values) && s.chamberOf[i] == id; i++ {
			sum += values[i]
		}
		s.chambers[id].sum += sum
	}
	for i := range s.chambers {
		if r := &s.chambers[i]; r.vented {
			r.sum = 0
		} else {
			r.sum /= r.cells
		}
	}
	for i, id := range s.chamberOf {
		values[i] -= s.chambers[id].sum
	}
}
