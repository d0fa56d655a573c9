package law

import (
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/expr"
)

// AlwaysFinite reports whether the formulas are sure to give a finite energy, stress and return mapping
// at every deformation that is not inverted. A solver then need not try a step out before it takes it.
// The answer comes from the recorded arithmetic alone, so it is the same for a built-in material and
// for a user's copy of it.
func (l *Law) AlwaysFinite() bool {
	F := l.matrix(l.variables)
	positive := values([]formula.Scalar{F.Det(), F.StretchSum(), formula.Scalar(l.dt)}, F.Stretches())
	return expr.Finite(slices.Concat(l.elastic, l.returned), positive)
}

// Relaxed reports whether the material stores no energy when it is undeformed and has the given history.
func (l *Law) Relaxed(history []float64) bool {
	q := constants(history)
	rest, _ := l.Stress(formula.Identity(l.dim), q)
	squeezed, _ := l.Stress(formula.Identity(l.dim).Scale(0.99), q)
	energy := expr.Evaluate(expr.Value(rest), expr.Value(squeezed))
	return math.Abs(energy[0]) <= 1e-9*math.Abs(energy[1])
}
