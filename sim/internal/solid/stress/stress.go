// Package stress is the force of the particles' own deformation and viscosity, as a term of MPM's step:
//
//	f_i = -Σ_p V_p (P Fᵀ + 2 μ J sym ∇u) ∇w_ip
//
// with V the rest volume and P the first Piola-Kirchhoff stress (Jiang et al. 2017, eqs. 31 to 36).
package stress

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/law"
	"piclab/sim/internal/solid/step"
	"piclab/sim/solver"
)

// A Term acts on every kind that has no mesh.
type Term struct {
	step.Defaults
	*step.State
	fused   bool        // its impulse goes to the grid with the momentum
	u       core.Vector // what the passes gather
	hessian fem.Hessian
	cauchy  fem.Matrices // what measure writes

	forces, tangents, product, stored, measure *core.Pass
}

// Add plugs the term in.
func Add(s *step.State) {
	t := &Term{State: s, hessian: fem.NewHessian(s.Dim)}
	t.fused = s.FuseImpulse(t.impulse)
	t.forces, t.tangents, t.product = t.pass(t.recordForces), t.pass(t.recordTangents), t.pass(t.recordProduct)
	t.measure = t.pass(t.recordCauchy)
	t.stored = t.pass(func(w step.Sweep, volume formula.Scalar) {
		psi, _ := w.Kind.Law.Stress(w.Elastic())
		w.Sum(0, volume.Mul(psi))
	})
	s.AddTerm(t)
}

func (t *Term) pass(record func(w step.Sweep, volume formula.Scalar)) *core.Pass {
	return t.NewPass(func(w step.Sweep) bool {
		if !w.Kind.Meshed {
			record(w, w.RestVolume(w.Mass()))
		}
		return !w.Kind.Meshed
	})
}

// impulse is -dt V P Fᵀ, at the start of the step.
func (t *Term) impulse(w step.Sweep) core.Deposit {
	if w.Kind.Meshed {
		return core.Deposit{}
	}
	F, q := w.Elastic()
	_, P := w.Kind.Law.Stress(F, q)
	return core.Deposit{Slopes: P.Mul(F.T()).Times(w.RestVolume(w.Mass()).Mul(w.Parameter(&t.Dt)).Scale(-1))}
}

func (t *Term) gradient(w step.Sweep) formula.Matrix {
	_, L := w.Interpolate(step.Of(&t.u), t.Stencil.Gradient)
	return L
}

// potential returns W for a unit of rest volume, as a function of L = ∇u, with its derivative T
// and the change of that for a change of L. With a = Ahead and G = a L,
//
//	W = ψ((I + G) F)/a + μ J |sym L|²,   T = P Fᵀ + 2 μ J sym L
//
// The second-order update adds G²/(2λ) to G.
func (t *Term) potential(w step.Sweep) (W formula.Scalar, T formula.Matrix, change func(dL formula.Matrix) formula.Matrix) {
	mu := w.Kind.Material.Viscosity
	L, a, curve := formula.Identity(t.Dim).Scale(0), formula.Const(0), 0.0
	if t.Lambda > 0 || mu > 0 {
		L = t.gradient(w)
	}
	if t.Lambda > 0 {
		a = w.Parameter(&t.Ahead)
	}
	if t.Lambda > 0 && t.SecondOrder {
		curve = 0.5 / t.Lambda
	}
	// secondOrder is what the G² in F adds to a stress Q.
	secondOrder := func(Q, G formula.Matrix) formula.Matrix { return Q.Mul(G.T()).Add(G.T().Mul(Q)).Scale(curve) }

	before, q := w.Elastic()
	G := w.Straining(L).Times(a)
	F := before.Add(G.Add(G.Mul(G).Scale(curve)).Mul(before))
	psi, P := w.Kind.Law.Stress(F, q)
	Q, drag := P.Mul(before.T()), w.VolumeRatio(before).Scale(2*mu)
	viscous := L.Symmetric().Times(drag)
	if t.Lambda > 0 {
		W = psi.Div(a).Add(viscous.Dot(L).Scale(0.5))
	}
	return W, Q.Add(secondOrder(Q, G)).Add(viscous), func(dL formula.Matrix) formula.Matrix {
		dG := w.Straining(dL)
		dF := dG.Add(dG.Mul(G).Add(G.Mul(dG)).Scale(curve)).Mul(before)
		dQ := w.Kind.Law.Change(F, dF, q).Mul(before.T())
		return dQ.Add(secondOrder(dQ, G)).Add(secondOrder(Q, dG)).Times(a).Add(dL.Symmetric().Times(drag))
	}
}

func (t *Term) recordForces(w step.Sweep, volume formula.Scalar) {
	W, T, _ := t.potential(w)
	w.Scatter(t.Stencil.Gradient, core.Deposit{Slopes: T.Times(volume.Mul(w.Parameter(&t.Dt)).Scale(-1))})
	if t.Integrator.Implicit() {
		w.Sum(0, volume.Mul(W))
	}
}

// recordTangents stores the Hessian. That of a kind that only dilates is two numbers: its stiffness and its drag.
func (t *Term) recordTangents(w step.Sweep, volume formula.Scalar) {
	_, _, change := t.potential(w)
	scale := volume.Mul(w.Parameter(&t.Dt))
	if w.Kind.Dilates {
		w.Write(t.hessian.Entry(0, 0), change(law.Unit(t.Dim, 0)).At(1, 1).Mul(scale))
		w.Write(t.hessian.Entry(0, 1), change(law.Unit(t.Dim, 1)).At(1, 0).Mul(scale).Scale(2))
		return
	}
	t.hessian.Write(w.Kernel, func(dL formula.Matrix) formula.Matrix { return change(dL).Times(scale) })
}

func (t *Term) recordProduct(w step.Sweep, _ formula.Scalar) {
	var dT formula.Matrix
	if dL := t.gradient(w); w.Kind.Dilates {
		stiffness, drag := w.Read(t.hessian.Entry(0, 0)), w.Read(t.hessian.Entry(0, 1))
		dT = formula.Identity(t.Dim).Times(dL.Trace().Mul(stiffness)).Add(dL.Symmetric().Times(drag))
	} else {
		dT = t.hessian.Apply(w.Kernel, dL)
	}
	w.Scatter(t.Stencil.Gradient, core.Deposit{Slopes: dT})
}

// Push implements [step.Term].
func (t *Term) Push(ctx context.Context, dst, u core.Vector) float64 {
	if t.fused {
		return 0
	}
	t.u = u
	totals := t.forces.Run(ctx)
	t.Core.FoldOnto(dst, t.GridMass())
	return totals[0]
}

// Linearise implements [step.Term].
func (t *Term) Linearise(ctx context.Context, u core.Vector) {
	t.hessian.Resize(t.Len())
	t.u = u
	t.tangents.Run(ctx)
}

// Respond implements [step.Term].
func (t *Term) Respond(ctx context.Context, dst, du core.Vector) {
	t.u = du
	t.product.Run(ctx)
	t.Core.FoldOnto(dst, t.GridMass())
}

// Stored implements [step.Term].
func (t *Term) Stored() float64 { return t.stored.Run(context.Background())[0] }

// Measure implements [step.Term].
func (t *Term) Measure(_ context.Context, totals *solver.Totals) error {
	totals.Elastic += t.Stored()
	return nil
}

// Explain implements [step.Term].
func (t *Term) Explain() error {
	p := t.FirstNotFinite(t.pass(func(w step.Sweep, _ formula.Scalar) {
		_, P := w.Kind.Law.Stress(w.Elastic())
		w.Write(t.Marks, formula.Sum(P.Entries()...))
	}))
	if p < 0 {
		return nil
	}
	return t.NoFiniteStress(p)
}
