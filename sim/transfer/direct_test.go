package transfer_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/transfer"
)

// These tests hold the transfers against their definitions, written out directly.

func randomise(random *rand.Rand, dim int, component func(int) []float64) {
	for a := range dim {
		for i := range component(a) {
			component(a)[i] = random.NormFloat64()
		}
	}
}

// newSystem has random masses and velocities on a box of the given cells.
func newSystem(t *testing.T, cells geom.Vec, staggering grid.Staggering, setup transfer.Setup) *transfer.System {
	const dx = 0.7
	corner := geom.Vec{-1, 2}
	setup.Grid = reference.Must(grid.New(geom.Box{Min: corner, Max: corner.Add(cells.Scale(dx))}, int(cells[0]), staggering))
	s := reference.Must(transfer.NewContext(t.Context(), setup))
	random := rand.New(rand.NewPCG(3, 4))
	for p := range s.Len() {
		s.Mass().Component(0)[p] = 0.5 + random.Float64()
	}
	randomise(random, s.Grid().Dim(), s.V().Component)
	randomise(random, s.Grid().Dim(), s.Old().Component)
	randomise(random, s.Grid().Dim(), s.New().Component)
	return s
}

// nodes lists the nodes with weight round a particle, from the kernel's formula.
func nodes(s *transfer.System, f func(float64) float64, p, component int) (list []transfer.Node) {
	g := s.Grid()
	x := s.Position(p).Sub(g.Domain().Min).Scale(1 / g.Dx()).Sub(g.Offset(component))
	depth := 3 * (g.Dim() - 2)
	for k := int(x[2]) - depth; k <= int(x[2])+depth; k++ {
		for j := int(x[1]) - 4; j <= int(x[1])+3; j++ {
			for i := int(x[0]) - 4; i <= int(x[0])+3; i++ {
				r, w := geom.Vec{float64(i), float64(j), float64(k)}.Sub(x), 1.0
				for a := 0; a < g.Dim() && w != 0; a++ {
					w *= f(math.Abs(r[a]))
				}
				if w != 0 {
					list = append(list, transfer.Node{Index: g.Index(i, j, k), Weight: w, Offset: r.Scale(g.Dx())})
				}
			}
		}
	}
	return list
}

// directTrip fits the monomials to u round each particle by weighted least
// squares, and averages the fits on the grid.
func directTrip(t *testing.T, s *transfer.System, f func(float64) float64, monomials [][3]int, u *grid.Field) (trip, mass *grid.Field) {
	trip, mass = grid.NewField(s.Grid()), grid.NewField(s.Grid())
	for a := range s.Grid().Dim() {
		for p, m := range s.Mass().Component(0) {
			list := nodes(s, f, p, a)
			basis, values := mat.NewDense(len(list), len(monomials), nil), mat.NewVecDense(len(list), nil)
			for i, n := range list {
				values.SetVec(i, math.Sqrt(n.Weight)*u.Component(a)[n.Index])
				for j, degrees := range monomials {
					value := math.Sqrt(n.Weight)
					for axis, degree := range degrees {
						value *= math.Pow(n.Offset[axis], float64(degree))
					}
					basis.Set(i, j, value)
				}
			}
			var coef, fit mat.VecDense
			if err := coef.SolveVec(basis, values); err != nil {
				t.Fatal(err)
			}
			fit.MulVec(basis, &coef)
			for i, n := range list {
				trip.Component(a)[n.Index] += m * math.Sqrt(n.Weight) * fit.AtVec(i)
				mass.Component(a)[n.Index] += m * n.Weight
			}
		}
		for i, m := range mass.Component(a) {
			trip.Component(a)[i] /= m
		}
	}
	return trip, mass
}

func TestModesAreLeastSquaresFits(t *testing.T) {
	for _, cells := range []geom.Vec{{5, 21}, {1, 2}, {2, 3, 3}} {
		for k, kernel := range kernels {
			for m, monomials := range [][][3]int{
				{{}},
				{{}, {1}},
				{{}, {1}, {0, 1}, {0, 0, 1}},
				{{}, {1}, {0, 1}, {1, 1}, {0, 0, 1}, {1, 0, 1}},
				{{}, {1}, {0, 1}, {2}, {1, 1}, {0, 2}, {2, 1}, {0, 0, 1}, {0, 0, 2}},
				{{}, {1}, {2}, {3}},
			} {
				scheme, used := transfer.Scheme{Name: fmt.Sprint(monomials)}, [][3]int{}
				for _, d := range monomials {
					// The direct fit is singular when a degree needs a node that has no weight.
					if top := max(d[0], d[1], d[2]); top < kernel.Width() && (top < 3 || kernel.String() != "spread") {
						scheme.Modes = append(scheme.Modes, transfer.Monomial(d[0], d[1], d[2]))
						if d[2] == 0 || cells[2] > 0 {
							used = append(used, d)
						}
					}
				}
				setup := transfer.Setup{Scheme: scheme, Kernel: kernel.Kernel, Layout: particles.Jittered(2, 5)}
				staggering := grid.Staggering((k + m) % 2)
				first := newSystem(t, cells, staggering, setup)
				want, mass := directTrip(t, first, kernel.f, used, first.New())
				reference.EachPath(t, func(t *testing.T) {
					s := newSystem(t, cells, staggering, setup)
					s.GatherModes(s.New())
					name := fmt.Sprint(s)
					near(t, name+": round trip", s.ScatterModes(s.Old()).Add(-1, want).MaxAbs(), 0, 1e-11)
					near(t, name+": mass", s.GridMass().Add(-1, mass).MaxAbs(), 0, 1e-12)
				})
			}
		}
	}
}

func TestStencilListsTheWeights(t *testing.T) {
	for _, cells := range []geom.Vec{{7, 8}, {7, 7, 8}} {
		for _, kernel := range kernels {
			s := newSystem(t, cells, grid.MAC, transfer.Setup{Scheme: transfer.PIC(), Kernel: kernel.Kernel, Layout: particles.Jittered(1, 2)})
			for p := 0; p < s.Len(); p += 13 {
				a, want := p%s.Grid().Dim(), map[int]transfer.Node{}
				for _, n := range nodes(s, kernel.f, p, a) {
					want[n.Index] = n
				}
				sum := 0.0
				for _, n := range s.Stencil(make([]transfer.Node, 2), p, a)[2:] {
					near(t, "weight", n.Weight, want[n.Index].Weight, 1e-13)
					near(t, "offset", n.Weight*n.Offset.Sub(want[n.Index].Offset).Norm(), 0, 1e-13)
					sum += n.Weight
				}
				near(t, "sum of weights", sum, 1, 1e-13)
			}
		}
	}
}

// TestXPICIsTheSumOfFigure31 follows steps 4a to 4d of Ding 2019, figure 3.1.
func TestXPICIsTheSumOfFigure31(t *testing.T) {
	quadratic := kernels[1]
	for r := 1; r <= 5; r++ {
		s := newSystem(t, geom.Vec{6, 5}, grid.MAC, transfer.Setup{Scheme: transfer.XPIC(r), Layout: particles.Jittered(2, 1)})
		term := s.Old().Clone().Scale(float64(r))
		sum := s.New().Clone().Add(-1, s.Old()).Add(1, term)
		for k := 2; k <= r; k++ {
			term, _ = directTrip(t, s, quadratic.f, [][3]int{{}}, term)
			sum.Add(1, term.Scale(-float64(r-k+1)/float64(k)))
		}
		before := s.New().Clone()
		if err := s.ToParticles(t.Context()); err != nil {
			t.Fatal(err)
		}
		near(t, "change in New", before.Add(-1, s.New()).MaxAbs(), 0, 0)
		for p := range s.Len() {
			near(t, fmt.Sprint("XPIC ", r), s.V().At(p).Sub(interpolate(s, sum, p)).Norm(), 0, 1e-12)
		}
	}
}

func interpolate(s *transfer.System, u *grid.Field, p int) (v geom.Vec) {
	for a := range s.Grid().Dim() {
		for _, n := range nodes(s, kernels[1].f, p, a) {
			v[a] += n.Weight * u.Component(a)[n.Index]
		}
	}
	return v
}

// TestPositionUpdates checks each scheme's new velocity, and the move that follows.
func TestPositionUpdates(t *testing.T) {
	const dt, share = 0.01, 0.9
	type particle struct {
		old, new  geom.Vec // the grid's velocities at the particle
		v, next   geom.Vec // its own, before and after
		squeezing bool
	}
	blended := func(p particle) geom.Vec { return p.new.Add(p.v.Sub(p.old).Scale(share)) }
	withGrid := func(p particle) geom.Vec { return p.new }
	for _, c := range []struct {
		scheme         transfer.Scheme
		velocity, move func(particle) geom.Vec
	}{
		{transfer.APIC(), withGrid, withGrid},
		{transfer.FLIP(share), blended, withGrid},
		{transfer.AFLIP(share), blended, withGrid},
		{transfer.FMPM(1), withGrid, func(p particle) geom.Vec { return p.v.Add(p.next).Scale(0.5) }},
		{transfer.ASFLIP(share, 0.2, 0.7), blended, func(p particle) geom.Vec {
			if p.squeezing {
				return p.new.Add(p.v.Sub(p.old).Scale(0.2 * share))
			}
			return p.new.Add(p.v.Sub(p.old).Scale(0.7 * share))
		}},
	} {
		s := newSystem(t, geom.Vec{6, 5}, grid.MAC, transfer.Setup{Scheme: c.scheme})
		if err := s.Start(t.Context()); err != nil {
			t.Fatal(err)
		}
		all, from := make([]particle, s.Len()), make([]geom.Vec, s.Len())
		err := s.Step(t.Context(), dt, func(u *grid.Field) error {
			randomise(rand.New(rand.NewPCG(1, 1)), 2, u.Component)
			for p := range s.Len() {
				divergence := 0.0
				for a := range 2 {
					for _, n := range nodes(s, kernels[1].f, p, a) {
						divergence += 4 * n.Weight * u.Component(a)[n.Index] * n.Offset[a] / (s.Grid().Dx() * s.Grid().Dx())
					}
				}
				all[p] = particle{old: interpolate(s, s.Old(), p), new: interpolate(s, u, p), v: s.V().At(p), squeezing: dt*divergence < -0.001}
			}
			return nil
		})
		for p := range all {
			all[p].next, from[p] = s.V().At(p), s.Position(p)
			near(t, c.scheme.Name+" velocity", all[p].next.Sub(c.velocity(all[p])).Norm(), 0, 1e-13)
		}
		if err != nil || s.Step(t.Context(), dt, nil) != nil {
			t.Fatal(err)
		}
		for p := range all { // too short a move for a sort
			near(t, c.scheme.Name+" move", s.Position(p).Sub(from[p]).Sub(c.move(all[p]).Scale(dt)).Norm(), 0, 1e-13)
		}
	}
}

// With linear splines APIC keeps C = Σ v ∇wᵀ (Jiang et al. 2017, §5.9), and each
// transfer conserves angular momentum while the particles are still.
func TestLaggedAPIC(t *testing.T) {
	linear := kernels[0]
	points := particles.Points(geom.Vec{1, 4}, geom.Vec{1.2, 4.1}, geom.Vec{1.1 + 1e-9, 4.9})
	for _, scheme := range []transfer.Scheme{transfer.RPIC(), transfer.APIC()} {
		s := newSystem(t, geom.Vec{8, 8}, grid.MAC, transfer.Setup{Scheme: scheme, Kernel: linear.Kernel, Layout: points})
		s.ScatterModes(s.Old())
		s.GatherModes(s.New())
		near(t, "angular momentum on particles", s.ParticleTotals().Angular[2], s.GridTotals(s.New()).Angular[2], 1e-12)
		near(t, "angular momentum on the grid", s.GridTotals(s.ScatterModes(s.Old())).Angular[2], s.ParticleTotals().Angular[2], 1e-12)
		for p := 0; p < s.Len() && scheme.Name == "APIC"; p++ {
			want, dx := 0.0, s.Grid().Dx()
			for _, n := range nodes(s, linear.f, p, 1) {
				want += s.New().Component(1)[n.Index] * math.Copysign(1/dx, n.Offset[0]) * linear.f(n.Offset[1]/dx)
			}
			near(t, "slope", s.Slope(0).At(p)[1], want, 1e-12)
		}
	}
}
