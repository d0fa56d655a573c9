package tension

import "piclab/sim/formula"

// An area is the surface energy of a sample, as a function of the deformation F since it was taken.
// The sample has a unit normal n, and a weight k: its coefficient times its area.
type area struct {
	energy formula.Scalar
	stress formula.Matrix // its derivative by F
	// change is that of the stress. Adding fix takes away its negative eigenvalues.
	change, fix func(dF formula.Matrix) formula.Matrix
}

// crushed is the share of its area under which a sample's energy is rounded off to a parabola. Newton's
// method could not settle in the point of the cone.
const crushed = 0.5

// exactArea is k |J F⁻ᵀ n| (Marquez Razon 2021, eq. 5.6).
func exactArea(F formula.Matrix, n formula.Vector, k formula.Scalar) (a area) {
	dim := F.Dim()
	carried := func(F formula.Matrix) (c formula.Vector, size formula.Scalar) {
		for i := range dim {
			c[i] = formula.Dot(F.Cofactor().Entries()[i*dim:][:dim], n[:dim])
		}
		return c, formula.Dot(c[:], c[:]).Plus(1e-20).Sqrt()
	}
	a.energy, a.stress, a.change = formula.Derivatives(func(F formula.Matrix) formula.Scalar {
		_, size := carried(F)
		return k.Mul(size.Add(size.Plus(-crushed).Min(formula.Const(0)).Pow(2).Scale(0.5 / crushed)))
	}, F)
	// Only 3D has negative eigenvalues: -k, twice (eq. 5.25). They belong to the maps from the old
	// tangent plane to the new one that reflect, which a quarter turn of both planes negates.
	c, size := carried(F)
	normal, tension := c.Times(size.Pow(-1)), k.Mul(size.Scale(1/crushed).Min(formula.Const(1)))
	a.fix = func(dF formula.Matrix) formula.Matrix {
		if dim == 2 {
			return dF.Scale(0)
		}
		return across(dim, normal).Mul(dF).Mul(across(dim, n)).Add(skew(normal).Mul(dF).Mul(skew(n))).Times(tension.Scale(0.5))
	}
	return a
}

// boundedArea is Dirichlet's energy of the tangent plane. It bounds the area from above, with the same
// value and stress at F = I, so a step that lowers it lowers the area. It is quadratic, and resists
// the sliding along the surface that the area leaves free.
func boundedArea(F formula.Matrix, n formula.Vector, k formula.Scalar) area {
	dim := F.Dim()
	change := func(dF formula.Matrix) formula.Matrix { return dF.Mul(across(dim, n)).Times(k) }
	return area{energy: change(F).Dot(F).Add(k.Scale(float64(3 - dim))).Scale(0.5), stress: change(F), change: change}
}

// across returns I - n nᵀ.
func across(dim int, n formula.Vector) formula.Matrix {
	return formula.Identity(dim).Sub(formula.NewMatrix(dim, func(i, j int) formula.Scalar { return n[i].Mul(n[j]) }))
}

// skew returns the matrix that takes x to n × x.
func skew(n formula.Vector) formula.Matrix {
	return formula.NewMatrix(3, func(i, j int) (entry formula.Scalar) {
		if i != j {
			entry = n[3-i-j].Scale(float64(2*((j-i+3)%3) - 3))
		}
		return entry
	})
}
