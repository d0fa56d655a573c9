package mac

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/cases"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/numerics/poisson"
)

func (s *Solver) sampleViscosity(ctx context.Context, c cases.Case) error {
	if c.KinematicViscosityAt == nil {
		s.nu = []float64{c.KinematicViscosity}
		return nil
	}
	s.nu = make([]float64, s.Grid.Len())
	for i := range s.nu {
		if err := check.Stopped(ctx, "sampling the viscosity"); err != nil {
			return err
		}
		cell := s.cell(i)
		for a := range s.dim {
			cell[a] = max(s.lo[a], min(s.hi[a]-1, cell[a]))
		}
		place := s.Place(position(cell, s.centre()))
		s.nu[i] = c.KinematicViscosityAt(place)
		if !check.Positive(s.nu[i]) {
			return fmt.Errorf("the case's KinematicViscosityAt is %g at %s; make it positive and finite over the whole domain",
				s.nu[i], s.show(place))
		}
	}
	return nil
}

func (s *Solver) viscosityAt(cell int) float64 { return s.nu[min(cell, len(s.nu)-1)] }

// viscosityBetween returns that on the edge of four cells. It is the harmonic mean, since layers shear in series.
func (s *Solver) viscosityBetween(i, j, k, l int) float64 {
	if len(s.nu) == 1 {
		return s.nu[0]
	}
	return 4 / (1/s.nu[i] + 1/s.nu[j] + 1/s.nu[k] + 1/s.nu[l])
}

// ViscousTime returns dx²/ν for the greatest ν.
func (s *Solver) ViscousTime() float64 { return s.Grid.Dx() * s.Grid.Dx() / slices.Max(s.nu) }

// viscosity is the term ν ∇²u, by implicit Euler. That is the whole of the viscous force where ν is uniform
// and every boundary prescribes the velocity, or is flat. Other flows take [stokes].
type viscosity struct {
	*Solver
	pressure  *multigridProjection // nil in a periodic box
	multigrid *poisson.Multigrid
	change    []float64
}

func (s *Solver) newViscosity(pressure *multigridProjection) *viscosity {
	return &viscosity{s, pressure, poisson.NewMultigrid(s.dim, s.n), make([]float64, s.Grid.Len())}
}

// Apply diffuses the velocity less a guess at the pressure's gradient. Near walls, diffusion and projection
// do not commute, and this makes a steady flow independent of their splitting.
func (v *viscosity) Apply(ctx context.Context, stage Stage) error {
	u := stage.Velocity
	if v.pressure == nil {
		return v.diffuse(ctx, stage)
	}
	if !v.Now.settled || !v.next.settled || v.next.dt > 1.5*v.Now.dt {
		if _, err := v.pressure.solve(ctx, u, stage.potential); err != nil {
			return err
		}
	}
	v.addGradient(u, -1, stage.potential)
	if err := v.diffuse(ctx, stage); err != nil {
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
func (v *viscosity) diffuse(ctx context.Context, stage Stage) error {
	u, dt, dx := stage.Velocity, stage.Dt, v.Grid.Dx()
	v.matrix.Mass = dx * dx / (v.nu[0] * dt)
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
		v.grip(c, stage)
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
					if owner := int(held[j] - 1); s.solids.bodies[owner].moves() {
						rhs += s.solidVelocity(owner, axis, j) + (contact-1)*s.solidVelocity(owner, axis, i)
					}
				}
			}
		}
		s.matrix.Leak[i], s.rhs[i] = leak, rhs
	}
}

// grip gives the open faces whose centres are in a no-slip obstacle its velocity, and the obstacles the
// momentum that they have taken. On a rigid surface the traction is μ ∂/∂n of the velocity relative to it.
func (v *viscosity) grip(c component, stage Stage) {
	s, axis, u := v.Solver, c.axis, c.values
	dx := s.Grid.Dx()
	for _, f := range s.solids.skin[axis] {
		var friction load
		if s.diffuses(axis, f.face) { // it has changed as a whole face would, and its closed part is the obstacle's
			friction.add(f.arm, axis, s.cellMass/stage.Dt*(1-s.open[axis][f.face])*v.change[f.face])
			s.next.take(f.owner, friction.scale(stage.span))
		}
		if s.solids.held[axis][f.face] == 0 || f.distance < -2*skinDepth {
			continue
		}
		state := &s.solids.states[f.owner]
		if own := state.VelocityAt(f.arm)[axis]; s.weight[axis][f.face] > 0 {
			friction.add(f.arm, axis, s.cellMass/stage.Dt*s.open[axis][f.face]*(u[f.face]-own))
			u[f.face] = own
		}
		around := s.around(f.face)
		for a, pair := range around[:s.dim] {
			for end, near := range pair {
				if !s.diffuses(axis, near) {
					continue
				}
				contact, step := s.contact(axis, near, f.face), float64(2*end-1)*dx
				there, surface := f.arm, f.arm
				there[a] += step
				surface[a] += step * (1 - 1/contact)
				friction.add(surface, axis, s.cellMass*v.nu[0]/(dx*dx)*contact*(u[near]-state.VelocityAt(there)[axis]))
			}
		}
		s.next.take(f.owner, friction.scale(stage.span))
	}
}
