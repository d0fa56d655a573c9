package collide

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/boxtree"
	"piclab/sim/mesh"
)

var kinds = []Pair{{Vertices: [4]int32{0, 1, 2, 3}, Count: 4}, {Vertices: [4]int32{0, 1, 2, 3}, Count: 4, Edges: true}, {Vertices: [4]int32{0, 1, 2, -1}, Count: 3}}

func scatter(random *rand.Rand, p Pair) (x []geom.Vec) {
	for range 4 {
		x = append(x, geom.Vec{random.NormFloat64(), random.NormFloat64(), float64(p.Count-3) * random.NormFloat64()})
	}
	return x
}

func weights(random *rand.Rand, p Pair) [4]float64 {
	s, t := random.Float64(), random.Float64()
	switch {
	case p.Edges:
		return [4]float64{s, 1 - s, -t, t - 1}
	case p.Count == 3:
		t = 1
	}
	return [4]float64{1, s - 1, -s * t, s * (t - 1)}
}

func TestNoPointsAreCloserThanTheClosest(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 900 {
		p := kinds[i%3]
		x := scatter(random, p)
		if i%5 == 0 { // a flat face, or an edge of no length
			x[3] = x[2]
		}
		c, touch := p.gather(x), p.Closest(x)
		if gap := c.sum(touch.Weights); !(gap.Sub(touch.Normal.Scale(touch.Distance)).Norm() < 1e-12) {
			t.Fatalf("%+v has the gap %v", touch, gap)
		}
		for range 50 {
			if w := weights(random, p); c.sum(w).Norm() < touch.Distance-1e-12 {
				t.Fatalf("%v is closer than %+v", w, touch)
			}
		}
	}
}

func TestAPlantedCrossingIsFound(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for i := range 3000 {
		p := kinds[i%3]
		x, v, w, when := scatter(random, p), scatter(random, p), weights(random, p), random.Float64()
		c := p.gather(x)
		x[2] = x[2].Sub(c.sum(w).Scale(1 / w[2]))
		var from, to []geom.Vec
		for k := range x {
			from, to = append(from, x[k].Sub(v[k].Scale(when))), append(to, x[k].Add(v[k].Scale(1-when)))
		}
		touch, found := p.Cross(from, to, 0)
		move := p.gather(v)
		if !found || touch.Time > when+1e-9 || touch.Normal.Dot(move.sum(touch.Weights)) > 0 {
			t.Fatalf("a crossing at %g gave %+v, %v", when, touch, found)
		}
		for k := range from { // the same motion, far apart
			if k == 0 || k == 1 && p.Edges {
				from[k][0], to[k][0] = from[k][0]+1e9, to[k][0]+1e9
			}
		}
		if touch, found := p.Cross(from, to, 0); found {
			t.Fatalf("found %+v where there is none", touch)
		}
	}
}

// sheets returns two wavy ones of n by n cells, which pass through each other.
func sheets(n int) (parts []Part, from, to []geom.Vec) {
	m, _ := mesh.Sheet(geom.Vec{}, geom.Vec{1}, geom.Vec{0, 0, 1}, n)
	for k := range 2 {
		p, first, h := Part{FirstFace: k * m.Len()}, int32(len(from)), float64(k)/float64(n)
		for v, x := range m.Vertices {
			x = x.Add(geom.Vec{0.3 * h, 0.1*math.Sin(5*x[0]+3*x[2]) + h/2, 0.4 * h})
			p.Points, from, to = append(p.Points, first+int32(v)), append(from, x), append(to, x.Sub(geom.Vec{0, h}))
		}
		for _, c := range m.Triangles {
			p.Faces = append(p.Faces, [3]int32{first + int32(c[0]), first + int32(c[1]), first + int32(c[2])})
		}
		parts = append(parts, p)
	}
	return parts, from, to
}

func TestPairsAreThoseOfABruteSearch(t *testing.T) {
	const margin = 0.03
	parts, from, to := sheets(6)
	d := New(parts, to)
	from, to = append(from, geom.Vec{0.5, 1, 0.5}), append(to, geom.Vec{0.5, -1, 0.5})
	found, want := map[[4]int32]int{}, 0
	for _, p := range d.Pairs(from, to, margin, true) {
		if p.Edges {
			p.Vertices[0] = -1 - p.Vertices[0]
		}
		found[p.Vertices]++
	}
	check := func(key [4]int32, a, b []int32) {
		var boxes [2]geom.Box
		seen := map[int32]bool{}
		for k, side := range [][]int32{a, b} {
			boxes[k] = boxtree.Around()
			for _, v := range side {
				pad := geom.Vec{margin, margin, margin}.Scale(0.5)
				own := boxtree.Around(from[v].Sub(pad), from[v].Add(pad), to[v].Sub(pad), to[v].Add(pad))
				boxtree.Join(&boxes[k], &own)
				seen[v] = true
			}
		}
		if len(seen) == 4 && boxtree.Touch(&boxes[0], &boxes[1]) {
			if want++; found[key] != 1 {
				t.Fatalf("%v was found %d times", key, found[key])
			}
		}
	}
	faces := append(parts[0].Faces, parts[1].Faces...)
	for v := range int32(len(from)) {
		for _, f := range faces {
			check([4]int32{v, f[0], f[1], f[2]}, []int32{v}, f[:])
		}
	}
	edges := Edges(faces)
	for i, a := range edges {
		for _, b := range edges[i+1:] {
			check([4]int32{-1 - a[0], a[1], b[0], b[1]}, a[:2], b[:2])
		}
	}
	if len(found) != want || want == 0 {
		t.Errorf("found %d pairs, want %d", len(found), want)
	}
}

// BenchmarkPairs has sizes that are ten times apart. Run it with -cpu 1,2. The vertices shake from call to
// call, since the processor would learn every branch of a small search that was repeated.
func BenchmarkPairs(b *testing.B) {
	for _, edges := range []bool{false, true} {
		for _, n := range []int{16, 51, 161} {
			b.Run(fmt.Sprintf("edges=%v/triangles=%d", edges, 4*n*n), func(b *testing.B) {
				parts, from, to := sheets(n)
				d := New(parts, from)
				random := rand.New(rand.NewPCG(1, 2))
				ends := make([][]geom.Vec, 32)
				for i := range ends {
					for _, x := range to {
						ends[i] = append(ends[i], x.Add(geom.Vec{random.Float64() - 0.5, random.Float64() - 0.5, random.Float64() - 0.5}.Scale(0.5/float64(n))))
					}
				}
				pairs := len(d.Pairs(from, ends[0], 0, edges))
				b.ResetTimer()
				for i := range b.N { // with b.Loop, the first of -cpu is not obeyed
					d.Pairs(from, ends[i%len(ends)], 0, edges)
				}
				b.ReportMetric(float64(pairs), "pairs")
			})
		}
	}
}
