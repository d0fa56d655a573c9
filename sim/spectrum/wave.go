package spectrum

import (
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
)

// A wave gives the share of a divergence-free plane wave that survives a round
// trip: the mass-weighted Rayleigh quotient. When every cell is alike and the
// velocity components do not mix, the wave is an eigenvector and this is its
// eigenvalue, Σ c cos 2πk·d (Ding 2019, eq. 3.12).
type wave struct {
	dim     int
	mac     bool
	width   int        // of the kernel
	reach   int        // the longest distance, in half cells
	entries []coupling // a single one if all components behave alike
}

// A coupling is the stencil from one velocity component to another.
type coupling struct {
	out, in int
	terms   []cosine
}

type cosine struct {
	half  [3]int // the distance d, in half cells
	value float64
}

func newWave(s *Spectrum, sites []site, masses []port) *wave {
	w := &wave{dim: s.setup.Dim, mac: s.setup.Staggering == grid.MAC, width: s.setup.Kernel.Width()}
	var total [3]float64
	for i, site := range sites {
		total[site.component] += *masses[i][0]
	}
	perComponent := float64(len(sites) / w.dim)
	var sums [3][3]map[[3]int]float64
	for _, t := range s.direct {
		out, in := sites[t.out], sites[t.in]
		var half [3]int
		for a := range half {
			half[a] = int(math.Round(2*(out.x[a]-in.x[a]))) + 2*s.tile*int(t.offset[a])
			w.reach = max(w.reach, half[a], -half[a])
		}
		share := 1 / perComponent
		if total[out.component] != 0 {
			share = *masses[t.out][0] / total[out.component]
		}
		if sums[out.component][in.component] == nil {
			sums[out.component][in.component] = map[[3]int]float64{}
		}
		sums[out.component][in.component][half] += share * t.value
	}
	alike := true
	for out := range w.dim {
		for in, sum := range sums[out][:w.dim] {
			c := coupling{out: out, in: in}
			for half, value := range sum {
				c.terms = append(c.terms, cosine{half, value})
			}
			slices.SortFunc(c.terms, func(a, b cosine) int { return slices.Compare(a.half[:], b.half[:]) })
			if out == in || len(c.terms) > 0 {
				w.entries = append(w.entries, c)
				alike = alike && out == in && slices.EqualFunc(c.terms, w.entries[0].terms, func(a, b cosine) bool {
					return a.half == b.half && math.Abs(a.value-b.value) <= 1e-15
				})
			}
		}
	}
	if alike {
		w.entries = w.entries[:1]
	}
	return w
}

// across returns the unit vector that a divergence-free wave's velocity is normal to.
func (w *wave) across(k geom.Vec) geom.Vec {
	if w.mac {
		k = difference(k)
	}
	if size := k.Norm(); size > 0 {
		return k.Scale(1 / size)
	}
	return k
}

// weight is an entry's part in the mean over the velocities normal to n.
func (w *wave) weight(c *coupling, n geom.Vec) float64 {
	switch {
	case len(w.entries) == 1:
		return 1
	case n == geom.Vec{}:
		return c.identity() / float64(w.dim)
	}
	return (c.identity() - n[c.out]*n[c.in]) / float64(w.dim-1)
}

func (c *coupling) identity() float64 {
	if c.out == c.in {
		return 1
	}
	return 0
}

func (c cosine) angle(k geom.Vec) float64 {
	return math.Pi * k.Dot(geom.Vec{float64(c.half[0]), float64(c.half[1]), float64(c.half[2])})
}

// loss returns 1 - λ, and whether it is accurate relative to its own size.
func (w *wave) loss(k geom.Vec) (loss float64, relative bool) {
	for a := range k {
		k[a] -= math.RoundToEven(k[a]) // the grid cannot tell these apart
	}
	n, doubt := w.across(k), 0.0
	for i := range w.entries {
		c := &w.entries[i]
		part, err := c.loss(k, w.width)
		loss += w.weight(c, n) * part
		doubt += math.Abs(w.weight(c, n)) * err
	}
	return loss, doubt < 1e-3*math.Abs(loss)
}

// loss returns identity - Σ c cos θ, and a bound on its error.
//
// A scheme of order γ cancels the Taylor series of that sum up to θ^γ, so at low
// frequency the sum itself is all rounding: XPIC(5) loses 1e-21 at 0.002 cycles a
// cell. There the series is summed instead, from its first term that stands clear
// of rounding.
func (c *coupling) loss(k geom.Vec, width int) (loss, err float64) {
	const rounding = 2e-15
	loss, size := c.identity(), 1.0
	for _, t := range c.terms {
		loss -= t.value * math.Cos(t.angle(k))
		size += math.Abs(t.value)
	}
	if err = rounding * size; math.Abs(loss) > 1e-6 {
		return loss, err
	}

	powers := make([]float64, len(c.terms))
	for i, t := range c.terms {
		powers[i] = -t.value
	}
	// floor is for taps that should be zero and hold rounding instead.
	floor, widest := 1e-2, 2*math.Pi*float64(width-1)*(math.Abs(k[0])+math.Abs(k[1])+math.Abs(k[2]))
	series, seriesErr, begun := 0.0, 0.0, false
	for n := 0.0; n <= 80; n += 2 {
		term, size := 0.0, floor
		if n == 0 {
			term, size = c.identity(), 1
		}
		for i, t := range c.terms {
			term, size = term+powers[i], size+math.Abs(powers[i])
			theta := t.angle(k)
			powers[i] *= -theta * theta / ((n + 1) * (n + 2))
		}
		floor *= widest * widest / ((n + 1) * (n + 2))
		if !begun && math.Abs(term) <= 1e-12*size {
			continue
		}
		if !begun && math.Abs(term) <= 1e-10*size {
			return loss, err // too near rounding to say where the series begins
		}
		series, seriesErr, begun = series+term, seriesErr+rounding*size, true
		if size < 1e-17*math.Abs(series) {
			if seriesErr < err {
				return series, seriesErr
			}
			break
		}
	}
	if !begun && math.Abs(loss) <= 50*err {
		return 0, 0
	}
	return loss, err
}

// fill samples λ over a plane, one axis at a time.
func (w *wave) fill(p plane, values []float64, stop func() bool) {
	span := 2*w.reach + 1
	phases := func(k float64, into []complex128) []complex128 {
		for i := range span {
			into = append(into, turn(k*float64(i-w.reach)/2))
		}
		return into
	}
	var table []complex128 // by frequency, then distance
	for i := range p.n {
		table = phases(p.frequency(i), table)
	}
	normal, sums := phases(p.at, nil), make([]complex128, span)
	var used []int
	for j := 0; j < p.n && !stop(); j++ {
		row := values[j*p.n:][:p.n]
		for e := range w.entries {
			c := &w.entries[e]
			clear(sums)
			for _, t := range c.terms {
				sums[w.reach+t.half[p.axes[0]]] += complex(t.value, 0) * table[j*span+w.reach+t.half[p.axes[1]]] * normal[w.reach+t.half[p.axes[2]]]
			}
			used = used[:0]
			for d, z := range sums {
				if z != 0 {
					used = append(used, d)
				}
			}
			for i := range row {
				sum := 0.0
				for _, d := range used {
					sum += real(sums[d] * table[i*span+d])
				}
				if len(w.entries) > 1 {
					sum *= w.weight(c, w.across(p.point(i, j)))
				}
				row[i] += sum
			}
		}
	}
}
