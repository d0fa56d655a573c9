package facet

import (
	"math"
	"math/rand/v2"
	"testing"

	"piclab/sim/geom"
)

// On a convex facet, a point of it is the nearest to x if no corner lies beyond it towards x.
func TestTheFootIsOnItsPartAndNoCornerLiesBeyondIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for dim := 2; dim <= 3; dim++ {
		point := func() (x geom.Vec) {
			for a := range dim {
				x[a] = random.NormFloat64()
			}
			return x
		}
		seen := map[Part]bool{}
		for trial := range 2000 {
			c := [3]geom.Vec{point(), point(), point()}
			if trial%10 == 0 {
				c[1] = c[0]
			}
			across := Across(dim, c[0], c[1], c[2])
			s, x := NewSurface(dim, []Facet{{c, Unit(across)}}), point()
			var foot Foot
			squared := s.Nearest(x, math.Inf(1), &foot)
			at, off, apart := x.Sub(foot.Offset), 0.0, func(p, q geom.Vec) float64 { return p.Sub(q).Norm() }
			switch from, to := c[foot.Index], c[(foot.Index+1)%dim]; {
			case foot.Part == Corner:
				off = apart(at, from)
			case foot.Part == Edge || dim == 2:
				off = apart(from, at) + apart(at, to) - apart(from, to)
			default:
				off = Across(3, at, c[0], c[1]).Norm() + Across(3, at, c[1], c[2]).Norm() + Across(3, at, c[2], c[0]).Norm() - across.Norm()
			}
			for _, corner := range c[:dim] {
				off = max(off, corner.Sub(at).Dot(foot.Offset))
			}
			if seen[foot.Part] = true; !(off < 1e-9 && math.Abs(squared-foot.Offset.Dot(foot.Offset)) < 1e-12) {
				t.Fatalf("%dD: from %v, the foot on %v is %+v, which is off by %g", dim, x, c[:dim], foot, off)
			}
			var none Foot
			if reach := 0.99 * math.Sqrt(squared); s.Nearest(x, reach, &none) != reach*reach || none.Part != Beyond {
				t.Fatalf("%dD: %v is within a reach that is less than its distance", dim, x)
			}
		}
		if len(seen) != dim {
			t.Errorf("%dD: only the parts %v were met", dim, seen)
		}
	}
}
