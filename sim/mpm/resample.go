package mpm

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/solver"
)

// resampled is the treatment of Marquez Razon 2021, §5.4.2 to §5.5. For one step a particle with n
// samples is split into 2n + 1 equal parts: itself, the samples, and their mirror images in it, the
// balance particles. So every node that bears a force has mass, and momentum is conserved.
//
// The particles' own transfers go on as if nothing were split, and the pieces add the difference: a
// group's first piece is at the particle, with minus the mass of the others.
type resampled struct {
	*tension
	pieces *core.Guests
	starts []int // of each tile's pieces

	// On the pieces: what they take to the grid, and then what they gather from it. The last two are
	// gathered only if nodes move with a velocity other than their last.
	masses       []float64
	v            core.Vector
	C            fem.Matrices
	u, wedges    core.Vector
	spread, take *core.Pass

	added   []float64 // the mass, on each node
	scratch nodal
	dilute  *lanes.Kernel

	changes []change // one for each group
}

// A change is what the merge adds to a particle's own transfer.
type change struct {
	v geom.Vec
	C geom.Mat
}

func (t *tension) newResampled() *resampled {
	r := &resampled{tension: t, pieces: t.core.NewGuests(len(t.kinds)), dilute: t.machine.NewKernel()}
	factors, v := t.stencil.weights, func() core.Vector { return r.v }
	if t.sloped {
		factors = t.stencil.duals
	}
	r.spread = t.passOver(r.pieces, func(w sweep) {
		m := w.Read(func() []float64 { return r.masses })
		d := core.Deposit{Mass: m, Value: times(m, t.read(w.Kernel, v), t.dim)}
		if t.sloped {
			d.Slopes = w.inertial(r.C.Read(w.Kernel, t.dim)).Times(m)
		}
		w.Scatter(factors, d)
	})
	r.take = t.passOver(r.pieces, func(w sweep) {
		values, C := w.gather(t.velocity, factors)
		if t.write(w.Kernel, v, values); t.sloped {
			r.C.Write(w.Kernel, C)
		}
		if t.blends() {
			values, _ = w.gather(func() core.Vector { return t.nodes.moving }, t.stencil.weights)
			t.write(w.Kernel, func() core.Vector { return r.u }, values)
			values, _ = w.gather(func() core.Vector { return t.nodes.wedge.Vector }, t.stencil.weights)
			t.write(w.Kernel, func() core.Vector { return r.wedges }, values)
		}
	})

	own := r.dilute.Read(t.mass)
	total := own.Add(r.dilute.Read(func() []float64 { return r.added }))
	ifFull := func(x formula.Scalar) formula.Scalar {
		return formula.IfLess(formula.Const(t.tiles.Empty), total, x, formula.Const(0))
	}
	r.dilute.Write(t.mass, ifFull(total))
	for a, v := range t.read(r.dilute, t.velocity) {
		if a < t.dim {
			r.dilute.Write(component(t.velocity, a), v.Mul(ifFull(own.Div(total))))
		}
	}
	return r
}

// split makes the grid's mass and velocity those of the split particles (§5.4.3.3 and §5.4.4).
func (r *resampled) split(ctx context.Context) {
	r.starts = r.starts[:0]
	for tile, groups := range r.groupStarts {
		r.starts = append(r.starts, 2*r.sampleStarts[tile]+groups)
	}
	r.pieces.Lodge(r.starts)
	fit := func(values *[]float64, needed bool) {
		if needed {
			*values = array.Resized(*values, r.pieces.Len(), 0)
		}
	}
	fit(&r.masses, true)
	for a := range r.dim {
		fit(&r.v[a], true)
		fit(&r.u[a], r.blends())
		fit(&r.wedges[a], r.blends())
		for axis := range r.dim {
			fit(&r.C[a][axis], r.sloped)
		}
	}
	r.eachTile(func(t *tension, tile int) { t.resampled.cut(tile) })
	r.spread.Run(ctx)
	r.added = array.Resized(r.added, r.tiles.Len(), 0)
	r.pieces.FoldMean(r.fit(&r.scratch), core.Vector{r.added})
	r.dilute.Run(r.tiles.Len())
	r.pieces.FoldOnto(r.velocity(), r.mass())
}

// span returns the pieces of the ith group.
func (g group) span(i int) (lo, hi int) { return 2*g.lo + i, 2*g.hi + i + 1 }

// cut makes a tile's pieces. Each has its particle's velocity and slopes.
func (r *resampled) cut(tile int) {
	first, groups := r.groupStarts[tile], r.groups[r.groupStarts[tile]:r.groupStarts[tile+1]]
	repeat := func(dst, from []float64) {
		for i, g := range groups {
			lo, hi := g.span(first + i)
			for k, value := lo, from[g.particle]; k < hi; k++ {
				dst[k] = value
			}
		}
	}
	for a := range r.dim {
		repeat(r.v[a], r.system.V().Component(a))
		for axis := 0; r.sloped && axis < r.dim; axis++ {
			repeat(r.C[a][axis], r.system.Slope(axis).Component(a))
		}
		x, hosts, samples := r.pieces.X()[a], r.core.X()[a], r.samples.X()[a]
		for i, g := range groups {
			lo, _ := g.span(first + i)
			x[lo] = hosts[g.particle]
			for k, sample := range samples[g.lo:g.hi] {
				x[lo+1+2*k], x[lo+2+2*k] = sample, 2*x[lo]-sample // eq. 5.19
			}
		}
	}
	masses := r.system.Mass().Component(0)
	for i, g := range groups {
		lo, hi := g.span(first + i)
		part := masses[g.particle] / float64(hi-lo)
		for k := lo + 1; k < hi; k++ {
			r.masses[k] = part
		}
		r.masses[lo] = -part * float64(hi-lo-1)
	}
}

// merge finds the changes (§5.5).
func (r *resampled) merge(ctx context.Context) error {
	r.take.Run(ctx)
	r.changes = array.Resized(r.changes, len(r.groups), 0)
	r.eachTile(func(t *tension, tile int) { t.resampled.mergeTile(tile) })
	return run.Stopped(ctx, "the simulation")
}

// mergeTile gives each particle its group's momentum, and that momentum's moments about itself.
//
// The particle still moves with the grid's velocity u at its own place, as its volume does. Moving it
// with the group's would crowd the surface unseen. So, as in sweep.correction, the moments are taken
// about where it arrives.
func (r *resampled) mergeTile(tile int) {
	x, inverse := r.pieces.X(), 0.0
	if r.sloped {
		inverse = 1 / r.stencil.basis.Norms.At(1, 0)
	}
	for i := r.groupStarts[tile]; i < r.groupStarts[tile+1]; i++ {
		lo, hi := r.groups[i].span(i)
		c, share := &r.changes[i], 1/float64(hi-lo)
		excess := func(values []float64) (sum float64) {
			for _, v := range values[lo+1 : hi] {
				sum += v - values[lo]
			}
			return share * sum
		}
		for a, v := range r.v[:r.dim] {
			c.v[a] = excess(v)
			for axis := 0; r.sloped && axis < r.dim; axis++ {
				moment, x := 0.0, x[axis]
				for k := lo + 1; k < hi; k += 2 {
					moment += (v[k] - v[k+1]) * (x[k] - x[lo])
				}
				c.C[a][axis] = excess(r.C[a][axis]) + share*moment*r.dx*inverse
			}
		}
		if !r.sloped || r.setup.Integrator == solver.BackwardEuler() {
			continue
		}
		for k, axes := range planes(r.dim) {
			a, b, u, entry := axes[0], axes[1], &r.v, 0.0
			if r.blends() {
				u, entry = &r.u, excess(r.wedges[k])
			}
			entry = (entry - c.v[a]*u[b][lo] + u[a][lo]*c.v[b]) * r.dt / 2 * inverse
			c.C[a][b], c.C[b][a] = c.C[a][b]+entry, c.C[b][a]-entry
		}
	}
}

// commit adds the changes to particles that have had their own transfer.
func (r *resampled) commit() {
	r.eachTile(func(t *tension, tile int) {
		first := t.groupStarts[tile]
		groups, changes := t.groups[first:t.groupStarts[tile+1]], t.resampled.changes[first:]
		for a := range t.dim {
			v := t.system.V().Component(a)
			for i, g := range groups {
				v[g.particle] += changes[i].v[a]
			}
			for axis := 0; t.sloped && axis < t.dim; axis++ {
				slope := t.system.Slope(axis).Component(a)
				for i, g := range groups {
					slope[g.particle] += changes[i].C[a][axis]
				}
			}
		}
	})
}
