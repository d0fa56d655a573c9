package mpm

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/engine/inner"
)

func init() {
	inner.Embed = func(sim fmt.Stringer) (inner.MPM, error) { return sim.(*Sim).embed() }
	inner.Drive = func(sim fmt.Stringer) inner.Driven { return driven{sim.(*Sim)} }
}

// driven implements [inner.Driven].
type driven struct{ *Sim }

func (d driven) Advance(ctx context.Context, dt, end float64) error { return d.advance(ctx, dt, end) }

func (d driven) Exchange(f checkpoint.File) {
	if !f.Loading() {
		f.Fail(d.resettle())
	}
	d.exchange(f)
}

// embedded implements [inner.MPM].
type embedded struct {
	driven
	theta float64
	born  []batch

	active        []int32 // the nodes that have mass; the unknowns are theirs, one component after another
	masses, first []float64
	in, out       nodal

	values          core.Vector // on the particles
	idle            []bool      // for each tile: it has nothing to scatter
	gather, scatter *core.Pass
}

func (s *Sim) embed() (inner.MPM, error) {
	switch {
	case len(s.obstacles) > 0 || s.blades != nil:
		return nil, errors.New("an MPM in a scene of bodies cannot have Walls, Obstacles or Blades; use the scene's obstacles")
	case s.tension != nil:
		return nil, errors.New("an MPM in a scene of bodies cannot have surface tension")
	case !s.plain:
		return nil, fmt.Errorf("an MPM in a scene of bodies cannot use %v; use APIC, RPIC or PIC", s.setup.Scheme)
	case s.stencil.kinked:
		return nil, fmt.Errorf("an MPM in a scene of bodies cannot use the %v kernel; use a quadratic or cubic one", s.setup.Kernel)
	}
	e := &embedded{driven: driven{s}}
	_, e.theta = s.setup.Integrator.Weights()
	values := func() core.Vector { return e.values }
	e.gather, e.scatter = s.newCarriers(func() core.Vector { return e.in.Vector }, values, values, func(*kind) bool { return true })
	e.scatter.Skip = func(tile int) bool { return e.idle[tile] }
	return e, nil
}

func (e *embedded) Begin(ctx context.Context, dt float64) (err error) {
	if err := e.resettle(); err != nil {
		return err
	}
	share, _ := e.setup.Integrator.Weights()
	e.dt, e.ahead = dt, share*dt
	if err := e.checkDt(ctx, dt, true); err != nil {
		return err
	}
	if e.born, err = e.due(e.time + dt); err != nil {
		return err
	}
	if err := e.toGrid(ctx); err != nil {
		return err
	}
	e.active = e.active[:0]
	for node, m := range e.mass() {
		if m != 0 {
			e.active = append(e.active, int32(node))
		}
	}
	e.masses, e.first = e.masses[:0], e.first[:0]
	mass := e.mass()
	for _, v := range e.copyOf(&e.nodes.base, e.velocity()) {
		for i := 0; v != nil && i < len(e.active); i++ {
			e.masses, e.first = append(e.masses, mass[e.active[i]]), append(e.first, v[e.active[i]])
		}
	}
	for a := range e.dim {
		e.values[a] = array.Resized(e.values[a], e.Len(), 0)
	}
	e.fit(&e.in)
	return nil
}

func (e *embedded) Masses() []float64 { return e.masses }
func (e *embedded) Start() []float64  { return e.first }

// expand sets the nodes that have mass to (1 - theta) Start + theta v.
func (e *embedded) expand(dst core.Vector, v []float64, theta float64) core.Vector {
	for a, n := 0, len(e.active); a < e.dim; a++ {
		for i, node := range e.active {
			dst[a][node] = (1-theta)*e.first[a*n+i] + theta*v[a*n+i]
		}
	}
	return dst
}

// collect adds to g a scale times the momentum of the velocities in out.
func (e *embedded) collect(g []float64, scale float64) {
	for a, n := 0, len(e.active); a < e.dim; a++ {
		for i, node := range e.active {
			g[a*n+i] += scale * e.masses[i] * e.out.Vector[a][node]
		}
	}
}

func (e *embedded) Residual(ctx context.Context, g, v []float64) {
	u := e.nodes.base.Vector
	if e.newton != nil {
		u = e.expand(e.in.Vector, v, e.theta)
	}
	e.fit(&e.out)
	for _, f := range e.forces {
		f.push(ctx, e.out.Vector, u)
	}
	for i, m := range e.masses {
		g[i] = m * (v[i] - e.first[i] - e.dt*e.setup.Gravity[i/len(e.active)])
	}
	e.collect(g, -1)
}

func (e *embedded) Linearise(ctx context.Context, v []float64) {
	for i := 0; e.newton != nil && i < len(e.forces); i++ {
		e.forces[i].linearise(ctx, e.expand(e.in.Vector, v, e.theta))
	}
}

func (e *embedded) Product(ctx context.Context, dg, dv []float64) {
	for i, m := range e.masses {
		dg[i] = m * dv[i]
	}
	if e.newton == nil {
		return
	}
	du, out := e.expand(e.in.Vector, dv, 1), e.fit(&e.out)
	for _, f := range e.forces {
		f.respond(ctx, out, du)
	}
	e.collect(dg, e.theta)
}

func (e *embedded) Positions(x []geom.Vec) {
	for p, id := range e.core.ID() {
		x[id] = e.system.Position(p)
	}
}

func (e *embedded) Gather(ctx context.Context, values []geom.Vec, u []float64) {
	e.expand(e.in.Vector, u, 1)
	e.gather.Run(ctx)
	for p, id := range e.core.ID() {
		values[id] = e.at(e.values, p)
	}
}

func (e *embedded) Scatter(ctx context.Context, g []float64, values []geom.Vec) {
	e.idle = e.idle[:0]
	for _, tile := range e.tiles.List {
		ids := e.core.ID()[tile.Lo:tile.Hi]
		busy := slices.ContainsFunc(ids, func(id int32) bool { return values[id] != geom.Vec{} })
		for i := 0; busy && i < len(ids); i++ {
			e.setAt(e.values, tile.Lo+i, values[ids[i]])
		}
		e.idle = append(e.idle, !busy)
	}
	e.scatter.Run(ctx)
	e.core.FoldOnto(e.fit(&e.out), e.mass())
	e.collect(g, 1)
}

func (e *embedded) Check(ctx context.Context, v []float64, work float64) error {
	e.expand(e.velocity(), v, 1)
	e.attempt.ctx, e.attempt.next = ctx, e.clock
	e.attempt.next.budget.supply(max(0, work))
	return e.vet(ctx, &e.attempt.next)
}

func (e *embedded) Commit(end float64) error { return e.conclude(end, e.born) }
