package formula

import (
	"fmt"

	"piclab/sim/geom"
)

// A Matrix is 2 × 2 or 3 × 3, for each particle. Like an index out of range, mixing sizes panics.
type Matrix struct {
	dim int
	at  [3][3]Scalar
	svd *decomposition // set for the argument of an energy, whose stretches are variables
}

// NewMatrix returns the matrix of a size, 2 or 3, with the given entry in row i and column j.
func NewMatrix(dim int, entry func(i, j int) Scalar) Matrix {
	if dim != 2 && dim != 3 {
		panic(fmt.Errorf("a formula.Matrix has size %d; make it 2 or 3, with formula.NewMatrix or Identity", dim))
	}
	m := Matrix{dim: dim}
	for i := range dim {
		for j := range dim {
			m.at[i][j] = entry(i, j)
		}
	}
	return m
}

// ConstMatrix returns the first dim rows and columns of m, for every particle.
func ConstMatrix(dim int, m geom.Mat) Matrix {
	return NewMatrix(dim, func(i, j int) Scalar { return Const(m[i][j]) })
}

// Identity returns the identity of a size.
func Identity(dim int) Matrix { return ConstMatrix(dim, geom.Identity()) }

// Dim returns 2 or 3.
func (m Matrix) Dim() int { return m.dim }

// At returns the entry in row i and column j, from 0. In 2D, those that involve z are zero.
func (m Matrix) At(i, j int) Scalar { return m.at[i][j] }

// Entries returns all the entries, row by row.
func (m Matrix) Entries() (list []Scalar) {
	for i := range m.dim {
		list = append(list, m.at[i][:m.dim]...)
	}
	return list
}

func fromEntries(dim int, list []Scalar) Matrix {
	return NewMatrix(dim, func(i, j int) Scalar { return list[i*dim+j] })
}

func (m Matrix) with(n Matrix, entry func(i, j int) Scalar) Matrix {
	if m.dim != n.dim {
		panic(fmt.Errorf("a formula.Matrix of size %d was combined with one of size %d; take the size from F.Dim()", m.dim, n.dim))
	}
	return NewMatrix(m.dim, entry)
}

// T returns the transpose.
func (m Matrix) T() Matrix { return NewMatrix(m.dim, func(i, j int) Scalar { return m.at[j][i] }) }

// Add returns m + n.
func (m Matrix) Add(n Matrix) Matrix {
	return m.with(n, func(i, j int) Scalar { return m.at[i][j].Add(n.at[i][j]) })
}

// Sub returns m - n.
func (m Matrix) Sub(n Matrix) Matrix {
	return m.with(n, func(i, j int) Scalar { return m.at[i][j].Sub(n.at[i][j]) })
}

// Mul returns the matrix product m n.
func (m Matrix) Mul(n Matrix) Matrix {
	columns := n.T()
	return m.with(n, func(i, j int) Scalar { return Dot(m.at[i][:], columns.at[j][:]) })
}

// Times returns s m.
func (m Matrix) Times(s Scalar) Matrix {
	return NewMatrix(m.dim, func(i, j int) Scalar { return s.Mul(m.at[i][j]) })
}

// Scale returns k m.
func (m Matrix) Scale(k float64) Matrix { return m.Times(Const(k)) }

// Symmetric returns (m + mᵀ)/2.
func (m Matrix) Symmetric() Matrix { return m.Add(m.T()).Scale(0.5) }

// Dot returns m : n, the sum of the products of the entries.
func (m Matrix) Dot(n Matrix) Scalar { return Dot(m.Entries(), n.Entries()) }

// Trace returns the sum of the diagonal.
func (m Matrix) Trace() Scalar { return Sum(m.at[0][0], m.at[1][1], m.at[2][2]) }

// Cofactor returns the matrix of cofactors, which is det(m) m⁻ᵀ where m has an inverse.
func (m Matrix) Cofactor() Matrix {
	rows := m.at
	if m.dim == 2 {
		rows[2][2] = Const(1)
	}
	return NewMatrix(m.dim, func(i, j int) Scalar { return cross(rows[(i+1)%3], rows[(i+2)%3])[j] })
}

func cross(a, b [3]Scalar) (c [3]Scalar) {
	for i := range c {
		j, k := (i+1)%3, (i+2)%3
		c[i] = a[j].Mul(b[k]).Sub(a[k].Mul(b[j]))
	}
	return c
}

// Det returns the determinant.
func (m Matrix) Det() Scalar { return m.det(m.Cofactor()) }

func (m Matrix) det(cofactor Matrix) Scalar { return Dot(m.at[0][:], cofactor.at[0][:]) }

// Inverse returns the inverse.
func (m Matrix) Inverse() Matrix { return m.Cofactor().T().Times(m.Det().Pow(-1)) }

// String lists the entries, row by row.
func (m Matrix) String() string { return fmt.Sprint(m.Entries()) }
