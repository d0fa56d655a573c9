package geom

import "math"

// Identity returns the identity matrix.
func Identity() Mat { return Mat{{1}, {0, 1}, {0, 0, 1}} }

// T returns the transpose.
func (m Mat) T() Mat {
	return Mat{{m[0][0], m[1][0], m[2][0]}, {m[0][1], m[1][1], m[2][1]}, {m[0][2], m[1][2], m[2][2]}}
}

// Add returns m + n.
func (m Mat) Add(n Mat) Mat { return Mat{m[0].Add(n[0]), m[1].Add(n[1]), m[2].Add(n[2])} }

// Sub returns m - n.
func (m Mat) Sub(n Mat) Mat { return m.Add(n.Scale(-1)) }

// Scale returns k m.
func (m Mat) Scale(k float64) Mat { return Mat{m[0].Scale(k), m[1].Scale(k), m[2].Scale(k)} }

// Mul returns the matrix product m n.
func (m Mat) Mul(n Mat) Mat {
	n = n.T()
	return Mat{n.Apply(m[0]), n.Apply(m[1]), n.Apply(m[2])}
}

// Dot returns m : n, the sum of the products of the entries.
func (m Mat) Dot(n Mat) float64 { return m[0].Dot(n[0]) + m[1].Dot(n[1]) + m[2].Dot(n[2]) }

// Trace returns the sum of the diagonal.
func (m Mat) Trace() float64 { return m[0][0] + m[1][1] + m[2][2] }

// Det returns the determinant. A deformation in 2D has 1 for its last entry.
func (m Mat) Det() float64 { return m[0].Dot(m[1].Cross(m[2])) }

// Inverse returns the inverse, which is not finite if the determinant is zero.
func (m Mat) Inverse() Mat {
	return Mat{m[1].Cross(m[2]), m[2].Cross(m[0]), m[0].Cross(m[1])}.T().Scale(1 / m.Det())
}

// Finite reports whether no entry is NaN or infinite.
func (m Mat) Finite() bool { return m[0].Finite() && m[1].Finite() && m[2].Finite() }

// Skew returns the matrix that takes x to w × x: the velocity gradient of a spin w.
func Skew(w Vec) Mat { return Mat{{0, -w[2], w[1]}, {w[2], 0, -w[0]}, {-w[1], w[0], 0}} }

// Rotation returns the turn about an axis through the origin, by the right-hand rule. The angle is
// in radians, and in 2D the axis is Vec{0, 0, 1}.
func Rotation(axis Vec, angle float64) Mat {
	k := Skew(axis.Scale(1 / axis.Norm()))
	sin, cos := math.Sincos(angle)
	return Identity().Add(k.Scale(sin)).Add(k.Mul(k).Scale(1 - cos))
}

// Jacobian returns the gradient of a field at x along the first dim axes, by central differences of step h.
func Jacobian(field func(x Vec) Vec, x Vec, dim int, h float64) (m Mat) {
	for axis := range dim {
		above, below := x, x
		above[axis] += h
		below[axis] -= h
		for a, d := range field(above).Sub(field(below)) {
			m[a][axis] = d / (above[axis] - below[axis])
		}
	}
	return m
}
