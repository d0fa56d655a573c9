package mac

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/grid"
	"piclab/sim/internal/numerics/poisson"
)

// A projection is the constraint ∇·u = 0.
type projection interface {
	// prepare comes once the other constraints have found the fluid.
	prepare(stage Stage) error
	// guess readies a potential for a solve over dt. last is the same stage's in the last step, over its
	// length, or nil.
	guess(potential, last []float64, dt float64)
	// project leaves u with no divergence, and the potential divided by dt.
	project(ctx context.Context, u *grid.Field, potential []float64, dt float64) error
}

// potential returns one of the next state's, set to what the last step suggests.
func (s *Solver) potential(index int, dt float64) []float64 {
	if s.next.rate[index] == nil {
		s.next.rate[index] = make([]float64, s.Grid.Len())
	}
	s.projection.guess(s.next.rate[index], s.Now.rate[index], dt)
	return s.next.rate[index]
}

// fourierProjection solves directly, in a periodic box.
type fourierProjection struct {
	*Solver
	fft *poisson.Periodic
}

func (s *Solver) newFourierProjection() (fourierProjection, error) {
	fft, err := poisson.NewPeriodic(s.Grid)
	return fourierProjection{s, fft}, err
}

func (p fourierProjection) prepare(stage Stage) error {
	if !p.Plain() {
		p.findUnknowns(stage.Velocity)
	}
	return nil
}

func (fourierProjection) guess(_, _ []float64, _ float64) {}

func (p fourierProjection) project(ctx context.Context, u *grid.Field, potential []float64, dt float64) error {
	err := p.fft.Project(ctx, u)
	p.fft.Potential(potential, 1/dt)
	return err
}

// multigridProjection solves by conjugate gradients, with cut cells and a ghost-fluid surface.
type multigridProjection struct {
	*Solver
	multigrid *poisson.Multigrid
}

func (s *Solver) newMultigridProjection() *multigridProjection {
	return &multigridProjection{s, poisson.NewMultigrid(s.dim, s.n)}
}

func (p *multigridProjection) prepare(stage Stage) error {
	changed := p.findUnknowns(stage.Velocity)
	if changed {
		p.assemble()
	}
	return p.checkChambers()
}

func (p *multigridProjection) guess(potential, last []float64, dt float64) {
	if last == nil {
		clear(potential)
		return
	}
	p.scale(potential, dt, last)
}

func (p *multigridProjection) project(ctx context.Context, u *grid.Field, potential []float64, dt float64) error {
	stats, err := p.solve(ctx, u, potential)
	if err != nil {
		return err
	}
	p.next.note(stats)
	p.addGradient(u, -1, potential)
	p.scale(potential, 1/dt, potential)
	return nil
}

// findUnknowns finds the faces that the pressure acts on, and leaves each with a velocity. It reports
// whether they may have changed.
func (s *Solver) findUnknowns(u *grid.Field) (changed bool) {
	changed, s.prepared = !s.prepared, true
	if changed {
		s.each((*Solver).weighFaces)
	}
	s.fillHoles(u)
	return changed
}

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
func (p *multigridProjection) assemble() {
	s := p.Solver
	s.each((*Solver).sumLeaks)
	s.matrix.Mass = 0
	p.multigrid.Prepare(s.matrix)
	s.chambers.SealAll()
	for i := 0; i < len(s.chambers.Of) && s.chambers.AnySealed(); i++ {
		if s.matrix.Leak[i] > 0 || s.next.Level[i] >= 0 { // a chamber with air and no liquid has nothing to solve for
			s.chambers.Vent(i)
		}
	}
}

func (s *Solver) convergence(r *row, velocity *grid.Field) {
	rhs := s.rhs[r.start:r.end]
	clear(rhs)
	if !r.inside {
		return
	}
	for a := range s.dim {
		u, open := velocity.Component(a), s.open[a]
		for i := range rhs {
			low, high := r.start+i, r.above(r.start+i, a)
			rhs[i] += open[low]*u[low] - open[high]*u[high]
		}
	}
}

// solve improves the potential whose differences, subtracted from u, leave no divergence.
func (p *multigridProjection) solve(ctx context.Context, u *grid.Field, potential []float64) (poisson.Stats, error) {
	p.findConvergence(u)
	return p.solveFor(ctx, potential, p.tolerance)
}

// findConvergence sets rhs to the flow into each cell, through its faces and from moving obstacles.
func (s *Solver) findConvergence(u *grid.Field) {
	s.loops.field.run(s, (*Solver).convergence, u)
	for i := 0; s.Moving() && i < len(s.solids.cut); i++ {
		s.rhs[s.solids.cut[i].cell] -= s.sweep(&s.solids.cut[i])
	}
}

// solveFor is solve for the right-hand side that rhs holds.
func (p *multigridProjection) solveFor(ctx context.Context, potential []float64, tolerance float64) (poisson.Stats, error) {
	p.removeMeans(p.rhs)
	stats, err := p.multigrid.Solve(ctx, potential, p.rhs, tolerance)
	if err != nil {
		return stats, SolveFailed(ctx, "pressure", err)
	}
	p.removeMeans(potential)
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
	s.loops.gradient.run(s, (*Solver).gradientRow, gradient{u, k, potential})
}

type gradient struct {
	u         *grid.Field
	k         float64
	potential []float64
}

func (s *Solver) gradientRow(r *row, g gradient) {
	p, k := g.potential, g.k
	for a := range s.dim {
		u := g.u.Component(a)
		for offset, weight := range s.weight[a][r.start:r.end] {
			if i := r.start + offset; weight > 0 {
				u[i] += k * weight * (p[i] - p[r.below(i, a)])
			}
		}
	}
}

// scale sets dst to k times a potential.
func (s *Solver) scale(dst []float64, k float64, potential []float64) {
	s.loops.scaling.run(s, func(_ *Solver, r *row, c scaling) {
		floats.ScaleTo(c.dst[r.start:r.end], c.k, c.src[r.start:r.end])
	}, scaling{dst, k, potential})
}

type scaling struct {
	dst []float64
	k   float64
	src []float64
}
