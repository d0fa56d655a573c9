package summation

import (
	"math"
	"math/cmplx"

	"piclab/sim/geom"
)

// harmonics are the regular solutions R and the irregular ones I of Laplace's equation, normalised as by Dehnen (2014) so that
//
//	G(x - y) = Σ_n R_n(y)* I_n(x),   R_n(a + b) = Σ_k R_k(a) R_(n-k)(b),   I_n(x - y) = Σ_k R_k(y)* I_(n+k)(x).
//
// About a centre c, a multipole expansion is M_n = Σ q R_n(y - c), and a local one is φ(x) = Σ R_k(c - x)* L_k. Every
// translation is then a convolution or a correlation. A series holds its terms by rising degree.
type harmonics interface {
	// start returns where the terms of a degree begin.
	start(degree int) int
	regular(dst []complex128, x geom.Vec, order int)
	// irregular sets dst_n = |x|ⁿ I_n(x), which neither overflows nor vanishes.
	irregular(dst []complex128, x geom.Vec, order int)
	// convolve adds Σ_k a_k b_(n-k) to dst_n.
	convolve(dst, a, b []complex128, order int)
	// correlate sets dst_k = Σ_n a_n* b_(n+k) over n + k ≤ order, for k up to most.
	correlate(dst, a, b []complex128, order, most int)
	// gradient returns that of a local expansion at its centre.
	gradient(local []complex128) geom.Vec
}

// planar harmonics are R_n = zⁿ/n!, I_0 = -ln |z| and I_n = (n-1)!/z*ⁿ, where z = x + iy. The potential is the real part.
type planar struct{}

func (planar) start(degree int) int { return degree }

func (planar) regular(dst []complex128, x geom.Vec, order int) {
	dst[0] = 1
	for n := 1; n <= order; n++ {
		dst[n] = dst[n-1] * complex(x[0]/float64(n), x[1]/float64(n))
	}
}

func (planar) irregular(dst []complex128, x geom.Vec, order int) {
	r := x.Norm()
	turn := complex(x[0]/r, x[1]/r)
	dst[0], dst[1] = complex(-math.Log(r), 0), turn
	for n := 2; n <= order; n++ {
		dst[n] = times(dst[n-1]*turn, float64(n-1))
	}
}

func (planar) convolve(dst, a, b []complex128, order int) {
	for n := range order + 1 {
		for k := range n + 1 {
			dst[n] += a[k] * b[n-k]
		}
	}
}

func (planar) correlate(dst, a, b []complex128, order, most int) {
	for k := range most + 1 {
		dst[k] = inner(a[:order-k+1], b[k:])
	}
}

func (planar) gradient(local []complex128) geom.Vec {
	return geom.Vec{-real(local[1]), -imag(local[1])}
}

// spherical harmonics of degree n have the orders m from -n to n, at n² + n + m. The term of -m is (-1)^m times the conjugate of m's.
type spherical struct{}

func (spherical) start(degree int) int { return degree * degree }

// mirror fills in the negative orders.
func mirror(series []complex128, order int) {
	for n := 1; n <= order; n++ {
		sign := -1.0
		for m := 1; m <= n; m++ {
			series[n*n+n-m], sign = times(cmplx.Conj(series[n*n+n+m]), sign), -sign
		}
	}
}

// regular follows R_m^m = (x + iy) R_(m-1)^(m-1) / 2m, and (n² - m²) R_n^m = (2n - 1) z R_(n-1)^m - r² R_(n-2)^m.
func (spherical) regular(dst []complex128, x geom.Vec, order int) {
	square, diagonal := x.Dot(x), complex(1, 0)
	for m := 0; m <= order; m++ {
		var before complex128
		last := diagonal
		dst[m*m+2*m] = diagonal
		for n := m + 1; n <= order; n++ {
			scale := 1 / float64(n*n-m*m)
			before, last = last, times(last, float64(2*n-1)*x[2]*scale)-times(before, square*scale)
			dst[n*n+n+m] = last
		}
		diagonal = times(diagonal*complex(x[0], x[1]), 0.5/float64(m+1))
	}
	mirror(dst, order)
}

// irregular follows, at r = 1, I_m^m = (2m - 1) (x + iy) I_(m-1)^(m-1), and I_n^m = (2n - 1) z I_(n-1)^m - ((n-1)² - m²) I_(n-2)^m.
func (spherical) irregular(dst []complex128, x geom.Vec, order int) {
	inverse := 1 / x.Norm()
	x = x.Scale(inverse)
	diagonal := complex(inverse, 0)
	for m := 0; m <= order; m++ {
		var before complex128
		last := diagonal
		dst[m*m+2*m] = diagonal
		for n := m + 1; n <= order; n++ {
			before, last = last, times(last, float64(2*n-1)*x[2])-times(before, float64((n-1)*(n-1)-m*m))
			dst[n*n+n+m] = last
		}
		diagonal = times(diagonal*complex(x[0], x[1]), float64(2*m+1))
	}
	mirror(dst, order)
}

func (spherical) convolve(dst, a, b []complex128, order int) {
	for n := range order + 1 {
		for m := range n + 1 {
			var sum complex128
			for k := range n + 1 {
				rest := n - k
				for l := max(-k, m-rest); l <= min(k, m+rest); l++ {
					sum += a[k*k+k+l] * b[rest*rest+rest+m-l]
				}
			}
			dst[n*n+n+m] += sum
		}
	}
	mirror(dst, order)
}

func (spherical) correlate(dst, a, b []complex128, order, most int) {
	for k := range most + 1 {
		for l := range k + 1 {
			var sum complex128
			for n := range order - k + 1 {
				sum += inner(a[n*n:(n+1)*(n+1)], b[(n+k)*(n+k)+k+l:])
			}
			dst[k*k+k+l] = sum
		}
	}
	mirror(dst, most)
}

func (spherical) gradient(local []complex128) geom.Vec {
	return geom.Vec{-real(local[3]), -imag(local[3]), -real(local[2])}
}

// inner returns Σ a* b, over the length of a.
func inner(a, b []complex128) complex128 {
	var re, im float64
	b = b[:len(a)]
	for i, c := range a {
		re += real(c)*real(b[i]) + imag(c)*imag(b[i])
		im += real(c)*imag(b[i]) - imag(c)*real(b[i])
	}
	return complex(re, im)
}

func times(c complex128, k float64) complex128 { return complex(k*real(c), k*imag(c)) }
