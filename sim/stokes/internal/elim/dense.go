package elim

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"piclab/sim/internal/compute/vec"
)

type matrix = blas64.General

func over(data []float64, rows, columns int) matrix {
	return matrix{Rows: rows, Cols: columns, Stride: columns, Data: data[:rows*columns]}
}

func window(m matrix, i, j, rows, columns int) matrix {
	return matrix{Rows: rows, Cols: columns, Stride: m.Stride, Data: m.Data[i*m.Stride+j:]}
}

func rowOf(m matrix, i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// transposeInto sets dst to the transpose of src.
func transposeInto(dst, src matrix) {
	for i := 0; i < src.Rows; i += 4 {
		a := rowOf(src, i)
		b, c, d := rowOf(src, i+1)[:len(a)], rowOf(src, i+2)[:len(a)], rowOf(src, i+3)[:len(a)]
		for j := range a {
			to := (*[4]float64)(dst.Data[j*dst.Stride+i:])
			to[0], to[1], to[2], to[3] = a[j], b[j], c[j], d[j]
		}
	}
}

// stored returns a node's matrix, without regard to the flags of r.
func (f *Factors) stored(r ref) matrix {
	n := &f.nodes[r.id()]
	return over(f.values[r.id()], int(n.rows), int(n.columns))
}

// A worker does tasks on one thread.
type worker struct {
	*Factors
	scratch []float64
}

func (w *worker) room(size int) []float64 {
	if len(w.scratch) < size {
		w.scratch = make([]float64, size)
	}
	return w.scratch
}

// oriented returns the matrix that r names, but for its sign.
func (w *worker) oriented(r ref) matrix {
	m := w.stored(r)
	if !r.is(transposed) {
		return m
	}
	t := over(w.room(len(m.Data)), m.Cols, m.Rows)
	transposeInto(t, m)
	return t
}

// compute fills in a node's matrix, which starts as zeros.
func (w *worker) compute(id int32) error {
	n, self := &w.nodes[id], ref(id)<<flagBits
	dst := w.stored(self)
	if n.operation == product {
		w.addProduct(dst, self)
		return nil
	}
	for _, r := range n.inputs {
		switch term := &w.nodes[r.id()]; {
		case term.operation == given:
			row, column, sign := dst.Stride, 1, r.sign()
			if r.is(transposed) {
				row, column = column, row
			}
			for _, e := range term.sparse.Entries {
				dst.Data[int(e.Row)*row+int(e.Column)*column] += sign * e.Value
			}
		case term.fused:
			w.addProduct(dst, r)
		default:
			floats.AddScaled(dst.Data, r.sign(), w.oriented(r).Data)
		}
	}
	if n.operation != sum && !w.invertBlock(dst, &w.system.Blocks[n.block], n.operation == pseudoinverse) {
		return PivotError{n.block}
	}
	return nil
}

func (w *worker) addProduct(dst matrix, r ref) {
	n := &w.nodes[r.id()]
	a, b := n.inputs[0], n.inputs[1]
	if r.is(transposed) {
		a, b = w.transpose(b), w.transpose(a)
	}
	w.path.Multiply(dst, vec.Multiplication{Scale: r.sign(), Left: w.stored(a), Transpose: a.is(transposed), Right: w.oriented(b), Upper: n.symmetric})
}

// invertBlock inverts a diagonal block. If it is singular its unit null vector z is known, and the
// pseudo-inverse is (D + s z zᵀ)⁻¹ - z zᵀ/s.
func (w *worker) invertBlock(m matrix, b *Block, singular bool) bool {
	for i := b.Size; i < m.Rows; i++ {
		rowOf(m, i)[i] = 1
	}
	if !singular {
		return invert(w.path, m, w.room(len(m.Data)))
	}
	count, s := float64(b.Size-b.Positive), 0.0
	for i := b.Positive; i < b.Size; i++ {
		s += rowOf(m, i)[i] / count
	}
	shift := func(by float64) {
		for i := b.Positive; i < b.Size; i++ {
			floats.AddConst(by/count, rowOf(m, i)[b.Positive:b.Size])
		}
	}
	shift(s)
	ok := invert(w.path, m, w.room(len(m.Data)))
	shift(-1 / s)
	return ok
}

// invert replaces a symmetric matrix, given by its upper triangle, with its whole inverse, and
// reports whether no pivot was zero. It does not pivot, so that all its work is in products:
//
//	⎡A  B⎤⁻¹   ⎡A⁻¹ + T S⁻¹ Tᵀ   -T S⁻¹⎤
//	⎣Bᵀ C⎦   = ⎣     -S⁻¹ Tᵀ       S⁻¹ ⎦,  T = A⁻¹ B,  S = C - Bᵀ T
func invert(path vec.Path, m matrix, scratch []float64) bool {
	if m.Rows == vec.Tile {
		return invertTile(m)
	}
	p := m.Rows / (2 * vec.Tile) * vec.Tile
	q := m.Rows - p
	a, b, below, c := window(m, 0, 0, p, p), window(m, 0, p, p, q), window(m, p, 0, q, p), window(m, p, p, q, q)
	if !invert(path, a, scratch) {
		return false
	}
	t := over(scratch, p, q)
	clear(t.Data)
	path.Multiply(t, vec.Multiplication{Scale: 1, Left: a, Right: b})
	path.Multiply(c, vec.Multiplication{Scale: -1, Left: b, Transpose: true, Right: t, Upper: true})
	if !invert(path, c, scratch[p*q:]) {
		return false
	}
	for i := range p {
		clear(rowOf(b, i))
	}
	path.Multiply(b, vec.Multiplication{Scale: -1, Left: t, Right: c})
	transposeInto(below, b)
	path.Multiply(a, vec.Multiplication{Scale: -1, Left: t, Right: below})
	return true
}

// invertTile is Gauss-Jordan elimination.
func invertTile(m matrix) bool {
	var a [vec.Tile][vec.Tile]float64
	for i := range a {
		for j := i; j < vec.Tile; j++ {
			a[i][j] = m.Data[i*m.Stride+j]
			a[j][i] = a[i][j]
		}
	}
	for k := range a {
		scale := 1 / a[k][k]
		if !(math.Abs(scale) < math.MaxFloat64) {
			return false
		}
		a[k][k] = 1
		for j := range a[k] {
			a[k][j] *= scale
		}
		for i := range a {
			if factor := a[i][k]; i != k {
				a[i][k] = 0
				for j := range a[i] {
					a[i][j] -= factor * a[k][j]
				}
			}
		}
	}
	for i := range a {
		copy(rowOf(m, i), a[i][:])
	}
	return true
}
