package mac

import (
	"context"
	"math"

	"piclab/sim/geom"
	"piclab/sim/grid"
)

// multistep makes a step second order. With a = Du/Dt, a particle follows
//
//	x' = x + dt (u + dt a/2),  u' = u + dt (9 a' + 6 a + a⁻)/16,
//
// where a⁻ is from a step earlier. That is the trapezoidal rule, modified as by Ascher, Ruuth and Wetton 1995 so
// that the pressure and stiff viscous modes lose two thirds in each step and do not ring. The known part is
// this term, carried along the flow on the grid. The rest of the stage, shortened to 9 dt/16, finds a'.
//
// It is also the innermost constraint, in which role it measures a' after the projection.
type multistep struct {
	*Solver
	passive
	lookAhead bool

	weights [2]float64  // of a and a⁻
	before  *grid.Field // the velocity before the implicit part
	motions []load      // the free bodies' momenta then
	extra   *grid.Field // see [Solver.Shift]
	loop    rowLoop[carrying]
}

// A history is the accelerations a and a⁻ at the particles' places, of which the first known are fit for use.
type history struct {
	fluid  [2]*grid.Field
	bodies [2][]load // the free bodies' rates of momentum
	known  int
}

func (s *Solver) newMultistep(lookAhead bool) *multistep {
	n := len(s.solids.bodies)
	for _, state := range []*State{s.Now, s.next} {
		for i := range state.history.fluid {
			state.history.fluid[i], state.history.bodies[i] = grid.NewField(s.Grid), make([]load, n)
		}
	}
	return &multistep{Solver: s, lookAhead: lookAhead, before: grid.NewField(s.Grid), extra: grid.NewField(s.Grid), motions: make([]load, n)}
}

// stepWeights chooses those of a [multistep], once the walls are set and before the bodies move.
type stepWeights struct{ *multistep }

func (stepWeights) enforce(*grid.Field, fieldKind) {}

// The pressure of a first step, or of a sudden change at the walls, is an impulse, and that of a very short
// step is mostly the transfers' error. So after those a step is implicit Euler.
func (m stepWeights) begin(context.Context, float64) error {
	now, n := m.Now, m.next
	known, ratio := now.history.known, now.dt/n.dt
	if ratio < 0.4 {
		known = 0
	}
	m.weights = [2]float64{}
	switch known {
	case 1:
		m.weights[0] = 0.5
	case 2:
		older := min(1, 1/ratio) / 16
		m.weights = [2]float64{0.5 - older*(1+ratio), older}
	}
	n.implicit, n.history.known = 1-m.weights[0]-m.weights[1], min(2, known+1)
	if now.dt == 0 || !m.Plain() && !n.settled {
		n.history.known = 0
	}
	return nil
}

// lead returns the time for which the last acceleration acts on the velocity that things move with.
func (m *multistep) lead() float64 {
	if m == nil || m.weights[0] == 0 {
		return 0
	}
	return m.next.dt / 2
}

// drift returns the extra velocity of the particles' move, for the last step's velocity u. A Runge-Kutta rule
// finds u·∇u for itself, and needs only ∂u/∂t.
func (m *multistep) drift(u *grid.Field) *grid.Field {
	if !m.lookAhead {
		return m.extra.Set(m.Now.history.fluid[0]).Scale(m.lead())
	}
	m.carry(m.extra, u, u, m.lead())
	m.extra.Add(-1, u).Add(m.lead(), m.Now.history.fluid[0])
	m.fillGhosts(m.extra, correction)
	return m.extra
}

func (m *multistep) Apply(_ context.Context, stage Stage) error {
	u, now, next, dt := stage.Velocity, &m.Now.history, &m.next.history, m.next.dt
	if m.weights[0] != 0 {
		m.carry(next.fluid[1], now.fluid[0], u, dt)
		m.carry(m.before, now.fluid[1], u, dt)
		m.before.Scale(m.weights[1]).Add(m.weights[0], next.fluid[1])
		m.accelerate(push{u, dt, geom.Vec{}, m.before})
	}
	m.before.Set(u)
	copy(next.bodies[1], now.bodies[0])
	for k := range m.motions {
		for i, weight := range m.weights {
			m.kick(k, now.bodies[i][k].scale(weight*dt))
		}
		m.motions[k] = m.momentumOf(k)
	}
	return nil
}

func (s *Solver) momentumOf(k int) load {
	return load{s.solids.states[k].Velocity.Scale(s.solids.bodies[k].Mass), s.solids.states[k].Angular}
}

func (m *multistep) enforce(u *grid.Field, kind fieldKind) {
	if kind == correction {
		return
	}
	next, rate := &m.next.history, 1/(m.next.implicit*m.next.dt)
	m.constrain(next.fluid[0].Set(u).Add(-1, m.before).Scale(rate), correction)
	for k, before := range m.motions {
		after := m.momentumOf(k)
		next.bodies[0][k] = load{after.force.Sub(before.force), after.torque.Sub(before.torque)}.scale(rate)
	}
}

// carrying is dst(x) = src(x - scale u(x)), with x in cells.
type carrying struct {
	dst, src, u *grid.Field
	scale       float64
}

// carry moves a field with the velocity u for a time. It need only be first order.
func (m *multistep) carry(dst, src, u *grid.Field, dt float64) {
	m.loop.run(m.Solver, (*Solver).carryRow, carrying{dst, src, u, dt / m.Grid.Dx()})
}

func (s *Solver) carryRow(r *row, c carrying) {
	var u [3][]float64
	for a := range s.dim {
		u[a] = c.u.Component(a)
	}
	for a := range s.dim {
		dst, src := c.dst.Component(a), c.src.Component(a)
		for i := r.start; i < r.end; i++ {
			var move geom.Vec
			value, total := src[i], 0.0
			for b := range s.dim {
				cells := c.scale * s.across(u[b], r, i, a, b)
				upwind := r.below(i, b)
				if cells < 0 {
					upwind = r.above(i, b)
				}
				move[b], total, value = cells, total+math.Abs(cells), value+math.Abs(cells)*(src[upwind]-src[i])
			}
			if total > 1 { // too far for differences
				value = s.upstream(src, i, move)
			}
			dst[i] = value
		}
	}
}

// across returns the component b of a velocity at the face i of component a, to first order.
func (*Solver) across(u []float64, r *row, i, a, b int) float64 {
	if a == b {
		return u[i]
	}
	return (u[r.below(i, a)] + u[r.above(i, b)]) / 2
}

func (s *Solver) upstream(values []float64, i int, move geom.Vec) float64 {
	x := position(s.cell(i), geom.Vec{}).Sub(move)
	for a, walled := range s.Walled[:s.dim] {
		if walled {
			x[a] = max(0, min(float64(s.n[a]-1), x[a]))
		} else {
			x[a] = wrap(x[a], float64(s.n[a]))
		}
	}
	value, _ := s.Interpolate(values, geom.Vec{}, x)
	return value
}

// Impose sets a velocity, on the faces that the fluid is free to move, to that of a function.
func (s *Solver) Impose(u *grid.Field, velocity func(place geom.Vec) geom.Vec) {
	for a := range s.dim {
		values := u.Component(a)
		for i := range values {
			if s.Plain() || s.kind[a][i] <= outlet && !s.InSolid(position(s.cell(i), s.Grid.Offset(a))) {
				values[i] = velocity(s.FacePlace(a, i))[a]
			}
		}
	}
	s.holdWalls(u, true)
	s.fillGhosts(u, wholeVelocity)
}
