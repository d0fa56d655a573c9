package mac

import (
	"context"
	"fmt"
	"math"

	"piclab/sim/cases"
	"piclab/sim/grid"
	"piclab/sim/internal/poisson"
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

// leastTheta keeps the ghost-fluid weights finite.
const leastTheta = 1e-6

// weighFaces sets, for each face that the pressure acts on, the factor of the pressure's
// difference: 1, or 1/θ if the pressure is zero a share θ of the way to the next cell.
func (s *Solver) weighFaces(r *row) {
	level := s.next.Level
	for a := range s.dim {
		kind, open, weight, link := s.kind[a], s.open[a], s.weight[a], s.matrix.Link[a]
		clear(weight[r.start:r.end])
		clear(link[r.start:r.end])
		for i := r.start; i < r.end; i++ {
			wet, dry := level[i], level[r.below(i, a)]
			if dry < wet {
				wet, dry = dry, wet
			}
			switch {
			case wet >= 0 || kind[i] > outlet:
			case dry < 0:
				weight[i], link[i] = 1, open[i]
			case kind[i] == outlet:
				weight[i] = 2
			default:
				weight[i] = 1 / max(leastTheta, wet/(wet-dry))
			}
		}
	}
}

func (s *Solver) sumLeaks(r *row) {
	leak, level := s.matrix.Leak, s.next.Level
	for i := r.start; i < r.end; i++ {
		sum := 0.0
		for a := 0; a < s.dim && level[i] < 0; a++ {
			if level[r.below(i, a)] >= 0 {
				sum += s.open[a][i] * s.weight[a][i]
			}
			if j := r.above(i, a); level[j] >= 0 {
				sum += s.open[a][j] * s.weight[a][j]
			}
		}
		leak[i] = sum
	}
}

// assemble builds the pressure's matrix for the walls and surface of this step.
func (s *Solver) assemble() {
	s.each((*Solver).weighFaces)
	if s.fft != nil {
		return
	}
	s.each((*Solver).sumLeaks)
	s.matrix.Mass = 0
	s.pressure.Prepare(s.matrix)
	for i := 1; i < len(s.chambers); i++ {
		s.chambers[i].vented = false
	}
	s.sealed = len(s.chambers) - 1
	for i := 0; i < len(s.chamberOf) && s.sealed > 0; i++ {
		// A chamber with air and no liquid has nothing to solve for.
		if r := &s.chambers[s.chamberOf[i]]; !r.vented && (s.matrix.Leak[i] > 0 || s.next.Level[i] >= 0) {
			r.vented = true
			s.sealed--
		}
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

func (s *Solver) convergence(r *row) {
	rhs := s.rhs[r.start:r.end]
	clear(rhs)
	if !r.inside {
		return
	}
	for a := range s.dim {
		u, open := s.field.Component(a), s.open[a]
		for i := range rhs {
			low, high := r.start+i, r.above(r.start+i, a)
			rhs[i] += open[low]*u[low] - open[high]*u[high]
		}
	}
}

// solve improves the potential whose differences, subtracted from u, leave no divergence.
func (s *Solver) solve(ctx context.Context, u *grid.Field, potential []float64) (poisson.Stats, error) {
	s.field = u
	s.each((*Solver).convergence)
	return s.solveFor(ctx, potential, s.tolerance)
}

func (s *Solver) solveFor(ctx context.Context, potential []float64, tolerance float64) (poisson.Stats, error) {
	s.removeMeans(s.rhs)
	stats, err := s.pressure.Solve(ctx, potential, s.rhs, tolerance)
	if err != nil {
		return stats, SolveFailed("pressure", ctx.Err() != nil, err)
	}
	s.removeMeans(potential)
	return stats, nil
}

// SolveFailed words the error of a linear solve.
func SolveFailed(what string, interrupted bool, err error) error {
	if interrupted {
		return fmt.Errorf("the %s solve: %w", what, err)
	}
	return fmt.Errorf("the %s solve failed: %w; check that the velocities and forces are of a sensible size, or loosen Tolerance", what, err)
}

// addGradient adds k times the potential's differences to u.
func (s *Solver) addGradient(u *grid.Field, k float64, potential []float64) {
	s.field, s.factor, s.potential = u, k, potential
	s.each((*Solver).gradient)
}

func (s *Solver) gradient(r *row) {
	p, k := s.potential, s.factor
	for a := range s.dim {
		u := s.field.Component(a)
		for i, weight := range s.weight[a][r.start:r.end] {
			if i += r.start; weight > 0 {
				u[i] += k * weight * (p[i] - p[r.below(i, a)])
			}
		}
	}
}
