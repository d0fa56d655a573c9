package mpm

import (
	"fmt"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/step"
)

// prestress gives a body's particles the symmetric F at which its material has the Cauchy stress that the body asks for.
// They then have the material's density in their given volumes, over det F.
//
// It iterates F ← F + C⁻¹ (σ* - σ(F)), with C the isotropic stiffness at rest, which converges for strains up to about 20%.
func (a *assembly) prestress(kind int, stress func(X geom.Vec) geom.Mat, made *step.Batch) error {
	k, n, d := &a.Kinds[kind], len(made.X), a.Dim
	wanted, F, misses := fem.NewMatrices(d, n), fem.NewMatrices(d, n), make([]float64, n)
	for p, x := range made.X {
		sigma := stress(a.Place(x))
		if skew := sigma.Sub(sigma.T()); !sigma.Finite() || skew.Dot(skew) > 1e-20*sigma.Dot(sigma) {
			return fmt.Errorf("its Stress at %s is %v; make it finite and symmetric", a.Format(a.Place(x)), sigma)
		}
		wanted.SetAt(d, p, sigma)
		F.SetAt(d, p, geom.Identity())
	}
	var q []formula.Scalar
	for _, initial := range k.History() {
		q = append(q, formula.Const(initial))
	}
	bulk, shear := k.Law.Moduli(k.History())
	lacking := func(F, target formula.Matrix) formula.Matrix { // the strain
		_, P := k.Law.Stress(F, q)
		miss := target.Sub(P.Mul(F.T()).Symmetric().Times(F.Det().Pow(-1)))
		mean := formula.Identity(d).Times(miss.Trace().Scale(1 / float64(d)))
		return mean.Scale(1 / (float64(d) * bulk)).Add(miss.Sub(mean).Scale(1 / (2 * max(shear, 1e-3*bulk))))
	}
	iterate, verify := a.Machine.NewKernel(), a.Machine.NewKernel()
	now := F.Read(iterate, d)
	change := lacking(now, wanted.Read(iterate, d)).Scale(0.8)
	F.Write(iterate, now.Add(change))
	iterate.Max(0, change.Dot(change))
	for i, last := 0, 1.0; i < 200 && last > 1e-30; i++ {
		last = iterate.Run(n)[0]
	}

	now, target := F.Read(verify, d), wanted.Read(verify, d)
	kept, _ := k.Law.Project(now, q, formula.Const(1e-30))
	miss := lacking(kept, target)
	verify.Write(step.Values(&misses), miss.Dot(miss).Div(target.Dot(target).Scale(1/(bulk*bulk)).Plus(1e-16)))
	verify.Run(n)
	if p := slices.IndexFunc(misses, func(miss float64) bool { return !(miss < 1e-6) }); p >= 0 {
		return fmt.Errorf("%v cannot have the Stress %.4g, at %s: that is beyond its yield, or needs a strain of over about 20%%",
			k.Material, wanted.At(d, p), a.Format(a.Place(made.X[p])))
	}
	masses := make([]float64, n)
	for p := range masses {
		f := F.At(d, p)
		f[2][2] = math.Max(f[2][2], float64(3-d))
		masses[p] = made.Mass(p) / f.Det()
	}
	made.Masses, made.Amend = masses, func(i, p, _ int) {
		for axis, row := range F.At(d, i) {
			if axis < d {
				a.Deformation[axis].SetAt(p, row)
			}
		}
	}
	return nil
}
