package gridcontact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/mesh"
)

// A scene is some solids' nodes and boundary.
type scene struct {
	dim       int
	x, v      []geom.Vec
	gradients []geom.Mat
	mass      []float64
	pinned    []bool
	elements  [][3]int32
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func ball(dim int, centre geom.Vec, cells int) mesh.Mesh {
	if dim == 2 {
		return must(mesh.Disc(centre, 0.5, cells))
	}
	return must(mesh.Ball(centre, 0.5, cells))
}

func (s *scene) add(m mesh.Mesh, v geom.Vec) {
	first, boundary := len(s.x), m.Boundary()
	for _, x := range m.Vertices {
		s.x, s.v, s.mass = append(s.x, x), append(s.v, v), append(s.mass, 1)
		s.gradients, s.pinned = append(s.gradients, geom.Mat{}), append(s.pinned, false)
	}
	for e := range boundary.Len() {
		corners := [3]int32{2: -1}
		for k, node := range boundary.Element(e) {
			corners[k] = int32(first + node)
		}
		s.elements = append(s.elements, corners)
	}
}

// pair returns two balls a gap apart along x, which close at twice the speed.
func pair(dim int, gap, speed float64) *scene {
	s := &scene{dim: dim}
	s.add(ball(dim, geom.Vec{-0.5 - gap/2}, 5-dim), geom.Vec{speed})
	s.add(ball(dim, geom.Vec{0.5 + gap/2}, 5-dim), geom.Vec{-speed})
	return s
}

func randomVec(r *rand.Rand, dim int) (v geom.Vec) {
	for a := range dim {
		v[a] = 2*r.Float64() - 1
	}
	return v
}

// stir gives the nodes random masses and motions, and moves them by up to so much.
func (s *scene) stir(r *rand.Rand, by float64) *scene {
	shift := randomVec(r, s.dim)
	for i := range s.x {
		s.x[i], s.mass[i] = s.x[i].Add(shift).Add(randomVec(r, s.dim).Scale(by)), 0.3+r.Float64()
		s.v[i] = s.v[i].Add(randomVec(r, s.dim))
		for a := range s.dim {
			s.gradients[i][a] = randomVec(r, s.dim)
		}
	}
	return s
}

// sums are mass, its moment, momentum and angular momentum.
type sums [10]float64

// add sums over the 3 × 3 (× 3) nodes of a stencil centred on x, whose weights 1/8, 3/4, 1/8 have the
// quadratic spline's moments.
func (s *sums) add(dim int, dx, mass float64, x, v geom.Vec, gradient geom.Mat) {
	for node := range int(math.Pow(3, float64(dim))) {
		m, r := mass, geom.Vec{}
		for a := range dim {
			m, r[a], node = m*[]float64{0.125, 0.75, 0.125}[node%3], float64(node%3-1)*dx, node/3
		}
		at, p := x.Add(r), v.Add(gradient.Apply(r)).Scale(m)
		s[0] += m
		for a := range 3 {
			s[1+a], s[4+a], s[7+a] = s[1+a]+m*at[a], s[4+a]+p[a], s[7+a]+at.Cross(p)[a]
		}
	}
}

func (s *scene) sums(dx float64) (total sums) {
	for i := range s.x {
		total.add(s.dim, dx, s.mass[i], s.x[i], s.v[i], s.gradients[i])
	}
	return total
}

func (p *Pass) sums(mass []float64, motions []motion) (total sums) {
	for i, m := range motions {
		total.add(p.dim, p.Dx, mass[i], p.x[i], *m.velocity(), geom.Mat{*m.slope(0), *m.slope(1), *m.slope(2)}.T())
	}
	return total
}

// differ returns the largest difference over the mass; lengths and speeds are about 1.
func (s sums) differ(other sums) (most float64) {
	for i := range s {
		most = max(most, math.Abs(s[i]-other[i])/s[0])
	}
	return most
}

func (s *scene) filter(t *testing.T, o Options) []float64 {
	t.Helper()
	cohesion, err := must(NewPass(s.dim, s.mass, s.elements, o)).Filter(t.Context(), s.x, s.v, s.gradients, s.pinned, nil)
	if err != nil {
		t.Fatal(err)
	}
	return cohesion
}

// eachChoice runs a check on seeded scenes, with every rule and merge, on coarse and fine grids.
func eachChoice(t *testing.T, check func(t *testing.T, s *scene, o Options) float64) {
	worst := 0.0
	for seed := range 48 {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		o := Options{Dx: 0.04 * math.Pow(10, r.Float64()), Rule: Rule(seed / 4 % 3), ByElement: seed&2 > 0, Locality: float64(seed / 24 * 8), Augury: seed % 5, Sticky: seed%7 == 0}
		s := pair(2+seed%2, 0.02, 1).stir(r, 0.02)
		if e := check(t, s, o); !(e < 1e-11) {
			t.Errorf("%dD, %+v: off by %g", s.dim, o, e)
		} else {
			worst = max(worst, e)
		}
	}
	t.Logf("the worst error is %.2g", worst)
}

func (s *scene) placed(o Options) (*Pass, []motion) {
	p := must(NewPass(s.dim, s.mass, s.elements, o))
	must(0, p.place(s.x))
	for i, node := range p.nodes {
		p.before[i] = newMotion(s.v[node], s.gradients[node])
	}
	p.eachElement(p.resample)
	return p, slices.Clone(p.before[:len(p.nodes)])
}

func TestResamplingConserves(t *testing.T) {
	eachChoice(t, func(t *testing.T, s *scene, o Options) float64 {
		o.ByElement = true
		p, nodes := s.placed(o)
		if least := slices.Min(p.pointMass); !(least > 0) {
			t.Errorf("%+v: a point has mass %g", o, least)
		}
		return p.sums(p.mass, nodes).differ(p.sums(p.pointMass, p.before))
	})
}

// Whatever the points gain, the nodes gain by merging.
func TestMergingConserves(t *testing.T) {
	eachChoice(t, func(_ *testing.T, s *scene, o Options) float64 {
		p, nodes := s.placed(o)
		r := rand.New(rand.NewPCG(2, 3))
		for i := range p.after {
			p.after[i] = newMotion(randomVec(r, s.dim), randomVec(r, s.dim).Outer(randomVec(r, s.dim)))
		}
		want, before, after := p.sums(p.mass, nodes), p.sums(p.pointMass, p.before), p.sums(p.pointMass, p.after)
		for i := range want {
			want[i] += after[i] - before[i]
		}
		p.merge(p.change)
		for i := range nodes {
			nodes[i].add(1, &p.change[i])
		}
		return want.differ(p.sums(p.mass, nodes))
	})
}

func TestFilterConserves(t *testing.T) {
	eachChoice(t, func(t *testing.T, s *scene, o Options) float64 {
		before, v := s.sums(o.Dx), slices.Clone(s.v)
		if s.filter(t, o); slices.Equal(v, s.v) {
			t.Errorf("%+v: nothing changed", o)
		}
		return before.differ(s.sums(o.Dx))
	})
}

func TestMergingByWeightsKeepsAffineMotion(t *testing.T) {
	eachChoice(t, func(t *testing.T, s *scene, o Options) (most float64) {
		o.ByElement = false
		gradient := s.gradients[0]
		for i, x := range s.x {
			s.v[i], s.gradients[i] = gradient.Apply(x), gradient
		}
		s.filter(t, o)
		for i, x := range s.x {
			most = max(most, s.v[i].Sub(gradient.Apply(x)).Norm())
		}
		return most
	})
}

// With two corners, log p is quadratic along the lattice, with second difference -2 β h².
func TestMaxEntropyIsGaussian(t *testing.T) {
	const n, beta = 9, 6.0
	samples := must(maxEntropy(nil, 2, n, geom.Vec{1, 3}, beta))
	for j := 1; j < n-1; j++ {
		if got := math.Log(samples[j-1].mass * samples[j+1].mass / samples[j].mass / samples[j].mass); math.Abs(got+2*beta/n/n) > 1e-12 {
			t.Errorf("at sample %d the second difference is %g, want %g", j, got, -2*beta/n/n)
		}
	}
}

func TestAuguryRemovesCohesionAndKeepsContact(t *testing.T) {
	for _, dim := range []int{2, 3} {
		// exchanged returns the momentum that the left ball loses, along its motion.
		exchanged := func(speed float64, augury int) (sum float64) {
			s := pair(dim, 0.05, speed)
			s.filter(t, Options{Dx: 0.1, Augury: augury})
			for _, v := range s.v[:len(s.v)/2] {
				sum += 1 - v[0]/speed
			}
			return sum
		}
		plain, parting, closing := exchanged(-1, 0), exchanged(-1, 200), exchanged(1, 200)
		if !(plain > 0.1 && math.Abs(parting) < 0.15*plain && closing > 0.5*plain) {
			t.Errorf("%dD: plain transfers exchange %g, and augury leaves %g when parting and %g when closing", dim, plain, parting, closing)
		}
	}
}
