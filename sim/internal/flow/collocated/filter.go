package collocated

// A stencil is a banded matrix along one axis: output i is Σ_k taps[i][k] input[i+first+k].
type stencil struct {
	first int // -2 or -1
	taps  [][4]float64
}

// stencils has one for each axis.
type stencils [3]stencil

// uniform returns the stencils that have the same taps everywhere.
func (m *mesh) uniform(first int, taps [4]float64) *stencils {
	var s stencils
	for a := range m.dim {
		s[a].first = first
		for range m.n[a] {
			s[a].taps = append(s[a].taps, taps)
		}
	}
	return &s
}

// across sets dst, or adds to it, line l of src filtered along y or z.
func (m *mesh) across(dst, src []float64, l, axis int, s *stencils, add bool) {
	at := l % m.n[1]
	if axis == 2 {
		at = l / m.n[1]
	}
	src = src[l*m.n[0]-at*m.stride[axis]:]
	offset, taps := m.offset[axis][halo+at+s[axis].first:][:4], &s[axis].taps[at]
	p, q, r, t := src[offset[0]:][:len(dst)], src[offset[1]:][:len(dst)], src[offset[2]:][:len(dst)], src[offset[3]:][:len(dst)]
	a, b, c, d := taps[0], taps[1], taps[2], taps[3]
	if add {
		for i := range dst {
			dst[i] += (a*p[i] + b*q[i]) + (c*r[i] + d*t[i])
		}
		return
	}
	for i := range dst {
		dst[i] = (a*p[i] + b*q[i]) + (c*r[i] + d*t[i])
	}
}

// plane is across, for the filter along y and then along x.
func (m *mesh) plane(worker int, dst, src []float64, l int, x, y *stencils, add bool) {
	line, padded := m.spare(worker)
	m.across(line, src, l, 1, y, false)
	n := len(line)
	padded[0], padded[1], padded[n+2], padded[n+3] = line[n-2], line[n-1], line[0], line[1]
	padded = padded[2+x[0].first:]
	p, q, r, next, taps := padded[0], padded[1], padded[2], padded[3:][:len(dst)], x[0].taps[:len(dst)]
	for i, t := range next {
		w := &taps[i]
		sum := (w[0]*p + w[1]*q) + (w[2]*r + w[3]*t)
		if add {
			sum += dst[i]
		}
		dst[i], p, q, r = sum, q, r, t
	}
}

// filter is the arguments of convolve.
type filter struct {
	*mesh
	dst, src []float64
	stencils *stencils
	sweep    sweep[*filter]
}

// convolve sets dst to src filtered along every axis.
func (m *mesh) convolve(dst, src []float64, s *stencils) {
	f := &m.filter
	f.mesh, f.dst, f.src, f.stencils = m, dst, src, s
	if m.dim == 3 {
		f.sweep.run(f, m.lines, m.n[0], (*filter).alongZ)
		f.src = m.planes[0]
	}
	f.sweep.run(f, m.lines, m.n[0], (*filter).inPlane)
}

func (f *filter) alongZ(_, l int) { f.across(f.line(f.planes[0], l), f.src, l, 2, f.stencils, false) }

func (f *filter) inPlane(worker, l int) {
	f.plane(worker, f.line(f.dst, l), f.src, l, f.stencils, f.stencils, false)
}
