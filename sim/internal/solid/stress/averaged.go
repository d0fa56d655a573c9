package stress

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/expr"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/solid/volume"
)

// averaged is what an implicit step needs for the kinds whose volume is averaged (package volume). With A the step's
// deformation and δ = det A - 1, their energy for each unit of rest volume is split into
//
//	ψ(A F/(1 + δ)^(1/d)) + m δ + J π δ/2
//
// The first part has no change of volume. m is the mean Kirchhoff stress before the step, and π its change, which is
// the nodes' mean of K δ. So each evaluation, and each product with the Hessian, begins with a pass that finds π.
type averaged struct {
	moduli         []float64    // K, before the step
	slopes         fem.Matrices // ∂δ/∂G, at the last linearisation
	stiffen        *core.Pass
	mean, variance *volume.Mean // π, and its change
}

func (t *Term) describeAveraged() {
	t.stiffen = t.NewPass(func(w step.Sweep) bool {
		if w.Kind.Averaged() {
			F, q := w.Elastic()
			_, viscous := t.averaging.Viscous(w, w.Parameter(&t.Ahead))
			bulk := w.Kind.Law.Bulk(F, q).Div(w.VolumeRatio(F)).Max(formula.Const(w.Kind.Bulk / 2))
			w.Write(step.Values(&t.moduli), bulk.Mul(viscous.Plus(1)))
		}
		return w.Kind.Averaged()
	})
	t.mean = volume.NewMean(t.State, func(w step.Sweep) (delta, bulk formula.Scalar) {
		return t.deformation(w, t.gradient(w)).A.Det().Plus(-1), w.Read(step.Values(&t.moduli))
	})
	t.variance = volume.NewMean(t.State, func(w step.Sweep) (delta, bulk formula.Scalar) {
		return t.slopes.Read(w.Kernel, t.Dim).Dot(t.gradient(w)).Mul(w.Parameter(&t.Ahead)), w.Read(step.Values(&t.moduli))
	})
	t.Reserve(1 + t.Dim*t.Dim)
}

// splits reports whether a kind's energy is split.
func (t *Term) splits(w step.Sweep) bool { return t.mean != nil && w.Kind.Averaged() }

// Prepare implements [step.Part].
func (t *Term) Prepare(ctx context.Context) error {
	if t.mean != nil {
		t.moduli = array.Resized(t.moduli, t.Len(), 0)
		t.slopes.Resize(t.Dim, t.Len())
		t.stiffen.Run(ctx)
	}
	return nil
}

// splitEnergy is [Term.energy] for such a kind. The change is at a constant π.
func (t *Term) splitEnergy(w step.Sweep, given formula.Matrix) (psi formula.Scalar, Q formula.Matrix, change derivative) {
	before, q := w.Elastic()
	law, d := w.Kind.Law, float64(t.Dim)
	_, P := law.Stress(before, q)
	viscous, _ := t.averaging.Viscous(w, w.Parameter(&t.Ahead))
	J := w.VolumeRatio(before)
	m, pressure := P.Dot(before).Scale(1/d).Add(viscous.Mul(J)), t.mean.At(w).Mul(J)

	A, byA := variables(given)
	volumetric := A.Cofactor().Times(m.Add(pressure))
	psi = m.Add(pressure.Scale(0.5)).Mul(A.Det().Plus(-1))
	if w.Kind.Liquid {
		return psi, volumetric, func(dA formula.Matrix) formula.Matrix { return tangent(volumetric, byA, dA.Entries()) }
	}
	scale := A.Det().Pow(-1 / d)
	shape := A.Times(scale)
	shear, P := law.Stress(shape.Mul(before), q)
	S, byS := variables(P.Mul(before.T()))
	Q = S.Times(scale).Sub(A.Cofactor().Times(S.Dot(shape).Div(A.Det()).Scale(1 / d))).Add(volumetric)
	return psi.Add(shear), Q, func(dA formula.Matrix) formula.Matrix {
		dS := law.Change(shape.Mul(before), tangent(shape, byA, dA.Entries()).Mul(before), q).Mul(before.T())
		return tangent(Q, append(byA[:len(byA):len(byA)], byS...), append(dA.Entries(), dS.Entries()...))
	}
}

// variables returns a matrix as something to differentiate by.
func variables(m formula.Matrix) (formula.Matrix, []expr.Value) {
	var list []expr.Value
	for _, entry := range m.Entries() {
		list = append(list, expr.Variable(expr.Value(entry)))
	}
	return matrix(m.Dim(), list), list
}

func matrix(dim int, entries []expr.Value) formula.Matrix {
	return formula.NewMatrix(dim, func(i, j int) formula.Scalar { return formula.Scalar(entries[i*dim+j]) })
}

// tangent returns the change of a matrix when some variables change.
func tangent(m formula.Matrix, by []expr.Value, changes []formula.Scalar) formula.Matrix {
	values := func(list []formula.Scalar) (values []expr.Value) {
		for _, s := range list {
			values = append(values, expr.Value(s))
		}
		return values
	}
	return matrix(m.Dim(), expr.Tangent(values(m.Entries()), by, values(changes)))
}
