package collocated

import (
	"context"
	"fmt"
	"math"
	"time"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/flow/mac"
	"piclab/sim/internal/stepping/run"
)

// Begin sets the walls for a step of dt from time t.
func (s *Solver) Begin(ctx context.Context, t, dt float64) error {
	if err := run.Stopped(ctx, "it"); err != nil {
		return err
	}
	s.next.dt, s.next.Work = dt, s.Now.Work
	s.next.Work.Steps++
	if err := s.SetWalls(ctx, t+dt/2, t+dt); err != nil {
		return err
	}
	if s.projection.readWalls() {
		s.prepared = false
	}
	if cells := s.crossed(); !(cells <= mostCells) {
		return fmt.Errorf("the flow would cross %.3g cells in one step of %.4g; the run is unstable or the step too long: a step of %.3g would move it one cell", cells, dt, dt/cells)
	}
	return nil
}

// mostCells bounds the CFL number, far above any at which a step means something.
const mostCells = 1000

// crossed is the most cells that the flow is expected to cross along an axis in the step.
func (s *Solver) crossed() float64 { return max(s.Now.Speed, s.WallSpeed()) * s.next.dt / s.Grid.Dx() }

// Advance takes the grid's part of the step. In a hybrid, u and mass are what the particles at x
// have put on the grid, and u gets the velocity that they are to take. force may be nil.
func (s *Solver) Advance(ctx context.Context, x [3][]float64, u, mass, force *grid.Field) error {
	n := s.next
	s.particles, s.mass, s.force = u, mass, force
	since := time.Now()
	lap := func(spent *time.Duration) {
		now := time.Now()
		*spent, since = *spent+now.Sub(since), now
	}

	s.advector.Begin(n.U, s.extend(s.Now, true), n.dt/s.Grid.Dx())
	lap(&n.Work.Advection)
	if err := s.findFluid(x); err != nil {
		return err
	}
	lap(&n.Work.Assembly)
	s.cast()
	n.Work.Newton.Add(s.advector.Advect())
	lap(&n.Work.Advection)
	iterations, err := s.advector.Fit(ctx, n.U, s.setup.Lambda, s.setup.Tolerance)
	if err != nil {
		return mac.SolveFailed(ctx, "coefficient", err)
	}
	n.Work.FitIterations += iterations
	s.sweep.run(s, s.lines, s.n[0], (*Solver).takeLine)
	lap(&n.Work.Fit)
	if err := s.project(ctx); err != nil {
		return err
	}
	s.finish(u)
	lap(&n.Work.Projection)
	if s.liquid != nil && !s.setup.Drift {
		err = s.keepVolume(ctx)
		lap(&n.Work.Assembly)
	}
	return err
}

// Commit makes the step that has been taken the last whole one.
func (s *Solver) Commit() { s.Now, s.next = s.next, s.Now }

// Next returns the state of the step being taken.
func (s *Solver) Next() *State { return s.next }

// Reseed returns the particles to add and remove after the step being taken.
func (s *Solver) Reseed(x [3][]float64, step int) system.Change {
	if s.zones == nil && !s.Reseeds() {
		return system.Change{}
	}
	if s.liquid == nil {
		s.Count(x)
	}
	copy(s.next.due, s.Now.due)
	return s.Plan(step, s.next.dt, s.next.due, s.zones)
}

// extend returns a state's velocity, carried into the air and the solids as far as the step
// can look. With inlets, those give their velocity too, even if they are still dry.
func (s *Solver) extend(state *State, inlets bool) *grid.Field {
	u := componentsOf(s.carrier.Set(state.U))
	if copy(s.known, state.trusted); s.level != nil || s.liquid != nil {
		for j, known := range s.known {
			if !known {
				u.set(j, geom.Vec{})
			}
		}
		for _, p := range s.projection.pairs {
			if inlets && !s.known[p.ghost] && entering(p.velocity, p.axis, p.end) {
				u.set(p.ghost, p.velocity)
				s.known[p.ghost] = true
			}
		}
		s.Extend(s.carrier, s.known, s.dim*int(2+s.crossed())+1)
	}
	if inlets {
		s.projection.feed(u)
	}
	s.extrapolate(u)
	return s.carrier
}

// findFluid readies the projection for the cells that now hold fluid.
func (s *Solver) findFluid(x [3][]float64) error {
	if s.liquid != nil {
		s.liquid.count = s.Count(x)
		if err := s.findLiquid(); err != nil {
			return err
		}
	}
	if !s.prepared || s.liquid != nil {
		s.projection.prepare(s.next.Level)
		s.prepared = true
	}
	return nil
}

func (s *Solver) project(ctx context.Context) (err error) {
	n, p := s.next, s.projection
	if s.force != nil || s.setup.Case.Gravity != (geom.Vec{}) {
		s.sweep.run(s, s.lines, s.n[0], (*Solver).accelerateLine)
	}
	clear(n.potential)
	for i := 0; i < len(n.potential) && s.Now.dt > 0; i++ {
		if i >= s.cells || p.preconditioner.volume[i] > 0 {
			n.potential[i] = s.Now.potential[i] * (n.dt / s.Now.dt)
		}
	}
	if n.Stats, err = p.project(ctx, n.U, n.potential, n.residual, s.setup.Tolerance); err != nil {
		return err
	}
	n.Work.PressureIterations += n.Stats.Iterations
	p.cellMeans(n.pressure, n.potential, s.toCells)
	p.loads(n.loads, n.potential)
	return nil
}

// accelerateLine adds M⁻¹ ĝ (6.25).
func (s *Solver) accelerateLine(_, l int) {
	mass, inverse := s.line(s.projection.mass, l), s.line(s.projection.inverse, l)
	for a := range s.dim {
		u, g := s.line(s.next.U.Component(a), l), s.setup.Case.Gravity[a]
		for i := range u {
			push := g
			if s.force != nil {
				push += s.force.Component(a)[l*s.n[0]+i]
			}
			u[i] += s.next.dt * push * mass[i] * inverse[i]
		}
	}
}

// leastTrusted is the mass below which a coefficient of a cut cell is replaced by its neighbours'
// before it is advected. The projection may make it large, since it counts for little in the fluid.
const leastTrusted = 0.15

// finish measures the next state, and gives u its velocity extended.
func (s *Solver) finish(u *grid.Field) {
	n, p := s.next, s.projection
	for j, inverse := range p.inverse {
		n.trusted[j] = inverse > 0
	}
	for _, j := range p.stored {
		n.trusted[j] = p.mass[j] >= leastTrusted*p.boxMass[j] || s.seesWholeCell(int(j))
	}
	s.advector.Values(n.Values, s.extend(n, false))
	if s.setup.Hybrid {
		u.Set(s.carrier)
	}
	if s.liquid != nil {
		s.sweep.run(s, s.lines, s.n[0], (*Solver).shareLine)
	}
	s.sweep.run(s, s.lines, 2*s.n[0], (*Solver).measureLine)
	total := lineSums{speed: s.WallSpeed()}
	for _, l := range s.sums {
		total = lineSums{total.energy + l.energy, total.lumped + l.lumped, total.volume + l.volume, max(total.speed, l.speed)}
	}
	n.Energy, n.LumpedEnergy, n.Speed = s.cellMass()*total.energy/2, s.cellMass()*total.lumped/2, total.speed
	n.Volume = total.volume * s.cellVolume
}

// seesWholeCell reports whether a B-spline reaches a cell that is all but full of fluid.
func (s *Solver) seesWholeCell(j int) bool {
	c := s.cell(j)
	for _, step := range s.box[3] {
		if s.projection.fill[s.near(c, step, -1)] > 0.99 {
			return true
		}
	}
	return false
}

type lineSums struct{ energy, lumped, volume, speed float64 }

func (s *Solver) measureLine(_, l int) {
	var sums lineSums
	fill, mass := s.line(s.share, l), s.line(s.projection.mass, l)
	for a := range s.dim {
		u := s.line(s.next.U.Component(a), l)
		for i, v := range s.line(s.next.Values.Component(a), l) {
			sums.energy, sums.lumped = sums.energy+fill[i]*v*v, sums.lumped+mass[i]*u[i]*u[i]
			if v = math.Abs(v); v > sums.speed && fill[i] > 0 {
				sums.speed = v
			}
		}
	}
	for _, share := range fill {
		sums.volume += share
	}
	s.sums[l] = sums
}
