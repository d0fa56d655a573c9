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
	"piclab/sim/internal/solid/volume"
	"piclab/sim/solver"
)

// A Term acts on every kind that has no mesh.
type Term struct {
	step.Defaults
	*step.State
	fused     bool        // its impulse goes to the grid with the momentum
	u         core.Vector // what the passes gather
	hessian   fem.Hessian
	cauchy    fem.Matrices      // what measure writes
	averaging *volume.Averaging // nil if no kind needs it
	averaged

	forces, tangents, product, stored, measure *core.Pass
}

// Add plugs the term in, after package volume has marked its kinds.
func Add(s *step.State, averaging *volume.Averaging) {
	t := &Term{State: s, averaging: averaging, hessian: fem.NewHessian(s.Dim)}
	t.fused = s.FuseImpulse(t.impulse)
	t.forces, t.tangents, t.product = t.pass(t.recordForces), t.pass(t.recordTangents), t.pass(t.recordProduct)
	t.measure = t.pass(t.recordCauchy)
	t.stored = t.pass(func(w step.Sweep, rest formula.Scalar) {
		psi, _ := w.Kind.Law.Stress(w.Elastic())
		w.Sum(0, rest.Mul(psi))
	})
	if s.Lambda > 0 && averaging != nil {
		t.describeAveraged()
	}
	s.AddTerm(t)
}

func (t *Term) pass(record func(w step.Sweep, rest formula.Scalar)) *core.Pass {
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
	_, Q, _ := t.energy(w, formula.Identity(t.Dim))
	return core.Deposit{Slopes: Q.Times(w.RestVolume(w.Mass()).Mul(w.Parameter(&t.Dt)).Scale(-1))}
}

func (t *Term) gradient(w step.Sweep) formula.Matrix {
	_, L := w.Interpolate(step.Of(&t.u), t.Stencil.Gradient)
	return L
}

// A derivative returns the change of a stress for a change of its argument.
type derivative = func(d formula.Matrix) formula.Matrix

// A deformation is the one from the start of a step to where its forces are taken:
//
//	A = I + G + c G²,   G = Ahead ∇u
//
// c is 1/(2λ) with the second-order update, and otherwise zero.
type deformation struct {
	A, G formula.Matrix
	c    float64
}

func (t *Term) deformation(w step.Sweep, L formula.Matrix) (d deformation) {
	d.G = L.Scale(0)
	if t.Lambda > 0 {
		d.G = w.Straining(L).Times(w.Parameter(&t.Ahead))
	}
	if t.Lambda > 0 && t.SecondOrder {
		d.c = 0.5 / t.Lambda
	}
	d.A = formula.Identity(t.Dim).Add(d.G).Add(d.G.Mul(d.G).Scale(d.c))
	return d
}

// secondOrder is what the G² adds to a derivative Q by A, to make it one by G.
func (d deformation) secondOrder(Q, G formula.Matrix) formula.Matrix {
	return Q.Mul(G.T()).Add(G.T().Mul(Q)).Scale(d.c)
}

// energy returns ψ(A F) for a unit of rest volume, with its derivative by A, and the change of that.
func (t *Term) energy(w step.Sweep, A formula.Matrix) (psi formula.Scalar, Q formula.Matrix, change derivative) {
	if t.splits(w) {
		return t.splitEnergy(w, A)
	}
	before, q := w.Elastic()
	F := before.Add(A.Sub(formula.Identity(t.Dim)).Mul(before))
	psi, P := w.Kind.Law.Stress(F, q)
	viscous, _ := t.averaging.Viscous(w, formula.Const(0))
	Q = P.Mul(before.T()).Add(formula.Identity(t.Dim).Times(viscous.Mul(w.VolumeRatio(before))))
	return psi, Q, func(dA formula.Matrix) formula.Matrix { return w.Kind.Law.Change(F, dA.Mul(before), q).Mul(before.T()) }
}

// potential returns W for a unit of rest volume, as a function of L = ∇u, with its derivative T and the change of that:
//
//	W = ψ(A F)/Ahead + μ J |sym L|²,   T = P Fᵀ + 2 μ J sym L
func (t *Term) potential(w step.Sweep) (W formula.Scalar, T formula.Matrix, change derivative) {
	mu, L := w.Kind.Material.Viscosity, formula.Identity(t.Dim).Scale(0)
	if t.Lambda > 0 || mu > 0 {
		L = t.gradient(w)
	}
	d, ahead := t.deformation(w, L), w.Parameter(&t.Ahead)
	psi, Q, elastic := t.energy(w, d.A)
	drag := w.VolumeRatio(w.Matrix(t.Deformation)).Scale(2 * mu)
	viscous := L.Symmetric().Times(drag)
	if t.Lambda > 0 {
		W = psi.Div(ahead).Add(viscous.Dot(L).Scale(0.5))
	}
	return W, Q.Add(d.secondOrder(Q, d.G)).Add(viscous), func(dL formula.Matrix) formula.Matrix {
		dG := w.Straining(dL)
		dQ := elastic(dG.Add(dG.Mul(d.G).Add(d.G.Mul(dG)).Scale(d.c)))
		return dQ.Add(d.secondOrder(dQ, d.G)).Add(d.secondOrder(Q, dG)).Times(ahead).Add(dL.Symmetric().Times(drag))
	}
}

func (t *Term) recordForces(w step.Sweep, rest formula.Scalar) {
	W, T, _ := t.potential(w)
	w.Scatter(t.Stencil.Gradient, core.Deposit{Slopes: T.Times(rest.Mul(w.Parameter(&t.Dt)).Scale(-1))})
	if t.Integrator.Implicit() {
		w.Sum(0, rest.Mul(W))
	}
}

// recordTangents stores the Hessian. That of a kind that only dilates is two numbers: its stiffness and its drag.
func (t *Term) recordTangents(w step.Sweep, rest formula.Scalar) {
	_, _, change := t.potential(w)
	scale := rest.Mul(w.Parameter(&t.Dt))
	if t.splits(w) {
		d := t.deformation(w, t.gradient(w))
		t.slopes.Write(w.Kernel, d.A.Cofactor().Add(d.secondOrder(d.A.Cofactor(), d.G)))
	}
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
	if t.splits(w) {
		dT = dT.Add(t.slopes.Read(w.Kernel, t.Dim).Times(t.variance.At(w).Mul(w.Volume()).Mul(w.Parameter(&t.Dt))))
	}
	w.Scatter(t.Stencil.Gradient, core.Deposit{Slopes: dT})
}

// Push implements [step.Term].
func (t *Term) Push(ctx context.Context, dst, u core.Vector) float64 {
	if t.fused {
		return 0
	}
	t.u = u
	t.mean.Find(ctx)
	totals := t.forces.Run(ctx)
	t.Core.FoldOnto(dst, t.GridMass())
	return totals[0]
}

// Linearise implements [step.Term].
func (t *Term) Linearise(ctx context.Context, u core.Vector) {
	t.hessian.Resize(t.Len())
	t.u = u
	t.mean.Find(ctx)
	t.tangents.Run(ctx)
}

// Respond implements [step.Term].
func (t *Term) Respond(ctx context.Context, dst, du core.Vector) {
	t.u = du
	t.variance.Find(ctx)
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
