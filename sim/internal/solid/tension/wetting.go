package tension

import (
	"context"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/internal/solid/obstacle"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/stepping/run"
)

// wetting gives each sample its coefficient, and its adhesion to the solids that the liquid wets.
//
// Young's energy is σ for each unit of the liquid's whole surface, less W = σ (1 + cos θ) for each of
// its footprint on a solid (Marquez Razon 2021, eq. 5.26). A sample is in the footprint by
// h = 1 - (1 - χ)², where χ is the share of its weights that nodes in the solid have: those, and not
// the shape, are what the liquid rests on. The derivative of that energy is a pressure, W times the
// slope of h, which draws the surface outwards. So every force is normal to the surface, and a drop
// can come to rest. A second coefficient for the wet samples would drive a Marangoni flow for ever.
type wetting struct {
	weights  []float64 // coefficient times area
	adhesion []float64 // the force along each normal
	gross    float64   // the sum of the weights
	stored   float64   // that, less the footprint's energy

	scale scale
	wets  bool // some obstacle has a contact angle
	// On the nodes in such obstacles: 1, -cos θ if they give an angle, and else their coefficient.
	solid   [3][]float64
	outward step.Nodal // their normals
	// How much of the liquid's surface wets each node, and over that, the adhesion that the node exerts.
	wet   []float64
	pulls step.Nodal

	weigh, marangoni *core.Pass
}

// The totals of weigh.
const (
	grossTotal = iota
	footprintTotal
	negativeTotal
)

func (t *Term) describeWetting() {
	t.scale = scale{top: 1, blocks: map[[3]int][core.BlockLen]float64{}}
	t.wets = slices.ContainsFunc(t.obstacles.List, func(o obstacle.Obstacle) bool { return o.Rule.Wetting != constraint.Dry })
	own := func(w step.Sweep) (area, k formula.Scalar) {
		return w.Read(step.Values(&t.areas)), w.Read(step.Values(&t.coefficients))
	}
	scales := step.Values(&t.scale.values)
	t.weigh = t.PassOver(t.samples, func(w step.Sweep) {
		area, k := own(w)
		if t.Options.Scale != nil {
			factor, _ := w.Gather(scales, t.Stencil.Weights)
			w.Max(negativeTotal, factor.Scale(-1).Add(factor.Sub(factor)))
			k = k.Mul(factor.Max(formula.Const(0)))
		}
		w.Write(step.Values(&t.weights), k.Mul(area))
		w.Sum(grossTotal, k.Mul(area))
		if t.wets {
			t.adhere(w, area, k)
		}
	})
	t.marangoni = t.PassOver(t.samples, func(w step.Sweep) {
		area, k := own(w)
		u, _ := w.Interpolate(t.Moving, t.Stencil.Weights)
		_, slope := w.Gather(scales, t.gradient)
		w.Sum(0, u.Dot(slope).Mul(area).Mul(k))
	})
}

// adhere is weigh's part for the solids, at a sample with the coefficient k.
func (t *Term) adhere(w step.Sweep, area, k formula.Scalar) {
	one, tiny := formula.Const(1), formula.Const(1e-100)
	chi, slope := w.Gather(step.Values(&t.solid[0]), t.gradient)
	ratio, _ := w.Gather(step.Values(&t.solid[1]), t.Stencil.Weights)
	given, _ := w.Gather(step.Values(&t.solid[2]), t.Stencil.Weights)
	near := formula.IfLess(formula.Const(1e-10), chi, one, formula.Const(0))
	chi = chi.Max(formula.Const(1e-10))
	ratio = ratio.Add(given.Div(k.Max(tiny))).Div(chi).Min(one).Max(one.Scale(-1))
	share, rest, normal := one.Sub(ratio).Mul(near), one.Sub(chi), t.normal(w)
	// Only the slope along the solid's own normal counts, or a staircase of nodes would have more to wet.
	inward, _ := w.Interpolate(step.Of(&t.outward.Vector), t.Stencil.Weights)
	inward = inward.Times(formula.Const(-1).Div(inward.Dot(inward).Plus(1e-30).Sqrt()))

	work := share.Mul(k).Mul(area)
	force := work.Mul(rest).Mul(inward.Dot(slope)).Scale(2)
	w.Write(step.Values(&t.adhesion), force)
	w.Scatter(t.Stencil.Weights, core.Deposit{Mass: share.Scale(t.Heaviest), Value: normal.Times(force.Div(chi))})
	w.Sum(footprintTotal, work.Mul(one.Sub(rest.Mul(rest))).Mul(normal.Dot(inward)))
}

// weighSamples sets the weights and the adhesion, and marks the contacts that are wet.
func (t *Term) weighSamples(ctx context.Context) error {
	t.weights = array.Resized(t.weights, t.samples.Len(), 0)
	if t.wets {
		t.adhesion = array.Resized(t.adhesion, t.samples.Len(), 0)
		t.markSolids()
	}
	totals := t.weigh.Run(ctx)
	if err := run.Stopped(ctx, "the simulation"); err != nil {
		return err
	}
	t.gross, t.stored = totals[grossTotal], totals[grossTotal]-totals[footprintTotal]
	if !(totals[negativeTotal] < 1e-12) {
		return t.explainScale()
	}
	if !t.wets {
		return nil
	}
	t.wet = array.Resized(t.wet, t.Tiles.Len(), 0)
	t.samples.FoldMean(t.Fit(&t.pulls), core.Vector{t.wet})
	t.eachWettable(func(c *constraint.Contact) { c.Wet = t.wet[c.Node] > 1e-6*t.Heaviest })
	return nil
}

// eachWettable visits, for each node that is in an obstacle with a contact angle, the first such.
func (t *Term) eachWettable(visit func(c *constraint.Contact)) {
	last := -1
	for i := range t.obstacles.Contacts {
		c := &t.obstacles.Contacts[i]
		if c.Rule.Wetting != constraint.Dry && c.Node != last {
			last = c.Node
			visit(c)
		}
	}
}

func (t *Term) markSolids() {
	for i := range t.solid {
		t.solid[i] = array.Resized(t.solid[i][:0], t.Tiles.Len(), 0)
	}
	outward := t.Fit(&t.outward)
	t.eachWettable(func(c *constraint.Contact) {
		t.SetAt(outward, c.Node, c.Normal)
		t.solid[0][c.Node] = 1
		if c.Rule.Wetting == constraint.ByAngle {
			t.solid[1][c.Node] = -math.Cos(c.Rule.Wetness * math.Pi / 180)
		} else {
			t.solid[2][c.Node] = c.Rule.Wetness
		}
	})
}

// Account implements [step.Part]. It adds adhesion to the obstacles' loads, and returns its work and the
// energy that the surface gains by moving through the Scale.
//
// The surface is found anew in each step, and jumps as drops merge,
// so motion with less than its energy is no sign of instability.
func (t *Term) Account(ctx context.Context) (work float64, err error) {
	power := 0.0
	if t.Options.Scale != nil {
		power = t.marangoni.Run(ctx)[0]
	}
	if t.wets {
		t.eachWettable(func(c *constraint.Contact) {
			force := t.At(t.pulls.Vector, c.Node).Scale(t.wet[c.Node])
			t.obstacles.Pending[c.Owner].Add(t.Place(t.Node(c.Node)), force.Scale(-1))
			power += force.Dot(c.Velocity)
		})
	}
	t.Ledger().Allow(t.gross / run.Unstable)
	return t.Dt * power, nil
}
