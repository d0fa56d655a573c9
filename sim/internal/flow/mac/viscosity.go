package mac

import (
	"context"
	"math"

	"piclab/sim/grid"
)

// diffuse takes an implicit Euler step of ∂u/∂t = ν ∇²u, one component at a time.
// It solves for the change, whose boundary conditions are all homogeneous.
//
// Faces in the air and in slip obstacles are left out, which makes the normal
// derivative zero there.
func (s *Solver) diffuse(ctx context.Context, u *grid.Field, dt float64) error {
	dx := s.Grid.Dx()
	s.field, s.matrix.Mass = u, dx*dx/(s.viscosity*dt)
	if math.IsInf(s.matrix.Mass, 0) {
		return nil
	}
	s.fillGhosts(u, true)
	for s.axis = 0; s.axis < s.dim; s.axis++ {
		s.each((*Solver).assembleDiffusion)
		s.diffusion.Prepare(s.matrix)
		clear(s.change)
		if _, err := s.diffusion.Solve(ctx, s.change, s.rhs, s.tolerance); err != nil {
			return SolveFailed(ctx, "viscosity", err)
		}
		values := u.Component(s.axis)
		for i, change := range s.change {
			values[i] += change
		}
		s.grip(values, dt)
	}
	return nil
}

// diffuses reports whether a face of the current component is an unknown.
func (s *Solver) diffuses(face int) bool {
	held := s.solids.held[s.axis]
	return s.weight[s.axis][face] > 0 && (held == nil || held[face] == 0)
}

// contact returns 1/θ, where a no-slip surface is a share θ of the way from a face to a
// held one.
func (s *Solver) contact(face, held int) float64 {
	gap := s.solids.gap[s.axis]
	if gap[face] <= 0 || gap[held] > 0 {
		return 1
	}
	return 1 / max(0.01, gap[face]/(gap[face]-gap[held]))
}

func (s *Solver) assembleDiffusion(r *row) {
	u, kind, held := s.field.Component(s.axis), s.kind[s.axis], s.solids.held[s.axis]
	for a := range s.dim {
		clear(s.matrix.Link[a][r.start:r.end])
	}
	for i := r.start; i < r.end; i++ {
		leak, rhs := 0.0, 0.0
		for a := 0; a < s.dim && s.diffuses(i); a++ {
			for end, j := range [2]int{r.below(i, a), r.above(i, a)} {
				switch {
				case s.diffuses(j):
					if rhs += u[j] - u[i]; end == 0 {
						s.matrix.Link[a][i] = 1
					}
				case kind[j] == given:
					leak, rhs = leak+1, rhs+u[j]-u[i]
				case kind[j] == oddGhost:
					leak, rhs = leak+2, rhs+u[j]-u[i]
				case kind[j] != evenGhost && held != nil && held[j] != 0:
					contact := s.contact(i, j)
					leak, rhs = leak+contact, rhs-contact*u[i]
				}
			}
		}
		s.matrix.Leak[i], s.rhs[i] = leak, rhs
	}
}

// grip stops the open faces whose centres are in a no-slip obstacle, and adds the
// momentum that the obstacles have taken to their impulses.
func (s *Solver) grip(u []float64, dt float64) {
	dx := s.Grid.Dx()
	for _, f := range s.solids.skin[s.axis] {
		owner := s.solids.held[s.axis][f.face]
		if owner == 0 || f.distance < -2*skinDepth {
			continue
		}
		taken := 0.0
		if s.weight[s.axis][f.face] > 0 {
			taken, u[f.face] = s.open[s.axis][f.face]*u[f.face], 0
		}
		around := s.around(f.face)
		for _, pair := range around[:s.dim] {
			for _, near := range pair {
				if s.diffuses(near) {
					taken += s.viscosity * dt / (dx * dx) * s.contact(near, f.face) * u[near]
				}
			}
		}
		s.next.Impulse[owner-1][s.axis] += s.cellMass * taken
	}
}
