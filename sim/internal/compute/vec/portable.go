package vec

import "math"

// portable is the reference that the assembly is tested against.
type portable struct{}

func (portable) Name() string { return "portable" }

func (portable) Index(dst *Indices, first *Row) {
	for p := range Lanes {
		dst[p] = int32(first[p])
	}
}

func (portable) Advance(dst, x, u []float64, scale, period float64) float64 {
	dst, x = dst[:len(u)], x[:len(u)]
	for p, v := range u {
		y := x[p] + scale*v
		if y < 0 || y >= period {
			y -= period * math.Floor(y/period)
		}
		dst[p] = y
	}
	return portable{}.MaxAbs(u)
}

func (portable) MaxAbs(x []float64) float64 {
	// Magnitudes are ordered as their bits are, with infinity and NaN on top.
	var top uint64
	for _, v := range x {
		top = max(top, math.Float64bits(v)&^(1<<63))
	}
	largest := math.Float64frombits(top)
	return largest + 0*largest
}

func (portable) Butterflies(matrix []float64, n, stride int, list []Butterfly, transpose bool) {
	for i := range list {
		if transpose {
			i = len(list) - 1 - i
		}
		rows, cc, cd, dd := list[i].Rows, list[i].P, list[i].Q, list[i].R
		a, b := matrix[int(rows[0])*stride:][:n], matrix[int(rows[1])*stride:][:n]
		c, d := matrix[int(rows[2])*stride:][:n], matrix[int(rows[3])*stride:][:n]
		if transpose {
			for p := range n {
				t, u := a[p]-c[p], b[p]-d[p]
				a[p], b[p], c[p], d[p] = a[p]+c[p], b[p]+d[p], cc*t+cd*u, cd*t+dd*u
			}
			continue
		}
		for p := range n {
			t, u := cc*c[p]+cd*d[p], cd*c[p]+dd*d[p]
			a[p], b[p], c[p], d[p] = a[p]+t, b[p]+u, a[p]-t, b[p]-u
		}
	}
}
