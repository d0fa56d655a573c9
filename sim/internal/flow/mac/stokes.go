package mac

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/numerics/poisson"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/numerics/solve"
)

// stokes is the term of the full viscous [stress], by implicit Euler. At a free surface the stress and the
// pressure balance each other, so they are found together (Larionov, Batty and Bridson 2017):
//
//	(M + K) u + G φ = M u*,  Gᵀ u = 0.
//
// u has the faces' velocities and the free bodies' motions, M their masses, K the stress, and G the cut cells'
// gradient. GMRES solves for the change from a guess; blocks.go has its preconditioner.
type stokes struct {
	*stress
	pressure *multigridProjection
	blocks   blocks
	gmres    solve.GMRES

	// A vector has, for each row, a span of each velocity component and of the potential; then six numbers
	// for each obstacle.
	spans             []span
	fluidLen          int
	x, start, r, step []float64
	balance           float64 // scales Gᵀ to the size of M + K

	potential []float64
	motions   []rigid.State // of the vector in hand
	friction  []load        // on each obstacle, over the cells' mass
	impulses  []load
	loop      rowLoop[stokesPhase]
}

// A span is the part of a row, from lo up to hi, that has unknowns or samples, and where a vector keeps it.
type span struct{ lo, hi, offset int }

// of returns the span's part of a vector, for a velocity component or, after those, the potential.
func (s *span) of(vector []float64, part int) []float64 {
	return vector[s.offset+part*(s.hi-s.lo):][:s.hi-s.lo]
}

// operands are the arguments of a phase of the solve.
type operands struct {
	dst, src []float64
	field    *grid.Field
	axis     int
	rate     float64
}

type stokesPhase struct {
	*stokes
	do func(t *stokes, r *row, s *span, o *operands)
	operands
}

// stokesBytes estimates the memory for each cell, with half of the most vectors that GMRES keeps.
func stokesBytes(dim int) float64 { return float64(dim)*poisson.Bytes(dim, 1) + float64(8*32*(dim+1)) }

// stokesIterations is where a solve gives up. A thin thread of thick liquid needs some hundreds.
const stokesIterations = 2000

func (s *Solver) newStokes(pressure *multigridProjection) *stokes {
	n := len(s.solids.bodies)
	return &stokes{
		stress: s.newStress(), pressure: pressure, blocks: s.newBlocks(),
		spans: make([]span, len(s.lines)), potential: make([]float64, s.Grid.Len()),
		motions: make([]rigid.State, n), friction: make([]load, n), impulses: make([]load, n),
	}
}

func (t *stokes) each(do func(t *stokes, r *row, s *span, o *operands), o operands) {
	t.loop.run(t.Solver, runStokesPhase, stokesPhase{t, do, o})
}

func runStokesPhase(_ *Solver, r *row, p stokesPhase) {
	p.do(p.stokes, r, &p.spans[r.index], &p.loop.args.operands)
}

// Apply leaves the velocity with the pressure's gradient still in it, and the potential that takes it out.
func (t *stokes) Apply(ctx context.Context, stage Stage) error {
	u := stage.Velocity
	t.assemble(stage.Dt)
	t.pack(t.start, u, stage.potential)
	if t.balance < 2 { // the pressure is most of the work, and its own solver is the faster
		if err := t.projection.project(ctx, u, stage.potential, 1); err != nil {
			return err
		}
	}
	t.pack(t.x, u, stage.potential)
	t.evaluate(t.r, t.x, u)
	size := t.subtractMomentum(t.r, t.start)
	t.removeMeansOf(t.r)

	// The guess can be so near that the Tolerance alone would let the viscosity go unseen.
	tolerance := max(t.tolerance, min(1e-3, t.tolerance*size/floats.Norm(t.r, 2)))
	if math.IsNaN(tolerance) {
		tolerance = t.tolerance
	}
	t.w.Zero()
	stats, err := t.gmres.Solve(ctx, (*stokesSystem)(t), t.step, t.r, solve.Limits{Tolerance: tolerance, Iterations: stokesIterations})
	if err != nil {
		return SolveFailed(ctx, "viscosity", err)
	}
	t.next.note(stats)
	floats.Sub(t.x, t.step)
	t.evaluate(t.r, t.x, u)
	t.finish(stage)
	return nil
}

func (t *stokes) assemble(dt float64) {
	rate := dt / (t.Grid.Dx() * t.Grid.Dx())
	t.each(func(t *stokes, r *row, _ *span, _ *operands) { t.findRoles(r) }, operands{})
	t.mirrorRoles()
	t.each((*stokes).weighRow, operands{rate: rate})
	t.findTies(rate)
	t.fluidLen, t.balance = 0, 1
	for i := range t.spans {
		s := &t.spans[i]
		s.offset = t.fluidLen
		t.fluidLen += (t.dim + 1) * (s.hi - s.lo)
		t.balance = max(t.balance, 1+t.lines[i].result)
	}
	n := t.fluidLen + 6*len(t.motions)
	for _, vector := range [...]*[]float64{&t.x, &t.start, &t.r, &t.step} {
		if cap(*vector) < n {
			*vector = make([]float64, n, n+n/4)
		}
		*vector = (*vector)[:n]
	}
	clear(t.potential)
	t.prepareBlocks()
}

// weighRow sets a row's coefficients and its span, and its result to the greatest ν dt/dx² in it.
func (t *stokes) weighRow(r *row, s *span, o *operands) {
	t.weighSamples(r, o.rate)
	s.lo, s.hi, r.result = r.start, r.start, 0
	for i := r.start; i < r.end; i++ {
		used := t.next.Level[i] < 0
		for a := range t.dim {
			used = used || t.weight[a][i] > 0 || t.shear[a] != nil && t.shear[a][i] > 0
		}
		if !used {
			continue
		}
		if s.hi == r.start {
			s.lo = i
		}
		s.hi, r.result = i+1, max(r.result, o.rate*t.viscosityAt(i))
	}
}

// at returns where a vector keeps a part at an index that is in a span.
func (t *stokes) at(part, i int) int {
	s := &t.spans[i/t.n[0]]
	return s.offset + part*(s.hi-s.lo) + i - s.lo
}

// A body's numbers in a vector are a velocity and a spin, or a momentum and its moment. Its radius of
// gyration brings each pair to one scale.
func (t *stokes) bodyPart(vector []float64, k int) (linear, angular *geom.Vec, radius float64) {
	b, part := &t.solids.bodies[k], vector[t.fluidLen+6*k:]
	return (*geom.Vec)(part), (*geom.Vec)(part[3:]), math.Sqrt(b.Inertia.Trace() / (3 * b.Mass))
}

func (t *stokes) pack(dst []float64, u *grid.Field, potential []float64) {
	t.each(func(t *stokes, _ *row, s *span, o *operands) {
		for a := range t.dim {
			to, from, weight := s.of(o.dst, a), o.field.Component(a)[s.lo:s.hi], t.weight[a][s.lo:s.hi]
			for p := range to {
				to[p] = from[p] * min(1, weight[p])
			}
		}
		to := s.of(o.dst, t.dim)
		for p, level := range t.next.Level[s.lo:s.hi] {
			to[p] = 0
			if level < 0 {
				to[p] = o.src[s.lo+p]
			}
		}
	}, operands{dst: dst, src: potential, field: u})
	clear(dst[t.fluidLen:])
	for k, state := range t.solids.states {
		if t.solids.bodies[k].free() {
			velocity, spin, radius := t.bodyPart(dst, k)
			*velocity, *spin = state.Velocity, state.Spin.Scale(radius)
		}
	}
}

// unpackRow puts a vector's velocities in a field, and its potential in the solver's.
func (t *stokes) unpackRow(_ *row, s *span, o *operands) {
	for a := range t.dim {
		to, weight := o.field.Component(a)[s.lo:s.hi], t.weight[a][s.lo:s.hi]
		for p, v := range s.of(o.src, a) {
			if weight[p] > 0 {
				to[p] = v
			}
		}
	}
	copy(t.potential[s.lo:s.hi], s.of(o.src, t.dim))
}

// evaluate sets dst to the left sides of the equations at x. The walls and the obstacles that are not free
// move as they do in the velocity u, or if that is nil, are at rest; w must then be zero on the walls.
func (t *stokes) evaluate(dst, x []float64, u *grid.Field) {
	kind := correction
	clear(t.motions)
	if u != nil {
		kind = wholeVelocity
		t.w.Set(u)
		copy(t.motions, t.solids.states)
	}
	for k := range t.motions {
		if t.solids.bodies[k].free() {
			velocity, spin, radius := t.bodyPart(x, k)
			t.motions[k].Velocity, t.motions[k].Spin = *velocity, spin.Scale(1/radius)
		}
	}
	t.each((*stokes).unpackRow, operands{src: x, field: t.w})
	t.each((*stokes).continuityRow, operands{dst: dst})
	t.hold(t.motions, kind)
	t.each(func(t *stokes, r *row, s *span, _ *operands) { t.strain(r, s.lo, s.hi) }, operands{})
	t.each((*stokes).momentumRow, operands{dst: dst, src: x})
	t.evaluateBodies(dst, x)
}

func (t *stokes) continuityRow(r *row, s *span, o *operands) {
	dst, level := s.of(o.dst, t.dim), t.next.Level
	clear(dst)
	for a := range t.dim {
		w, open := t.w.Component(a), t.open[a]
		for i := s.lo; i < s.hi; i++ {
			if j := r.above(i, a); level[i] < 0 {
				dst[i-s.lo] += t.balance * (open[i]*w[i] - open[j]*w[j])
			}
		}
	}
}

func (t *stokes) momentumRow(r *row, s *span, o *operands) {
	for a := range t.dim {
		dst, x, open, mass := s.of(o.dst, a), s.of(o.src, a), t.open[a], t.blocks.mass[a]
		for p := range dst {
			i := s.lo + p
			dst[p] = mass[i]*x[p] + open[i]*(t.potential[i]-t.potential[r.below(i, a)])
		}
		t.subtractForce(dst, a, r, s.lo)
		for p, role := range t.role[a][s.lo:s.hi] {
			switch i := s.lo + p; {
			case role == unknown:
			case t.weight[a][i] > 0: // it is within an obstacle, which takes the samples' force
				dst[p] = mass[i]*x[p] + open[i]*(t.potential[i]-t.potential[r.below(i, a)])
			default:
				dst[p] = 0
			}
		}
	}
}

// evaluateBodies adds the obstacles' parts to the fluid's equations, and sets their own.
func (t *stokes) evaluateBodies(dst, x []float64) {
	clear(t.friction)
	for i := range t.grips {
		g := &t.grips[i]
		t.friction[g.owner].add(g.arm, g.axis, t.gripForce(g))
	}
	for i := range t.ties {
		tie := &t.ties[i]
		p := t.at(tie.axis, tie.face)
		force := tie.stiffness * (x[p] - t.motions[tie.owner].VelocityAt(tie.arm)[tie.axis])
		dst[p] += force
		t.friction[tie.owner].add(tie.arm, tie.axis, force)
	}
	for i := 0; t.Moving() && i < len(t.solids.cut); i++ {
		if cut := &t.solids.cut[i]; t.next.Level[cut.cell] < 0 {
			dst[t.at(t.dim, cut.cell)] -= t.balance * cut.area.Dot(t.motions[cut.owner].VelocityAt(cut.arm))
		}
	}
	clear(dst[t.fluidLen:])
	t.pressureImpulses(t.impulses, t.potential)
	for k := range t.motions {
		if !t.solids.bodies[k].free() {
			continue
		}
		linear, angular, radius := t.bodyPart(dst, k)
		own, pushed := t.momentum(x, k), t.impulses[k].scale(1/t.cellMass)
		*linear = own.force.Sub(pushed.force).Sub(t.friction[k].force)
		*angular = own.torque.Sub(pushed.torque).Sub(t.friction[k].torque).Scale(1 / radius)
	}
}

// momentum returns a free body's in a vector, over the cells' mass.
func (t *stokes) momentum(x []float64, k int) load {
	b := &t.solids.bodies[k]
	velocity, spin, radius := t.bodyPart(x, k)
	return load{velocity.Scale(b.Mass), b.InertiaAt(&t.solids.states[k]).Apply(spin.Scale(1 / radius))}.scale(1 / t.cellMass)
}

// subtractMomentum subtracts M x from dst, and returns its size.
func (t *stokes) subtractMomentum(dst, x []float64) float64 {
	t.each(func(t *stokes, r *row, s *span, o *operands) {
		r.result = 0
		for a := range t.dim {
			dst, mass := s.of(o.dst, a), t.blocks.mass[a][s.lo:s.hi]
			for p, v := range s.of(o.src, a) {
				dst[p] -= mass[p] * v
				r.result += mass[p] * v * mass[p] * v
			}
		}
	}, operands{dst: dst, src: x})
	for k := range t.motions {
		if t.solids.bodies[k].free() {
			linear, angular, radius := t.bodyPart(dst, k)
			own := t.momentum(x, k)
			*linear, *angular = linear.Sub(own.force), angular.Sub(own.torque.Scale(1/radius))
		}
	}
	sum := 0.0
	for i := range t.lines {
		sum += t.lines[i].result
	}
	return math.Sqrt(sum)
}

// removeMeansOf makes a vector's last part sum to zero in each sealed chamber.
func (t *stokes) removeMeansOf(vector []float64) {
	if !t.chambers.AnySealed() {
		return
	}
	t.each(func(t *stokes, r *row, s *span, o *operands) {
		clear(t.rhs[r.start:r.end])
		copy(t.rhs[s.lo:s.hi], s.of(o.src, t.dim))
	}, operands{src: vector})
	t.removeMeans(t.rhs)
	t.each(func(t *stokes, _ *row, s *span, o *operands) { copy(s.of(o.dst, t.dim), t.rhs[s.lo:s.hi]) }, operands{dst: vector})
}

// finish hands on the solution, which has just been evaluated.
func (t *stokes) finish(stage Stage) {
	t.each((*stokes).unpackRow, operands{src: t.x, field: stage.Velocity})
	copy(stage.potential, t.potential)
	t.addGradient(stage.Velocity, 1, stage.potential)
	for k, friction := range t.friction {
		t.next.take(k, friction.scale(t.cellMass*stage.span/stage.Dt))
		if b, state := &t.solids.bodies[k], &t.solids.states[k]; b.free() {
			solved := t.momentum(t.x, k).scale(t.cellMass)
			state.Velocity, state.Angular = solved.force.Scale(1/b.Mass), solved.torque
			t.kick(k, t.impulses[k].scale(-1))
		}
	}
}

// stokesSystem is the equations for a change, as a [solve.Operator].
type stokesSystem stokes

func (y *stokesSystem) Apply(dst, x []float64) {
	t := (*stokes)(y)
	t.evaluate(dst, x, nil)
	if t.Moving() { // a cell that two bodies share can upset a chamber's balance
		t.removeMeansOf(dst)
	}
}

func (y *stokesSystem) Precondition(dst, r []float64) { (*stokes)(y).precondition(dst, r) }
