package mpm

import (
	"context"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/stepping/run"
)

// coating gives each sample its coefficient, and its adhesion to the solids that the liquid wets.
//
// Young's energy is σ for each unit of the liquid's whole surface, less W = σ (1 + cos θ) for each of
// its footprint on a solid (Marquez Razon 2021, eq. 5.26). A sample is in the footprint by
// h = 1 - (1 - χ)², where χ is the share of its weights that nodes in the solid have: those, and not
// the shape, are what the liquid rests on. The derivative of that energy is a pressure, W times the
// slope of h, which draws the surface outwards. So every force is normal to the surface, and a drop
// can come to rest. A second coefficient for the wet samples would drive a Marangoni flow for ever.
type coating struct {
	weights  []float64 // coefficient times area
	adhesion []float64 // the force along each normal
	gross    float64   // the sum of the weights
	stored   float64   // that, less the footprint's energy

	scale scale
	wets  bool // some obstacle has a contact angle
	// On the nodes in such obstacles: 1, -cos θ if they give an angle, and else their coefficient.
	solid   [3][]float64
	outward nodal // their normals
	// How much of the liquid's surface wets each node, and over that, the adhesion that the node exerts.
	wet   []float64
	pulls nodal

	paint, drive *core.Pass
}

// The totals of paint.
const (
	grossTotal = iota
	footprintTotal
	negativeTotal
)

func (t *tension) describeCoating() {
	t.scale = scale{top: 1, blocks: map[[3]int][core.BlockLen]float64{}}
	t.wets = slices.ContainsFunc(t.obstacles, func(o obstacle) bool { return o.Surface.wetting != dry })
	own := func(w sweep) (area, k formula.Scalar) {
		return w.Read(func() []float64 { return t.areas }), w.Read(func() []float64 { return t.coefficients })
	}
	scales := func() []float64 { return t.scale.values }
	t.paint = t.passOver(t.samples, func(w sweep) {
		area, k := own(w)
		if t.setup.Capillarity.Scale != nil {
			factor, _ := w.Gather(scales, t.stencil.weights)
			w.Max(negativeTotal, factor.Scale(-1).Add(factor.Sub(factor)))
			k = k.Mul(factor.Max(formula.Const(0)))
		}
		w.Write(func() []float64 { return t.weights }, k.Mul(area))
		if w.Sum(grossTotal, k.Mul(area)); t.wets {
			t.adhere(w, area, k)
		}
	})
	t.drive = t.passOver(t.samples, func(w sweep) {
		area, k := own(w)
		u, _ := w.gather(func() core.Vector { return t.nodes.moving }, t.stencil.weights)
		_, slope := w.Gather(scales, t.gradient)
		w.Sum(0, formula.Dot(u[:], slope[:]).Mul(area).Mul(k))
	})
}

// adhere is paint's part for the solids, at a sample with the coefficient k.
func (t *tension) adhere(w sweep, area, k formula.Scalar) {
	one, tiny := formula.Const(1), formula.Const(1e-100)
	chi, slope := w.Gather(func() []float64 { return t.solid[0] }, t.gradient)
	ratio, _ := w.Gather(func() []float64 { return t.solid[1] }, t.stencil.weights)
	given, _ := w.Gather(func() []float64 { return t.solid[2] }, t.stencil.weights)
	near := formula.IfLess(formula.Const(1e-10), chi, one, formula.Const(0))
	chi = chi.Max(formula.Const(1e-10))
	ratio = ratio.Add(given.Div(k.Max(tiny))).Div(chi).Min(one).Max(one.Scale(-1))
	share, rest, normal := one.Sub(ratio).Mul(near), one.Sub(chi), t.normal(w)
	// Only the slope along the solid's own normal counts, or a staircase of nodes would have more to wet.
	inward, _ := w.gather(func() core.Vector { return t.outward.Vector }, t.stencil.weights)
	inward = times(formula.Const(-1).Div(formula.Dot(inward[:], inward[:]).Plus(1e-30).Sqrt()), inward, t.dim)

	work := share.Mul(k).Mul(area)
	force := work.Mul(rest).Mul(formula.Dot(slope[:], inward[:])).Scale(2)
	w.Write(func() []float64 { return t.adhesion }, force)
	w.Scatter(t.stencil.weights, core.Deposit{Mass: share.Scale(t.heaviest), Value: times(force.Div(chi), normal, t.dim)})
	w.Sum(footprintTotal, work.Mul(one.Sub(rest.Mul(rest))).Mul(formula.Dot(normal[:], inward[:])))
}

// coat sets the weights and the adhesion, and marks the contacts that are wet.
func (t *tension) coat(ctx context.Context) error {
	if t.weights = array.Resized(t.weights, t.samples.Len(), 0); t.wets {
		t.adhesion = array.Resized(t.adhesion, t.samples.Len(), 0)
		t.markSolids()
	}
	totals := t.paint.Run(ctx)
	if err := run.Stopped(ctx, "the simulation"); err != nil {
		return err
	}
	if t.gross, t.stored = totals[grossTotal], totals[grossTotal]-totals[footprintTotal]; !(totals[negativeTotal] < 1e-12) {
		return t.explainScale()
	}
	if !t.wets {
		return nil
	}
	t.wet = array.Resized(t.wet, t.tiles.Len(), 0)
	t.samples.FoldMean(t.fit(&t.pulls), core.Vector{t.wet})
	t.eachWettable(func(c *contact, _ Surface) { c.wet = t.wet[c.node] > 1e-6*t.heaviest })
	return nil
}

// eachWettable visits, for each node that is in an obstacle with a contact angle, the first such.
func (t *tension) eachWettable(visit func(c *contact, surface Surface)) {
	last := -1
	for i := range t.contacts.all {
		c := &t.contacts.all[i]
		if surface := t.obstacles[c.obstacle].Surface; surface.wetting != dry && c.node != last {
			last = c.node
			visit(c, surface)
		}
	}
}

func (t *tension) markSolids() {
	for i := range t.solid {
		t.solid[i] = array.Resized(t.solid[i][:0], t.tiles.Len(), 0)
	}
	outward := t.fit(&t.outward)
	t.eachWettable(func(c *contact, surface Surface) {
		t.setAt(outward, c.node, c.normal)
		if t.solid[0][c.node] = 1; surface.wetting == byAngle {
			t.solid[1][c.node] = -math.Cos(surface.wetness * math.Pi / 180)
		} else {
			t.solid[2][c.node] = surface.wetness
		}
	})
}

// account adds adhesion to the obstacles' loads, and supplies its work and the energy that the surface
// gains by moving through the Scale. The surface is found anew in each step, and jumps as drops merge,
// so motion with less than its energy is no sign of instability.
func (t *tension) account(ctx context.Context, b *budget) {
	power := 0.0
	if t.setup.Capillarity.Scale != nil {
		power = t.drive.Run(ctx)[0]
	}
	if t.wets {
		t.eachWettable(func(c *contact, _ Surface) {
			force, l := t.at(t.pulls.Vector, c.node).Scale(t.wet[c.node]), &t.contacts.loads[c.obstacle]
			l[0], l[1] = l[0].Sub(force), l[1].Sub(t.place(t.node(c.node)).Cross(force))
			power += force.Dot(c.velocity)
		})
	}
	b.supply(t.dt * power)
	b.peak = max(b.peak, t.gross/run.UnstableEnergy)
}
