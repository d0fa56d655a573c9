package mac

import (
	"context"
	"fmt"

	"piclab/sim/grid"
	"piclab/sim/internal/numerics/poisson"
)

// leastTheta keeps the ghost-fluid weights finite. A still surface that lies through the cells'
// centres stirs at speeds that grow with it.
const leastTheta = 1e-8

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
	s.chambers.SealAll()
	for i := 0; i < len(s.chambers.Of) && s.chambers.AnySealed(); i++ {
		if s.matrix.Leak[i] > 0 || s.next.Level[i] >= 0 { // a chamber with air and no liquid has nothing to solve for
			s.chambers.Vent(i)
		}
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
		return stats, SolveFailed(ctx, "pressure", err)
	}
	s.removeMeans(potential)
	return stats, nil
}

// SolveFailed words the error of a linear solve.
func SolveFailed(ctx context.Context, what string, err error) error {
	if ctx.Err() != nil {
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
