package law

import (
	"math"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/expr"
)

func constants(history []float64) (q []formula.Scalar) {
	for _, initial := range history {
		q = append(q, formula.Const(initial))
	}
	return q
}

// Bulk returns the tangent bulk modulus at F: the change of the mean Kirchhoff stress with the logarithm of the volume,
// less that stress's own part.
func (l *Law) Bulk(F formula.Matrix, q []formula.Scalar) formula.Scalar {
	return l.Change(F, F, q).Dot(F).Scale(1 / float64(l.dim*l.dim))
}

// Moduli returns the bulk and the shear modulus of the undeformed material, with the given history.
func (l *Law) Moduli(history []float64) (bulk, shear float64) {
	I, q := formula.Identity(l.dim), constants(history)
	moduli := expr.Evaluate(expr.Value(l.Bulk(I, q)), expr.Value(l.Change(I, Unit(l.dim, 1), q).At(0, 1)))
	return moduli[0], moduli[1]
}

// Incompressible reports whether the material keeps its volume so nearly, as it shears, that particles which each
// keep their own would lock. That is so if λ ≥ 4 μ, or a Poisson's ratio of 0.4 or more, and if it yields with no
// change of volume, even under a slight tension.
func (l *Law) Incompressible(history []float64) bool {
	bulk, shear := l.Moduli(history)
	if !(bulk > 0) || math.IsInf(bulk, 0) {
		return false
	}
	if lambda := bulk - 2*shear/float64(l.dim); lambda >= 3.99*shear {
		return true
	}
	for _, dilation := range []float64{1 - 1e-7, 1 + 1e-7} {
		F := formula.ConstMatrix(l.dim, geom.Mat{{2 * dilation}, {0, 0.5}, {0, 0, 1}})
		kept, _ := l.Project(F, constants(history), longStep)
		outcome := expr.Evaluate(expr.Value(kept.Det()), expr.Value(kept.Sub(F).Dot(kept.Sub(F))))
		if !(math.Abs(outcome[0]-dilation) < 1e-9 && outcome[1] > 1e-6) {
			return false
		}
	}
	return true
}
