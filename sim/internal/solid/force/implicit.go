package force

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/step"
)

// linearisation is what an implicit step needs of the forces f + K u. With S and A the symmetric and the
// antisymmetric part of K, Newton's method is given the Hessian -S and the potential
//
//	W = offset - Σ_p (f + S u/2 + A u₀) · u + M : ∇u
//
// A force such as Coriolis's has no potential, so A acts there on the last iterate u₀, and the offset keeps
// W continuous when that changes. The residual has the whole of K u, so the solution does not depend on this.
type linearisation struct {
	u       core.Vector  // what the passes gather
	slopes  fem.Matrices // K
	turning core.Vector  // A u₀
	offset  float64

	anchor, product *core.Pass
}

func (t *Term) describeLinearisation() {
	gathered := func(w step.Sweep) (formula.Vector, formula.Matrix) {
		u, _ := w.Interpolate(step.Of(&t.u), t.Stencil.Weights)
		return u, t.slopes.Read(w.Kernel, t.Dim)
	}
	t.anchor = t.NewPass(func(w step.Sweep) bool {
		u, K := gathered(w)
		w.Sum(0, t.Read(w.Kernel, step.Of(&t.turning)).Dot(u))
		t.Write(w.Kernel, step.Of(&t.turning), K.Sub(K.Symmetric()).Apply(u))
		return t.acts(w)
	})
	t.product = t.NewPass(func(w step.Sweep) bool {
		du, K := gathered(w)
		w.Scatter(t.Stencil.Weights, core.Deposit{Value: K.Symmetric().Apply(du).Times(w.Parameter(&t.Dt).Scale(-1))})
		return t.acts(w)
	})
}

func (t *Term) resizeLinearisation() {
	if t.Lambda > 0 {
		t.slopes.Resize(t.Dim, t.Len())
		t.Resize(&t.turning, t.Len())
	}
}

func (t *Term) writeSlopes(w step.Sweep, K formula.Matrix) {
	t.slopes.Write(w.Kernel, K)
	t.Write(w.Kernel, step.Of(&t.turning), K.Sub(K.Symmetric()).Apply(w.Velocity()))
}

func (t *Term) potential(w step.Sweep, u formula.Vector, L formula.Matrix) formula.Scalar {
	K := t.slopes.Read(w.Kernel, t.Dim)
	return K.Apply(u).Scale(0.5).Sub(t.Read(w.Kernel, step.Of(&t.turning))).Dot(u).Sub(t.power(w, u, L))
}

// Linearise implements [step.Term].
func (t *Term) Linearise(ctx context.Context, u core.Vector) {
	t.u = u
	t.offset -= t.anchor.Run(ctx)[0]
}

// Respond implements [step.Term].
func (t *Term) Respond(ctx context.Context, dst, du core.Vector) { t.scatter(ctx, t.product, dst, du) }
