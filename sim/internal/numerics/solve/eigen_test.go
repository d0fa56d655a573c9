package solve

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// The real matrix [Re -Im; Im Re] has the same eigenvalues, and their conjugates.
func TestEigenvaluesAgainstRealEmbedding(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) }
	for n := 1; n <= 20; n++ {
		u, v := make([]complex128, n), make([]complex128, n)
		for i := range u {
			u[i], v[i] = draw(), draw()
		}
		delta := func(i, j int) complex128 {
			if i == j {
				return 1
			}
			return 0
		}
		for kind, entry := range []func(i, j int) complex128{
			func(int, int) complex128 { return draw() },
			func(int, int) complex128 { return 0 },
			func(i, j int) complex128 { return u[i] * v[j] },
			func(i, j int) complex128 { return delta(i, j) - u[i]*cmplx.Conj(u[j]) },
			func(i, j int) complex128 { return delta((i+1)%n, j) }, // stalls a plain shift
		} {
			a, embedded := make([]complex128, n*n), mat.NewDense(2*n, 2*n, nil)
			for k := range a {
				i, j := k/n, k%n
				a[k] = entry(i, j)
				embedded.Set(i, j, real(a[k]))
				embedded.Set(n+i, n+j, real(a[k]))
				embedded.Set(i, n+j, -imag(a[k]))
				embedded.Set(n+i, j, imag(a[k]))
			}
			var e mat.Eigen
			values := make([]complex128, n)
			if !e.Factorize(embedded, mat.EigenNone) || !Eigenvalues(a, values) {
				t.Fatalf("size %d, kind %d did not converge", n, kind)
			}
			left := e.Values(nil)
			for _, z := range values {
				for _, z := range []complex128{z, cmplx.Conj(z)} {
					i := slices.IndexFunc(left, func(w complex128) bool { return cmplx.Abs(w-z) < 1e-11 })
					if i < 0 {
						t.Fatalf("size %d, kind %d: %v is not among %v", n, kind, z, left)
					}
					left = slices.Delete(left, i, i+1)
				}
			}
		}
	}
	if Eigenvalues([]complex128{complex(math.NaN(), 0)}, make([]complex128, 1)) {
		t.Error("NaN converged")
	}
}
