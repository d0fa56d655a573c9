package formula

import (
	"slices"

	"piclab/sim/internal/compute/expr"
)

// Derivatives returns an energy at F, its derivative P, and the function that gives the change of
// P for a change of F. They hold where stretches are equal, too.
func Derivatives(energy func(F Matrix) Scalar, F Matrix) (psi Scalar, P Matrix, change func(dF Matrix) Matrix) {
	// The energy is a function of the entries and of the stretches, as separate variables.
	dim, n := F.dim, F.dim*F.dim
	d := F.svdAfresh()
	variables := values(slices.Concat(F.Entries(), d.sigma))
	for i, v := range variables {
		variables[i] = expr.Variable(v)
	}
	F, d.sigma = fromEntries(dim, scalars(variables)), scalars(variables[n:])
	F.svd = &d
	psi = energy(F)
	if !d.used {
		variables = variables[:n]
	}
	gradient := expr.Gradient(expr.Value(psi), variables)
	P = fromEntries(dim, scalars(gradient))
	if !d.used {
		return psi, P, func(dF Matrix) Matrix {
			return fromEntries(dim, scalars(expr.Tangent(gradient, variables, values(dF.Entries()))))
		}
	}

	forces := scalars(gradient[n:])
	P = P.Add(d.ut.T().Mul(NewMatrix(dim, func(i, j int) Scalar { return forces[i].Mul(d.vt.at[i][j]) })))
	return psi, P, func(dF Matrix) Matrix {
		principal, changes := d.ut.Mul(dF).Mul(d.vt.T()), dF.Entries()
		for i := range dim {
			changes = append(changes, principal.at[i][i])
		}
		direct := scalars(expr.Tangent(gradient, variables, values(changes)))
		return fromEntries(dim, direct).Add(d.ut.T().Mul(NewMatrix(dim, func(i, j int) Scalar {
			if i == j {
				return direct[n+i]
			}
			shear, twist := d.moduli(forces, min(i, j), max(i, j))
			here, across := principal.at[i][j], principal.at[j][i]
			return shear.Mul(here.Add(across)).Add(twist.Mul(here.Sub(across))).Scale(0.5)
		})).Mul(d.vt))
	}
}

// moduli returns (ψ_i - ψ_j)/(σ_i - σ_j) and (ψ_i + ψ_j)/(σ_i + σ_j), for i < j: the stiffness
// against the symmetric and the skew change that turn two principal directions into each other.
func (d decomposition) moduli(forces []Scalar, i, j int) (shear, twist Scalar) {
	const near = 1e-5 // the limit is then off by its square, and the quotient by 1e-16 over it
	gap, sum, difference := d.sigma[i].Sub(d.sigma[j]), d.sigma[i].Add(d.sigma[j]), forces[i].Sub(forces[j])
	limit := expr.Tangent(values([]Scalar{difference}), values([]Scalar{d.sigma[i], d.sigma[j]}), values([]Scalar{Const(0.5), Const(-0.5)}))
	shear = IfLess(gap, sum.Scale(near).Plus(tiny), Scalar(limit[0]), difference.Div(gap))
	return shear, forces[i].Add(forces[j]).Div(sum.Max(Const(1e-8)))
}
