package fem

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"piclab/sim/geom"
	"piclab/sim/mesh"
	"piclab/sim/sparse"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var spaces = map[string]func(level int) *Space{
	"rectangles": func(level int) *Space { return must(Grid(geom.Square(-1, 1), 12*level, 8*level)) },
	"bricks":     func(level int) *Space { return must(Grid(geom.Cube(-1, 1), 5*level, 4*level, 4*level)) },
	"triangles":  func(level int) *Space { return must(OnMesh(must(mesh.Disc(geom.Vec{}, 1, 8*level)))) },
	"tetrahedra": func(level int) *Space { return must(OnMesh(must(mesh.Box(geom.Cube(-1, 1), 7*level)))) },
}

// checkOrder takes the squared error at each node of a space.
func checkOrder(t *testing.T, squares func(s *Space, k geom.Vec) float64) {
	for name, space := range spaces {
		var errors [2]float64
		for i := range errors {
			s := space(i + 1)
			errors[i] = math.Sqrt(squares(s, geom.Vec{0.7, -0.5, 0.4 * float64(s.Dim()-2)}) / float64(len(s.Nodes())))
		}
		if order := math.Log2(errors[0] / errors[1]); order < 1.75 || errors[1] > 0.01 {
			t.Errorf("%s: the errors are %.3g, of order %.2f", name, errors, order)
		}
	}
}

// u = sin(k·x), with the conductivity 2 + x.
func TestPoissonIsSecondOrder(t *testing.T) {
	checkOrder(t, func(s *Space, k geom.Vec) (sum float64) {
		exact := func(x geom.Vec) float64 { return math.Sin(k.Dot(x)) }
		u := must(s.SolvePoisson(t.Context(), Poisson{
			Conductivity: func(x geom.Vec) float64 { return 2 + x[0] },
			Source:       func(x geom.Vec) float64 { return (2+x[0])*k.Dot(k)*exact(x) - k[0]*math.Cos(k.Dot(x)) },
			Fixed:        func(x geom.Vec) bool { return x[0] < 1e-9 }, Value: exact,
			Flux: func(x, n geom.Vec) float64 { return (2 + x[0]) * k.Dot(n) * math.Cos(k.Dot(x)) },
		}))
		for i, x := range s.Nodes() {
			sum += math.Pow(u[i]-exact(x), 2)
		}
		return sum
	})
}

// u = a sin(k·x), where μ = 1 and λ = 1.5.
func TestElasticityIsSecondOrder(t *testing.T) {
	checkOrder(t, func(s *Space, k geom.Vec) (sum float64) {
		a := geom.Vec{0.3, 1, -0.6 * float64(s.Dim()-2)}
		exact := func(x geom.Vec) geom.Vec { return a.Scale(math.Sin(k.Dot(x))) }
		stress := func(n geom.Vec) geom.Vec {
			return a.Scale(k.Dot(n)).Add(k.Scale(a.Dot(n))).Add(n.Scale(1.5 * a.Dot(k)))
		}
		u := must(s.SolveElasticity(t.Context(), Elasticity{
			Solid: Solid{Young: 2.6, Poisson: 0.3},
			Force: func(x geom.Vec) geom.Vec { return stress(k).Scale(math.Sin(k.Dot(x))) },
			Fixed: func(x geom.Vec) [3]bool { return [3]bool{x[0] < 1e-9, x[0] < 1e-9, x[0] < 1e-9} }, Displacement: exact,
			Traction: func(x, n geom.Vec) geom.Vec { return stress(n).Scale(math.Cos(k.Dot(x))) },
		}))
		for i, x := range s.Nodes() {
			sum += math.Pow(u[i].Sub(exact(x)).Norm(), 2)
		}
		return sum
	})
}

func TestAPlateOnRollersStretchesByHookesLaw(t *testing.T) {
	m := must(mesh.Box(geom.Square(0, 1), 3))
	m.Vertices = append(m.Vertices, geom.Vec{}) // in no element
	m.Triangles[0][0], m.Triangles[0][1] = m.Triangles[0][1], m.Triangles[0][0]
	u := must(must(OnMesh(m)).SolveElasticity(t.Context(), Elasticity{
		Solid:    Solid{Young: 200, Poisson: 0.25, PlaneStress: true},
		Fixed:    func(x geom.Vec) [3]bool { return [3]bool{x[0] == 0, x[1] == 0} },
		Traction: func(_, n geom.Vec) geom.Vec { return geom.Vec{2 * n[0]} },
	}))
	for i, x := range m.Vertices {
		if want := (geom.Vec{0.01 * x[0], -0.0025 * x[1]}); u[i].Sub(want).Norm() > 1e-14 {
			t.Errorf("%v moves by %v, want %v", x, u[i], want)
		}
	}
}

// The tip of a beam of length L and unit depth sags by 4 L³/E under a unit load. Rounding keeps this one's residual above 1e-8.
func TestASlenderCantileverSolvesByDefault(t *testing.T) {
	s := must(Grid(geom.Box{Max: geom.Vec{200, 1}}, 800, 4))
	u := must(s.SolveElasticity(t.Context(), Elasticity{
		Solid:    Solid{Young: 2e11, Poisson: 0.3, PlaneStress: true},
		Fixed:    func(x geom.Vec) [3]bool { return [3]bool{x[0] == 0, x[0] == 0} },
		Traction: func(_, n geom.Vec) geom.Vec { return geom.Vec{0, -max(n[0], 0)} },
	}))
	if share := -u[800][1] / (4 * 8e6 / 2e11); share < 0.96 || share > 1 {
		t.Errorf("the tip sags by %g of the beam theory's", share)
	}
}

// halfBeam returns a function that assembles and solves the half MBB beam, at a density of 0.5 and a penalty of 3.
func halfBeam(t testing.TB, nx, ny int) (compliance func() float64) {
	s := must(Grid(geom.Box{Max: geom.Vec{float64(nx), float64(ny)}}, nx, ny))
	element := must(s.Stiffness(0, Solid{Young: 1, Poisson: 0.3, PlaneStress: true}))
	n := 2 * len(s.Nodes())
	k, f := must(sparse.New(n, n)), make([]float64, n)
	f[2*ny*(nx+1)+1] = -1
	return func() float64 {
		k.Zero()
		for e := range s.Len() {
			k.AddBlock(s.Unknowns(e), 0.125, element)
		}
		for j := range ny + 1 {
			k.Fix(2*j*(nx+1), 0, f)
		}
		k.Fix(2*nx+1, 0, f)
		return mat.Dot(mat.NewVecDense(n, f), mat.NewVecDense(n, must(k.Solve(t.Context(), f, sparse.Options{})).X))
	}
}

func TestHalfBeamsFirstCompliance(t *testing.T) {
	if got := halfBeam(t, 60, 20)(); math.Abs(got-1007.02) > 0.005 {
		t.Errorf("the compliance is %.3f, want 1007.02", got)
	}
}

func BenchmarkHalfBeam(b *testing.B) {
	compliance := halfBeam(b, 300, 100)
	compliance()
	for b.Loop() {
		compliance()
	}
}

func TestBadInput(t *testing.T) {
	s := must(Grid(geom.Square(0, 1), 20, 20))
	everywhere := func(geom.Vec) bool { return true }
	poisson := func(p Poisson) error {
		_, err := s.SolvePoisson(t.Context(), p)
		return err
	}
	_, pinned := s.SolveElasticity(t.Context(), Elasticity{Solid: Solid{Young: 1}, Fixed: func(x geom.Vec) [3]bool {
		return [3]bool{x == geom.Vec{}, x == geom.Vec{}}
	}})
	_, rubber := s.Stiffness(0, Solid{Young: 1, Poisson: 0.5})
	_, huge := Grid(geom.Cube(0, 1), 1e5, 1e5, 1e5)
	_, short := Grid(geom.Cube(0, 1), 2, 2)
	_, hollow := OnMesh(must(mesh.Box(geom.Cube(0, 1), 2)).Boundary())
	for want, err := range map[string]error{
		"at no node":       poisson(Poisson{}),
		"the conductivity": poisson(Poisson{Fixed: everywhere, Conductivity: func(x geom.Vec) float64 { return x[0] - 0.5 }}),
		"the load at":      poisson(Poisson{Fixed: everywhere, Source: func(geom.Vec) float64 { return math.NaN() }}),
		"the fixed value":  poisson(Poisson{Fixed: everywhere, Value: func(x geom.Vec) float64 { return 1 / x[0] }}),
		"the pivot":        pinned, "Poisson's ratio": rubber, "of memory": huge, "needs 3 numbers": short, "no solid": hollow,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
