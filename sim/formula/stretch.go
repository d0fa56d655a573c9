package formula

import (
	"fmt"

	"piclab/sim/internal/compute/expr"
)

// tiny keeps divisions defined for a matrix that has collapsed.
const tiny = 1e-150

// A decomposition is m = U diag(σ) Vᵀ, where U and V are rotations. It holds their transposes.
type decomposition struct {
	ut, vt Matrix
	sigma  []Scalar
	used   bool
}

// Stretches returns the singular values, from the largest. The last is negative if the
// determinant is. An energy may take the stretches of its own argument only.
func (m Matrix) Stretches() []Scalar { return append([]Scalar(nil), m.decompose().sigma...) }

// WithStretches returns the matrix with the same principal directions and other singular values,
// in the order of [Matrix.Stretches]. It is for return mappings, and has no derivative.
func (m Matrix) WithStretches(stretches []Scalar) Matrix {
	if len(stretches) != m.dim {
		panic(fmt.Errorf("WithStretches was given %d stretches for a matrix of size %d", len(stretches), m.dim))
	}
	d := m.svdAfresh()
	return m.Add(d.ut.T().Mul(NewMatrix(m.dim, func(i, j int) Scalar { return stretches[i].Sub(d.sigma[i]).Mul(d.vt.at[i][j]) })))
}

func (m Matrix) decompose() decomposition {
	if m.svd == nil {
		return m.svdAfresh()
	}
	m.svd.used = true
	return *m.svd
}

// svdAfresh is the one-sided method of Jacobi and Hestenes: it turns pairs of rows of B = Uᵀ m
// until they are orthogonal, which finds even small singular values to full relative accuracy.
func (m Matrix) svdAfresh() decomposition {
	dim := m.dim
	pairs := [][2]int{{0, 1}, {1, 2}, {0, 1}}[:2*dim-3]
	t := turned{m, Identity(dim)}
	if dim == 2 {
		t.orthogonalise(0, 1)
	} else {
		t = unpack(expr.Iterate("svd", 16, t.pack(), func(vars []expr.Value) (_ []expr.Value, more expr.Value) {
			t, skew := unpack(vars), Const(0)
			for p := range 3 {
				t.orthogonalise(p, (p+1)%3)
			}
			for p := range 2 { // the last pair has just been done
				skew = skew.Max(t.dot(p, p+1).Pow(2).Sub(t.dot(p, p).Mul(t.dot(p+1, p+1)).Scale(1e-29)))
			}
			return t.pack(), expr.Value(IfLess(Const(0), skew, Const(1), Const(0)))
		}))
	}
	for _, pair := range pairs {
		t.order(pair[0], pair[1])
	}
	d := decomposition{ut: t.ut, vt: Matrix{dim: dim}, sigma: make([]Scalar, dim)}
	for i := range dim - 1 {
		d.sigma[i] = t.dot(i, i).Sqrt()
		d.vt.at[i] = t.b.Times(d.sigma[i].Plus(tiny).Pow(-1)).at[i]
	}
	d.vt.at[dim-1] = d.vt.Cofactor().at[dim-1]
	d.sigma[dim-1] = Dot(t.b.at[dim-1][:], d.vt.at[dim-1][:])
	return d
}

// turned is B = Uᵀ m and Uᵀ.
type turned struct{ b, ut Matrix }

func (t *turned) pack() []expr.Value { return values(append(t.b.Entries(), t.ut.Entries()...)) }

func unpack(vars []expr.Value) turned {
	return turned{fromEntries(3, scalars(vars)), fromEntries(3, scalars(vars[9:]))}
}

func (t *turned) dot(p, q int) Scalar { return Dot(t.b.at[p][:], t.b.at[q][:]) }

func (t *turned) mix(p, q int, mix func(x, y Scalar) (Scalar, Scalar)) {
	for _, m := range []*Matrix{&t.b, &t.ut} {
		for j := range m.dim {
			m.at[p][j], m.at[q][j] = mix(m.at[p][j], m.at[q][j])
		}
	}
}

func (t *turned) orthogonalise(p, q int) {
	gap, twice := t.dot(q, q).Sub(t.dot(p, p)), t.dot(p, q).Scale(2)
	root := gap.Pow(2).Add(twice.Pow(2)).Plus(tiny * tiny).Sqrt()
	tan := twice.Div(IfLess(gap, Const(0), gap.Sub(root), gap.Add(root)))
	cos := tan.Pow(2).Plus(1).Sqrt().Pow(-1)
	sin := cos.Mul(tan)
	t.mix(p, q, func(x, y Scalar) (Scalar, Scalar) { return cos.Mul(x).Sub(sin.Mul(y)), sin.Mul(x).Add(cos.Mul(y)) })
}

// order puts the longer of two rows first, by a quarter turn.
func (t *turned) order(p, q int) {
	a, b := t.dot(p, p), t.dot(q, q)
	t.mix(p, q, func(x, y Scalar) (Scalar, Scalar) { return IfLess(a, b, y, x), IfLess(a, b, x.Scale(-1), y) })
}

// StretchSum returns the sum of [Matrix.Stretches], at a fraction of their cost. Its derivative
// is the rotation of the polar decomposition.
func (m Matrix) StretchSum() Scalar {
	if m.dim == 2 {
		return m.Trace().Pow(2).Add(m.at[1][0].Sub(m.at[0][1]).Pow(2)).Plus(tiny).Sqrt()
	}
	// With a = Σ σ², b = Σ σ² σ'² and J = Π σ, the sum s is the largest root of
	// (s² - a)² - 4b - 8Js. Newton's method comes down to it from a bound.
	cofactor := m.Cofactor()
	a, b, J := m.Dot(m), cofactor.Dot(cofactor), m.det(cofactor)
	slope := func(s, a, J Scalar) (excess, inverse Scalar) {
		excess = s.Pow(2).Sub(a)
		// Where two stretches sum to zero, the root is double and the rotation is not defined.
		return excess, s.Mul(excess).Sub(J.Scale(2)).Max(s.Pow(3).Scale(1e-7).Plus(tiny)).Pow(-1)
	}
	bound := a.Add(b.Scale(12).Sqrt()).Sqrt()
	root := expr.Iterate("stretch sum", 40, values([]Scalar{bound, a, b, J}), func(vars []expr.Value) ([]expr.Value, expr.Value) {
		s, a, b, J := Scalar(vars[0]), Scalar(vars[1]), Scalar(vars[2]), Scalar(vars[3])
		excess, inverse := slope(s, a, J)
		step := excess.Pow(2).Scale(0.25).Sub(b).Sub(J.Scale(2).Mul(s)).Mul(inverse)
		return values([]Scalar{s.Sub(step), a, b, J}), expr.Value(IfLess(s.Scale(3e-9), step, Const(1), Const(0)))
	})[0]
	return Scalar(expr.Define(root, values([]Scalar{a, b, J}), func(s expr.Value) []expr.Value {
		excess, inverse := slope(Scalar(s), a, J)
		return values([]Scalar{excess.Mul(inverse).Scale(0.5), inverse, Scalar(s).Mul(inverse).Scale(2)})
	}))
}
