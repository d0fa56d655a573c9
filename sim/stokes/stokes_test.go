package stokes

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/progress"
)

type xy = geom.Vec

func sure(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func gridOf(t testing.TB, n int) Chip {
	c, err := Grid(n)
	sure(t, err)
	return c
}

func solved(t testing.TB, setup Setup) *Solution {
	t.Helper()
	s, err := Solve(t.Context(), setup)
	sure(t, err)
	return s
}

func reading(t *testing.T, s *Solution, name string) Reading {
	t.Helper()
	r, err := s.Port(name)
	sure(t, err)
	return r
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.15g, want %.15g within %g", what, got, want, tolerance)
	}
}

// straight has a flow of 1, from the origin.
func straight(to xy, width float64) Chip {
	return Chip{Pipes: Path(width, xy{}, to), Ports: []Port{Inlet("in", xy{}, 1), Outlet("out", to, 0)}}
}

// tee is small beside the waves of the manufactured fields.
func tee() Chip {
	return Chip{
		Pipes: slices.Concat(Path(0.01, xy{0.1, 0.1}, xy{0.1125, 0.1}, xy{0.125, 0.1}), Path(0.01, xy{0.1125, 0.1}, xy{0.1125, 0.1125})),
		Ports: []Port{Inlet("in", xy{0.1, 0.1}, 1), Outlet("on", xy{0.125, 0.1}, 0), Outlet("up", xy{0.1125, 0.1125}, 0)},
	}
}

// fork has a bend, a change of width and a joint of three, none at a right angle.
func fork() Chip {
	return Chip{
		Pipes: slices.Concat(Path(0.01, xy{0.1, 0.1}, xy{0.115, 0.105}, xy{0.135, 0.1}, xy{0.15, 0.115}), Path(0.013, xy{0.135, 0.1}, xy{0.15, 0.083})),
		Ports: []Port{Inlet("in", xy{0.1, 0.1}, 1), Outlet("up", xy{0.15, 0.115}, 0), Outlet("down", xy{0.15, 0.083}, 0)},
	}
}

func TestPoiseuilleFlowIsExact(t *testing.T) {
	const width, length, viscosity = 0.3, 7.13, 0.02
	along := xy{math.Cos(2), math.Sin(2)}
	across, drop := xy{-along[1], along[0]}, 12*viscosity*length/(width*width*width)
	whole := straight(along.Scale(length), width)
	jointed := whole
	jointed.Pipes = slices.Concat(Path(width, xy{}, along.Scale(3)), Path(width, along.Scale(length), along.Scale(3)))
	for _, chip := range []Chip{whole, jointed} {
		s := solved(t, Setup{Chip: chip.Closed(), Cells: 6, Viscosity: viscosity})
		r := rand.New(rand.NewPCG(1, 2))
		for range 200 {
			x, y := r.Float64(), r.Float64()
			at := along.Scale(x * length).Add(across.Scale((y - 0.5) * width))
			u, err := s.VelocityAt(at)
			sure(t, err)
			p, err := s.PressureAt(at)
			sure(t, err)
			near(t, "the error in velocity", u.Sub(along.Scale(6*y*(1-y)/width)).Norm(), 0, 1e-11)
			near(t, "the pressure", p, drop*(0.5-x), 1e-11*drop)
		}
		near(t, "the drop in pressure", reading(t, s, "in").Pressure-reading(t, s, "out").Pressure, drop, 1e-11*drop)
	}
}

func TestSquareDuct(t *testing.T) {
	const side, viscosity = 0.5, 3
	s := solved(t, Setup{Chip: straight(xy{8 * side}, side).Extruded(side), Cells: 4, Viscosity: viscosity})
	before, _ := s.PressureAt(xy{3 * side, 0, side / 2})
	after, _ := s.PressureAt(xy{5 * side, 0, side / 2})
	ratio := viscosity / ((before - after) / (2 * side) * math.Pow(side, 4)) / 0.035144254
	near(t, "the conductance, as a share of the series'", ratio, 1, 0.01)
	near(t, "the inflow", reading(t, s, "in").Flow, 1, 1e-13)
	near(t, "the outflow", reading(t, s, "out").Flow, -1, 1e-11)
}

// The flow is G w d³/(12 μ) × (1 - 0.63 d/w).
func TestShallowDuct(t *testing.T) {
	const depth = 0.1
	s := solved(t, Setup{Chip: straight(xy{6}, 1).Extruded(depth), Cells: 16})
	before, _ := s.PressureAt(xy{2, 0, depth / 2})
	after, _ := s.PressureAt(xy{4, 0, depth / 2})
	near(t, "the flow that the gradient should drive", (before-after)/2*depth*depth*depth/12*(1-0.630249*depth), 1, 0.01)
}

func TestOrdersOfConvergence(t *testing.T) {
	for _, chip := range []Chip{tee(), tee().Closed(), fork().Closed(), tee().Extruded(0.01), tee().Closed().Extruded(0.01)} {
		resolutions := []int{4, 8, 16}
		if chip.Depth > 0 {
			resolutions = []int{4, 6}
		}
		study, err := Convergence(t.Context(), Setup{Chip: chip, Viscosity: 0.7}, resolutions...)
		sure(t, err)
		near(t, study.Label+": the order of velocity", study.Order(VelocityLinf), 3, 0.3)
		near(t, study.Label+": the order of pressure", study.Order(PressureLinf), 2, 0.3)
		if study.Order(VelocityL2) < 3 || study.Order(PressureL2) < 2 {
			t.Errorf("the L2 errors fall too slowly:\n%v", study)
		}
	}
}

func TestManufacturedFieldsAreTheThesiss(t *testing.T) {
	x, y, z := 0.3, -0.7, 0.2
	sin, cos := math.Sin, math.Cos
	for dim, want := range map[int][4]float64{
		2: {sin(12*x)*y + cos(15*y) + x*y, cos(14*x)*cos(13*y) + sin(16*y)*x + x*x - 1, 0, sin(15*x + 10*y + 1)},
		3: {sin(14*x)*y + cos(15*y)*z + x*y, cos(14*x)*cos(16*y) + sin(15*y)*x + x*x + y*z - 1, sin(17*z)*y + cos(15*x)*z, sin(15*x+14*y+1) + cos(16*z)},
	} {
		u := evaluate(&manufactured[dim].u, xy{x, y, z})
		if got := append(u[:], manufactured[dim].p.at(xy{x, y, z})); !floats.EqualApprox(got, want[:], 1e-14) {
			t.Errorf("in %dD the fields are %v, want %v", dim, got, want)
		}
	}
}

func TestDevicesConserveMassWithAndWithoutTheCache(t *testing.T) {
	for _, chip := range []Chip{gridOf(t, 4), RandomGrid(0), RandomGrid(1), VoronoiS4(), VoronoiS15().Closed(), Wide(), gridOf(t, 2).Extruded(0.01)} {
		cached, uncached := solved(t, Setup{Chip: chip, Cells: 2}), solved(t, Setup{Chip: chip, Cells: 2, Uncached: true})
		a, b := cached.Data().Arrays, uncached.Data().Arrays
		for k := range a {
			near(t, chip.Name+": the difference in "+a[k].Name, floats.Distance(a[k].Values, b[k].Values, math.Inf(1)), 0, 1e-9*floats.Norm(b[k].Values, math.Inf(1)))
		}
		if got, all := cached.Stats().Operations, uncached.Stats().Operations; got >= all {
			t.Errorf("%s: the cache leaves %d operations of %d", chip.Name, got, all)
		}
		net := 0.0
		for _, p := range chip.Ports {
			flow := reading(t, cached, p.Name).Flow
			if net += flow; !p.Open {
				near(t, chip.Name+": the flow at "+p.Name, flow, p.Value, 1e-15)
			}
		}
		near(t, chip.Name+": the net flow", net, 0, 1e-12)
	}
}

func TestOperationsGrowWithTheLogarithmOfLength(t *testing.T) {
	var counts []int
	for _, length := range []float64{32, 256, 2048} {
		s, err := New(Setup{Chip: straight(xy{length}, 1), Cells: 2})
		sure(t, err)
		counts = append(counts, s.Stats().Operations)
	}
	if step := counts[1] - counts[0]; counts[2]-counts[1] != step || step > 3*20 {
		t.Errorf("for lengths in the ratio 1 : 8 : 64 the operations are %v", counts)
	}
}

// patchError returns the largest error in a flow that the elements can hold exactly.
func patchError(t *testing.T, solver *Solver) float64 {
	exact := exactFlow{
		u: [3]function{{{c: 1, powers: [3]int{0, 2}}, {c: -2, powers: [3]int{1, 1}}}, {{c: 0.5, powers: [3]int{2}}, {c: 3, powers: [3]int{0, 1}}}},
		p: function{{c: 2, powers: [3]int{1}}, {c: -1, powers: [3]int{0, 1}}},
	}
	s, err := solver.SolveFields(t.Context(), exact.fields(1))
	sure(t, err)
	return floats.Max(exact.errors(s))
}

func TestRandomJointsPassThePatchTest(t *testing.T) {
	r, accepted := rand.New(rand.NewPCG(3, 4)), 0
	const trials = 72
	for trial := range trials {
		var chip Chip
		if trial%18 == 0 {
			chip.Depth = 0.7
		}
		for arm, angle := 0, 7*r.Float64(); arm < 2+trial%4; arm++ {
			angle += 0.2 + r.Float64()*(2*math.Pi/float64(1+trial%4)-0.5)
			to, width := xy{math.Cos(angle), math.Sin(angle)}.Scale(18), 1.0
			if trial%3 == 1 {
				width += 2 * r.Float64() * r.Float64()
			}
			chip.stub(xy{}, to, width, arm == 1)
		}
		solver, err := New(Setup{Chip: chip, Cells: 2 + 2*(trial%2)})
		if err != nil {
			if !strings.Contains(err.Error(), "the joint at (0, 0)") {
				t.Errorf("trial %d: %v", trial, err)
			}
			continue
		}
		accepted++
		if e := patchError(t, solver); !(e < 1e-7) {
			t.Errorf("trial %d, %v: the error is %g", trial, chip.Pipes, e)
		}
	}
	if accepted < trials*95/100 {
		t.Errorf("only %d joints of %d were meshed", accepted, trials)
	}
}

func TestChambersPassThePatchTest(t *testing.T) {
	at := func(s float64) xy { return xy{0.6, -0.8}.Scale(s) }
	chip := straight(at(16), 1)
	chip.Pipes = slices.Concat(Path(1, at(0), at(2)), Path(3.2, at(2), at(5)), Path(1, at(5), at(7)), Path(3.2, at(10), at(7)),
		Path(1, at(10), at(12)), Path(3, at(12), at(16)))
	for _, depth := range []float64{0, 0.5} {
		solver, err := New(Setup{Chip: chip.Extruded(depth), Cells: 2})
		sure(t, err)
		if e := patchError(t, solver); !(e < 1e-8) {
			t.Errorf("with a depth of %g the error is %g", depth, e)
		}
	}
}

func TestExportedSystemAgreesWithADenseSolver(t *testing.T) {
	chip := fork()
	chip.Ports[1].Value, chip.Ports[2].Value = 5, 1e4
	system := solved(t, Setup{Chip: chip, Cells: 2, Viscosity: 0.01}).System()
	n := len(system.Right)
	k := mat.NewSymDense(n, nil)
	for _, e := range system.Lower {
		if e.Row < e.Column || k.At(int(e.Row), int(e.Column)) != 0 {
			t.Fatalf("%v is above the diagonal, or given twice", e)
		}
		k.SetSym(int(e.Row), int(e.Column), e.Value)
	}
	var x mat.VecDense
	sure(t, x.SolveVec(k, mat.NewVecDense(n, system.Right)))
	near(t, "the difference", floats.Distance(x.RawVector().Data, system.Solution, 2), 0, 1e-10*floats.Norm(system.Solution, 2))
}

func TestNewRightHandSides(t *testing.T) {
	solver, err := New(Setup{Chip: fork(), Cells: 4})
	sure(t, err)
	with := func(values map[string]float64) *Solution {
		s, err := solver.SolveWith(t.Context(), values)
		sure(t, err)
		return s
	}
	base, ambient := with(nil), with(map[string]float64{"in": 2, "up": 1e9, "down": 1e9})
	near(t, "the flow", reading(t, ambient, "up").Flow, 2*reading(t, base, "up").Flow, 1e-12)
	near(t, "the pressure", reading(t, ambient, "in").Pressure, 1e9+2*reading(t, base, "in").Pressure, 1e-3)

	// By Lorentz's reciprocal theorem, the share of the inflow that leaves by an outlet is the share of
	// that outlet's pressure that reaches the closed inlet.
	pushed := with(map[string]float64{"in": 0, "up": 1})
	near(t, "the pressure at the dead end", reading(t, pushed, "in").Pressure, -reading(t, base, "up").Flow, 1e-4)

	if still := with(map[string]float64{"in": 0}); reading(t, still, "up") != (Reading{}) {
		t.Errorf("with nothing to drive it, an outlet reads %v", reading(t, still, "up"))
	}
	if again := with(nil); !slices.Equal(again.state.X, base.state.X) {
		t.Error("other solves have changed the solver")
	}
}

func TestThreadsAndPaths(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	setup := Setup{Chip: gridOf(t, 4), Cells: 4}
	want := solved(t, setup).state.X
	runtime.GOMAXPROCS(5)
	if !slices.Equal(solved(t, setup).state.X, want) {
		t.Error("five threads give other bits than one")
	}
	for _, path := range vec.Paths() {
		t.Setenv(vec.Variable, path.Name())
		near(t, "the difference on "+path.Name(), floats.Distance(solved(t, setup).state.X, want, 2), 0, 1e-11*floats.Norm(want, 2))
	}
}

func TestInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ctx = progress.With(ctx, func(u progress.Update) {
		if u.Label == "eliminating" && u.Fraction > 0.3 {
			cancel()
		}
	})
	if _, err := NewContext(ctx, Setup{Chip: fork()}); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func TestPicturesAndMeshes(t *testing.T) {
	s := solved(t, Setup{Chip: straight(xy{0, 4}, 1).Closed(), Cells: 2})
	p, err := s.Picture(geom.Box{Min: xy{-1, 0}, Max: xy{1, 4}}, 16)
	sure(t, err)
	for j := range 16 {
		for i := range 8 {
			if x, v := p.V.X(i), p.V.Z(i, j); math.Abs(x) < 0.5 {
				near(t, "v", v, 1.5-6*x*x, 1e-12)
				near(t, "the pressure", p.Pressure.Z(i, j), 12*(2-p.V.Y(j)), 1e-11)
			} else if !math.IsNaN(v) {
				t.Errorf("v is %g at x = %g, outside the pipe", v, x)
			}
		}
	}
	for _, x := range []xy{{0.51, 1}, {0, 1, 0.1}, {math.NaN()}, {1e300}} {
		if _, err := s.VelocityAt(x); err == nil {
			t.Errorf("%v is taken to be in the fluid", x)
		}
	}
	// The boundary of the mesh is only that of the chip if the pieces conform.
	m := solved(t, Setup{Chip: gridOf(t, 2).Extruded(0.01), Cells: 2}).Mesh()
	sure(t, m.Check())
	const w = gridWidth
	area, surface := 2*0.15*w+2*(0.05-w)*w, 0.0
	b := m.Boundary()
	for _, f := range b.Triangles {
		surface += b.Vertices[f[1]].Sub(b.Vertices[f[0]]).Cross(b.Vertices[f[2]].Sub(b.Vertices[f[0]])).Norm() / 2
	}
	near(t, "the surface", surface, 2*area+0.01*(4*0.15+4*(0.05-w)), 1e-14)
}

func TestErrorsNameThePart(t *testing.T) {
	with := func(pipes ...Pipe) Setup {
		c := straight(xy{10}, 1)
		c.Pipes = append(c.Pipes, pipes...)
		c.Pipes[0].Name = "main"
		return Setup{Chip: c}
	}
	edit := func(change func(s *Setup), pipes ...Pipe) Setup {
		s := with(pipes...)
		change(&s)
		return s
	}
	for _, c := range []struct {
		setup Setup
		want  string
	}{
		{Setup{}, "no Pipes"},
		{with(Pipe{"x", xy{5, -5}, xy{5, 5}, 1}), `pipe "main" and pipe "x" overlap`},
		{with(Pipe{"x", xy{2, 1}, xy{7, 1}, 1}), `pipe "main" and pipe "x" overlap or touch`},
		{with(Pipe{"x", xy{2}, xy{7}, 0.2}), `pipe "main" and pipe "x" overlap`},
		{with(Pipe{"x", xy{10}, xy{}, 1}), `the joint at (0, 0) has pipes that overlap`},
		{with(Pipe{"x", xy{10}, xy{0, 1}, 1}), `the joint at (10, 0) is too sharp to mesh, at 5.71°`},
		{with(Pipe{"x", xy{10}, xy{10, 0.8}, 1}), `pipe "x" is 0.8 long, and needs 0.875`},
		{with(Pipe{"x", xy{0, 3}, xy{5, 3}, 1}), `pipe "x" is not connected at (0, 3)`},
		{with(Path(1, xy{0, 3}, xy{5, 3}, xy{3, 8}, xy{0, 3})...), `pipe 1 from (0, 3) to (5, 3) is not connected to pipe "main"`},
		{with(Pipe{"x", xy{10}, xy{10, 5}, 1}), `port "out" is at (10, 0), where 2 pipes meet`},
		{with(Pipe{"x", xy{0, 3}, xy{0, 3}, 1}), `pipe "x" has no length`},
		{with(Pipe{"x", xy{0, 3}, xy{5, 3}, 0}), `pipe "x" has a Width of 0`},
		{with(Pipe{"x", xy{0, 3}, xy{math.NaN()}, 1}), `pipe "x" has the ends`},
		{edit(func(s *Setup) { s.Chip.Ports[1].At[0] = 9 }), `port "out" is at (9, 0), where no pipe ends`},
		{edit(func(s *Setup) { s.Chip.Ports[1].At[0] = 0 }), `port "in" and port "out" are both at (0, 0)`},
		{edit(func(s *Setup) { s.Chip.Ports[1].Name = "in" }), `port 1 is named "in"`},
		{edit(func(s *Setup) { s.Chip.Ports[1].Value = math.Inf(1) }), `port "out" has the value +Inf`},
		{edit(func(s *Setup) { s.Chip.Ports[1] = Inlet("out", xy{10}, -0.5) }), `no outlet, and the flows of its inlets add up to 0.5`},
		{edit(func(s *Setup) { s.Cells = 5 }), "make it even"},
		{edit(func(s *Setup) { s.Viscosity = -1 }), "Viscosity is -1"},
		{edit(func(s *Setup) { s.Chip.Depth = -1 }), "Depth is -1"},
		{edit(func(s *Setup) { s.Chip.Depth = 1e-9 }), `pipe "main" is 1e+09 times as wide as the chip's Depth`},
		{edit(func(s *Setup) { s.Cells = 100_000 }), `whose largest part is pipe "main", needs`},
		{edit(func(s *Setup) { s.Cells, s.Chip.Depth = 400, 1 }), `whose largest part is pipe "main", needs`},
		{edit(func(s *Setup) { s.Chip.Depth = 1e300 }), `whose largest part is pipe "main", needs`},
		{Setup{Chip: straight(xy{1e200}, 1e-200)}, "pipe 0"},
	} {
		if _, err := New(c.setup); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("the error is %v, want %q", err, c.want)
		}
	}

	solver, err := New(Setup{Chip: with().Chip.Closed(), Cells: 2})
	sure(t, err)
	for want, values := range map[string]map[string]float64{`no port "inn"`: {"inn": 1}, "add up to 1;": {"in": 2}} {
		if _, err := solver.SolveWith(t.Context(), values); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
	for want, fields := range map[string]Fields{
		"force is not finite":      {Force: func(xy) xy { return xy{math.NaN()} }},
		"the chip is 2D":           {Force: func(xy) xy { return xy{0, 0, 1} }},
		"divergence is not finite": {Divergence: func(xy) float64 { return math.Inf(1) }},
		"net flow of 10 ":          {Divergence: func(xy) float64 { return 1 }},
	} {
		if _, err := solver.SolveFields(t.Context(), fields); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
