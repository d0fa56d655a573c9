// Package volume keeps liquids and nearly incompressible solids from locking, and from losing their volume.
//
// A cell has several particles and one node, so if each particle keeps its own volume the grid cannot move. Here a
// particle's change of volume in a step is the mean of those round it (mean.go), as in the F-bar method of Zhao, Jiang
// and Choo 2023:
//
//	F ← ((1 + π/K)/det(I + H))^(1/d) (I + H) F
//
// They average the whole volume ratio, which spreads the pressure a little more in each step. Averaging only its change
// leaves a body at rest as it is, and gives the forces a symmetric stiffness.
//
// Material that flows also mixes particles of different pressures, and packs them more closely than their volumes say.
// packing.go undoes both.
package volume

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/internal/solid/step"
	"piclab/sim/particles"
	"piclab/sim/progress"
)

// Averaging is the part.
type Averaging struct {
	step.Defaults
	*step.State
	mean *Mean
	packing
	viscous *particles.Field // q; see sound.go
}

// Add marks the kinds whose volume is averaged, and plugs that in if there are any. If not it returns nil.
func Add(s *step.State) *Averaging {
	found := false
	for i := range s.Kinds {
		k := &s.Kinds[i]
		if !s.Textbook && !k.Meshed && k.Law.Incompressible(k.History()) {
			k.Bulk, _ = k.Law.Moduli(k.History())
			found = true
		}
	}
	if !found {
		return nil
	}
	s.Distinguish(func(kind int) bool { return s.Kinds[kind].Averaged() })
	a := &Averaging{State: s}
	a.mean = NewMean(s, func(w step.Sweep) (delta, bulk formula.Scalar) {
		_, L := w.Interpolate(s.Moving, s.Stencil.Gradient)
		return formula.Identity(s.Dim).Add(w.Increment(L)).Det().Plus(-1), formula.Const(w.Kind.Bulk)
	})
	a.describePacking()
	s.FuseStrain(a.strain)
	a.describeSound()
	s.AddPart(a)
	return a
}

// strain gives an increment the mean change of volume.
func (a *Averaging) strain(w step.Sweep, H formula.Matrix) formula.Matrix {
	if !w.Kind.Averaged() {
		return H
	}
	I := formula.Identity(a.Dim)
	ratio := a.mean.At(w).Scale(1 / w.Kind.Bulk).Add(a.correction(w)).Plus(1)
	if w.Kind.Liquid { // it forgets its shape
		return I.Times(root(ratio, a.Dim).Plus(-1))
	}
	return I.Add(H).Times(root(ratio.Div(I.Add(H).Det()), a.Dim)).Sub(I)
}

// root returns the dth root, and zero for a negative number, so that the step is refused as an inversion.
func root(x formula.Scalar, d int) formula.Scalar {
	x = x.Max(formula.Const(1e-100))
	if d == 2 {
		return x.Sqrt()
	}
	return x.Pow(1.0 / 3)
}

// Account implements [step.Part].
func (a *Averaging) Account(ctx context.Context) (work float64, err error) {
	a.mean.Find(ctx)
	return a.repack(ctx), nil
}

// WarnOfMeshes warns of a mesh whose elements lock.
func WarnOfMeshes(ctx context.Context, s *step.State) {
	for i := range s.Kinds {
		if k := &s.Kinds[i]; k.Meshed && !s.Textbook {
			if bulk, shear := k.Law.Moduli(k.History()); bulk > 20*shear {
				progress.Warn(ctx, k.Name+" is a mesh of a nearly incompressible material, whose linear elements lock and make it too stiff; "+
					"fill the mesh's Shape with particles instead")
			}
		}
	}
}
