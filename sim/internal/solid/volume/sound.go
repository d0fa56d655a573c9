package volume

import (
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/solid/step"
)

// A liquid's sound stands in for its incompressibility, and nothing else in the method damps the long waves: a pool
// would ring for ever with twice its static pressure. So a liquid has a viscous tension q, with
//
//	dq/dt = β dπ/dt - q/T,   T = n dx/c
//
// For waves much longer than 2π n cells that is a bulk viscosity of β n ρ c dx, which does nothing to a flow that keeps
// its volume. For shorter ones it is a stiffness of β K at most, which the stable step's margin covers.
const (
	extraStiffness = 0.2 // β
	relaxation     = 4   // n
)

func liquid(k *step.Kind) bool { return k.Averaged() && k.Liquid }

func (a *Averaging) hasLiquid() bool {
	return slices.ContainsFunc(a.Kinds, func(k step.Kind) bool { return liquid(&k) })
}

func (a *Averaging) describeSound() {
	if !a.hasLiquid() {
		return
	}
	a.viscous = a.CarryOptional("viscous tension", 1)
	a.FuseUpdate(func(w step.Sweep, _ step.Arrival) {
		if liquid(w.Kind) {
			q, slope := a.Viscous(w, w.Parameter(&a.Dt))
			w.Write(step.Column(a.viscous, 0), q.Add(slope.Mul(a.mean.At(w))))
		}
	})
}

// Viscous records the viscous tension after some time, as q + slope π. Both are zero for a nil part, and for a solid.
func (a *Averaging) Viscous(w step.Sweep, after formula.Scalar) (q, slope formula.Scalar) {
	if a == nil || !liquid(w.Kind) {
		return q, slope
	}
	rate := math.Sqrt(w.Kind.Bulk/w.Kind.Material.Density) / (relaxation * a.Dx)
	kept := after.Scale(rate).Plus(1).Pow(-1)
	return w.Read(step.Column(a.viscous, 0)).Mul(kept), kept.Scale(extraStiffness)
}
