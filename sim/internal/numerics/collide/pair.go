package collide

import (
	"math"

	"piclab/sim/geom"
)

// A Pair is a point and then a face, or two edges.
type Pair struct {
	Vertices [4]int32
	Count    int // of them: 3 for a point and a segment
	Face     int // -1 for edges
	Edges    bool
}

// A Touch is where the two sides of a pair are nearest.
type Touch struct {
	// Weights sum to 1 on the first side and to -1 on the second, so Σ w x is the gap between them.
	Weights  [4]float64
	Normal   geom.Vec // of length 1, from the second side to the first
	Distance float64
	Time     float64 // as a share of the step
}

type corners [4]geom.Vec

func (p Pair) gather(x []geom.Vec) (c corners) {
	for k, v := range p.Vertices[:p.Count] {
		c[k] = x[v]
	}
	return c
}

func (c *corners) sum(w [4]float64) (gap geom.Vec) {
	for k := 1; k < 4; k++ {
		gap = gap.Add(c[k].Sub(c[0]).Scale(w[k]))
	}
	return gap
}

// spans returns three vectors whose triple product is zero when the pair lies in one plane. The
// cross product of the first two is normal to it, and out of a face.
func (p Pair) spans(c *corners) (a, b, r geom.Vec) {
	switch {
	case p.Edges:
		return c[1].Sub(c[0]), c[3].Sub(c[2]), c[0].Sub(c[2])
	case p.Count == 3:
		return c[2].Sub(c[1]), geom.Vec{0, 0, 1}, c[0].Sub(c[1])
	}
	return c[2].Sub(c[1]), c[3].Sub(c[1]), c[0].Sub(c[1])
}

// Closest returns the nearest points of the pair, with the vertices at x. If they coincide, the
// normal is the face's, or across both edges, or zero if there is no such direction.
func (p Pair) Closest(x []geom.Vec) Touch {
	c := p.gather(x)
	return p.closest(&c)
}

func (p Pair) closest(c *corners) Touch {
	a, b, r := p.spans(c)
	n := a.Cross(b)
	area := n.Dot(n)
	best := Touch{Distance: math.Inf(1)}
	try := func(w [4]float64) {
		if gap := c.sum(w); gap.Norm() < best.Distance {
			best = Touch{Weights: w, Normal: gap, Distance: gap.Norm()}
		}
	}
	// against tries corner i against the segment from j to k.
	against := func(i, j, k int, sign float64) {
		var w [4]float64
		e, t := c[k].Sub(c[j]), 0.0
		if along := c[i].Sub(c[j]).Dot(e); along > 0 {
			t = min(1, along/e.Dot(e))
		}
		w[i], w[j], w[k] = sign, sign*(t-1), -sign*t
		try(w)
	}
	s, t := r.Cross(b).Dot(n)/area, a.Cross(r).Dot(n)/area // r is s a + t b, and a part along n
	switch sound := area > 1e-20*a.Dot(a)*b.Dot(b); {
	case p.Count == 3:
		against(0, 1, 2, 1)
	case !p.Edges && sound && s >= 0 && t >= 0 && s+t <= 1:
		try([4]float64{1, s + t - 1, -s, -t})
	case !p.Edges:
		against(0, 1, 2, 1)
		against(0, 2, 3, 1)
		against(0, 3, 1, 1)
	case sound && s <= 0 && s >= -1 && t >= 0 && t <= 1:
		try([4]float64{1 + s, -s, t - 1, -t})
	default:
		against(0, 2, 3, 1)
		against(1, 2, 3, 1)
		against(2, 0, 1, -1)
		against(3, 0, 1, -1)
	}
	switch {
	case best.Distance > rounding*a.Norm():
		best.Normal = best.Normal.Scale(1 / best.Distance)
	case area > 0:
		best.Normal = n.Scale(1 / math.Sqrt(area))
	default:
		best.Normal = geom.Vec{}
	}
	return best
}

// rounding is the gap, as a share of an edge, that counts as none.
const rounding = 1e-9

// Cross returns the first touch at which the pair lies in one plane, and within a margin, as its
// vertices go from one place to another (Provot 1997). A pair that starts in touch counts. The normal
// is across that plane, against the pair's approach.
func (p Pair) Cross(from, to []geom.Vec, margin float64) (Touch, bool) {
	start, end := p.gather(from), p.gather(to)
	a, b, r := p.spans(&start)
	da, db, dr := p.spans(&end)
	da, db, dr = da.Sub(a), db.Sub(b), dr.Sub(r)
	n0, n1, n2 := a.Cross(b), a.Cross(db).Add(da.Cross(b)), da.Cross(db)
	volume := cubic{n0.Dot(r), n0.Dot(dr) + n1.Dot(r), n1.Dot(dr) + n2.Dot(r), n2.Dot(dr)}
	size := a.Norm()
	var buffer [4]float64
	times := buffer[:0]
	if math.Abs(volume[0]) <= rounding*size*n0.Norm() {
		times = append(times, 0)
	}
	for _, t := range volume.roots(times) {
		var now, move corners
		for k := range p.Count {
			move[k] = end[k].Sub(start[k])
			now[k] = start[k].Add(move[k].Scale(t))
		}
		touch := p.closest(&now)
		if touch.Distance > margin+2*rounding*size {
			continue
		}
		a, b, _ := p.spans(&now)
		if n := a.Cross(b); n.Norm() > rounding*a.Norm()*b.Norm() {
			touch.Normal = n.Scale(1 / n.Norm())
		}
		if touch.Time = t; touch.Normal.Dot(move.sum(touch.Weights)) > 0 {
			touch.Normal = touch.Normal.Scale(-1)
		}
		return touch, true
	}
	return Touch{}, false
}

// A cubic has its constant first.
type cubic [4]float64

func (c *cubic) at(t float64) float64 { return c[0] + t*(c[1]+t*(c[2]+t*c[3])) }

// roots appends the places in (0, 1] where the sign changes, in order.
func (c *cubic) roots(list []float64) []float64 {
	// It lies among its Bernstein coefficients.
	if b0, b1, b2, b3 := c[0], c[0]+c[1]/3, c[0]+(2*c[1]+c[2])/3, c.at(1); b0*b1 > 0 && b0*b2 > 0 && b0*b3 > 0 {
		return list
	}
	q := -(c[2] + math.Copysign(math.Sqrt(c[2]*c[2]-3*c[3]*c[1]), c[2]))
	ends := [3]float64{q / (3 * c[3]), c[1] / q, 1} // its turning points, which may be NaN
	if ends[1] < ends[0] {
		ends[0], ends[1] = ends[1], ends[0]
	}
	lo := 0.0
	for _, hi := range ends {
		if !(hi > lo && hi <= 1) {
			continue
		}
		if first := c.at(lo); first != 0 && first*c.at(hi) <= 0 {
			left, right := lo, hi
			for range 52 {
				if mid := (left + right) / 2; first*c.at(mid) > 0 {
					left = mid
				} else {
					right = mid
				}
			}
			list = append(list, right)
		}
		lo = hi
	}
	return list
}
