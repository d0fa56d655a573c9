package vec

// A Laplacian is the matrix (A x)_c = Diagonal_c x_c - Σ link(c, d) x_d, over the neighbours d of
// each cell c, on a grid with a halo one cell thick.
type Laplacian struct {
	Link              [3][]float64 // to the neighbour below along each axis; nil for z in 2D
	Diagonal, Inverse []float64
	Stride            [3]int
}

func (portable) Relax(m *Laplacian, values, rhs []float64, at, n int) {
	sy := m.Stride[1]
	x, b, inverse := values[at:][:n], rhs[at:][:n], m.Inverse[at:][:n]
	wx, ex, sw, nw := m.Link[0][at:][:n], m.Link[0][at+1:][:n], m.Link[1][at:][:n], m.Link[1][at+sy:][:n]
	w, e, s, t := values[at-1:][:n], values[at+1:][:n], values[at-sy:][:n], values[at+sy:][:n]
	if m.Link[2] == nil {
		for i := uint(0); i < uint(n); i += 2 {
			x[i] = inverse[i] * (b[i] + wx[i]*w[i] + ex[i]*e[i] + (sw[i]*s[i] + nw[i]*t[i]))
		}
		return
	}
	sz := m.Stride[2]
	dw, uw, d, u := m.Link[2][at:][:n], m.Link[2][at+sz:][:n], values[at-sz:][:n], values[at+sz:][:n]
	for i := uint(0); i < uint(n); i += 2 {
		x[i] = inverse[i] * (b[i] + wx[i]*w[i] + ex[i]*e[i] + (sw[i]*s[i] + nw[i]*t[i]) + (dw[i]*d[i] + uw[i]*u[i]))
	}
}

func (portable) Laplace(m *Laplacian, dst, v []float64, at int, step uint) {
	n, sy := len(dst), m.Stride[1]
	x, diag := v[at:][:n], m.Diagonal[at:][:n]
	wx, ex, sw, nw := m.Link[0][at:][:n], m.Link[0][at+1:][:n], m.Link[1][at:][:n], m.Link[1][at+sy:][:n]
	w, e, s, t := v[at-1:][:n], v[at+1:][:n], v[at-sy:][:n], v[at+sy:][:n]
	for i := uint(0); i < uint(n); i += step {
		dst[i] = diag[i]*x[i] - (wx[i]*w[i] + ex[i]*e[i]) - (sw[i]*s[i] + nw[i]*t[i])
	}
	if m.Link[2] != nil {
		sz := m.Stride[2]
		dw, uw, d, u := m.Link[2][at:][:n], m.Link[2][at+sz:][:n], v[at-sz:][:n], v[at+sz:][:n]
		for i := uint(0); i < uint(n); i += step {
			dst[i] -= dw[i]*d[i] + uw[i]*u[i]
		}
	}
}
