package solve

import (
	"math"
	"math/cmplx"
)

// Eigenvalues writes those of a small complex matrix, which gonum does not offer, in no order, into
// values, whose length is the matrix's size. It overwrites the matrix, which is by rows. Errors are a few
// roundings of the matrix's norm. It reports whether the iteration converged.
func Eigenvalues(a, values []complex128) bool {
	n, norm := len(values), 0.0
	for _, z := range a[:n*n] {
		norm += square(z)
	}
	if math.IsNaN(norm) || math.IsInf(norm, 0) {
		return false
	}
	m := reduction{a, n, 1e-30 * norm}
	m.hessenberg(values)
	for hi, sweeps := n-1, 0; hi >= 0; {
		lo := hi
		for lo > 0 && square(a[lo*n+lo-1]) > m.negligible {
			lo--
		}
		if lo == hi {
			values[hi], hi, sweeps = a[hi*n+hi], hi-1, 0
			continue
		}
		if sweeps++; sweeps > 300 {
			return false
		}
		m.sweep(lo, hi, m.shift(hi, sweeps))
	}
	return true
}

type reduction struct {
	a          []complex128
	n          int
	negligible float64 // a squared magnitude
}

func square(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func (m reduction) row(i int) []complex128 { return m.a[i*m.n:][:m.n] }

// hessenberg clears everything below the first subdiagonal with Householder reflections.
func (m reduction) hessenberg(scratch []complex128) {
	for k := 0; k+2 < m.n; k++ {
		v, size := scratch[k+1:], 0.0
		for i := range v {
			v[i], m.row(k + 1 + i)[k] = m.row(k + 1 + i)[k], 0
			size += square(v[i])
		}
		if size <= m.negligible {
			continue
		}
		head := cmplx.Rect(math.Sqrt(size), cmplx.Phase(v[0]))
		scale := complex(1/(size+math.Sqrt(size*square(v[0]))), 0)
		v[0] += head
		m.row(k + 1)[k] = -head
		for j := k + 1; j < m.n; j++ {
			var sum complex128
			for i, z := range v {
				sum += cmplx.Conj(z) * m.a[(k+1+i)*m.n+j]
			}
			sum *= scale
			for i, z := range v {
				m.a[(k+1+i)*m.n+j] -= z * sum
			}
		}
		for i := range m.n {
			row := m.row(i)[k+1:]
			var sum complex128
			for j, z := range v {
				sum += row[j] * z
			}
			sum *= scale
			for j, z := range v {
				row[j] -= sum * cmplx.Conj(z)
			}
		}
	}
}

// shift is Wilkinson's, with an occasional odd one to break a cycle.
func (m reduction) shift(hi, sweeps int) complex128 {
	a, b, c, d := m.row(hi - 1)[hi-1], m.row(hi - 1)[hi], m.row(hi)[hi-1], m.row(hi)[hi]
	if sweeps%10 == 0 {
		return d + cmplx.Rect(cmplx.Abs(c), float64(sweeps))
	}
	half := (a - d) / 2
	root := cmplx.Sqrt(half*half + b*c)
	if square(half+root) < square(half-root) {
		root = -root
	}
	if half+root == 0 {
		return d
	}
	return d - b*c/(half+root)
}

// sweep is one implicitly shifted QR step on rows and columns lo to hi.
func (m reduction) sweep(lo, hi int, shift complex128) {
	x, y := m.row(lo)[lo]-shift, m.row(lo + 1)[lo]
	for k := lo; k < hi; k++ {
		upper, lower := m.row(k), m.row(k+1)
		if k > lo {
			x, y = upper[k-1], lower[k-1]
		}
		size := math.Sqrt(square(x) + square(y))
		if size == 0 {
			continue
		}
		c, s := x*complex(1/size, 0), y*complex(1/size, 0)
		for j := max(lo, k-1); j <= hi; j++ {
			upper[j], lower[j] = cmplx.Conj(c)*upper[j]+cmplx.Conj(s)*lower[j], c*lower[j]-s*upper[j]
		}
		if k > lo {
			lower[k-1] = 0
		}
		for i := lo; i <= min(hi, k+2); i++ {
			row := m.row(i)
			row[k], row[k+1] = row[k]*c+row[k+1]*s, row[k+1]*cmplx.Conj(c)-row[k]*cmplx.Conj(s)
		}
	}
}
