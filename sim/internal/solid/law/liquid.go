package law

import (
	"math"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/expr"
)

// Liquid reports whether the material has no history, and neither stores nor keeps any shear, going
// by a few deformations.
func (l *Law) Liquid() bool {
	if len(l.variables) > 2*l.dim*l.dim {
		return false
	}
	shear := geom.Mat{{0.3, 0.7, -0.2}, {0.1, -0.4, 0.5}, {0.6, 0.2, 0.2}}
	for _, trial := range [][2]float64{{0.99, 0.003}, {0.9, 0.5}, {1.05, 0.1}} {
		F := formula.ConstMatrix(l.dim, geom.Identity().Scale(trial[0]).Add(shear.Scale(trial[1])))
		outcome := func(F formula.Matrix) []float64 {
			psi, _ := l.Stress(F, nil)
			kept, _ := l.Project(F, nil, longStep)
			return expr.Evaluate(values([]formula.Scalar{psi}, kept.Entries())...)
		}
		round := outcome(formula.Identity(l.dim).Times(F.Det().Pow(1 / float64(l.dim))))
		for i, v := range outcome(F) {
			if !(math.Abs(v-round[i]) <= 1e-9*math.Abs(v)) {
				return false
			}
		}
	}
	return true
}
