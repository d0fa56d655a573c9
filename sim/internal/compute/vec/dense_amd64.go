package vec

import "gonum.org/v1/gonum/blas/blas64"

type denseKernels struct {
	tiles         tileKernels
	dots, combine func(y, rows, x *float64, n, stride int, scale float64)
}

// tileKernels are by the number of vectors across, from 1.
type tileKernels [3]func(dst, left, right *float64, n, dstStride, leftStride, leftStep, rightStride int, scale float64)

var (
	denseAVX512 = denseKernels{tileKernels{tile1AVX512, tile2AVX512, tile3AVX512}, dotsAVX512, combineAVX512}
	denseAVX2   = denseKernels{tileKernels{tile1AVX2, tile2AVX2, tile3AVX2}, dotsAVX2, combineAVX2}
)

func (a *assembly) dense() *denseKernels {
	if a.width == 8 {
		return &denseAVX512
	}
	return &denseAVX2
}

func (a *assembly) Multiply(dst blas64.General, p Multiplication) {
	// A strip of the right factor stays in the first cache, and a panel of the left in the second.
	const depth, height = 160, 256
	row, column := p.steps(dst)
	tiles, right := &a.dense().tiles, p.Right
	for k := 0; k < right.Rows; k += depth {
		n := min(depth, right.Rows-k)
		for top := 0; top < dst.Rows; top += height {
			for j := 0; j < dst.Cols; {
				across := (dst.Cols - j) / a.width
				if across == 4 {
					across = 2
				}
				across = min(across, 3)
				next, bottom := j+across*a.width, min(dst.Rows, top+height)
				if p.Upper {
					bottom = min(bottom, next)
				}
				for i := top; i < bottom; i += a.width {
					tiles[across-1](&dst.Data[i*dst.Stride+j], &p.Left.Data[i*row+k*column], &right.Data[k*right.Stride+j],
						n, 8*dst.Stride, 8*row, 8*column, 8*right.Stride, p.Scale)
				}
				j = next
			}
		}
	}
}

func (a *assembly) Apply(y []float64, m blas64.General, x []float64, scale float64, transpose bool) {
	if !tiled(m) {
		panic("vec: a matrix is not made of whole tiles")
	}
	k, n := a.dense(), m.Cols/a.width
	for i := 0; i < m.Rows && n > 0; i += Tile {
		if rows := &m.Data[i*m.Stride]; transpose {
			k.combine(&y[:m.Cols][0], rows, &x[i : i+Tile][0], n, 8*m.Stride, scale)
		} else {
			k.dots(&y[i : i+Tile][0], rows, &x[:m.Cols][0], n, 8*m.Stride, scale)
		}
	}
}
