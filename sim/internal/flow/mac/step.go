package mac

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/numerics/poisson"
)

// Start takes in the first transfer to the grid.
func (s *Solver) Start(u, mass *grid.Field) {
	if s.Plain() {
		return
	}
	if s.foldMass(s.next.Mass, mass); s.liquid {
		s.findSurface(0)
	}
	s.measureSpeed(u)
	s.Commit()
}

// Begin sets the walls for a step from time t, which is one stage, or two if reflected.
func (s *Solver) Begin(ctx context.Context, t, dt float64, reflected bool) error {
	n := s.next
	n.dt, n.reflected, n.Stats, n.shifted = dt, reflected, poisson.Stats{}, false
	clear(n.Impulse)
	if s.Plain() {
		return nil
	}
	if err := s.SetWalls(ctx, t+dt/2, t+dt); err != nil {
		return err
	}
	n.inflow = 0
	for _, side := range s.walls.sides {
		for i := range side.faces {
			n.inflow += math.Abs(side.faces[i].velocity[side.axis])
			if s.kind[side.axis][side.faces[i].face] == outlet {
				n.inflow += s.walls.speed
			}
		}
	}
	// The pressure of a sudden start is an impulse, which the next step will not repeat.
	n.settled = s.Now.dt > 0 && math.Abs(n.inflow-s.Now.inflow) <= 0.1*n.inflow
	return nil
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

// Advance does a stage's work on the velocity u that the particles have put on the grid:
// forces, viscosity and pressure. force may be nil.
//
// Unless it is nil, reflection gets the result plus P(u) - u, for the projection P
// (Zehnder, Narain and Thomaszewski 2018). The pressure that balances the forces is not
// reflected, so that a fluid at rest under gravity stays at rest between the stages.
func (s *Solver) Advance(ctx context.Context, stage int, u, mass, force, reflection *grid.Field) error {
	n, dt := s.next, s.next.dt
	if n.reflected {
		dt /= 2
	}
	if err := s.prepare(u, mass); err != nil {
		return err
	}
	forced := force != nil || s.gravity != geom.Vec{} || s.viscosity > 0
	if reflection != nil {
		if err := s.project(ctx, reflection.Set(u), s.guess(mirrored, dt), dt); err != nil {
			return err
		}
		reflection.Add(-1, u)
	}
	s.accelerate(u, force, dt)
	potential := s.guess(stage, dt)
	if s.viscosity > 0 {
		if err := s.diffuseBalanced(ctx, u, potential, dt); err != nil {
			return err
		}
	}
	if reflection != nil && !forced {
		u.Add(1, reflection)
		copy(potential, n.rate[mirrored])
	} else if err := s.project(ctx, u, potential, dt); err != nil {
		return err
	}
	if reflection != nil {
		reflection.Add(1, u)
	}
	if s.Plain() {
		return nil
	}
	s.extend(u, true)
	if reflection != nil {
		s.extend(reflection, true)
		return nil
	}
	s.measureSpeed(u)
	if n.travelled = s.Now.travelled + n.Speed*n.dt/s.Grid.Dx(); !s.liquid || n.travelled < restoreEvery {
		return nil
	}
	n.travelled, n.shifted = 0, true
	return s.restoreVolume(ctx)
}

// mirrored is the index, after the stages', of the potential that is reflected.
const mirrored = 2

// guess returns one of the next state's potentials, set to what the last step suggests.
func (s *Solver) guess(index int, dt float64) []float64 {
	if s.next.rate[index] == nil {
		s.next.rate[index] = make([]float64, s.Grid.Len())
	}
	potential := s.next.rate[index]
	switch last := s.Now.rate[index]; {
	case s.fft != nil:
	case last == nil:
		clear(potential)
	default:
		s.scaleTo(potential, dt, last)
	}
	return potential
}

// scaleTo sets dst to k times a potential.
func (s *Solver) scaleTo(dst []float64, k float64, potential []float64) {
	s.scaled, s.factor, s.potential = dst, k, potential
	s.each(func(s *Solver, r *row) { floats.ScaleTo(s.scaled[r.start:r.end], s.factor, s.potential[r.start:r.end]) })
}

// prepare finds where the fluid is, and leaves every face in it with a velocity.
func (s *Solver) prepare(u, mass *grid.Field) error {
	if s.Plain() {
		return nil
	}
	if s.foldMass(s.next.Mass, mass); s.liquid {
		s.findSurface(s.next.dt)
	}
	if !s.prepared || s.liquid {
		s.assemble()
		s.prepared = true
	}
	s.fillHoles(u)
	for a := range s.dim { // what the particles have put within a no-slip obstacle is lost to it
		for _, f := range s.solids.skin[a] {
			if s.kind[a][f.face] == stuck {
				s.next.Impulse[s.solids.held[a][f.face]-1][a] += s.next.Mass.Component(a)[f.face] * u.Component(a)[f.face]
			}
		}
	}
	return s.checkChambers()
}

func (s *Solver) accelerate(u, force *grid.Field, dt float64) {
	switch {
	case force == nil && s.gravity == geom.Vec{}:
	case s.Plain():
		if force != nil {
			u.Add(dt, force)
		}
		for a, g := range s.gravity[:s.dim] {
			if g != 0 {
				floats.AddConst(dt*g, u.Component(a))
			}
		}
	default:
		s.field, s.force, s.factor = u, force, dt
		s.each((*Solver).addForce)
	}
}

func (s *Solver) addForce(r *row) {
	for a := range s.dim {
		u, kind, weight, mass := s.field.Component(a), s.kind[a], s.weight[a], s.next.Mass.Component(a)
		for i := r.start; i < r.end; i++ {
			if kind[i] <= outlet && (mass[i] != 0 || weight[i] > 0) {
				if u[i] += s.factor * s.gravity[a]; s.force != nil {
					u[i] += s.factor * s.force.Component(a)[i]
				}
			}
		}
	}
}

// diffuseBalanced diffuses the velocity less a guess at the pressure's gradient. Near
// walls, diffusion and projection do not commute, and this makes a steady flow
// independent of their splitting.
func (s *Solver) diffuseBalanced(ctx context.Context, u *grid.Field, potential []float64, dt float64) error {
	if s.fft != nil {
		return s.diffuse(ctx, u, dt)
	}
	// A surface moves too far in a step for the last pressure to serve.
	if s.liquid || !s.Now.settled || !s.next.settled || s.next.dt > 1.5*s.Now.dt {
		if _, err := s.solve(ctx, u, potential); err != nil {
			return err
		}
	}
	s.addGradient(u, -1, potential)
	if err := s.diffuse(ctx, u, dt); err != nil {
		return err
	}
	s.addGradient(u, 1, potential)
	return nil
}

// project leaves u with no divergence, and the potential divided by dt.
func (s *Solver) project(ctx context.Context, u *grid.Field, potential []float64, dt float64) error {
	if s.fft != nil {
		err := s.fft.Project(ctx, u)
		s.fft.Potential(potential, 1/dt)
		return err
	}
	stats, err := s.solve(ctx, u, potential)
	if err != nil {
		return err
	}
	if stats.Iterations >= s.next.Stats.Iterations {
		s.next.Stats = stats
	}
	s.addGradient(u, -1, potential)
	s.scaleTo(potential, 1/dt, potential)
	return nil
}

func (s *Solver) measureSpeed(u *grid.Field) {
	s.field = u
	s.each((*Solver).rowSpeed)
	s.next.Speed = s.walls.speed
	for i := range s.sweep.rows {
		s.next.Speed = max(s.next.Speed, s.sweep.rows[i].result)
	}
}

// rowSpeed leaves out the faces in the air that spray only grazes, where its slopes can
// give a velocity that no particle has.
func (s *Solver) rowSpeed(r *row) {
	top, grazed := 0.0, 0.1*s.cellMass/s.seeding.perCell
	for a := range s.dim {
		kind, weight, mass := s.kind[a][r.start:r.end], s.weight[a][r.start:r.end], s.next.Mass.Component(a)[r.start:r.end]
		for i, v := range s.field.Component(a)[r.start:r.end] {
			if v = math.Abs(v); v > top && kind[i] <= outlet && (weight[i] > 0 || mass[i] > grazed) {
				top = v
			}
		}
	}
	r.result = top
}
