package vec

import (
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
)

// Tile divides the sides of every dense matrix, so that no loop has a remainder.
const Tile = 8

// A Multiplication is Scale × Left × Right, of matrices whose sides are multiples of [Tile].
type Multiplication struct {
	Scale       float64
	Left, Right blas64.General
	Transpose   bool // Left is taken transposed
	Upper       bool // entries below the diagonal are not wanted, and may be left in any state
}

// steps returns the distances between the rows and between the columns of the left factor as it is
// taken. It panics unless the sizes agree, since the assembly checks nothing.
func (p Multiplication) steps(dst blas64.General) (row, column int) {
	rows, columns := p.Left.Rows, p.Left.Cols
	if row, column = p.Left.Stride, 1; p.Transpose {
		rows, columns, row, column = columns, rows, column, row
	}
	if rows != dst.Rows || columns != p.Right.Rows || p.Right.Cols != dst.Cols || !tiled(dst) || !tiled(p.Left) || !tiled(p.Right) {
		panic("vec: the sizes of a product do not agree")
	}
	return row, column
}

func tiled(m blas64.General) bool {
	return m.Rows%Tile == 0 && m.Cols%Tile == 0 && m.Cols <= m.Stride && (m.Rows-1)*m.Stride+m.Cols <= len(m.Data)
}

// Multiply does not call gonum's, which starts goroutines of its own.
func (portable) Multiply(dst blas64.General, p Multiplication) {
	row, column := p.steps(dst)
	for i := range dst.Rows {
		first := 0
		if p.Upper {
			first = i
		}
		to := dst.Data[i*dst.Stride:][first:dst.Cols]
		for k := range p.Right.Rows {
			if factor := p.Left.Data[i*row+k*column]; factor != 0 {
				floats.AddScaled(to, p.Scale*factor, p.Right.Data[k*p.Right.Stride:][first:dst.Cols])
			}
		}
	}
}

func (portable) Apply(y []float64, m blas64.General, x []float64, scale float64, transpose bool) {
	for i := range m.Rows {
		if row := m.Data[i*m.Stride:][:m.Cols]; transpose {
			floats.AddScaled(y[:m.Cols], scale*x[i], row)
		} else {
			y[i] += scale * floats.Dot(row, x[:m.Cols])
		}
	}
}
