package volume

import (
	"context"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/step"
)

// Solids visits the nodes near walls and obstacles, with the share of each one's weights that those take up.
type Solids = func(visit func(node int, share float64))

// Avoid tells the part of more solids, which take up room. It does nothing for a nil part.
func (a *Averaging) Avoid(solids func() Solids) {
	if a != nil && a.hasLiquid() {
		a.solids = append(a.solids, solids())
	}
}

// packing makes three slow corrections to material that flows. With γ its shear strain since the last ones, and τ the
// time since in units of dx/c, for the speed of sound c:
//
//   - Each particle's mean stress moves towards the mean of those round it, by a share 60 γ. A rate in time
//     would wear away a hydrostatic gradient, and so drive currents.
//   - A liquid's particles move down the gradient of the excess e, by (40 γ + 0.1 τ) dx² ∇e. e is how far the
//     particles' volumes overfill the room that a node has. That evens out their spacing.
//   - Their volumes shrink by a share (0.1 γ + 0.017 τ) e. The pressure then makes the room that they lack. Implicit
//     steps are long, and pack the particles faster, so they have 2 γ.
//
// An underfull node may be at a free surface, so it has no excess. A regular layout at rest has none either. The rates
// were found by trial, on pools, dam breaks and nozzles.
// None of this changes the momentum, nor with APIC the angular momentum.
type packing struct {
	solids   []Solids
	takeRoom func(node int, share float64)

	due     float64 // 1 if the step in hand makes the corrections, and otherwise 0
	span    float64 // the time that they stand for
	fills   []float64
	means   core.Vector // on the nodes: the mean stress, and the excess
	changes []float64   // of each particle's volume, as a share

	scatter, gather *core.Pass
}

const (
	// explicitEvery is the number of explicit steps to each correction. Those are short enough for it to be smooth.
	explicitEvery = 8
	// noise is the excess that the quadrature of a regular layout can show.
	noise = 0.01
	// leastRoom bounds how far the excess is magnified at a node that is nearly all in a wall. It is that magnification
	// which keeps the shifts from piling particles on the wall.
	leastRoom = 0.15
)

func flows(k *step.Kind) bool { return k.Averaged() && (k.Law.Plastic || k.Liquid) }

func (a *Averaging) meanStress(w step.Sweep) formula.Scalar {
	F, q := w.Elastic()
	_, P := w.Kind.Law.Stress(F, q)
	return P.Dot(F).Scale(1 / float64(a.Dim))
}

func (a *Averaging) describePacking() {
	if !slices.ContainsFunc(a.Kinds, func(k step.Kind) bool { return flows(&k) }) {
		return
	}
	if a.hasLiquid() {
		a.EnableShifts(liquid)
	}
	a.scatter = a.NewPass(func(w step.Sweep) bool {
		volume := w.Volume().Mul(w.Parameter(&a.Heaviest)).Scale(1 / a.CellVolume())
		d := core.Deposit{Mass: volume}
		if flows(w.Kind) {
			d.Value = formula.Vector{volume.Mul(a.meanStress(w)), volume}
		}
		w.Scatter(a.Stencil.Weights, d)
		return true
	})
	a.takeRoom = func(node int, share float64) { a.means[1][node] += share - share*a.means[1][node] }
	a.gather = a.NewPass(a.recordCorrections)
	a.Reserve(1)
}

func (a *Averaging) recordCorrections(w step.Sweep) bool {
	if !flows(w.Kind) {
		return false
	}
	_, L := w.Interpolate(a.Moving, a.Stencil.Gradient)
	D := L.Symmetric().Sub(formula.Identity(a.Dim).Times(L.Trace().Scale(1 / float64(a.Dim))))
	strain := D.Dot(D).Sqrt().Mul(w.Parameter(&a.span))
	time := w.Parameter(&a.span).Scale(math.Sqrt(w.Kind.Bulk/w.Kind.Material.Density) / a.Dx)
	share := func(byStrain, byTime, most float64) formula.Scalar {
		return strain.Scale(byStrain).Add(time.Scale(byTime)).Min(formula.Const(most))
	}
	own := a.meanStress(w)
	mean, _ := w.Gather(step.Values(&a.means[0]), a.Stencil.Weights)
	change := mean.Sub(own).Mul(share(60, 0, 1)).Scale(1 / w.Kind.Bulk)
	if liquid(w.Kind) {
		excess, slope := w.Gather(step.Values(&a.means[1]), a.Stencil.Gradient)
		// A stray drop in a wall or a solid can make no room, so it would shrink without end.
		fill, _ := w.Gather(step.Values(&a.fills), a.Stencil.Weights)
		shrinks := formula.IfLess(fill, formula.Const(0.5), formula.Const(0), excess.Min(formula.Const(0.5)))
		byStrain := 0.1
		if a.Integrator.Implicit() {
			byStrain = 2
		}
		change = change.Sub(shrinks.Mul(share(byStrain, 0.017, 0.3)))
		move := formula.Vector(slope).Times(share(40, 0.1, 1)).Scale(-a.Dx)
		move = move.Times(move.Norm().Pow(-1).Scale(step.LongestShift).Min(formula.Const(1)))
		a.Write(w.Kernel, step.Of(&a.Shifting.Moves), move)
		w.Max(1, formula.Sum(move[0].Abs(), move[1].Abs(), move[2].Abs()))
	}
	w.Write(step.Values(&a.changes), change)
	w.Sum(0, w.RestVolume(w.Mass()).Mul(change).Mul(own.Add(change.Scale(w.Kind.Bulk/2))))
	return true
}

// correction records the share by which the step in hand corrects a particle's volume.
func (a *Averaging) correction(w step.Sweep) formula.Scalar {
	if !flows(w.Kind) {
		return formula.Scalar{}
	}
	return w.Read(step.Values(&a.changes)).Mul(w.Parameter(&a.due))
}

// Prepare implements [step.Part].
func (a *Averaging) Prepare(context.Context) error {
	if a.gather == nil {
		return nil
	}
	every := explicitEvery
	if a.Integrator.Implicit() {
		every = 1
	}
	a.due, a.span, a.changes = 0, float64(every)*a.Dt, array.Resized(a.changes, a.Len(), 0)
	if a.Steps%every == 0 {
		a.due = 1
	}
	return nil
}

// repack finds the corrections if they are due, and returns the energy that they add.
func (a *Averaging) repack(ctx context.Context) (work float64) {
	if a.due == 0 {
		return 0
	}
	a.scatter.Run(ctx)
	a.fills = array.Resized(a.fills, a.Tiles.Len(), 0)
	a.Resize(&a.means, a.Tiles.Len())
	a.Core.FoldMean(a.means, core.Vector{a.fills})
	stresses, excesses := a.means[0], a.means[1]
	for node, fill := range a.fills {
		if flowing := a.means[1][node]; flowing > 0 {
			stresses[node] /= flowing
		}
		a.fills[node], excesses[node] = fill/a.Heaviest, 0 // which for now is the share that others take up
	}
	for _, solids := range a.solids {
		solids(a.takeRoom)
	}
	for host := 0; a.Fields != nil && host < a.Tiles.FirstGhost(); host++ {
		a.addOtherFields(host, excesses)
	}
	for node, taken := range excesses {
		excesses[node] = max(0, a.fills[node]+taken-1-noise) / max(1-taken, leastRoom)
	}
	totals := a.gather.Run(ctx)
	a.Shifting.Longest = totals[1]
	return max(0, totals[0])
}

// addOtherFields adds to each copy of a node the room that the bodies on its other copies take up.
func (a *Averaging) addOtherFields(host int, taken []float64) {
	all := 0.0
	for node := host; node >= 0; node = a.NextCopy(node) {
		all += a.fills[node]
	}
	for node := host; node >= 0; node = a.NextCopy(node) {
		taken[node] = min(1, taken[node]+all-a.fills[node])
	}
}
