package contact

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// particles puts an MPM's grid among a step's unknowns. Its particles are the points that touch, and
// their forces go to the grid by the transpose of the interpolation that moves them.
type particles struct {
	*step.Coupled
	sim      *mpm.Sim
	theta    float64
	explicit bool
	masses   []float64
	kinds    []int

	// The step in hand.
	ctx                       context.Context
	guess, v, u               []float64  // on the grid
	speeds, changes, impulses []geom.Vec // on the particles; impulses is zero between uses
	frequency                 float64
}

// stateOf returns what an MPM is the front of.
func stateOf(sim *mpm.Sim) *step.State { return (*step.Front[mpm.Setup])(sim).State() }

func newParticles(s *Sim) (*particles, error) {
	p := &particles{sim: s.mpm, theta: 1}
	switch integrator := s.mpm.Setup().Integrator; integrator {
	case solver.SymplecticEuler():
		p.explicit = true
	case solver.Midpoint():
		p.theta = 0.5
	case solver.BackwardEuler():
	default:
		return nil, fmt.Errorf("the MPM's Integrator is %v; in a scene, use solver.SymplecticEuler(), Midpoint() or BackwardEuler()", integrator)
	}
	setup := s.mpm.Setup()
	switch {
	case setup.Walls != mpm.Surface{} || setup.Sides != mpm.Sides{} || len(setup.Obstacles)+len(setup.Blades)+len(setup.Sinks) > 0:
		return nil, errors.New("an MPM in a scene of bodies cannot have Walls, Obstacles or Blades, nor Sides or Sinks; use the scene's obstacles")
	case slices.ContainsFunc(setup.Bodies, func(b mpm.Body) bool { return b.Tension != 0 }),
		slices.ContainsFunc(setup.Emitters, func(e mpm.Emitter) bool { return e.Tension != 0 }):
		return nil, errors.New("an MPM in a scene of bodies cannot have surface tension")
	}
	var err error
	p.Coupled, err = stateOf(s.mpm).Couple()
	p.count()
	return p, err
}

// count takes in the particles that have been added.
func (p *particles) count() {
	if n := p.sim.Len(); n != len(p.kinds) {
		p.masses, p.kinds = p.sim.Masses(), p.sim.Bodies()
		p.speeds, p.changes, p.impulses = make([]geom.Vec, n), make([]geom.Vec, n), make([]geom.Vec, n)
	}
}

// burden returns the mass that a particle's contact is likely to bear. Explicit steps are so short
// that little will do, and that keeps their solves quick.
func (p *particles) burden(k int) float64 {
	if p.explicit {
		return 2 * p.masses[k]
	}
	return p.masses[k] * math.Sqrt(float64(len(p.masses)))
}

func (p *particles) begin(ctx context.Context, dt, end float64) error {
	if err := p.Begin(ctx, dt, end); err != nil {
		return fmt.Errorf("the MPM: %w", err)
	}
	stable := p.sim.StableDt()
	p.ctx, p.frequency = ctx, 4/(stable*stable)
	p.guess, p.u = append(p.guess[:0], p.Start()...), array.Resized(p.u, len(p.Start()), 0)
	if p.explicit {
		p.Residual(ctx, p.u, p.guess)
		for i, m := range p.Masses() {
			p.guess[i] -= p.u[i] / m
		}
	}
	return nil
}

func (p *particles) residual(g, v []float64) {
	p.v = append(p.v[:0], v...)
	for i, start := range p.Start() {
		p.u[i] = start + p.theta*(v[i]-start)
	}
	if p.Gather(p.ctx, p.speeds, p.u); !p.explicit {
		p.Residual(p.ctx, g, v)
		return
	}
	for i, m := range p.Masses() {
		g[i] = m * (v[i] - p.guess[i])
	}
}

// linearise takes the contacts' stiffness from impulses.
func (p *particles) linearise(diagonal []float64) {
	p.Linearise(p.ctx, p.v)
	copy(diagonal, p.Masses())
	p.Spread(p.ctx, diagonal, p.impulses)
	clear(p.impulses)
}

func (p *particles) product(dg, dv []float64) {
	p.Product(p.ctx, dg, dv)
	p.Gather(p.ctx, p.changes, dv)
}

// deliver adds the impulses to the grid.
func (p *particles) deliver(g []float64) {
	p.Scatter(p.ctx, g, p.impulses)
	clear(p.impulses)
}

// workOnParticles returns that of the contacts in the step.
func (p *penalty) workOnParticles() (work float64) {
	for i := range p.links {
		if k := int(p.links[i].from.point) - len(p.owner); k >= 0 {
			work += p.dt * p.links[i].force.Dot(p.particles.speeds[k])
		}
	}
	return work
}

func (p *particles) finish(v []float64, work float64) error {
	err := run.Stopped(p.ctx, "the scene")
	if err == nil {
		err = p.Check(p.ctx, v, work)
	}
	if err != nil {
		return fmt.Errorf("the MPM: %w", err)
	}
	// The step is whole even if memory then runs out, and the next one's Begin reports that.
	_ = p.Commit(p.ctx)
	p.count()
	return nil
}
