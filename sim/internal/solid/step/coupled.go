package step

import (
	"context"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/engine/core"
)

// Coupled lets another solver take the place of the integrator, with the grid's velocities among its own
// unknowns. It drives the stages of [State.Step] by Begin, its solve, Check and Commit. Only Commit changes
// the simulation, so a step is abandoned by beginning another.
//
// The unknowns are the velocities ṽ at the end of the step, of the nodes that have mass, one component
// after another. Their number changes from step to step. Lists of particles are in the order of their
// identities.
//
// Contacts between the simulation's own bodies have one round in each step. Which of them press, slide and stick is
// decided from the stress at its start, and the residual and its product are projected on what those allow.
type Coupled struct {
	s *State

	active                 []int32 // the nodes that have mass
	masses, start, kicked  []float64
	in, out                Nodal
	holds                  bool  // the step has such contacts
	target, friction, held Nodal // a velocity that obeys them, their friction, and scratch space

	values          core.Vector // on the particles
	idle            []bool      // for each tile: it has nothing to scatter
	gather, scatter *core.Pass
}

// Couple returns the simulation's stages, or says what in it another solver cannot step.
func (s *State) Couple() (*Coupled, error) {
	switch {
	case !s.Plain:
		return nil, fmt.Errorf("an MPM in a scene of bodies cannot use %v; use APIC, RPIC or PIC", s.Scheme)
	case s.Stencil.Kinked:
		return nil, fmt.Errorf("an MPM in a scene of bodies cannot use the %v kernel; use a quadratic or cubic one", s.Kernel)
	}
	c := &Coupled{s: s}
	c.gather, c.scatter = s.NewCarriers(Of(&c.in.Vector), Of(&c.values), Of(&c.values), func(*Kind) bool { return true })
	c.scatter.Skip = func(tile int) bool { return c.idle[tile] }
	return c, nil
}

// Begin takes a step of dt, which ends at the given time, as far as the solve.
func (c *Coupled) Begin(ctx context.Context, dt, end float64) error {
	s := c.s
	s.dropGhosts() // of a step that was abandoned
	if err := s.prepare(ctx, dt, end); err != nil {
		return err
	}
	if err := s.toGrid(ctx); err != nil {
		return err
	}
	mass := s.GridMass()
	c.active = c.active[:0]
	for node, m := range mass {
		if m != 0 {
			c.active = append(c.active, int32(node))
		}
	}
	c.masses = c.pack(c.masses, core.Vector{mass, mass, mass})
	c.start = c.pack(c.start, s.copyOf(&s.nodes.start, s.Velocity()))
	s.kick()
	c.kicked = c.pack(c.kicked, s.Velocity())
	s.Resize(&c.values, s.Len())
	s.Fit(&c.in)
	c.holds = s.holder != nil && s.holder.Touches()
	if c.holds {
		s.push(ctx, s.copyOf(&c.out, s.Velocity()), s.nodes.start.Vector)
		s.holder.BeginRound(s.copyOf(&c.target, s.Velocity()), c.out.Vector, s.Fit(&c.friction), true)
	}
	return nil
}

// hold replaces the momenta g, where the contacts prescribe the velocity, by M (v - share target). share is 1 for a
// residual, which then has the friction too, and 0 for a change.
func (c *Coupled) hold(g, v []float64, share float64) {
	if !c.holds {
		return
	}
	n, held := len(c.active), c.s.Fit(&c.held)
	miss := func(a, i int) float64 { return v[a*n+i] - share*c.target.Vector[a][c.active[i]] }
	for a := range c.s.Dim {
		for i, node := range c.active {
			held[a][node] = g[a*n+i]/c.masses[i] - share*c.friction.Vector[a][node] - miss(a, i)
		}
	}
	c.s.holder.DropFixed(held)
	for a := range c.s.Dim {
		for i, node := range c.active {
			g[a*n+i] = c.masses[i] * (held[a][node] + miss(a, i))
		}
	}
}

// Check takes the solution, and says why the particles cannot move with it, if they cannot. To audit the
// step it needs the work of the other solver's forces.
func (c *Coupled) Check(ctx context.Context, v []float64, work float64) error {
	c.unpack(c.s.Velocity(), v, 1)
	c.s.Ledger().Supply(max(0, work))
	if err := c.s.audit(ctx); err != nil {
		return err
	}
	return c.s.Transfer.ToParticles(ctx)
}

// Commit ends the step that Check has passed. It fails only if memory runs out once the step is whole.
func (c *Coupled) Commit(ctx context.Context) error { return c.s.commit(ctx) }

// Exchange saves or loads the simulation, between steps.
func (c *Coupled) Exchange(f checkpoint.File) { c.s.Checkpoint(f) }

// Masses returns the mass of each unknown, which is positive.
func (c *Coupled) Masses() []float64 { return c.masses }

// Start returns the unknowns v before the step. In an explicit one they include the fused impulses.
func (c *Coupled) Start() []float64 { return c.start }

// Residual sets g to M (ṽ - v) - dt Σ f. In an explicit step the forces do not depend on ṽ. Where the
// material has no stress, g is not finite.
func (c *Coupled) Residual(ctx context.Context, g, v []float64) {
	s, u := c.s, c.s.nodes.start.Vector
	if s.Integrator.Implicit() {
		u = c.unpack(c.in.Vector, v, s.Theta)
	}
	s.push(ctx, s.Fit(&c.out), u)
	for i, m := range c.masses {
		g[i] = m * (v[i] - c.kicked[i])
	}
	c.addMomentum(g, -1)
	c.hold(g, v, 1)
}

// Linearise readies Product for changes of ṽ.
func (c *Coupled) Linearise(ctx context.Context, v []float64) {
	if c.s.Integrator.Implicit() {
		c.s.linearise(ctx, c.unpack(c.in.Vector, v, c.s.Theta))
	}
}

// Product sets dg to the change of the residual for a change dv.
func (c *Coupled) Product(ctx context.Context, dg, dv []float64) {
	for i, m := range c.masses {
		dg[i] = m * dv[i]
	}
	if c.s.Integrator.Implicit() {
		c.s.respond(ctx, c.s.Fit(&c.out), c.unpack(c.in.Vector, dv, 1))
		c.addMomentum(dg, c.s.Theta)
		c.hold(dg, dv, 0)
	}
}

// Positions sets x to the particles' places before the step.
func (c *Coupled) Positions(x []geom.Vec) {
	for p, id := range c.s.Core.ID() {
		x[id] = c.s.System.Position(p)
	}
}

// Gather sets each particle's value to Σ w u. So the step takes it to x + dt Gather(u).
func (c *Coupled) Gather(ctx context.Context, values []geom.Vec, u []float64) {
	c.unpack(c.in.Vector, u, 1)
	c.gather.Run(ctx)
	for p, id := range c.s.Core.ID() {
		values[id] = c.s.At(c.values, p)
	}
}

// Scatter adds impulses on the particles to g, less what the contacts bear.
func (c *Coupled) Scatter(ctx context.Context, g []float64, impulses []geom.Vec) {
	c.spread(ctx, impulses)
	if c.holds {
		c.s.holder.DropFixed(c.out.Vector)
	}
	c.addMomentum(g, 1)
}

// Spread is the transpose of Gather: it adds Σ w value to g.
func (c *Coupled) Spread(ctx context.Context, g []float64, values []geom.Vec) {
	c.spread(ctx, values)
	c.addMomentum(g, 1)
}

// spread sets out to Σ w value/m. Tiles whose values are all zero cost next to nothing.
func (c *Coupled) spread(ctx context.Context, values []geom.Vec) {
	s := c.s
	c.idle = c.idle[:0]
	for _, tile := range s.Tiles.List {
		ids := s.Core.ID()[tile.Lo:tile.Hi]
		busy := slices.ContainsFunc(ids, func(id int32) bool { return values[id] != geom.Vec{} })
		for i := 0; busy && i < len(ids); i++ {
			s.SetAt(c.values, tile.Lo+i, values[ids[i]])
		}
		c.idle = append(c.idle, !busy)
	}
	c.scatter.Run(ctx)
	s.Core.FoldOnto(s.Fit(&c.out), s.GridMass())
}

// pack returns a field's values at the active nodes, in the given list's memory.
func (c *Coupled) pack(list []float64, field core.Vector) []float64 {
	list = list[:0]
	for _, component := range field[:c.s.Dim] {
		for _, node := range c.active {
			list = append(list, component[node])
		}
	}
	return list
}

// unpack sets the active nodes to (1 - theta) Start + theta v.
func (c *Coupled) unpack(dst core.Vector, v []float64, theta float64) core.Vector {
	n := len(c.active)
	for a := range c.s.Dim {
		for i, node := range c.active {
			dst[a][node] = (1-theta)*c.start[a*n+i] + theta*v[a*n+i]
		}
	}
	return dst
}

// addMomentum adds to g a scale times the momentum of the velocities in out.
func (c *Coupled) addMomentum(g []float64, scale float64) {
	n := len(c.active)
	for a := range c.s.Dim {
		for i, node := range c.active {
			g[a*n+i] += scale * c.masses[i] * c.out.Vector[a][node]
		}
	}
}
