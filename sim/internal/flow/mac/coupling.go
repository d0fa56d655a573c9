package mac

import (
	"context"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/numerics/poisson"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/numerics/solve"
)

// coupledProjection projects the fluid and the free bodies together (Batty, Bertails and Bridson 2007):
//
//	(L + J M⁻¹ Jᵀ) φ = the convergence of u and of the bodies' surfaces,
//
// where L is the fluid's own matrix, J takes a body's motion to the volume that it sweeps through each cell,
// and M is its mass and inertia. The added mass is implicit, so a body may be as light as it likes.
type coupledProjection struct {
	*multigridProjection
	cg       solve.CG
	impulses []load
	inverses []geom.Mat // of the inertias
	motions  []rigid.State
}

func (s *Solver) newCoupledProjection(fluid *multigridProjection) *coupledProjection {
	n := len(s.solids.bodies)
	p := &coupledProjection{
		multigridProjection: fluid, impulses: make([]load, n), inverses: make([]geom.Mat, n), motions: make([]rigid.State, n),
	}
	p.cg.Apply, p.cg.Precondition = p.apply, p.precondition
	return p
}

func (p *coupledProjection) project(ctx context.Context, u *grid.Field, potential []float64, dt float64) error {
	for k := range p.solids.bodies {
		if b := &p.solids.bodies[k]; b.free() {
			p.inverses[k] = b.InertiaAt(&p.solids.states[k]).Inverse()
		}
	}
	p.findConvergence(u)
	p.keepWet(p.rhs)
	p.keepWet(potential)
	p.removeMeans(p.rhs)
	limits := solve.Limits{Tolerance: p.tolerance, Iterations: poisson.MaxIterations + 12*len(p.impulses), Semidefinite: true}
	stats, err := p.cg.Solve(ctx, potential, p.rhs, limits)
	if err != nil {
		return SolveFailed(ctx, "pressure", err)
	}
	p.next.note(stats)
	p.removeMeans(potential)
	p.addGradient(u, -1, potential)
	p.pressureImpulses(p.impulses, potential)
	for k, impulse := range p.impulses {
		p.kick(k, impulse)
	}
	p.scale(potential, 1/dt, potential)
	return nil
}

// keepWet clears the values of cells that hold no fluid.
func (s *Solver) keepWet(values []float64) {
	for i, level := range s.next.Level {
		if level >= 0 {
			values[i] = 0
		}
	}
}

// pressureImpulses sets each obstacle's from a potential.
func (s *Solver) pressureImpulses(impulses []load, potential []float64) {
	clear(impulses)
	for i := range s.solids.cut {
		cut := &s.solids.cut[i]
		impulses[cut.owner].addAt(cut.arm, cut.area.Scale(s.cellMass*potential[cut.cell]))
	}
}

func (p *coupledProjection) apply(dst, potential []float64) {
	p.multigrid.Apply(dst, potential)
	p.pressureImpulses(p.impulses, potential)
	for k, impulse := range p.impulses {
		if b := &p.solids.bodies[k]; b.free() {
			p.motions[k] = rigid.State{Velocity: impulse.force.Scale(1 / b.Mass), Spin: p.inverses[k].Apply(impulse.torque)}
		}
	}
	for i := range p.solids.cut {
		if cut := &p.solids.cut[i]; p.next.Level[cut.cell] < 0 {
			dst[cut.cell] += cut.area.Dot(p.motions[cut.owner].VelocityAt(cut.arm))
		}
	}
	p.removeMeans(dst)
}

func (p *coupledProjection) precondition(dst, residual []float64) {
	p.multigrid.Cycle(dst, residual)
	p.removeMeans(dst)
}
