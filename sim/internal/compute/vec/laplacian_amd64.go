package vec

// A lineKernel takes at least one vector of cells. other and factor are the right-hand side and the
// inverse for Relax, and the result and the diagonal for Laplace.
type lineKernel func(x, other, factor, linkX, linkY, linkZ *float64, n, sy, sz int)

// laplacianKernels are by dimension.
type laplacianKernels struct{ relax, laplace [2]lineKernel }

var (
	laplacianAVX512 = laplacianKernels{[2]lineKernel{relax2AVX512, relax3AVX512}, [2]lineKernel{laplace2AVX512, laplace3AVX512}}
	laplacianAVX2   = laplacianKernels{[2]lineKernel{relax2AVX2, relax3AVX2}, [2]lineKernel{laplace2AVX2, laplace3AVX2}}
)

// line runs a kernel on n cells, once it is sure that they and their neighbours exist.
func (m *Laplacian) line(kernels *[2]lineKernel, x []float64, other, factor *float64, at, n int) {
	last := 2
	if m.Link[2] == nil {
		last = 1
	}
	_, _ = x[at-m.Stride[last]], x[at+n-1+m.Stride[last]]
	kernels[last-1](&x[at], other, factor, &m.Link[0][at], &m.Link[1][at], &m.Link[last][at], n, m.Stride[1], m.Stride[2])
}

func (a *assembly) Relax(m *Laplacian, x, rhs []float64, at, n int) {
	if n < a.width {
		portable{}.Relax(m, x, rhs, at, n)
		return
	}
	m.line(&a.laplacian.relax, x, &rhs[at], &m.Inverse[at], at, n+n%2) // the cell after is left as it is
}

func (a *assembly) Laplace(m *Laplacian, dst, x []float64, at int, step uint) {
	if len(dst) < a.width {
		portable{}.Laplace(m, dst, x, at, step)
		return
	}
	m.line(&a.laplacian.laplace, x, &dst[0], &m.Diagonal[at], at, len(dst))
}
