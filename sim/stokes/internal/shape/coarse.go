package shape

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"piclab/sim/stokes/internal/layout"
)

// coarse is a triangulation of a polygon, whose corners are its first points, anticlockwise.
type coarse struct {
	points    []complex128
	wall      []bool // for the edge after each corner
	size      float64
	triangles [][3]int32 // anticlockwise
}

func (c *coarse) area(a, b, d int32) float64 {
	return layout.Cross(c.points[b]-c.points[a], c.points[d]-c.points[a]) / 2
}

func (c *coarse) length(a, b int32) float64 { return cmplx.Abs(c.points[b] - c.points[a]) }

// quality is 1 for an equilateral triangle, 0 for a flat one, and negative for one turned over.
func (c *coarse) quality(a, b, d int32) float64 {
	p, q, r := c.length(a, b), c.length(b, d), c.length(d, a)
	return 4 * math.Sqrt(3) * c.area(a, b, d) / (p*p + q*q + r*r)
}

// triangulate fills the polygon with triangles of about the set size, and reports whether they are sound.
func (c *coarse) triangulate() bool {
	if !c.clipEars() {
		return false
	}
	for again := true; again; {
		c.flip()
		again = c.change(func(q quad) bool { return c.length(q.a, q.b) > 1.49*c.size && c.split(q) })
	}
	for range 4 {
		c.smooth()
		c.flip()
	}
	for c.change(func(q quad) bool { return (c.cornered(q.b, q.left) || c.cornered(q.a, q.right)) && c.split(q) }) {
	}
	c.smooth()
	return !slices.ContainsFunc(c.triangles, func(t [3]int32) bool { return !(c.quality(t[0], t[1], t[2]) > 1e-3) })
}

// clipEars cuts off the best-shaped corner until none is left.
func (c *coarse) clipEars() bool {
	ring := make([]int32, len(c.points))
	for i := range ring {
		ring[i] = int32(i)
	}
	margin := -1e-9 * c.size * c.size
	for len(ring) > 2 {
		best, top := -1, 0.0
		ear := func(i int) (a, b, d int32) { return ring[(i+len(ring)-1)%len(ring)], ring[i], ring[(i+1)%len(ring)] }
		for i := range ring {
			a, b, d := ear(i)
			if q := c.quality(a, b, d); q > top+1e-9 && !slices.ContainsFunc(ring, func(p int32) bool {
				return p != a && p != b && p != d && min(c.area(a, b, p), c.area(b, d, p), c.area(d, a, p)) > margin
			}) {
				best, top = i, q
			}
		}
		if best < 0 {
			return false
		}
		a, b, d := ear(best)
		c.triangles, ring = append(c.triangles, [3]int32{a, b, d}), slices.Delete(ring, best, best+1)
	}
	return true
}

// A quad is an inner edge from a to b, with the triangles on its two sides and their third corners.
type quad struct {
	a, b, left, right int32
	onLeft, onRight   int
}

// change offers the inner edges, longest first, to a function that reports whether it changed their
// triangles. It leaves out those whose triangles have changed already, and reports whether any did.
func (c *coarse) change(try func(q quad) bool) (changed bool) {
	var quads []quad
	open := map[[2]int32]quad{}
	for i, t := range c.triangles {
		for k, a := range t {
			b, third := t[(k+1)%3], t[(k+2)%3]
			if q, known := open[[2]int32{b, a}]; known {
				q.right, q.onRight = third, i
				quads = append(quads, q)
			} else {
				open[[2]int32{a, b}] = quad{a: a, b: b, left: third, onLeft: i}
			}
		}
	}
	// Rounding error must not decide, or the mesh would differ from one resolution to the next.
	rank := func(q quad) float64 { return math.Round(1e6 * c.length(q.a, q.b) / c.size) }
	slices.SortStableFunc(quads, func(p, q quad) int { return cmp.Compare(rank(q), rank(p)) })
	done := make([]bool, len(c.triangles))
	for _, q := range quads {
		if !done[q.onLeft] && !done[q.onRight] && try(q) {
			done[q.onLeft], done[q.onRight], changed = true, true, true
		}
	}
	return changed
}

// flip turns edges until the triangulation is Delaunay's.
func (c *coarse) flip() {
	angle := func(at, from, to int32) float64 {
		return cmplx.Phase((c.points[to] - c.points[at]) / (c.points[from] - c.points[at]))
	}
	for c.change(func(q quad) bool {
		if angle(q.left, q.a, q.b)+angle(q.right, q.b, q.a) < math.Pi+1e-6 {
			return false
		}
		c.triangles[q.onLeft], c.triangles[q.onRight] = [3]int32{q.a, q.right, q.left}, [3]int32{q.b, q.left, q.right}
		return true
	}) {
	}
}

func (c *coarse) split(q quad) bool {
	m := int32(len(c.points))
	c.points = append(c.points, (c.points[q.a]+c.points[q.b])/2)
	c.triangles[q.onLeft], c.triangles[q.onRight] = [3]int32{q.a, m, q.left}, [3]int32{q.b, m, q.right}
	c.triangles = append(c.triangles, [3]int32{m, q.b, q.left}, [3]int32{m, q.a, q.right})
	return true
}

// cornered reports whether the triangle on an inner edge that ends at a point, and whose third
// corner is the apex, has walls for its other two edges.
func (c *coarse) cornered(end, apex int32) bool {
	n := int32(len(c.wall))
	if end >= n || apex != (end+1)%n || !c.wall[end] || !c.wall[apex] {
		return false
	}
	return slices.ContainsFunc(c.triangles, func(t [3]int32) bool {
		return slices.Contains(t[:], end) && slices.Contains(t[:], apex) && slices.Contains(t[:], (apex+1)%n)
	})
}

// smooth moves each inner point to the mean of its neighbours, where that helps its worst triangle.
func (c *coarse) smooth() {
	opposite := make([][][2]int32, len(c.points))
	for _, t := range c.triangles {
		for k, p := range t {
			opposite[p] = append(opposite[p], [2]int32{t[(k+1)%3], t[(k+2)%3]})
		}
	}
	for p := len(c.wall); p < len(c.points); p++ {
		worst := func() float64 {
			least := 1.0
			for _, e := range opposite[p] {
				least = min(least, c.quality(int32(p), e[0], e[1]))
			}
			return least
		}
		var sum complex128
		for _, e := range opposite[p] {
			sum += c.points[e[0]]
		}
		old, before := c.points[p], worst()
		if c.points[p] = layout.Scale(sum, 1/float64(len(opposite[p]))); worst() < before+1e-9 {
			c.points[p] = old
		}
	}
}

// subdivide cuts each triangle into n² that are similar to it.
func (c *coarse) subdivide(n int) (vertices []complex128, triangles [][3]int32) {
	type share struct{ point, weight int32 }
	numbers := map[[3]share]int32{}
	for _, t := range c.triangles {
		vertex := func(i, j int) int32 {
			var key [3]share
			var z complex128
			for k, weight := range [3]int{n - i - j, i, j} {
				if weight > 0 {
					key[k], z = share{t[k] + 1, int32(weight)}, z+layout.Scale(c.points[t[k]], float64(weight)/float64(n))
				}
			}
			slices.SortFunc(key[:], func(a, b share) int { return cmp.Compare(a.point, b.point) })
			v, known := numbers[key]
			if !known {
				v, vertices = int32(len(vertices)), append(vertices, z)
				numbers[key] = v
			}
			return v
		}
		for i := range n {
			for j := range n - i {
				right, up := vertex(i+1, j), vertex(i, j+1)
				if triangles = append(triangles, [3]int32{vertex(i, j), right, up}); i+j < n-1 {
					triangles = append(triangles, [3]int32{right, vertex(i+1, j+1), up})
				}
			}
		}
	}
	return vertices, triangles
}
