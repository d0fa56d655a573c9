package levelset

import (
	"math"
	"math/rand/v2"
	"testing"

	"piclab/sim/geom"
)

func build(t *testing.T, s *Set, points []geom.Vec, volume float64) *Set {
	var x [3][]float64
	var volumes []float64
	for _, p := range points {
		for a := range s.Dim {
			x[a] = append(x[a], p[a])
		}
		volumes = append(volumes, volume)
	}
	if err := s.Build(x, volumes); err != nil {
		t.Fatal(err)
	}
	return s
}

func cloud(random *rand.Rand, dim, n int, side float64) []geom.Vec {
	points := make([]geom.Vec, n)
	for i := range points {
		for a := range dim {
			points[i][a] = side * (random.Float64() - 0.5)
		}
	}
	return points
}

// A sparse cloud has a surface of every shape, across the blocks on both sides of the origin.
func TestSamplesCloseTheSurfaceAndKnowTheirNearestParticles(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 8 {
		dim := 2 + trial%2
		side := []float64{40, 10}[dim-2]
		points := cloud(random, dim, 1100, side)
		s := build(t, &Set{Dim: dim, Radius: 0.8 * float64(trial>>1&1), Shift: 0.5 * float64(trial>>2)}, points, 0.55*math.Pow(side, float64(dim))/1100)
		m, want := s.Mesh(geom.Vec{}, 1), 0.0
		for e := range m.Len() {
			c := m.Element(e)
			if edge := m.Vertices[c[1]].Sub(m.Vertices[c[0]]); dim == 2 {
				want += edge.Norm()
			} else {
				want += edge.Cross(m.Vertices[c[2]].Sub(m.Vertices[c[0]])).Norm() / 2
			}
		}
		if err := m.CheckClosed(); err != nil {
			t.Errorf("trial %d: %v", trial, err)
		}
		for _, rule := range []Rule{{}, {Random: 3, Seed: [2]uint64{1, 2}}} {
			var sum geom.Vec
			area := 0.0
			for _, sample := range s.Samples(rule) {
				sum, area = sum.Add(sample.Area), area+sample.Area.Norm()
				least := points[sample.Nearest].Sub(sample.X).Norm()
				for p := range points {
					if d := points[p].Sub(sample.X); d.Dot(d) < least*least-1e-12 {
						t.Fatalf("trial %d: particle %d is nearer to %v than %d is", trial, p, sample.X, sample.Nearest)
					}
				}
			}
			if !(want > 100 && sum.Norm() < 1e-9 && math.Abs(area/want-1) < 1e-12) {
				t.Errorf("trial %d, %v: the areas sum to %v, and their sizes to %g, where the mesh has %g", trial, rule, sum, area, want)
			}
		}
	}
}

// The radii are those of Marquez Razon 2021, §5.4.3.1.
func TestALoneSphereAlwaysHasASurfaceNearItsRadius(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for dim, radius := range map[int]float64{2: 0.73, 3: 0.867} {
		s := &Set{Dim: dim, Radius: radius}
		for _, x := range append(cloud(random, dim, 50, 40), geom.Vec{-0.5, 7.5, 0.5 * float64(dim-2)}) {
			m := build(t, s, []geom.Vec{x}, 1).Mesh(geom.Vec{}, 1)
			for _, v := range m.Vertices {
				if d := v.Sub(x).Norm(); !(d > 0.4*radius && d < radius+2e-3) {
					t.Fatalf("%dD: a vertex is %g from %v", dim, d, x)
				}
			}
			if m.Len() == 0 {
				t.Fatalf("%dD: %v has no surface", dim, x)
			}
		}
	}
}

// Over a closed surface, the integral of x² n_x is twice the first moment of its volume.
func TestRandomSamplesAreUnbiased(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		s := build(t, &Set{Dim: dim, Radius: 0.9}, []geom.Vec{{0.3, 0.4}, {1.2, 0.9}}, 1)
		moment := func(rule Rule) (sum float64, n int) {
			for _, sample := range s.Samples(rule) {
				sum, n = sum+sample.X[0]*sample.X[0]*sample.Area[0], n+1
			}
			return sum, n
		}
		want, _ := moment(Rule{})
		mean, count := 0.0, 0
		for seed := range uint64(200) {
			sum, n := moment(Rule{Random: 50, Seed: [2]uint64{0, seed}})
			mean, count = mean+sum/200, count+n
		}
		area := 0.0
		for _, sample := range s.Samples(Rule{}) {
			area += sample.Area.Norm()
		}
		if density := float64(count) / 200 / area; !(math.Abs(mean/want-1) < 3e-3 && math.Abs(density/50-1) < 0.03) {
			t.Errorf("%dD: the moment is %g, not %g, from %g samples to a unit of area", dim, mean, want, density)
		}
	}
}
