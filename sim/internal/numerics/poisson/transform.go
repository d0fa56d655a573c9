package poisson

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"

	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// A transform takes the columns of a matrix into a real basis of sines and
// cosines, which diagonalises the periodic second difference, and back. The two
// together multiply by n.
//
// For a power of two it is a fast Hartley transform on whole rows at once, which
// suits the vector units. gonum's FFT does other sizes, one column at a time.
type transform struct {
	n           int
	path        vec.Path
	butterflies []vec.Butterfly // from the basis, in bit-reversed order, to the values
	columns     [pool.MaxWorkers]*column
}

func newTransform(n int, path vec.Path) *transform {
	t := &transform{n: n, path: path}
	if n >= 4 && n&(n-1) == 0 {
		t.build(0, n)
	}
	return t
}

// build lists the steps for some rows, depth first to keep them in cache. With E
// and O the transforms of the even and the odd values, and θ = 2πk/size,
//
//	H[k] = E[k] + O[k] cos θ + O[-k] sin θ.
func (t *transform) build(at, size int) {
	add := func(p, q, r float64, a, b, gap int) {
		rows := [4]int32{int32(at + a), int32(at + b), int32(at + a + gap), int32(at + b + gap)}
		t.butterflies = append(t.butterflies, vec.Butterfly{Rows: rows, P: p, Q: q, R: r})
	}
	half := size / 2
	if size == 4 {
		add(1, 0, 1, 0, 2, 1) // both transforms of two values
	} else {
		t.build(at, half)
		t.build(at+half, half)
	}
	add(1, 0, 1, 0, half/2, half)
	for k := 1; k < half/2; k++ {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(size))
		add(cos, sin, -cos, k, half-k, half)
	}
}

// eigenvalue is minus that of the second difference, for row i of the transform.
func (t *transform) eigenvalue(i int) float64 {
	k := (i + 1) / 2
	if t.butterflies != nil {
		k = int(bits.Reverse32(uint32(i)) >> (32 - bits.TrailingZeros(uint(t.n))))
	}
	s := math.Sin(math.Pi * float64(min(k, t.n-k)) / float64(t.n))
	return 4 * s * s
}

// apply transforms the first columns of a matrix whose rows are stride apart.
func (t *transform) apply(worker int, matrix []float64, columns, stride int, forward bool) {
	matrix = matrix[:(t.n-1)*stride+columns]
	if t.butterflies != nil {
		t.path.Butterflies(matrix, columns, stride, t.butterflies, forward)
		return
	}
	if t.columns[worker] == nil {
		t.columns[worker] = &column{fourier.NewFFT(t.n), make([]float64, t.n), make([]complex128, t.n/2+1)}
	}
	c := t.columns[worker]
	for i := range columns {
		for j := range c.values {
			c.values[j] = matrix[i+j*stride]
		}
		if forward {
			c.forward()
		} else {
			c.inverse()
		}
		for j, v := range c.values {
			matrix[i+j*stride] = v
		}
	}
}

// A column is transformed in place, packed as c0, Re c1, Im c1, Re c2, ...
type column struct {
	fft    *fourier.FFT
	values []float64
	coef   []complex128
}

func (c *column) forward() {
	c.fft.Coefficients(c.coef, c.values)
	c.values[0] = real(c.coef[0])
	for k := 1; k < len(c.coef); k++ {
		if c.values[2*k-1] = real(c.coef[k]); 2*k < len(c.values) {
			c.values[2*k] = imag(c.coef[k])
		}
	}
}

func (c *column) inverse() {
	c.coef[0] = complex(c.values[0], 0)
	for k := 1; k < len(c.coef); k++ {
		if c.coef[k] = complex(c.values[2*k-1], 0); 2*k < len(c.values) {
			c.coef[k] = complex(c.values[2*k-1], c.values[2*k])
		}
	}
	c.fft.Sequence(c.values, c.coef)
}
