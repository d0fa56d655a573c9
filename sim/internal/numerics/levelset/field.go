package levelset

import (
	"math"

	"piclab/internal/contour"
)

// A worker is one thread's view of the block that it has opened.
type worker struct {
	around       [3][3][3]int // the filled blocks, by z, y and x, or -1
	level, spare []float64    // windows
	cell         contour.Cell
}

func (s *Set) worker(i int) *worker {
	if s.workers[i] == nil {
		s.workers[i] = &worker{level: make([]float64, s.windowLen), spare: make([]float64, s.windowLen)}
	}
	return s.workers[i]
}

func (s *Set) window(b int) []float64 { return s.windows[b*s.windowLen:][:s.windowLen] }

// spread fills a block's window from its own particles.
func (s *Set) spread(_ *worker, index int) {
	b, window, cellBits := &s.blocks[index], s.window(index), s.Dim*s.bits
	clear(window)
	corner := s.corner(b)
	var lo, hi [3]int
	for a := range s.Dim {
		lo[a] = s.side
	}
	for _, p := range s.order[s.starts[index<<cellBits]:s.starts[(index+1)<<cellBits]] {
		var t [3]float64
		first, place := 0, int(s.place[p])
		for a := range s.Dim {
			cell := place & (s.side - 1)
			lo[a], hi[a], place = min(lo[a], cell), max(hi[a], cell), place>>(s.bits&7)
			t[a], first = s.x[a][p]-corner[a]-float64(cell), first+cell*s.stride[a]
		}
		if s.Radius > 0 {
			s.addSphere(window[first:], &t)
		} else {
			s.addVolume(window[first:], &t, s.volume[p])
		}
	}
	b.lo, b.hi = lo, hi
}

// addVolume shares a volume among the nodes by quadratic B-splines. The particle is at t from the
// window's second node.
func (s *Set) addVolume(window []float64, t *[3]float64, volume float64) {
	w, first := [3][3]float64{2: {1}}, 0
	for a, t := range t[:s.Dim] {
		past := int(t + 0.5)
		t, first = t-float64(past), first+past*s.stride[a]
		w[a][0], w[a][1], w[a][2] = square(0.5-t)/2, 0.75-t*t, square(0.5+t)/2
	}
	x0, x1, x2 := volume*w[0][0], volume*w[0][1], volume*w[0][2]
	for k, wz := range w[2][:2*s.Dim-3] {
		for j, wy := range &w[1] {
			row, share := (*[3]float64)(window[first+k*s.stride[2]+j*s.stride[1]:]), wy*wz
			row[0] += share * x0
			row[1] += share * x1
			row[2] += share * x2
		}
	}
}

// far is the distance at which that to the nearest particle is cut off. A window of spheres holds
// far² less its square, so that it is zero there.
const far = 2

func (s *Set) addSphere(window []float64, t *[3]float64) {
	var squares [3][4]float64
	for a, t := range t[:s.Dim] {
		squares[a] = [4]float64{square(t + 1), square(t), square(t - 1), square(t - 2)}
	}
	for k, z := range squares[2][:3*s.Dim-5] {
		for j, y := range &squares[1] {
			row := (*[4]float64)(window[k*s.stride[2]+j*s.stride[1]:])
			for i, x := range &squares[0] {
				row[i] = max(row[i], far*far-z-y-x)
			}
		}
	}
}

// open finds the levels of a block's nodes, and reports whether the surface may cross it.
func (s *Set) open(w *worker, b *block) bool {
	clear(w.level)
	for n := range 27 {
		offset, other := [3]int{n%3 - 1, n/3%3 - 1, n/9 - 1}, -1
		if s.Dim == 3 || offset[2] == 0 {
			if i, ok := s.index[[3]int{b.at[0] + offset[0], b.at[1] + offset[1], b.at[2] + offset[2]}]; ok && int(i) < s.filled {
				other = int(i)
				s.merge(w.level, other, offset)
			}
		}
		w.around[n/9][n/3%3][n%3] = other
	}
	threshold, inside := 0.5, 0
	if s.Radius > 0 {
		threshold = far*far - s.Radius*s.Radius
	}
	for _, v := range w.level {
		if v > threshold {
			inside++
		}
	}
	if inside == 0 || inside == len(w.level) {
		return false
	}
	if s.Radius > 0 {
		for i, v := range w.level {
			w.level[i] = math.Sqrt(max(0, far*far-v)) - s.Radius
		}
		return true
	}
	s.smooth(w)
	return true
}

// merge takes in the window of the block at an offset.
func (s *Set) merge(dst []float64, other int, offset [3]int) {
	b, src, shift := &s.blocks[other], s.window(other), 0
	var lo, hi [3]int
	for a := range s.Dim {
		by := offset[a] * s.side
		lo[a], hi[a], shift = max(b.lo[a], -by), min(b.hi[a]+3, s.side+2-by), shift+by*s.stride[a]
	}
	for k := lo[2]; k <= hi[2] && lo[0] <= hi[0]; k++ {
		for j := lo[1]; j <= hi[1]; j++ {
			first := k*s.stride[2] + j*s.stride[1] + lo[0]
			from := src[first:][:hi[0]-lo[0]+1]
			to := dst[first+shift:][:len(from)]
			for i, v := range from {
				if s.Radius > 0 {
					to[i] = max(to[i], v)
				} else {
					to[i] += v
				}
			}
		}
	}
}

// smooth turns the fill into a level. It is filtered by (1, 2, 1)/4 along each axis, which spoils
// only the window's outermost nodes. No node counts as more than full, so that particles which crowd
// do not push the surface away from themselves.
func (s *Set) smooth(w *worker) {
	for i, fill := range w.level {
		if fill > 1 {
			w.level[i] = 1
		}
	}
	for _, stride := range s.stride[:s.Dim] {
		below, here, above, dst := w.level, w.level[stride:], w.level[2*stride:], w.spare[stride:]
		for i, v := range above {
			dst[i] = (below[i]+v)/4 + here[i]/2
		}
		w.level, w.spare = w.spare, w.level
	}
	for i, fill := range w.level {
		w.level[i] = depth(fill)
	}
}

// depth returns how far outside a flat surface the smoothed fill has a given value, by a series
// that is good to 0.01 within a cell of it. Interpolating the fill itself would ripple the surface.
func depth(fill float64) float64 {
	u := 0.5 - fill
	return u * (2.286 + u*u*(1.95+9.3*u*u))
}

// cut calls visit for each cell of a block that the surface crosses, with the worker's cell cut.
func (s *Set) cut(w *worker, b *block, visit func(cell [3]int)) {
	if !s.open(w, b) {
		return
	}
	var offsets [8]int
	corners := offsets[:1<<s.Dim]
	for n := range corners {
		corners[n] = (1+n&1)*s.stride[0] + (1+n>>1&1)*s.stride[1] + (1+n>>2)*s.stride[2]
	}
	for k := range []int{1, s.side}[s.Dim-2] {
		for j := range s.side {
			for i := range s.side {
				level, inside := w.level[k*s.stride[2]+j*s.stride[1]+i:], uint64(0)
				for _, offset := range corners {
					inside += math.Float64bits(level[offset]) >> 63
				}
				if inside == 0 || int(inside) == len(corners) {
					continue
				}
				// A level is kept a hair from zero, so that every piece has an area.
				var values [8]float64
				for n, offset := range corners {
					values[n] = math.Copysign(max(math.Abs(level[offset]), 1e-3), level[offset])
				}
				w.cell.Cut(s.Dim, &values)
				visit([3]int{i, j, k})
			}
		}
	}
}
