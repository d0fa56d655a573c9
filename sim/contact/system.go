package contact

import (
	"context"
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/array"
	"piclab/sim/internal/raw"
	"piclab/sim/internal/run"
	"piclab/sim/internal/solve"
)

// A solve has up to maxSpells of Newton's iterations, between which its coupling may give way.
const spell, maxSpells = 8, 8

// A coupling is a force between bodies that is solved for with their own. It may bring unknowns,
// which follow the bodies' in every list.
type coupling interface {
	// unknowns returns their masses, and their values before the step.
	unknowns() (masses, start []float64)
	// residual takes its impulse from g, and sets its own part of g.
	residual(g, z []float64)
	// linearise adds to the system's blocks, and sets the diagonal of its own part.
	linearise(diagonal []float64)
	// product is the derivative of residual.
	product(dg, dz []float64)
	// relent is called when a spell ends unconverged, and may smooth the force.
	relent()
	// frequency returns about the square of its highest.
	frequency() float64
}

// system is the equation of a step, g(u) = M (u - v)/θ - dt f = 0 (Ding 2019, §2.3). Its unknowns u
// are the velocities with which things move: one for a vertex, and a velocity and a spin for a rigid
// body. The solver sees g/√m, so that |g|² is an energy.
type system struct {
	*Sim
	root     solve.Root
	coupling coupling // or nil
	held     []bool   // vertices that keep their velocity in next; it may be nil
	slots    int      // the bodies' unknowns, counted in vectors

	ahead, theta float64
	z, g, other  []float64
	weight       []float64  // 1/√m, or 0 where u is prescribed
	impulse      []geom.Vec // of the bodies' own forces
	blocks       []geom.Mat // the derivative's diagonal, and then its inverse
	diagonal     []float64  // that of the coupling's unknowns
	poses        []pose     // of each body, at the last z
	scale        float64    // of |g|
}

// A pose is where a rigid body or an obstacle ends the step. Other bodies have the world's frame.
type pose struct {
	frame
	inertia geom.Mat // before the step
	slope   geom.Mat // takes a change of the spin to a small turn
	gyro    geom.Mat // and to the change of the angular momentum
}

// vectors returns the bodies' part of a list of unknowns.
func (y *system) vectors(z []float64) []geom.Vec { return raw.As[geom.Vec](z[:3*y.slots]) }

// own returns a deformable body's part of a list.
func own[T any](list []T, b *body) []T { return list[b.slot:][:b.hi-b.lo] }

// integrate fills next with the step that has no contact. Vertices that are held keep the velocity
// that they have in next.
func (s *Sim) integrate(ctx context.Context, held []bool) error {
	s.system.begin(nil, held)
	if err := s.system.solve(ctx); err != nil {
		return err
	}
	s.system.finish()
	return nil
}

// move sets the places of the solids and cloth in next from their velocities there.
func (s *Sim) move() {
	_, theta := s.setup.Integrator.Weights()
	for v, m := range s.mass {
		if m > 0 && !s.pinned[v] {
			s.next.x[v] = s.now.x[v].Add(s.now.v[v].Scale(1 - theta).Add(s.next.v[v].Scale(theta)).Scale(s.dt))
		}
	}
}

// begin sets z to the velocities before the step, or to those of free flight if they fit better.
func (y *system) begin(c coupling, held []bool) {
	y.coupling, y.held = c, held
	y.ahead, y.theta = y.setup.Integrator.Weights()
	y.ahead *= y.dt
	var masses, start []float64
	if c != nil {
		masses, start = c.unknowns()
	}
	for _, list := range []*[]float64{&y.z, &y.g, &y.other, &y.weight} {
		*list = array.Resized(*list, 3*y.slots+len(masses), 0)
	}
	y.impulse, y.blocks, y.poses = array.Resized(y.impulse[:0], y.slots, 0), array.Resized(y.blocks, y.slots, 0), array.Resized(y.poses, len(y.bodies), 0)
	y.diagonal = array.Resized(y.diagonal, len(masses), 0)
	for i, m := range masses {
		y.z[3*y.slots+i], y.weight[3*y.slots+i] = start[i], 1/math.Sqrt(m)
	}
	for i := range y.bodies {
		y.beginBody(i)
	}
	copy(y.other, y.z)
	flight, weight := y.vectors(y.other), y.vectors(y.weight)
	for i := range y.bodies {
		b := &y.bodies[i]
		if b.kind == Rigid {
			flight[b.slot] = flight[b.slot].Add(y.setup.Gravity.Scale(y.theta * y.dt))
		}
		for k := b.slot; b.elastic != nil && k < b.slot+b.hi-b.lo; k++ {
			if w := weight[k][0]; w != 0 {
				flight[k] = flight[k].Add(y.setup.Gravity.Scale(y.theta * y.dt)).Add(y.impulse[k].Scale(w * w)).Scale(1 / (1 + y.theta*y.dt*b.damping.Mass))
			}
		}
	}
	flying, still := y.measure(y.other), y.measure(y.z)
	if !(still <= flying) {
		y.z, y.other = y.other, y.z
		still = y.measure(y.z)
	}
	if 0*still != 0 { // some element would turn inside out, so start with all of them as they are
		for k, w := range y.weight {
			if w != 0 {
				y.z[k] = 0
			}
		}
		still = y.measure(y.z)
	}
	y.scale = 1e-3 * still
}

func (y *system) beginBody(i int) {
	b, z, weight := &y.bodies[i], y.vectors(y.z), y.vectors(y.weight)
	root := func(m float64) geom.Vec { return geom.Vec{1, 1, 1}.Scale(1 / math.Sqrt(m)) }
	switch f := &y.now.frames[i]; b.kind {
	case scripted:
		y.poses[i].frame = y.next.frames[i]
	case Rigid:
		y.poses[i].inertia = b.inertiaIn(f)
		z[b.slot], z[b.slot+1], weight[b.slot], weight[b.slot+1] = f.velocity, f.spin, root(b.mass), root(b.inertia.Trace()/3)
	default:
		y.poses[i].frame = *f
		for v := b.lo; v < b.hi; v++ {
			switch k := b.slot + v - b.lo; {
			case y.pinned[v]:
				z[k], weight[k] = y.next.v[v], geom.Vec{}
			case y.held != nil && y.held[v]:
				z[k], weight[k] = y.now.v[v].Scale(1-y.theta).Add(y.next.v[v].Scale(y.theta)), geom.Vec{}
			default:
				z[k], weight[k] = y.now.v[v], root(y.mass[v])
			}
		}
		if b.elastic.place(y.now.x[b.lo:b.hi]); y.ahead == 0 {
			b.elastic.push(own(y.impulse, b), y.now.v[b.lo:b.hi], y.dt, 0)
		}
	}
}

func (y *system) measure(z []float64) float64 {
	y.Residual(y.g, z)
	sum := 0.0
	for _, g := range y.g {
		sum += g * g
	}
	return math.Sqrt(sum)
}

// goal returns the size of the momenta at stake, and the |g| that a solve must reach.
func (y *system) goal() (scale, residual float64) {
	var mass, motion, reach float64
	for i, w := range y.weight {
		if w != 0 {
			mass, motion = mass+1/(3*w*w), motion+y.z[i]*y.z[i]/(w*w)
		}
	}
	for _, x := range y.now.x {
		reach = max(reach, x.Dot(x))
	}
	frequency := y.highest
	if y.coupling != nil {
		frequency += y.coupling.frequency()
	}
	scale = y.scale + math.Sqrt(motion) + math.Sqrt(mass)*y.dt*y.setup.Gravity.Norm()
	// A force is rounded at its stiffness times the last digit of a position. That is an excuse only
	// while it is small, or one sliver of an element would let any residual pass.
	rounding := 1e-15 * (scale + math.Sqrt(mass)*y.dt*frequency*(math.Sqrt(reach)+y.size))
	rounding = min(rounding, 1e-3*scale+1e-10*math.Sqrt(mass)*y.size/y.setup.Dt)
	return scale, max(y.setup.Tolerance*scale, rounding)
}

// solve improves z until the step's equation holds.
func (y *system) solve(ctx context.Context) error {
	var work solve.Progress
	scale, residual := y.goal()
	err := solve.ErrNotConverged
	for n := 0; n < maxSpells && errors.Is(err, solve.ErrNotConverged); n++ {
		if n > 0 && y.coupling != nil {
			y.coupling.relent()
		}
		err = y.root.Solve(ctx, y, y.z, solve.Goal{Residual: residual, Iterations: spell}, &work)
	}
	y.work.Newton, y.work.Linear, y.work.Residual = y.work.Newton+work.Iterations, y.work.Linear+work.Inner, work.Residual/max(scale, 1e-300)
	switch {
	case err == nil || ctx.Err() != nil:
		return run.Stopped(ctx, "the scene")
	case errors.Is(err, solve.ErrNotFinite):
		return tooLong{y.explainNotFinite()}
	}
	y.Residual(y.g, y.z)
	return tooLong{fmt.Errorf("Newton's method failed in a step of %.3g: after %d iterations the relative residual is %.3g, the Tolerance is %.3g, and %s is furthest from balance; shorten Dt, or soften the contact", //nolint:staticcheck // a name
		y.dt, work.Iterations, y.work.Residual, y.setup.Tolerance, y.worst())}
}

// worst names the unknown with the largest residual.
func (y *system) worst() string {
	at := 0
	for i, g := range y.g {
		if math.Abs(g) > math.Abs(y.g[at]) || math.IsNaN(g) {
			at = i
		}
	}
	for i := range y.bodies {
		switch b, k := &y.bodies[i], at/3-y.bodies[i].slot; {
		case b.kind == Rigid && k < 2:
			return b.name
		case b.elastic != nil && k < b.hi-b.lo:
			return y.nameVertex(b.lo + k)
		}
	}
	return "the MPM's grid"
}

// explainNotFinite looks for the element at fault, where z takes it.
func (y *system) explainNotFinite() error {
	y.Residual(y.g, y.z)
	where := y.worst()
	for i := range y.bodies {
		if b := &y.bodies[i]; b.elastic != nil {
			x := own(y.vectors(y.other), b)
			for k, u := range own(y.vectors(y.z), b) {
				x[k] = y.now.x[b.lo+k].Add(u.Scale(y.ahead))
			}
			if b.elastic.place(x); b.elastic.faulty() != "" {
				where = b.elastic.faulty() + " of " + b.name
				break
			}
		}
	}
	return fmt.Errorf("the force on %s is not finite in a step of %.3g, as when an element is crushed or turned inside out; shorten Dt, or use material.Corotated, which bears that", where, y.dt)
}

// finish fills next from z, at which the residual was last taken.
func (y *system) finish() {
	z := y.vectors(y.z)
	after := func(before, u geom.Vec) geom.Vec { return u.Sub(before.Scale(1 - y.theta)).Scale(1 / y.theta) }
	for i := range y.bodies {
		b := &y.bodies[i]
		if f := &y.next.frames[i]; b.kind == Rigid {
			f.velocity, f.angular = after(y.now.frames[i].velocity, z[b.slot]), y.poses[i].angular
			y.carry(i, z[b.slot], z[b.slot+1])
		}
		for v := b.lo; b.elastic != nil && v < b.hi; v++ {
			if u := z[b.slot+v-b.lo]; !y.pinned[v] {
				y.next.x[v], y.next.v[v] = y.now.x[v].Add(u.Scale(y.dt)), after(y.now.v[v], u)
			}
		}
	}
}

// Residual implements [solve.Equation].
func (y *system) Residual(flat, unknowns []float64) {
	g, z, fall := y.vectors(flat), y.vectors(unknowns), y.setup.Gravity.Scale(y.dt)
	for i := range y.bodies {
		b := &y.bodies[i]
		if b.kind == Rigid {
			from, to, spin := &y.now.frames[i], &y.poses[i], z[b.slot+1]
			turn, slope := exponential(spin.Scale(y.dt))
			to.centre, to.turn, to.slope = from.centre.Add(z[b.slot].Scale(y.dt)), turn.Mul(from.turn), slope.Scale(y.dt)
			// In the body's own axes, I ω is the same blend of the momenta before and after as u is.
			to.angular = turn.Apply(to.inertia.Apply(spin).Sub(from.angular.Scale(1 - y.theta))).Scale(1 / y.theta)
			to.gyro = turn.Mul(to.inertia).Scale(1 / y.theta).Sub(geom.Skew(to.angular).Mul(to.slope))
			g[b.slot], g[b.slot+1] = z[b.slot].Sub(from.velocity).Scale(1/y.theta).Sub(fall).Scale(b.mass), to.angular.Sub(from.angular)
		}
		if b.elastic == nil {
			continue
		}
		g, u, impulse, drag := own(g, b), own(z, b), own(y.impulse, b), y.dt*b.damping.Mass
		if y.ahead > 0 {
			clear(impulse)
			b.elastic.push(impulse, u, y.dt, y.ahead)
		}
		for k, m := range y.mass[b.lo:b.hi] {
			for a, v := range &y.now.v[b.lo+k] {
				g[k][a] = m*((u[k][a]-v)/y.theta+drag*u[k][a]-fall[a]) - impulse[k][a]
			}
		}
	}
	if y.coupling != nil {
		y.coupling.residual(flat, unknowns)
	}
	y.weigh(flat)
}

func (y *system) weigh(g []float64) {
	for i, w := range y.weight {
		g[i] *= w
	}
}

// inertiaOf returns the derivative of a deformable vertex's residual by its u, for a unit of mass.
func (y *system) inertiaOf(b *body) float64 { return 1/y.theta + y.dt*b.damping.Mass }

// Linearise implements [solve.Equation].
func (y *system) Linearise() {
	scalar := func(m float64) geom.Mat { return geom.Mat{{m}, {0, m}, {0, 0, m}} }
	for i := range y.bodies {
		if b := &y.bodies[i]; b.kind == Rigid {
			y.blocks[b.slot], y.blocks[b.slot+1] = scalar(b.mass/y.theta), y.poses[i].gyro
		} else if b.elastic != nil {
			for k, m := range y.mass[b.lo:b.hi] {
				y.blocks[b.slot+k] = scalar(m * y.inertiaOf(b))
			}
			if y.ahead > 0 {
				b.elastic.linearise(own(y.blocks, b), y.dt, y.ahead)
			}
		}
	}
	if y.coupling != nil {
		y.coupling.linearise(y.diagonal)
	}
	for k := range y.blocks {
		// A block that is far from positive, as where cloth buckles, would mislead.
		switch w, m := y.weight[3*k], &y.blocks[k]; {
		case w == 0:
			*m = geom.Mat{}
		case m.Trace() > 0 && m.Det()*(w*w)*(w*w)*(w*w) > 1e-3:
			*m = m.Inverse().Scale(1 / w)
		default:
			*m = scalar(1 / (1/w + w*math.Abs(m.Trace())/3))
		}
	}
}

// Apply implements [solve.Equation].
func (y *system) Apply(flat, change []float64) {
	dg, dz := y.vectors(flat), y.vectors(change)
	for i := range y.bodies {
		if b := &y.bodies[i]; b.kind == Rigid {
			dg[b.slot], dg[b.slot+1] = dz[b.slot].Scale(b.mass/y.theta), y.poses[i].gyro.Apply(dz[b.slot+1])
		} else if b.elastic != nil {
			dg, du, inertia := own(dg, b), own(dz, b), y.inertiaOf(b)
			for k, m := range y.mass[b.lo:b.hi] {
				dg[k][0], dg[k][1], dg[k][2] = m*inertia*du[k][0], m*inertia*du[k][1], m*inertia*du[k][2]
			}
			if y.ahead > 0 {
				b.elastic.respond(dg, du)
			}
		}
	}
	if y.coupling != nil {
		y.coupling.product(flat, change)
	}
	y.weigh(flat)
}

// Precondition implements [solve.Equation].
func (y *system) Precondition(dst, r []float64) {
	dz := y.vectors(dst)
	for k := range y.blocks {
		multiply(&dz[k], &y.blocks[k], r[3*k], r[3*k+1], r[3*k+2])
	}
	for i, d := range y.diagonal {
		k := 3*y.slots + i
		dst[k] = r[k] / (d * y.weight[k])
	}
}
