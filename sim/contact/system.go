package contact

import (
	"context"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/base/raw"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/numerics/solve"
)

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
	rigid.State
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
		y.poses[i].State = y.next.frames[i]
	case Rigid:
		y.poses[i].inertia = b.InertiaAt(f)
		z[b.slot], z[b.slot+1], weight[b.slot], weight[b.slot+1] = f.Velocity, f.Spin, root(b.Mass), root(b.Inertia.Trace()/3)
	default:
		y.poses[i].State = *f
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

// finish fills next from z, at which the residual was last taken.
func (y *system) finish() {
	z := y.vectors(y.z)
	after := func(before, u geom.Vec) geom.Vec { return u.Sub(before.Scale(1 - y.theta)).Scale(1 / y.theta) }
	for i := range y.bodies {
		b := &y.bodies[i]
		if f := &y.next.frames[i]; b.kind == Rigid {
			f.Velocity, f.Angular = after(y.now.frames[i].Velocity, z[b.slot]), y.poses[i].Angular
			y.carry(i, z[b.slot], z[b.slot+1])
		}
		for v := b.lo; b.elastic != nil && v < b.hi; v++ {
			if u := z[b.slot+v-b.lo]; !y.pinned[v] {
				y.next.x[v], y.next.v[v] = y.now.x[v].Add(u.Scale(y.dt)), after(y.now.v[v], u)
			}
		}
	}
}
