package collocated

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"piclab/internal/contour"
	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/flow/mac"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/spline"
)

var units = map[int]geom.Box{2: geom.Square(0, 1), 3: geom.Cube(0, 1)}

func periodic(dim, n int) (grid.Grid, *Advector) {
	g := reference.Must(grid.New(units[dim], n, grid.Centered))
	return g, NewAdvector(g, [3]int{}, g.Cells(), false)
}

// Under the plane z = 0.3 + 0.2 x + 0.4 y, or in 2D the line y = 0.3 + 0.2 x, nested Gauss rules
// are exact too.
func TestIntegralsUnderAPlane(t *testing.T) {
	gauss := func(top float64, f func(float64) float64) float64 { return quad.Fixed(f, 0, top, 6, nil, 0) }
	for dim := range units {
		_, d := periodic(dim, 4)
		normal := [4]geom.Vec{2: {-0.2, 1}, 3: {-0.2, -0.4, 1}}[dim]
		var values [8]float64
		for a, corner := range d.box[2] {
			values[a] = normal.Dot(geom.Vec{float64(corner[0]), float64(corner[1]), float64(corner[2])}) - 0.3
		}
		var c contour.Cell
		c.Cut(dim, &values)
		e := d.integrate(&c)
		over := func(f func(x geom.Vec) float64, onSurface bool) float64 {
			column := func(x geom.Vec) float64 {
				top := 0.3 - normal.Dot(x)
				at := func(z float64) float64 { x[dim-1] = z; return f(x) }
				if onSurface {
					return at(top)
				}
				return gauss(top, at)
			}
			return gauss(1, func(x float64) float64 {
				if dim == 2 {
					return column(geom.Vec{x})
				}
				return gauss(1, func(y float64) float64 { return column(geom.Vec{x, y}) })
			})
		}
		for pair := range e.gradient {
			l, corner := d.box[3][pair/len(d.box[2])], d.box[2][pair%len(d.box[2])]
			product := func(derivative int) func(geom.Vec) float64 {
				return func(x geom.Vec) float64 {
					p := 1.0
					for a := range dim {
						n := spline.Quadratic().Weight
						if a == derivative {
							n = spline.Quadratic().Gradient
						}
						p *= n(x[a]+0.5-float64(l[a])) * (1 - math.Abs(x[a]-float64(corner[a])))
					}
					return p
				}
			}
			e.mass[pair/len(d.box[2])] -= over(product(-1), false)
			for a := range dim {
				wall := normal[a] * over(product(-1), true)
				reference.Near(t, "B", e.wall[pair][a], wall, 1e-14)
				reference.Near(t, "B - D", e.gradient[pair][a], wall-over(product(a), false), 1e-14)
			}
		}
		reference.Near(t, "the error of the masses", floats.Norm(e.mass, 2), 0, 1e-14)
	}
}

// at evaluates a periodic spline from the definition (6.14).
func at(u *grid.Field, x geom.Vec) (v geom.Vec) {
	g := u.Grid()
	for i := range g.Len() {
		w := 1.0
		for a := range g.Dim() {
			w *= spline.Quadratic().Weight(math.Remainder(x[a]-g.Position(0, i)[a], 1) / g.Dx())
		}
		for a := 0; a < g.Dim() && w != 0; a++ {
			v[a] += w * u.Component(a)[i]
		}
	}
	return v
}

func swirl(g grid.Grid) *grid.Field {
	return grid.NewField(g).Fill(func(x geom.Vec) geom.Vec {
		x = x.Scale(2 * math.Pi)
		return geom.Vec{6 + math.Sin(x[1]+x[2]) + 0.3*math.Cos(x[0]), math.Cos(x[0]-x[2]) - 4, math.Sin(x[0] + x[1])}
	})
}

func TestAdvectionSolvesItsEquations(t *testing.T) {
	for dim, n := range map[int]int{2: 13, 3: 6} {
		const dt, lambda = 0.06, 0.8
		g, d := periodic(dim, n)
		for i := range d.Roles {
			if d.Roles[i] = Fitted; i%11 == 0 {
				d.Roles[i] = Edge
			}
		}
		u, w := swirl(g), grid.NewField(g)
		d.Begin(w, u, dt/g.Dx())
		if c := d.Advect(); c.Nodes != g.Len() || c.Fallbacks != 0 || c.Most > 4 {
			t.Errorf("%dD: %+v", dim, c)
		}
		values := w.Clone()
		reference.Must(d.Fit(t.Context(), w, lambda, 1e-9))
		for i, role := range d.Roles {
			x, from, to := g.Position(0, i), componentsOf(values), componentsOf(w)
			got := to.at(i)
			if role == Fitted {
				got = got.Scale(1 - lambda).Add(at(w, x).Scale(lambda))
			}
			reference.Near(t, "the residual of (6.15)", at(u, x.Sub(from.at(i).Scale(dt))).Sub(from.at(i)).Norm(), 0, 2e-8)
			reference.Near(t, "the residual of (6.17)", got.Sub(from.at(i)).Norm(), 0, 1e-8)
		}
		step := func() {
			d.Begin(w, u, dt/g.Dx())
			d.Advect()
			reference.Must(d.Fit(t.Context(), w, lambda, 1e-9))
		}
		reference.Near(t, "allocations", testing.AllocsPerRun(5, step), 0, 0)
	}
}

func TestCrossingCharacteristicsFallBack(t *testing.T) {
	g, d := periodic(2, 32)
	for i := range d.Roles {
		d.Roles[i] = Edge
	}
	u, w := swirl(g), grid.NewField(g)
	d.Begin(w, u, 0.5/g.Dx())
	if c := d.Advect(); c.Fallbacks == 0 || c.Fallbacks == c.Nodes {
		t.Errorf("%+v", c)
	}
	for a := range 2 { // every value is still one that the flow had
		if from, to := u.Component(a), w.Component(a); floats.Min(to) < floats.Min(from) || floats.Max(to) > floats.Max(from) {
			t.Errorf("component %d has left its range", a)
		}
	}
}

func solver(t testing.TB, c cases.Case, n int) *Solver {
	c.Density = 1
	s, _, err := New(t.Context(), Setup{Setup: mac.Setup{Case: c, Grid: reference.Must(grid.New(c.Domain, n, grid.MAC))}})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// Conjugate gradients need both to be symmetric, whatever the solids, air and outlets.
func TestOperatorAndPreconditionerAreSymmetric(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for dim, box := range units {
		s := solver(t, cases.Case{
			Domain: box, Boundaries: []cases.Boundary{cases.Slip(cases.Bottom), cases.Outflow(cases.Top).On(geom.Ball(geom.Vec{0, 1}, 0.5))},
			Obstacles: []cases.Obstacle{{Shape: geom.Ball(geom.Vec{0.5, 0.1, 0.3 * float64(dim-2)}, 0.3)}},
		}, 9)
		for i := range s.next.Level {
			if random.IntN(8) == 0 {
				s.next.Level[i] = 1
			}
		}
		p := s.projection
		p.readWalls()
		p.prepare(s.next.Level)
		var x, y, ax, ay []float64
		for range p.rhs {
			x, y, ax, ay = append(x, random.NormFloat64()), append(y, random.NormFloat64()), append(ax, 0), append(ay, 0)
		}
		for _, apply := range []func(dst, x []float64){p.cg.Apply, p.cg.Precondition} {
			apply(ax, x)
			apply(ay, y)
			if xx, yy := floats.Dot(x, ax), floats.Dot(y, ay); !(math.Abs(floats.Dot(x, ay)-floats.Dot(y, ax)) < 1e-9*min(xx, yy)) {
				t.Errorf("%dD: x·Ay is %g, y·Ax %g, and x·Ax %g", dim, floats.Dot(x, ay), floats.Dot(y, ax), xx)
			}
			x, y, ax, ay = ax, ay, x, y
		}
	}
}

// ringError projects a swirl between two circles, plus a gradient, by a direct solve. It returns the
// largest error of a coefficient with a third of a cell's mass.
func ringError(t *testing.T, n int, eachNode bool) (worst float64) {
	centre := geom.Vec{0.503, 0.491}
	s := solver(t, cases.Case{Domain: units[2], Obstacles: []cases.Obstacle{{Shape: geom.Ball(centre, 0.43).Minus(geom.Ball(centre, 0.17)).Outside()}}}, n)
	for k := 1; k < len(s.elements) && eachNode; k++ {
		for a, corner := range s.box[2] {
			s.elements[k].patch[a] = int32(s.cells + s.near(s.cell(s.elements[k].cell), corner, 0))
		}
		s.patches = make([][]int, s.cells)
	}
	g := newGradient(s.geometry)
	g.assemble(s.next.Level)
	exact := grid.NewField(s.Centered).Fill(func(x geom.Vec) geom.Vec {
		x = x.Sub(centre)
		return geom.Vec{-x[1], x[0]}.Scale(5 * x.Dot(x))
	})
	work := grid.NewField(s.Centered).Fill(func(x geom.Vec) geom.Vec { return geom.Vec{0.3 * x[1] * math.Cos(3*x[0]), 0.1 * math.Sin(3*x[0])} })
	w := work.Add(1, exact).Clone()
	for j, inverse := range g.inverse {
		if u := componentsOf(work); inverse == 0 {
			u.set(j, geom.Vec{})
		}
	}
	size := s.cells + len(s.patches)
	rhs, q, column := make([]float64, size), make([]float64, size), make([]float64, size)
	g.converge(rhs, componentsOf(work))
	var used []int
	var columns [][]float64
	for i := range q {
		if i >= s.cells && g.columnOf[i] == 0 || i < s.cells && s.chambers.Of[i] == 0 {
			continue
		}
		q[i] = 1
		g.push(componentsOf(work), q)
		g.converge(column, componentsOf(work))
		q[i], used, columns = 0, append(used, i), append(columns, append([]float64(nil), column...))
	}
	matrix, b := mat.NewSymDense(len(used), nil), mat.NewVecDense(len(used), nil)
	for k, i := range used {
		for l, j := range used[:k] {
			matrix.SetSym(k, l, columns[k][j])
		}
		matrix.SetSym(k, k, columns[k][i]*(1+1e-12)+1e-20)
		b.SetVec(k, rhs[i])
	}
	var factor mat.Cholesky
	if !factor.Factorize(matrix) {
		t.Fatal("the matrix is not positive")
	}
	_ = factor.SolveVecTo(b, b) // it warns that the matrix is all but singular
	for k, i := range used {
		q[i] = b.AtVec(k)
	}
	g.push(componentsOf(work), q)
	miss := componentsOf(w.Add(-1, work).Add(-1, exact))
	for j, mass := range g.mass {
		if mass > 1./3 {
			worst = max(worst, miss.at(j).Norm())
		}
	}
	return worst
}

// The swirl's speed is 0.4 at the outer wall.
func TestAMultiplierAtEachNodeLocks(t *testing.T) {
	patches, nodes := [2]float64{ringError(t, 16, false), ringError(t, 32, false)}, [2]float64{ringError(t, 16, true), ringError(t, 32, true)}
	if t.Log("patches", patches, "nodes", nodes); patches[1] > 0.02 || patches[1] > 0.65*patches[0] || nodes[1] < 0.2 {
		t.Errorf("the errors at 16 and 32 cells are %v with patches, and %v with nodes", patches, nodes)
	}
}

// BenchmarkAdvect times the Taylor-Green or ABC flow at a CFL number of 4, with and without the fit.
func BenchmarkAdvect(b *testing.B) {
	for dim, n := range [4]int{2: 512, 3: 64} {
		for mode := 0; mode < 4 && n > 0; mode++ {
			b.Run(fmt.Sprintf("%d^%d/%s/%s", n, dim, []string{"trace", "fit"}[mode/2], []string{"SL", "BSL"}[mode%2]), func(b *testing.B) {
				g, d := periodic(dim, n)
				flow := []cases.Case{2: cases.TaylorGreen(), 3: cases.ABC()}[dim].Velocity
				u, w := grid.NewField(g).Fill(func(x geom.Vec) geom.Vec { return flow(x.Scale(2*math.Pi), 0) }), grid.NewField(g)
				for i := range d.Roles {
					d.Roles[i] = Fitted
				}
				d.explicit = mode%2 == 0
				var counts Counts
				for b.Loop() {
					d.Begin(w, u, 4)
					counts = d.Advect()
					reference.Must(d.Fit(b.Context(), w, float64(mode/2), 1e-6))
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*g.Len()), "ns/node")
				b.ReportMetric(float64(counts.Iterations)/float64(counts.Nodes), "iterations")
			})
		}
	}
}
