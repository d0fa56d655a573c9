package poisson_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/numerics/poisson"
	"piclab/sim/internal/verify/reference"
)

// A scene is a unit box with solids, and perhaps a liquid with air above it.
type scene struct {
	name          string
	solid, liquid geom.Shape
}

var (
	nowhere    = geom.Shape(func(geom.Vec) float64 { return 1 })
	everywhere = nowhere.Outside()
	pillar     = func(x, y, r float64) geom.Shape { return geom.Cylinder(geom.Vec{x, y}, geom.Vec{0.1, 0, 1}, r) }
	pillars    = pillar(0.3, 0.3, 0.13).Union(pillar(0.7, 0.45, 0.08)).Union(geom.Box{Min: geom.Vec{0.5, -1}, Max: geom.Vec{0.54, 0.4}}.Shape())
	waves      = geom.Shape(func(x geom.Vec) float64 { return x[1] - 0.6 - 0.15*math.Sin(9*x[0]+4*x[2]) }).Union(pillar(0.5, 0.85, 0.07))
	scenes     = []scene{
		{"box", nowhere, everywhere},
		{"obstacles", pillars, everywhere},
		{"two sealed rooms", pillar(0.5, 0.5, 0.3).Minus(pillar(0.5, 0.5, 0.2)), everywhere},
		{"surface", nowhere, waves},
		{"surface and obstacles", pillars, waves},
	}
)

func (s scene) matrix(dim, cells int) (grid.Grid, *poisson.Matrix) {
	g := reference.Must(grid.New([]geom.Box{2: geom.Square(0, 1), 3: geom.Cube(0, 1)}[dim], cells, grid.MAC))
	m, solid, liquid := poisson.NewMatrix(dim, g.Len()), make([]float64, g.Len()), make([]float64, g.Len())
	for c := range solid {
		x := g.Position(0, c)
		solid[c], liquid[c] = s.solid(x), s.liquid(x)
	}
	for a, stride := 0, 1; a < dim; a, stride = a+1, stride*cells {
		for c := range solid {
			if c/stride%cells == 0 {
				continue
			}
			wet, dry := c, c-stride
			if liquid[dry] < liquid[wet] {
				wet, dry = dry, wet
			}
			open := max(0, min(1, 0.5+(solid[wet]+solid[dry])/2/g.Dx()))
			if liquid[dry] < 0 {
				m.Link[a][c] = open
			} else if liquid[wet] < 0 {
				m.Leak[wet] += open / max(1e-6, liquid[wet]/(liquid[wet]-liquid[dry]))
			}
		}
	}
	return g, m
}

// multiply is the definition of a Matrix, for cells that all have unknowns or no mass.
func multiply(g grid.Grid, m *poisson.Matrix, x []float64) []float64 {
	b := make([]float64, len(x))
	for c := range x {
		b[c] += (m.Mass + m.Leak[c]) * x[c]
		for a := range g.Dim() {
			var at [3]int
			at[0], at[1], at[2] = g.Cell(c)
			at[a]--
			d := g.Index(at[0], at[1], at[2])
			flux := m.Link[a][c] * (x[c] - x[d])
			b[c], b[d] = b[c]+flux, b[d]-flux
		}
	}
	return b
}

// problem returns a right-hand side that has a solution, both smooth and rough.
func problem(g grid.Grid, m *poisson.Matrix) []float64 {
	random, x := rand.New(rand.NewPCG(1, 2)), make([]float64, g.Len())
	for c := range x {
		at := g.Position(0, c)
		x[c] = math.Sin(5*at[0]+at[2]) + at[1]*at[1] + g.Dx()*g.Dx()*random.Float64()
	}
	return multiply(g, m, x)
}

func solve(t testing.TB, g grid.Grid, m *poisson.Matrix) ([]float64, poisson.Stats) {
	t.Helper()
	solver, b, x := poisson.NewMultigrid(g.Dim(), g.Cells()), problem(g, m), make([]float64, g.Len())
	solver.Prepare(m)
	stats, err := solver.Solve(t.Context(), x, b, 1e-8)
	if err != nil {
		t.Fatal(err)
	}
	if residual := floats.Distance(multiply(g, m, x), b, 2); !(residual <= 1.001e-8*floats.Norm(b, 2)) {
		t.Errorf("on %v the residual is %g of %g", g, residual, floats.Norm(b, 2))
	}
	return x, stats
}

func TestIterationsStayBounded(t *testing.T) {
	for i, s := range scenes {
		sizes := [][2]int{{2, 64}, {2, 250}, {3, 32}}
		if i == len(scenes)-1 {
			sizes = append(sizes, [2]int{2, 1024}, [2]int{3, 128})
		}
		for _, size := range sizes {
			g, m := s.matrix(size[0], size[1])
			if _, stats := solve(t, g, m); stats.Iterations > 25 {
				t.Errorf("%s on %v takes %d iterations", s.name, g, stats.Iterations)
			}
		}
	}
}

func TestPeriodicGridsOfAnySize(t *testing.T) {
	for _, size := range []geom.Vec{{1, 1}, {1, 7}, {2, 2}, {3, 5}, {33, 17}, {100, 6}, {5, 1, 9}, {13, 12, 11}} {
		for _, mass := range []float64{0, 1e-3, 10} {
			g := reference.Must(grid.New(geom.Box{Max: size}, int(size[0]), grid.MAC))
			m := poisson.NewMatrix(g.Dim(), g.Len())
			for a := range g.Dim() {
				floats.AddConst(1, m.Link[a])
			}
			if g.Len() > 1 {
				m.Mass = mass
			}
			if _, stats := solve(t, g, m); stats.Iterations > 15 {
				t.Errorf("%v with mass %g takes %d iterations", g, mass, stats.Iterations)
			}
		}
	}
}

func TestSameBitsOnAnyThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	g, m := scenes[4].matrix(2, 200)
	want, _ := solve(t, g, m)
	runtime.GOMAXPROCS(3)
	if got, _ := solve(t, g, m); !slices.Equal(got, want) {
		t.Error("three threads give other bits than one")
	}
}

func TestFailuresAreErrors(t *testing.T) {
	g, m := scenes[0].matrix(2, 16)
	solver, b := poisson.NewMultigrid(2, g.Cells()), problem(g, m)
	solver.Prepare(m)
	try := func(ctx context.Context, extra float64) error {
		b := slices.Clone(b)
		b[5] += extra
		_, err := solver.Solve(ctx, make([]float64, len(b)), b, 1e-8)
		return err
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	reference.Refused(t, try(t.Context(), 1), "did not converge") // a source in a sealed box
	reference.Refused(t, try(t.Context(), math.NaN()), "not finite")
	reference.Refused(t, try(cancelled, 0), "canceled")
	if err := try(t.Context(), 0); err != nil {
		t.Errorf("after the failures: %v", err)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, s := range scenes {
		for _, size := range [][2]int{{2, 64}, {2, 256}, {2, 1024}, {3, 128}} {
			b.Run(fmt.Sprintf("%s/%d^%d", s.name, size[1], size[0]), func(b *testing.B) {
				g, m := s.matrix(size[0], size[1])
				solver, rhs, x := poisson.NewMultigrid(g.Dim(), g.Cells()), problem(g, m), make([]float64, g.Len())
				var stats poisson.Stats
				for b.Loop() {
					clear(x)
					solver.Prepare(m)
					stats = reference.Must(solver.Solve(b.Context(), x, rhs, 1e-8))
				}
				b.ReportMetric(float64(stats.Iterations), "iterations")
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*g.Len()), "ns/cell")
			})
		}
	}
}
