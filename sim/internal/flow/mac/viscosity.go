package mac

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/grid"
	"piclab/sim/internal/numerics/poisson"
)

// viscosity is the term ν ∇²u, by implicit Euler.
type viscosity struct {
	*Solver
	nu        float64
	pressure  *multigridProjection // nil in a periodic box
	multigrid *poisson.Multigrid
	change    []float64
}

func (s *Solver) newViscosity(nu float64, pressure *multigridProjection) *viscosity {
	return &viscosity{s, nu, pressure, poisson.NewMultigrid(s.dim, s.n), make([]float64, s.Grid.Len())}
}

// Apply diffuses the velocity less a guess at the pressure's gradient. Near walls, diffusion and projection
// do not commute, and this makes a steady flow independent of their splitting.
func (v *viscosity) Apply(ctx context.Context, stage Stage) error {
	u := stage.Velocity
	if v.pressure == nil {
		return v.diffuse(ctx, u, stage.Dt)
	}
	// A surface moves too far in a step for the last pressure to serve.
	if v.liquid || !v.Now.settled || !v.next.settled || v.next.dt > 1.5*v.Now.dt {
		if _, err := v.pressure.solve(ctx, u, stage.potential); err != nil {
			return err
		}
	}
	v.addGradient(u, -1, stage.potential)
	if err := v.diffuse(ctx, u, stage.Dt); err != nil {
		return err
	}
	v.addGradient(u, 1, stage.potential)
	return nil
}

// A component is a velocity's values along one axis.
type component struct {
	axis   int
	values []float64
}

// diffuse solves (1 - ν dt ∇²) δ = ν dt ∇²u for the change δ, one component at a time. Its boundary
// conditions are all homogeneous.
//
// Faces in the air and in slip obstacles are left out, which makes the normal derivative zero there.
func (v *viscosity) diffuse(ctx context.Context, u *grid.Field, dt float64) error {
	dx := v.Grid.Dx()
	v.matrix.Mass = dx * dx / (v.nu * dt)
	if math.IsInf(v.matrix.Mass, 0) {
		return nil
	}
	v.fillGhosts(u, wholeVelocity)
	for axis := range v.dim {
		c := component{axis, u.Component(axis)}
		v.loops.component.run(v.Solver, (*Solver).assembleDiffusion, c)
		v.multigrid.Prepare(v.matrix)
		clear(v.change)
		if _, err := v.multigrid.Solve(ctx, v.change, v.rhs, v.tolerance); err != nil {
			return SolveFailed(ctx, "viscosity", err)
		}
		floats.Add(c.values, v.change)
		v.grip(c, v.nu*dt/(dx*dx))
	}
	return nil
}

// diffuses reports whether a face of a component is an unknown.
func (s *Solver) diffuses(axis, face int) bool {
	held := s.solids.held[axis]
	return s.weight[axis][face] > 0 && (held == nil || held[face] == 0)
}

// contact returns 1/θ, where a no-slip surface is a share θ of the way from a face to a
// held one.
func (s *Solver) contact(axis, face, held int) float64 {
	gap := s.solids.gap[axis]
	if gap[face] <= 0 || gap[held] > 0 {
		return 1
	}
	return 1 / max(0.01, gap[face]/(gap[face]-gap[held]))
}

func (s *Solver) assembleDiffusion(r *row, c component) {
	axis, u := c.axis, c.values
	kind, held := s.kind[axis], s.solids.held[axis]
	for a := range s.dim {
		clear(s.matrix.Link[a][r.start:r.end])
	}
	for i := r.start; i < r.end; i++ {
		leak, rhs := 0.0, 0.0
		for a := 0; a < s.dim && s.diffuses(axis, i); a++ {
			for end, j := range [2]int{r.below(i, a), r.above(i, a)} {
				switch {
				case s.diffuses(axis, j):
					rhs += u[j] - u[i]
					if end == 0 {
						s.matrix.Link[a][i] = 1
					}
				case kind[j] == given:
					leak, rhs = leak+1, rhs+u[j]-u[i]
				case kind[j] == oddGhost:
					leak, rhs = leak+2, rhs+u[j]-u[i]
				case kind[j] != evenGhost && held != nil && held[j] != 0:
					contact := s.contact(axis, i, j)
					leak, rhs = leak+contact, rhs-contact*u[i]
				}
			}
		}
		s.matrix.Leak[i], s.rhs[i] = leak, rhs
	}
}

// grip stops the open faces whose centres are in a no-slip obstacle, and adds the
// momentum that the obstacles have taken to their impulses. rate is ν dt/dx².
func (s *Solver) grip(c component, rate float64) {
	axis, u := c.axis, c.values
	for _, f := range s.solids.skin[axis] {
		owner := s.solids.held[axis][f.face]
		if owner == 0 || f.distance < -2*skinDepth {
			continue
		}
		taken := 0.0
		if s.weight[axis][f.face] > 0 {
			taken, u[f.face] = s.open[axis][f.face]*u[f.face], 0
		}
		around := s.around(f.face)
		for _, pair := range around[:s.dim] {
			for _, near := range pair {
				if s.diffuses(axis, near) {
					taken += rate * s.contact(axis, near, f.face) * u[near]
				}
			}
		}
		s.next.Impulse[owner-1][axis] += s.cellMass * taken
	}
}
