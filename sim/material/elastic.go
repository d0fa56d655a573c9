package material

import (
	"piclab/sim/formula"
	"piclab/sim/internal/base/check"
)

// Lame returns the shear modulus μ and the parameter λ, for Young's modulus and Poisson's ratio.
func Lame(young, poisson float64) (mu, lambda float64) {
	return young / (2 * (1 + poisson)), young * poisson / ((1 + poisson) * (1 - 2*poisson))
}

type moduli struct{ mu, lambda float64 }

func solid(name string, density, young, poisson float64) (Material, moduli) {
	mu, lambda := Lame(young, poisson)
	return Material{Name: name, Density: density, Constants: map[string]float64{"young": young, "poisson": poisson}}.
			require(check.Positive(young), "Young's modulus is %g; it must be positive and finite", young).
			require(poisson != 0.5, "Poisson's ratio is 0.5, which makes the material infinitely stiff; use less, such as 0.49").
			require(poisson > -1 && poisson < 0.5, "Poisson's ratio is %g; it must be above -1 and below 0.5", poisson),
		moduli{mu, lambda}
}

// quadratic returns μ e:e + λ/2 (tr e)².
func (k moduli) quadratic(strain formula.Matrix) formula.Scalar {
	return strain.Dot(strain).Scale(k.mu).Add(strain.Trace().Pow(2).Scale(k.lambda / 2))
}

// Linear returns linear elasticity, for small strains and rotations only (Marquez Razon 2021,
// eq. 2.10). A rotation stresses it, so it does not conserve angular momentum.
func Linear(density, young, poisson float64) Material {
	m, k := solid("linear", density, young, poisson)
	m.Energy = k.linear
	return m
}

func (k moduli) linear(F formula.Matrix, _ []formula.Scalar) formula.Scalar {
	return k.quadratic(F.Symmetric().Sub(formula.Identity(F.Dim())))
}

// StVenantKirchhoff returns the linear energy of Green's strain (FᵀF - I)/2. It softens, and can
// collapse, when compressed to under 58% of its length.
func StVenantKirchhoff(density, young, poisson float64) Material {
	m, k := solid("St. Venant-Kirchhoff", density, young, poisson)
	m.Energy = k.green
	return m
}

func (k moduli) green(F formula.Matrix, _ []formula.Scalar) formula.Scalar {
	return k.quadratic(F.T().Mul(F).Sub(formula.Identity(F.Dim())).Scale(0.5))
}

// NeoHookean returns ψ = μ/2 (F:F - d) - μ ln J + λ/2 (ln J)² (Marquez Razon 2021, eq. 2.12).
// It has no energy once inverted.
func NeoHookean(density, young, poisson float64) Material {
	m, k := solid("Neo-Hookean", density, young, poisson)
	m.Energy = k.neoHookean
	return m
}

func (k moduli) neoHookean(F formula.Matrix, _ []formula.Scalar) formula.Scalar {
	logJ := F.Det().Log()
	return F.Dot(F).Plus(-float64(F.Dim())).Scale(k.mu / 2).Sub(logJ.Scale(k.mu)).Add(logJ.Pow(2).Scale(k.lambda / 2))
}

// Corotated returns the fixed corotated model, ψ = μ Σ (σ - 1)² + λ/2 (J - 1)² (Marquez Razon
// 2021, eq. 2.14). It recovers from inversion.
func Corotated(density, young, poisson float64) Material {
	m, k := solid("fixed corotated", density, young, poisson)
	m.Energy = k.corotated
	return m
}

func (k moduli) corotated(F formula.Matrix, _ []formula.Scalar) formula.Scalar {
	shear := F.Dot(F).Sub(F.StretchSum().Scale(2)).Plus(float64(F.Dim()))
	return shear.Scale(k.mu).Add(k.compression(F, nil))
}

func (k moduli) compression(F formula.Matrix, _ []formula.Scalar) formula.Scalar {
	return F.Det().Plus(-1).Pow(2).Scale(k.lambda / 2)
}

// Fluid returns a weakly compressible fluid, with the pressure bulk (1 - J) and a dynamic
// viscosity (Marquez Razon 2021, §2.2.4). Its speed of sound, √(bulk/density), should be ten times
// that of the flow, for volume to hold to 1%. It resists expansion as it does compression.
func Fluid(density, bulk, viscosity float64) Material {
	m := Material{Name: "fluid", Density: density, Viscosity: viscosity, Constants: map[string]float64{"bulk": bulk}}
	m.Energy, m.Return = moduli{lambda: bulk}.compression, forgetShear
	return m.require(check.Positive(bulk), "the bulk modulus is %g; it must be positive and finite", bulk)
}

// forgetShear keeps only the volume, since a determinant loses its digits as shear builds up.
func forgetShear(F formula.Matrix, _ []formula.Scalar) formula.Matrix {
	if F.Dim() == 2 {
		return formula.Identity(2).Times(F.Det().Sqrt())
	}
	return formula.Identity(3).Times(F.Det().Pow(1.0 / 3))
}
