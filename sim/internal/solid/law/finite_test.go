package law_test

import (
	"testing"

	"piclab/sim/formula"
	"piclab/sim/internal/solid/law"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
)

func TestBuiltInMaterialsAreProvedFinite(t *testing.T) {
	for _, m := range []material.Material{
		material.Linear(1, 9, 0.3), material.StVenantKirchhoff(1, 9, 0.3), material.NeoHookean(1, 9, 0.3), material.Corotated(1, 9, 0.3),
		material.Fluid(1, 9, 0), material.Snow(1, 9, 0.3), material.Sand(1, 9, 0.3, 30),
	} {
		for dim := 2; dim <= 3; dim++ {
			l := reference.Must(law.Record(dim, len(m.History), m.Energy, m.Return, nil))
			var history []float64
			for _, v := range m.History {
				history = append(history, v.Initial)
			}
			if !l.AlwaysFinite() || !l.Relaxed(history) {
				t.Errorf("%v in %dD: AlwaysFinite is %v, and Relaxed %v", m, dim, l.AlwaysFinite(), l.Relaxed(history))
			}
		}
	}
}

func TestOnlyEnergiesWithNoSingularityAreProvedFinite(t *testing.T) {
	type matrix = formula.Matrix
	for name, c := range map[string]struct {
		energy func(F matrix) formula.Scalar
		finite bool
	}{
		"Ogden":         {func(F matrix) formula.Scalar { return F.Stretches()[1].Pow(1.3) }, true},
		"isochoric":     {func(F matrix) formula.Scalar { return F.Dot(F).Mul(F.Det().Pow(-2.0 / 3)) }, true},
		"Tait":          {func(F matrix) formula.Scalar { return F.Det().Pow(-6).Add(F.Det().Scale(6)) }, true},
		"Gent":          {func(F matrix) formula.Scalar { return F.Dot(F).Scale(-1).Plus(50).Log() }, false},
		"a pole":        {func(F matrix) formula.Scalar { return F.Det().Plus(-0.5).Pow(-1) }, false},
		"a cusp":        {func(F matrix) formula.Scalar { return F.At(0, 1).Pow(2).Sqrt() }, false},
		"a half turn":   {func(F matrix) formula.Scalar { return F.Trace().Log() }, false},
		"a log of zero": {func(F matrix) formula.Scalar { return F.Det().Plus(-1).Max(formula.Const(0)).Log() }, false},
	} {
		energy := func(F matrix, _ []formula.Scalar) formula.Scalar { return c.energy(F) }
		for dim := 2; dim <= 3; dim++ {
			if got := reference.Must(law.Record(dim, 0, energy, nil, nil)).AlwaysFinite(); got != c.finite {
				t.Errorf("%s in %dD: AlwaysFinite is %v", name, dim, got)
			}
		}
	}
}
