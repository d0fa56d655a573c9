package spectrum

import (
	"math"
	"math/cmplx"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/solve"
)

// A block is the space in which to build the operator at one frequency, a matrix
// over the unknowns of a tile (Ding 2019, eq. 3.16), and take its eigenvalues.
type block struct {
	*Spectrum
	phases                [3][]complex128
	matrix, values        []complex128
	gradient, left, right []complex128
}

func (s *Spectrum) newBlock() *block {
	b := &block{Spectrum: s}
	for a := range b.phases {
		b.phases[a] = make([]complex128, 2*s.reach+1)
	}
	b.matrix, b.values = make([]complex128, s.size*s.size), make([]complex128, s.size)
	b.gradient, b.left, b.right = make([]complex128, len(s.sites)), make([]complex128, s.size), make([]complex128, s.size)
	return b
}

func turn(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*cycles) }

func (b *block) symbol(t tap) complex128 {
	z := b.phases[0][b.reach+int(t.offset[0])] * b.phases[1][b.reach+int(t.offset[1])] * b.phases[2][b.reach+int(t.offset[2])]
	return complex(t.value*real(z), t.value*imag(z))
}

// magnitudes writes those of the eigenvalues at k, largest first, or NaN if the
// iteration fails.
func (b *block) magnitudes(k geom.Vec, out []float64) {
	for a, phases := range b.phases {
		for i := range phases {
			phases[i] = turn(-k[a] * float64((i-b.reach)*b.tile))
		}
	}
	clear(b.matrix)
	for _, t := range b.direct {
		b.matrix[int(t.out)*b.size+int(t.in)] += b.symbol(t)
	}
	// A tile cannot tell k from k + m/tile, and the projection removes one
	// pressure gradient for each of those.
	for m := range len(b.sites) / b.setup.Dim {
		alias := geom.Vec{float64(m % b.tile), float64(m / b.tile % b.tile), float64(m / (b.tile * b.tile))}
		b.removeGradient(k.Add(alias.Scale(1 / float64(b.tile))))
	}
	converged := solve.Eigenvalues(b.matrix, b.values)
	for i, z := range b.values {
		if out[i] = cmplx.Abs(z); !converged {
			out[i] = math.NaN()
		}
	}
	slices.Sort(out)
	slices.Reverse(out)
}

// removeGradient subtracts fromGrid g gᴴ toGrid, where g is the discrete gradient
// of a pressure wave, with unit length.
func (b *block) removeGradient(k geom.Vec) {
	d := difference(k)
	if d.Norm() < 1e-12 {
		return // a uniform flow has no divergence
	}
	d = d.Scale(1 / d.Norm() / math.Sqrt(float64(len(b.sites)/b.setup.Dim)))
	for i, s := range b.sites {
		b.gradient[i] = complex(d[s.component], 0) * turn(k.Dot(s.x))
	}
	clear(b.left)
	clear(b.right)
	for _, t := range b.fromGrid {
		b.left[t.out] += b.symbol(t) * b.gradient[t.in]
	}
	for _, t := range b.toGrid {
		b.right[t.in] += cmplx.Conj(b.gradient[t.out]) * b.symbol(t)
	}
	for i, l := range b.left {
		for j, r := range b.right {
			b.matrix[i*b.size+j] -= l * r
		}
	}
}

// difference is the direction of a wave's gradient on a MAC grid.
func difference(k geom.Vec) geom.Vec {
	return geom.Vec{math.Sin(math.Pi * k[0]), math.Sin(math.Pi * k[1]), math.Sin(math.Pi * k[2])}
}
