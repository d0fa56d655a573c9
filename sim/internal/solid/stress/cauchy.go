package stress

import (
	"context"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/step"
)

// recordCauchy writes σ = P Fᵀ/J + 2 μ sym ∇v.
func (t *Term) recordCauchy(w step.Sweep, _ formula.Scalar) {
	F, q := w.Elastic()
	_, P := w.Kind.Law.Stress(F, q)
	sigma := P.Mul(F.T()).Times(w.VolumeRatio(F).Pow(-1))
	if mu := w.Kind.Material.Viscosity; mu > 0 {
		_, L := w.Interpolate(t.oldVelocity, t.Stencil.Gradient)
		sigma = sigma.Add(L.Symmetric().Scale(2 * mu))
	}
	t.cauchy.Write(w.Kernel, sigma)
}

func (t *Term) oldVelocity() core.Vector { return t.Components(t.System.Old()) }

// Cauchy returns each particle's stress, by identity. It is zero for a mesh's vertices, and NaN if memory
// ran out for the grid that viscosity needs.
func (t *Term) Cauchy() []geom.Mat {
	t.cauchy = fem.NewMatrices(t.Dim, t.Len())
	defer func() { t.cauchy = fem.Matrices{} }()
	if !t.Viscous {
		t.measure.Run(context.Background())
	} else if !t.RunOnOld(t.measure) {
		return slices.Repeat([]geom.Mat{geom.Identity().Scale(math.NaN())}, t.Len())
	}
	return step.ByID(t.State, func(p, _ int) geom.Mat { return t.cauchy.At(t.Dim, p) })
}
