package material

import (
	"math"

	"piclab/sim/formula"
	"piclab/sim/internal/base/check"
)

// VonMises returns a metal, or an undrained clay, that is elastic in Hencky's strain and yields at the uniaxial stress
//
//	√(3/2) |dev τ| = yield + hardening ε
//
// where τ is Kirchhoff's stress, and ε the history variable "plastic strain". Its strength in shear is yield/√3, in 2D too.
func VonMises(density, young, poisson, yield, hardening float64) Material {
	m, k := solid("von Mises", density, young, poisson)
	m.Energy, m.History = k.hencky, []Variable{{"plastic strain", 0}}
	m.Return = func(F formula.Matrix, q []formula.Scalar) formula.Matrix {
		// Radial return (Simo 1992): each unit of plastic strain lowers the stress by 3 μ, and raises the limit.
		return shortenDeviator(F, func(size formula.Scalar) formula.Scalar {
			excess := size.Scale(math.Sqrt(6) * k.mu).Sub(q[0].Scale(hardening).Plus(yield)).Max(formula.Const(0))
			plastic := excess.Scale(1 / (3*k.mu + hardening))
			q[0] = q[0].Add(plastic)
			return plastic.Scale(math.Sqrt(1.5))
		})
	}
	m.Constants["yield"], m.Constants["hardening"] = yield, hardening
	return m.require(check.Positive(yield), "the yield stress is %g; it must be positive and finite", yield).
		require(check.Positive(hardening) || hardening == 0, "the hardening is %g; it must be finite and not negative", hardening)
}

// HerschelBulkley returns a paste or a mud, which is elastic below a shear stress yield, and above it flows with
//
//	τ = yield + consistency γ̇^index
//
// in simple shear at the rate γ̇ (Yue et al. 2015). An index of 1 is Bingham's fluid. Make it stiff enough that τ/μ stays
// under a few per cent. Its history is the "plastic strain", the integral of γ̇.
func HerschelBulkley(density, young, poisson, yield, consistency, index float64) Material {
	m, k := solid("Herschel-Bulkley", density, young, poisson)
	m.Energy, m.History = k.hencky, []Variable{{"plastic strain", 0}}
	m.Flow = func(F formula.Matrix, q []formula.Scalar, dt formula.Scalar) formula.Matrix {
		return shortenDeviator(F, func(size formula.Scalar) formula.Scalar {
			excess := size.Scale(math.Sqrt2 * k.mu).Plus(-yield)
			slip := excess.Max(formula.Const(0)).Scale(1 / k.mu) // if all of the excess were relaxed
			slip = slip.Mul(relaxed(slip.Div(dt), excess, consistency, index))
			q[0] = q[0].Add(slip)
			return slip.Scale(1 / math.Sqrt2)
		})
	}
	m.Constants["yield"], m.Constants["consistency"], m.Constants["index"] = yield, consistency, index
	return m.require(check.Positive(yield) || yield == 0, "the yield stress is %g; it must be finite and not negative", yield).
		require(check.Positive(consistency), "the consistency is %g; it must be positive and finite", consistency).
		require(index >= 0.1 && index <= 4, "the index is %g; it must be from 0.1 to 4", index)
}

// relaxed returns the share x of an excess stress that backward Euler relaxes in a step, given the rate that would relax
// it all. With b = consistency rate^n/excess, that is the root of x + b xⁿ = 1. The logarithm of the left side is
// convex in ln x, so Newton's method converges from above, where it starts.
func relaxed(rate, excess formula.Scalar, consistency, n float64) formula.Scalar {
	tiny := formula.Const(1e-100)
	logB := rate.Max(tiny).Log().Scale(n).Sub(excess.Max(tiny).Log()).Plus(math.Log(consistency))
	if n == 1 {
		return logB.Exp().Plus(1).Pow(-1)
	}
	y := logB.Scale(-1 / n).Min(formula.Const(0))
	for range 5 {
		elastic, viscous := y.Exp(), logB.Add(y.Scale(n)).Exp()
		sum := elastic.Add(viscous)
		y = y.Sub(sum.Log().Mul(sum).Div(elastic.Add(viscous.Scale(n))))
	}
	return y.Exp()
}

// shortenDeviator returns F with the deviator of its Hencky strain shortened, by a function of that deviator's size.
func shortenDeviator(F formula.Matrix, by func(size formula.Scalar) formula.Scalar) formula.Matrix {
	e := logStretches(F)
	mean := formula.Sum(e...).Scale(1 / float64(F.Dim()))
	for i := range e {
		e[i] = e[i].Sub(mean)
	}
	size := formula.Dot(e, e).Sqrt()
	kept := size.Sub(by(size)).Div(size.Plus(1e-300))
	for i := range e {
		e[i] = e[i].Mul(kept).Add(mean).Exp()
	}
	return F.WithStretches(e)
}
