package stokes

import (
	"math"
	"slices"

	"piclab/sim/geom"
)

// VoronoiS4 returns the thesis's voronoi-s4: the edges of the Voronoi diagram of 18 points of table 4.5,
// within 0.5 of the origin. The rest is ours. Pipes are 0.01 wide, joints nearer than 0.03 are merged,
// and the ends on the circle are inlets where x < 0 and outlets elsewhere.
func VoronoiS4() Chip {
	return voronoi("voronoi-s4", []geom.Vec{
		{-0.231, 0.050}, {0.427, 0.156}, {0.142, 0.476}, {0.225, 0.152}, {-0.048, 0.173}, {0.033, -0.342},
		{0.202, -0.363}, {-0.109, 0.321}, {-0.332, 0.218}, {-0.077, -0.045}, {-0.377, -0.104}, {0.440, -0.131},
		{0.111, -0.004}, {0.096, 0.303}, {-0.155, -0.268}, {-0.471, 0.062}, {0.252, -0.127}, {0.007, -0.493},
	})
}

// VoronoiS15 is [VoronoiS4] for the table's other 15 points.
func VoronoiS15() Chip {
	return voronoi("voronoi-s15", []geom.Vec{
		{0.349, 0.314}, {0.417, -0.019}, {0.058, 0.210}, {0.146, 0.022}, {0.168, 0.418}, {-0.115, 0.447},
		{-0.243, 0.302}, {-0.151, 0.100}, {-0.089, -0.124}, {0.278, -0.248}, {-0.403, -0.035}, {0.094, -0.435},
		{-0.135, -0.348}, {-0.314, -0.260}, {0.085, -0.230},
	})
}

func voronoi(name string, centres []geom.Vec) Chip {
	const radius, width, near = 0.5, 0.01, 0.03
	c := Chip{Name: name}
	var joints []geom.Vec
	end := func(x geom.Vec, onCircle bool) geom.Vec {
		if onCircle {
			c.addPort(x, x[0] >= 0)
			return x
		}
		if k := slices.IndexFunc(joints, func(j geom.Vec) bool { return j.Sub(x).Norm() < near }); k >= 0 {
			return joints[k]
		}
		joints = append(joints, x)
		return x
	}
	for i, a := range centres {
		for _, b := range centres[:i] {
			// The bisector is middle + t × along, and is in the circle for t from enter to leave.
			middle, along := a.Add(b).Scale(0.5), geom.Vec{a[1] - b[1], b[0] - a[0]}.Scale(1/a.Sub(b).Norm())
			foot := -middle.Dot(along)
			half := math.Sqrt(radius*radius - middle.Dot(middle) + foot*foot)
			enter, leave := foot-half, foot+half
			lo, hi := enter, leave
			for _, other := range centres {
				if d := other.Sub(a); other != a && other != b {
					if t := a.Add(d.Scale(0.5)).Sub(middle).Dot(d) / along.Dot(d); along.Dot(d) > 0 {
						hi = min(hi, t)
					} else {
						lo = max(lo, t)
					}
				}
			}
			if lo < hi {
				if from, to := end(middle.Add(along.Scale(lo)), lo == enter), end(middle.Add(along.Scale(hi)), hi == leave); from != to {
					c.Pipes = append(c.Pipes, Pipe{From: from, To: to, Width: width})
				}
			}
		}
	}
	return c
}
