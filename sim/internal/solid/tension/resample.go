package tension

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/step"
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
	*Term
	step.Transfer // which it wraps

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
	scratch step.Nodal
	dilute  *lanes.Kernel

	changes []change // one for each group

	cutJob, mergeJob, commitJob pool.Job
}

// A change is what the merge adds to a particle's own transfer.
type change struct {
	v geom.Vec
	C geom.Mat
}

func (t *Term) newResampled() *resampled {
	r := &resampled{Term: t, Transfer: t.Transfer, pieces: t.Core.NewGuests(len(t.Kinds)), dilute: t.Machine.NewKernel()}
	factors, v := t.Stencil.Weights, step.Of(&r.v)
	if t.Sloped {
		factors = t.Stencil.Duals
	}
	r.spread = t.PassOver(r.pieces, func(w step.Sweep) {
		m := w.Read(step.Values(&r.masses))
		d := core.Deposit{Mass: m, Value: t.Read(w.Kernel, v).Times(m)}
		if t.Sloped {
			d.Slopes = w.Inertial(r.C.Read(w.Kernel, t.Dim)).Times(m)
		}
		w.Scatter(factors, d)
	})
	r.take = t.PassOver(r.pieces, func(w step.Sweep) {
		values, C := w.Interpolate(t.Velocity, factors)
		t.Write(w.Kernel, v, values)
		if t.Sloped {
			r.C.Write(w.Kernel, C)
		}
		if t.Blends() {
			values, _ = w.Interpolate(t.Moving, t.Stencil.Weights)
			t.Write(w.Kernel, step.Of(&r.u), values)
			values, _ = w.Interpolate(t.Wedges, t.Stencil.Weights)
			t.Write(w.Kernel, step.Of(&r.wedges), values)
		}
	})

	own := r.dilute.Read(t.GridMass)
	total := own.Add(r.dilute.Read(step.Values(&r.added)))
	ifFull := func(x formula.Scalar) formula.Scalar {
		return formula.IfLess(formula.Const(t.Tiles.Empty), total, x, formula.Const(0))
	}
	r.dilute.Write(t.GridMass, ifFull(total))
	t.Write(r.dilute, t.Velocity, t.Read(r.dilute, t.Velocity).Times(ifFull(own.Div(total))))
	r.cutJob, r.mergeJob, r.commitJob = tileJob(r.cut), tileJob(r.mergeTile), tileJob(r.commitTile)
	return r
}

func (r *resampled) gridMass() []float64                           { return r.GridMass() }
func (r *resampled) complete(u core.Vector, _ float64) core.Vector { return u }

// ToGrid implements [step.Transfer].
func (r *resampled) ToGrid(ctx context.Context) error {
	if err := r.Transfer.ToGrid(ctx); err != nil {
		return err
	}
	r.split(ctx)
	return nil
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
	for a := range r.Dim {
		fit(&r.v[a], true)
		fit(&r.u[a], r.Blends())
		fit(&r.wedges[a], r.Blends())
		for axis := range r.Dim {
			fit(&r.C[a][axis], r.Sloped)
		}
	}
	r.eachTile(r.cutJob)
	r.spread.Run(ctx)
	r.added = array.Resized(r.added, r.Tiles.Len(), 0)
	r.pieces.FoldMean(r.Fit(&r.scratch), core.Vector{r.added})
	r.dilute.Run(r.Tiles.Len())
	r.pieces.FoldOnto(r.Velocity(), r.GridMass())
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
	for a := range r.Dim {
		repeat(r.v[a], r.System.V().Component(a))
		for axis := 0; r.Sloped && axis < r.Dim; axis++ {
			repeat(r.C[a][axis], r.System.Slope(axis).Component(a))
		}
		x, hosts, samples := r.pieces.X()[a], r.Core.X()[a], r.samples.X()[a]
		for i, g := range groups {
			lo, _ := g.span(first + i)
			x[lo] = hosts[g.particle]
			for k, sample := range samples[g.lo:g.hi] {
				x[lo+1+2*k], x[lo+2+2*k] = sample, 2*x[lo]-sample // eq. 5.19
			}
		}
	}
	masses := r.Masses()
	for i, g := range groups {
		lo, hi := g.span(first + i)
		part := masses[g.particle] / float64(hi-lo)
		for k := lo + 1; k < hi; k++ {
			r.masses[k] = part
		}
		r.masses[lo] = -part * float64(hi-lo-1)
	}
}

// ToParticles implements [step.Transfer]. It finds the changes of the merge (§5.5).
func (r *resampled) ToParticles(ctx context.Context) error {
	if err := r.Transfer.ToParticles(ctx); err != nil {
		return err
	}
	r.take.Run(ctx)
	r.changes = array.Resized(r.changes, len(r.groups), 0)
	r.eachTile(r.mergeJob)
	return run.Stopped(ctx, "the simulation")
}

// mergeTile gives each particle its group's momentum, and that momentum's moments about itself.
//
// The particle still moves with the grid's velocity u at its own place, as its volume does. Moving it
// with the group's would crowd the surface unseen. So, as in equation 38 of Jiang et al. 2017, the moments are taken
// about where it arrives.
func (r *resampled) mergeTile(tile int) {
	x, inverse := r.pieces.X(), 0.0
	if r.Sloped {
		inverse = 1 / r.Stencil.Basis.Norms.At(1, 0)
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
		for a, v := range r.v[:r.Dim] {
			c.v[a] = excess(v)
			for axis := 0; r.Sloped && axis < r.Dim; axis++ {
				moment, x := 0.0, x[axis]
				for k := lo + 1; k < hi; k += 2 {
					moment += (v[k] - v[k+1]) * (x[k] - x[lo])
				}
				c.C[a][axis] = excess(r.C[a][axis]) + share*moment*r.Dx*inverse
			}
		}
		if !r.Sloped || r.Integrator == solver.BackwardEuler() {
			continue
		}
		for k, axes := range step.Planes(r.Dim) {
			a, b, u, entry := axes[0], axes[1], &r.v, 0.0
			if r.Blends() {
				u, entry = &r.u, excess(r.wedges[k])
			}
			entry = (entry - c.v[a]*u[b][lo] + u[a][lo]*c.v[b]) * r.Dt / 2 * inverse
			c.C[a][b], c.C[b][a] = c.C[a][b]+entry, c.C[b][a]-entry
		}
	}
}

// commit adds the changes to particles that have had their own transfer.
func (r *resampled) commit() { r.eachTile(r.commitJob) }

func (r *resampled) commitTile(tile int) {
	first := r.groupStarts[tile]
	groups, changes := r.groups[first:r.groupStarts[tile+1]], r.changes[first:]
	for a := range r.Dim {
		v := r.System.V().Component(a)
		for i, g := range groups {
			v[g.particle] += changes[i].v[a]
		}
		for axis := 0; r.Sloped && axis < r.Dim; axis++ {
			slope := r.System.Slope(axis).Component(a)
			for i, g := range groups {
				slope[g.particle] += changes[i].C[a][axis]
			}
		}
	}
}
