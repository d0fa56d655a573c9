package contour_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"piclab/internal/contour"
	"piclab/sim/geom"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g within %g", what, got, want, tolerance)
	}
}

// march cuts every cell of a lattice with n cells a side.
func march(dim, n int, level func(x geom.Vec) float64, visit func(c *contour.Cell, origin geom.Vec)) {
	var c contour.Cell
	for i := range int(math.Pow(float64(n), float64(dim))) {
		origin := geom.Vec{float64(i % n), float64(i / n % n), float64(i / n / n)}
		var values [8]float64
		for k := range 1 << dim {
			values[k] = level(origin.Add(geom.Vec{float64(k & 1), float64(k >> 1 & 1), float64(k >> 2)}))
		}
		c.Cut(dim, &values)
		visit(&c, origin)
	}
}

// share returns how much of a cell is inside, by the divergence theorem.
func share(c *contour.Cell, dim int) (volume float64) {
	for _, p := range slices.Concat(c.Surface, c.Sides) {
		volume += c.Area(p).Dot(c.Points[p[0]])
	}
	return volume / float64(dim)
}

// Noise meets every pattern of signs, and most ways to settle its saddles.
func TestNoiseGivesAClosedOrientedManifold(t *testing.T) {
	for dim, n := range map[int]int{2: 40, 3: 24} {
		random, values := rand.New(rand.NewPCG(1, 2)), map[geom.Vec]float64{}
		level := func(x geom.Vec) float64 {
			for _, y := range x[:dim] {
				if y == 0 || y == float64(n) {
					return 1
				}
			}
			if _, ok := values[x]; !ok {
				values[x] = random.NormFloat64()
			}
			return values[x]
		}
		edges, volume, enclosed := map[[2]geom.Vec]int{}, 0.0, 0.0
		march(dim, n, level, func(c *contour.Cell, origin geom.Vec) {
			var total geom.Vec
			for _, p := range c.Sides {
				total = total.Add(c.Area(p))
			}
			for _, p := range c.Surface {
				at := func(i int) geom.Vec { return c.Points[p[i%dim]].Add(origin) }
				total, enclosed = total.Add(c.Area(p)), enclosed+c.Area(p).Dot(at(0))/float64(dim)
				for i := range dim {
					if dim == 3 {
						edges[[2]geom.Vec{at(i), at(i + 1)}]++
					} else {
						edges[[2][2]geom.Vec{{at(0), {-1}}, {{-1}, at(1)}}[i]]++
					}
					if corner, axis, ok := contour.Edge(p[i]); ok {
						if x := c.Points[p[i]].Sub(c.Points[corner]); x.Norm() != x[axis] {
							t.Fatalf("point %d is at %v from its corner, not along axis %d", p[i], x, axis)
						}
					}
				}
			}
			if volume += share(c, dim); total.Norm() > 1e-14 || share(c, dim) < -1e-15 || share(c, dim) > 1+1e-15 {
				t.Fatalf("%dD cell %v: the areas sum to %v, and the volume is %g", dim, origin, total, share(c, dim))
			}
		})
		for e, count := range edges {
			if back := edges[[2]geom.Vec{e[1], e[0]}]; count != 1 || back != 1 {
				t.Fatalf("%dD: the edge %v is used %d times, and %d in reverse", dim, e, count, back)
			}
		}
		near(t, "the volume within the surface", enclosed, volume, 1e-8)
	}
}

func TestBallsConvergeAtSecondOrder(t *testing.T) {
	for dim, want := range map[int][2]float64{2: {math.Pi, 2 * math.Pi}, 3: {4 * math.Pi / 3, 4 * math.Pi}} {
		for _, n := range []int{12, 24} {
			r, middle := 0.4*float64(n), 0.51*float64(n)
			volume, area := 0.0, 0.0
			march(dim, n, geom.Ball(geom.Vec{middle, middle, middle * float64(dim-2)}, r), func(c *contour.Cell, _ geom.Vec) {
				volume += share(c, dim)
				for _, p := range c.Surface {
					area += c.Area(p).Norm()
				}
			})
			near(t, "volume", volume/math.Pow(r, float64(dim))/want[0], 1, 0.7/(r*r))
			near(t, "area", area/math.Pow(r, float64(dim-1))/want[1], 1, 0.4/(r*r))
		}
	}
}

func TestSaddlesFollowTheInterpolant(t *testing.T) {
	var c contour.Cell
	for dim := 2; dim <= 3; dim++ {
		c.Cut(dim, &[8]float64{-1, 3, 3, -1, -1, 3, 3, -1})
		near(t, "two corners", share(&c, dim), 1./16, 1e-15)
		c.Cut(dim, &[8]float64{-3, 1, 1, -3, -3, 1, 1, -3})
		near(t, "all but two corners", share(&c, dim), 15./16, 1e-15)
	}
	if n := testing.AllocsPerRun(5, func() { c.Cut(3, &[8]float64{-1, 2, 3, -4, 5, -6, -7, 8}) }); n != 0 {
		t.Errorf("a cut allocates %g times", n)
	}
}

func BenchmarkCut(b *testing.B) {
	var c contour.Cell
	for values := [8]float64{-1, -0.4, -0.2, 0.4, -0.5, 0.1, 0.3, 0.9}; b.Loop(); {
		c.Cut(3, &values)
	}
}
