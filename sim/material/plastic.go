package material

import (
	"math"

	"piclab/sim/formula"
	"piclab/sim/internal/base/check"
)

// Snow returns [SnowWith] the constants of Stomakhin et al. 2013: 0.025, 0.0075 and 10. Theirs has
// a density of 400, a modulus of 1.4e5 and a ratio of 0.2, in SI units.
func Snow(density, young, poisson float64) Material {
	return SnowWith(density, young, poisson, 0.025, 0.0075, 10)
}

// SnowWith returns a [Corotated] solid whose stretches yield below 1 - compression and above
// 1 + stretch. Its moduli are multiplied by exp(hardening (1 - Jp)), where Jp is the history
// variable "plastic volume".
func SnowWith(density, young, poisson, compression, stretch, hardening float64) Material {
	m, k := solid("snow", density, young, poisson)
	s := snow{k, compression, stretch, hardening}
	m.Energy, m.Return, m.History = s.energy, s.clamp, []Variable{{"plastic volume", 1}}
	m.Constants["compression"], m.Constants["stretch"], m.Constants["hardening"] = compression, stretch, hardening
	return m.require(compression >= 0 && compression < 1, "the critical compression is %g; it must be at least 0 and below 1", compression).
		require(check.Positive(stretch) || stretch == 0, "the critical stretch is %g; it must be finite and not negative", stretch).
		require(hardening >= 0 && hardening <= 100, "the hardening is %g; it must be from 0 to 100", hardening)
}

type snow struct {
	moduli
	compression, stretch, hardening float64
}

func (s snow) energy(F formula.Matrix, q []formula.Scalar) formula.Scalar {
	return q[0].Plus(-1).Scale(-s.hardening).Exp().Mul(s.corotated(F, nil))
}

func (s snow) clamp(F formula.Matrix, q []formula.Scalar) formula.Matrix {
	stretches, before, after := F.Stretches(), formula.Const(1), formula.Const(1)
	for i, sigma := range stretches {
		stretches[i] = sigma.Max(formula.Const(1 - s.compression)).Min(formula.Const(1 + s.stretch))
		before, after = before.Mul(sigma), after.Mul(stretches[i])
	}
	q[0] = q[0].Mul(before.Div(after))
	return F.WithStretches(stretches)
}

// Sand returns the Drucker-Prager sand of Klár et al. 2016, with a friction angle in degrees, no
// cohesion and no hardening. The cone meets Mohr and Coulomb's in triaxial compression, and in 2D is theirs.
//
// Its history is the "plastic strain", and the "loose volume": the logarithm of what it has gained
// by being pulled apart, which it must lose before it bears a load again.
func Sand(density, young, poisson, friction float64) Material {
	return granular("sand", density, young, poisson, friction, 0)
}

// DruckerPrager returns [Sand] with a cohesion c. In 2D, and in triaxial compression, it bears Mohr and
// Coulomb's shear stress c + σ tan φ. It flows with no change of volume, and is pulled apart at a mean tension of c/tan φ.
func DruckerPrager(density, young, poisson, friction, cohesion float64) Material {
	m := granular("Drucker-Prager", density, young, poisson, friction, cohesion)
	m.Constants["cohesion"] = cohesion
	return m.require(check.Positive(cohesion) || cohesion == 0, "the cohesion is %g; it must be finite and not negative", cohesion)
}

func granular(name string, density, young, poisson, friction, cohesion float64) Material {
	m, k := solid(name, density, young, poisson)
	s := sand{k, math.Sin(friction * math.Pi / 180), cohesion * math.Cos(friction*math.Pi/180)}
	m.Energy, m.Return, m.History = s.hencky, s.slide, []Variable{{"plastic strain", 0}, {"loose volume", 0}}
	m.Constants["friction"] = friction
	return m.require(friction >= 0 && friction < 90, "the friction angle is %g; it must be at least 0 and below 90, in degrees", friction)
}

type sand struct {
	moduli
	sine     float64
	strength float64 // c cos φ
}

func logStretches(F formula.Matrix) []formula.Scalar {
	strain := F.Stretches()
	for i := range strain {
		strain[i] = strain[i].Log()
	}
	return strain
}

func (k moduli) hencky(F formula.Matrix, _ []formula.Scalar) formula.Scalar {
	e := logStretches(F)
	return formula.Dot(e, e).Scale(k.mu).Add(formula.Sum(e...).Pow(2).Scale(k.lambda / 2))
}

// slide shortens the deviatoric strain until |dev τ| + a tr τ ≤ b. Sand that is stretched apart
// goes to the cone's tip.
func (s sand) slide(F formula.Matrix, q []formula.Scalar) formula.Matrix {
	d, a, b := float64(F.Dim()), s.sine/math.Sqrt2, s.strength*math.Sqrt2
	if d == 3 {
		a, b = math.Sqrt(2.0/3)*2*s.sine/(3-s.sine), math.Sqrt(2.0/3)*6*s.strength/(3-s.sine)
	}
	tip := 0.0 // the trace of the strain there
	if b > 0 {
		tip = min(1e3, b/(a*(d*s.lambda+2*s.mu)))
	}
	e := logStretches(F)
	trace := formula.Sum(e...)
	for i := range e {
		e[i] = e[i].Sub(trace.Scale(1 / d))
	}
	trace = trace.Add(q[1])
	size, squeezed := formula.Dot(e, e).Sqrt(), trace.Min(formula.Const(tip))
	allowed := size.Min(squeezed.Scale(-a * (d*s.lambda + 2*s.mu) / (2 * s.mu)).Plus(b / (2 * s.mu)))
	for i := range e {
		e[i] = e[i].Mul(allowed.Div(size.Plus(1e-300))).Add(squeezed.Scale(1 / d)).Exp()
	}
	q[0], q[1] = q[0].Add(size.Sub(allowed)), trace.Sub(squeezed)
	return F.WithStretches(e)
}
