package bslqb_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"piclab/sim/bslqb"
	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

func Example() {
	for _, setup := range []fluid.Setup{{Scheme: transfer.PIC()}, {Method: bslqb.Explicit(0)}, {Method: bslqb.Backward(1)}} {
		setup.Case, setup.Cells = cases.TaylorGreen(), 32
		flow, err := fluid.New(setup)
		if err != nil {
			panic(err)
		}
		e0 := flow.Energy()
		if err := flow.RunUntil(context.Background(), 1); err != nil {
			panic(err)
		}
		fmt.Printf("%.2f\n", flow.Energy()/e0)
	}
	// Output:
	// 0.30
	// 0.53
	// 0.98
}

func setupOf(c cases.Case, cells int) fluid.Setup {
	s := fluid.Setup{Case: c, Cells: cells, Method: bslqb.Backward(1)}
	if c.Liquid != nil {
		s.Scheme = transfer.PolyPIC(4)
	}
	return s
}

func run(t testing.TB, setup fluid.Setup, until float64) *fluid.Sim {
	t.Helper()
	flow, err := fluid.New(setup)
	if err == nil {
		err = flow.RunUntil(t.Context(), until)
	}
	if err != nil {
		t.Fatal(err)
	}
	return flow
}

func largest(s grid.Samples) (most float64) {
	for _, v := range s.Values {
		if math.Abs(v) > most {
			most = math.Abs(v)
		}
	}
	return most
}

// fingerprint is all that a user can see of a flow, to the last bit.
func fingerprint(f *fluid.Sim) string {
	force, _ := f.Force(0)
	return fmt.Sprint(f.Data().Points, f.Data().Arrays, f.GridData().Arrays, f.Divergence().Values, f.Time(), f.Dt(), f.Energy(), f.Totals().GridKinetic, f.Volume(), force)
}

func TestExactSolutionsConverge(t *testing.T) {
	circle, square := cases.Circle(), cases.Square()
	square.Duration = 0.25
	everywhere, half := setupOf(cases.TaylorGreen(), 0), setupOf(cases.TaylorGreen(), 0)
	everywhere.Scheme, half.Scheme, half.Method.Within = transfer.PolyPIC(9), transfer.APIC(), geom.Ball(geom.Vec{1, 0}, 1.5)
	for _, c := range []struct {
		setup  fluid.Setup
		cells  []int
		finest float64
	}{
		{setupOf(cases.TaylorGreen(), 0), []int{15, 32}, 0.006}, {everywhere, []int{16, 32}, 0.006}, {half, []int{16, 32}, 0.01},
		{setupOf(square, 0), []int{16, 32}, 0.004}, {setupOf(circle, 0), []int{24, 48}, 0.001}, {setupOf(cases.ABC(), 0), []int{8, 16}, 0.003},
	} {
		study := reference.Must(fluid.Convergence(t.Context(), c.setup, c.cells...))
		if !(study.Order(fluid.GridL2) > 0.9 && study.Errors(fluid.GridL2)[1] < c.finest) || len(study.Series) == 4 != (c.setup.Scheme.Name != "") {
			t.Error(study)
		}
	}
}

func TestTaylorGreenMeasures(t *testing.T) {
	flow := run(t, setupOf(cases.TaylorGreen(), 32), 0)
	near(t, "energy", flow.Energy(), 3*math.Pi*math.Pi, 1e-9)
	near(t, "the vortex's mode", reference.Must(flow.Modes()).Energy(1, 1, 0), flow.Energy(), 1e-9)
	near(t, "enstrophy", flow.Enstrophy(), 1, 0.02)
	near(t, "u", reference.Must(flow.VelocityAt(geom.Vec{1, 2 * math.Pi}))[0], -math.Sin(1), 1e-4)
	u := flow.Velocity().Samples(1)
	near(t, "a sample of v", u.At(3, 5, 0), math.Cos(u.X(3))*math.Sin(u.Y(5)), 1e-9)
	_, err := flow.Error(fluid.ParticleL2)
	refused(t, err, "no particles")
	flow = run(t, flow.Setup(), 0.1)
	near(t, "pressure", reference.Must(flow.PressureAt(geom.Vec{0.2, 0.3})), 0.75*(math.Cos(0.4)+math.Cos(0.6)), 0.06)
	if s := reference.Must(flow.Stats()); s.Steps != 4 || s.Newton.Nodes != 4*32*32 || s.FitIterations != 4 || !(s.Seconds.Projection > 0) {
		t.Error(s)
	}
}

// A uniform stream has a divergence that is all rounding.
func TestAUniformStreamPassesThrough(t *testing.T) {
	along := geom.Vec{0.8, 0.6}
	ramp := cases.Case{
		Domain: geom.Square(0, 1), Velocity: func(geom.Vec, float64) geom.Vec { return along }, Exact: true,
		Boundaries: []cases.Boundary{cases.Inflow(cases.Left|cases.Bottom, along), cases.Outflow(cases.Right | cases.Top)},
		Obstacles:  []cases.Obstacle{{Shape: geom.HalfSpace(geom.Vec{0.31, 0}, geom.Vec{-0.6, 0.8})}},
	}
	for _, c := range []cases.Case{ramp, {Domain: geom.Cube(0, 1), Velocity: ramp.Velocity, Exact: true}} {
		setup := setupOf(c, 10)
		setup.CFL = 4
		near(t, "error", reference.Must(run(t, setup, 2).Error(fluid.GridLinf)), 0, 1e-9)
	}
}

func TestNoDivergenceOrFluxRoundABall(t *testing.T) {
	for _, setup := range []fluid.Setup{setupOf(cases.SmokePastCircle(), 30), setupOf(cases.SmokeJet(), 8)} {
		setup.CFL, setup.Tolerance = 4, 1e-10
		flow := run(t, setup, 1)
		dx, dim := flow.Grid().Dx(), flow.Grid().Dim()
		near(t, "divergence", largest(flow.Divergence()), 0, 1e-8)
		near(t, "wall flux", flow.WallFlux(), 0, 1e-11)
		// So all that comes in must pass any band of cells, before or after the ball.
		inflow := []float64{2: 6 * dx, 3: 4 * dx * dx}[dim]
		for _, row := range []int{1, flow.Grid().Cells()[1] - 1} {
			cell := func(i int, f func(x float64) float64) float64 {
				return quad.Fixed(f, float64(i)*dx, float64(i+1)*dx, 2, nil, 0)
			}
			sum := 0.0
			for i := range flow.Grid().Len() / flow.Grid().Cells()[1] {
				sum += cell(i%setup.Cells, func(x float64) float64 {
					return cell(row, func(y float64) float64 {
						return cell(i/setup.Cells, func(z float64) float64 { return reference.Must(flow.VelocityAt(geom.Vec{x, y, z * float64(dim-2)}))[1] })
					})
				})
			}
			near(t, fmt.Sprint("the flow through row ", row), sum/math.Pow(dx, float64(4-dim)), inflow, 1e-9)
		}
		near(t, "the flow through a side", reference.Must(flow.VelocityAt(geom.Vec{1, 0.37, 0.41 * float64(dim-2)}))[0], 0, 1e-14)
	}
}

// A stream that starts at once is potential flow, twice as fast on a disc's flank.
func TestPotentialFlowRoundADisc(t *testing.T) {
	exact := func(x geom.Vec, _ float64) geom.Vec {
		r2 := max(0.01, x.Dot(x))
		return geom.Vec{1 - 0.25*(x[0]*x[0]-x[1]*x[1])/(r2*r2), -0.5 * x[0] * x[1] / (r2 * r2)}
	}
	c := cases.Case{
		Domain: geom.Square(-1, 1), Obstacles: []cases.Obstacle{{Shape: geom.Ball(geom.Vec{}, 0.5)}}, Exact: true,
		Velocity: func(x geom.Vec, t float64) geom.Vec { return exact(x, t).Scale(math.Ceil(t)) },
	}
	for a, sides := range []cases.Sides{cases.Left | cases.Right, cases.Bottom | cases.Top} { // by symmetry these sum to zero
		c.Boundaries = append(c.Boundaries, cases.Inflow(sides, geom.Vec{}).With(func(x geom.Vec, t float64) (v geom.Vec) {
			v[a] = exact(x, t)[a]
			return v
		}))
	}
	c.Duration, c.DtPerDx = 1e-6, 1
	study := reference.Must(fluid.Convergence(t.Context(), setupOf(c, 0), 24, 96))
	if !(study.Order(fluid.GridL2) > 1.3 && study.Order(fluid.GridLinf) > 0.8 && study.Errors(fluid.GridL2)[1] < 0.005) {
		t.Error(study)
	}
}

func iterations(t testing.TB, c cases.Case, cells int) int {
	setup := setupOf(c, cells)
	setup.Dt, setup.Tolerance, setup.Case.Smoke, setup.Case.SmokeSource = 0.01, 1e-8, nil, nil
	return run(t, setup, 0.01).LastSolve().Linear
}

func TestIterationsAtMostDouble(t *testing.T) {
	for _, c := range []cases.Case{cases.SpinningDisc(), cases.Circle(), bowl(2)} {
		if coarse, fine := iterations(t, c, 32), iterations(t, c, 256); fine > 2*coarse || fine > 70 {
			t.Errorf("%v takes %d iterations at 32 cells, and %d at 256", c, coarse, fine)
		}
	}
}

// An oblique inlet turns a straight stream, once that has been flushed out.
func TestAnInletGivesItsWholeVelocity(t *testing.T) {
	for _, cfl := range []float64{0.5, 3} {
		setup := setupOf(cases.Case{
			Domain: geom.Square(0, 1), Boundaries: []cases.Boundary{cases.Inflow(cases.Left, geom.Vec{1, 0.5}), cases.Outflow(cases.Right)}, Exact: true,
			Velocity: func(_ geom.Vec, t float64) geom.Vec { return geom.Vec{1, min(t, 0.5)} },
		}, 12)
		setup.CFL = cfl
		near(t, "error", reference.Must(run(t, setup, 4).Error(fluid.GridLinf)), 0, 1e-4)
	}
}

// A surface may pass as near to the nodes as it likes.
func TestSliversChangeNeitherPressureNorWork(t *testing.T) {
	for _, gap := range []float64{0, 1e-8, 1e-5, 1e-3, 0.01, 0.1} {
		c := cases.SmokePastCircle()
		c.Obstacles[0].Shape = func(x geom.Vec) float64 { return math.Abs(x[0]-0.5) + math.Abs(x[1]-0.75) - 0.25 + gap/16 }
		flow := run(t, setupOf(c, 16), 0.2)
		if count := flow.LastSolve().Linear; count > 50 || largest(flow.Pressure()) > 1 {
			t.Errorf("with a gap of %g cells: %d iterations, and a pressure of %g", gap, count, largest(flow.Pressure()))
		}
	}
}

// busy has all that a step can do.
func busy(wet bool, cells int) fluid.Setup {
	c := cases.SmokePastCircle()
	c.Force = func(x geom.Vec, t float64) geom.Vec { return geom.Vec{t * x[1]} }
	setup := setupOf(c, cells)
	if setup.Scheme, setup.Method.Within = transfer.FLIP(0.5), c.SmokeSource; wet {
		setup = setupOf(cases.TwoDams2D(), 2*cells)
		setup.Method, setup.Advection = bslqb.Backward(0.9).NarrowBand(3), transfer.RK2
	}
	setup.CFL, setup.Tolerance = 2, 1e-4
	return setup
}

func TestSameBitsOnAnyThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, setup := range []fluid.Setup{busy(false, 64), busy(true, 64), setupOf(cases.ABC(), 22)} {
		runtime.GOMAXPROCS(1)
		want := fingerprint(run(t, setup, 0.1))
		if runtime.GOMAXPROCS(3); fingerprint(run(t, setup, 0.1)) != want {
			t.Errorf("%v: three threads give other bits than one", setup.Case)
		}
	}
}

func TestSteadyStepsDoNotAllocate(t *testing.T) {
	for _, setup := range []fluid.Setup{setupOf(cases.SmokePastCircle(), 16), busy(true, 16)} {
		flow := run(t, setup, 2) // until the particles and their arrays stop growing
		near(t, "allocations in a step, rounded down", testing.AllocsPerRun(50, func() { reference.Must(0, flow.Step(t.Context())) }), 0, 0)
	}
}

// impatient is cancelled once it has been asked so many times.
type impatient struct {
	context.Context
	left *atomic.Int64
}

func (c impatient) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestInterruptsLeaveNoTrace(t *testing.T) {
	for _, setup := range []fluid.Setup{busy(false, 16), busy(true, 12), setupOf(cases.Inlet2D(0.5), 8)} {
		whole, broken := run(t, setup, 0), run(t, setup, 0)
		for range 6 {
			before := fingerprint(broken)
			for patience := int64(0); ; patience += 1 + patience/2 {
				ctx := impatient{t.Context(), new(atomic.Int64)}
				ctx.left.Store(patience)
				err := broken.Step(ctx)
				if err == nil {
					break
				}
				if !errors.Is(err, context.Canceled) || fingerprint(broken) != before {
					t.Fatalf("%v has changed, or this is no interrupt: %v", setup.Case, err)
				}
			}
			if reference.Must(0, whole.Step(t.Context())); fingerprint(whole) != fingerprint(broken) {
				t.Fatalf("%v: the runs have parted at step %d", setup.Case, whole.Steps())
			}
		}
	}
}

func TestFailedStepsKeepTheLastState(t *testing.T) {
	strict, leak, far := setupOf(cases.SpinningDisc(), 8), setupOf(cases.Inlet2D(0), 8), setupOf(cases.SpinningDisc(), 8)
	strict.Tolerance, leak.Case.Boundaries, far.Dt = 1e-30, leak.Case.Boundaries[:2], 1e4
	drain := setupOf(cases.Tank(geom.Square(0, 1), geom.Ball(geom.Vec{0.5, 0.3}, 0.2)), 8)
	drain.Case.Boundaries = append(drain.Case.Boundaries, cases.Outflow(cases.Bottom))
	for want, setup := range map[string]fluid.Setup{
		"pressure solve failed: it did not converge": strict, "net inflow of 0.05 into a sealed region": leak, "would cross": far, "fluid domain is empty": drain,
	} {
		flow := run(t, setup, 0)
		var before string
		var err error
		for err == nil && flow.Steps() < 100 {
			before = fingerprint(flow)
			err = flow.Step(t.Context())
		}
		if refused(t, err, want); fingerprint(flow) != before {
			t.Errorf("%s: the flow has changed", want)
		}
	}
}

func TestRefusals(t *testing.T) {
	ball, apic := geom.Ball(geom.Vec{0.5, 0.5}, 0.2), transfer.APIC()
	for want, change := range map[string]func(s *fluid.Setup){
		"λ is -0.1":                     func(s *fluid.Setup) { s.Method.Lambda = -0.1 },
		"λ is NaN":                      func(s *fluid.Setup) { s.Method.Lambda = math.NaN() },
		"no Advection":                  func(s *fluid.Setup) { s.Method = bslqb.Method{Lambda: 1} },
		"Band is 2":                     func(s *fluid.Setup) { s.Method.Band = 2 },
		"Threshold is 1":                func(s *fluid.Setup) { s.Method.Threshold = 1 },
		"the case's KinematicViscosity": func(s *fluid.Setup) { s.Case.KinematicViscosity = 0.1 },
		"boundary 0, a NoSlip":          func(s *fluid.Setup) { s.Case.Boundaries = []cases.Boundary{cases.NoSlip(cases.Top)} },
		"NoSlip on obstacle 0":          func(s *fluid.Setup) { s.Case.Obstacles = []cases.Obstacle{{Shape: ball, NoSlip: true}} },
		"no Reflection":                 func(s *fluid.Setup) { s.Reflection = true },
		"quadratic B-splines":           func(s *fluid.Setup) { s.Kernel = spline.Cubic() },
		"has no Liquid":                 func(s *fluid.Setup) { s.Method.Band = 4 },
		"needs particles at its":        func(s *fluid.Setup) { s.Case.Liquid = ball },
		"use NarrowBand":                func(s *fluid.Setup) { s.Case.Liquid, s.Method.Within = ball, ball },
		"leave Reseeding unset":         func(s *fluid.Setup) { s.Case.Liquid, s.Reseeding = ball, fluid.ReseedNever },
		"no particles for its":          func(s *fluid.Setup) { s.Layout = particles.Regular(3) },
		"has no Name":                   func(s *fluid.Setup) { s.Scheme.Modes = apic.Modes },
		"no particle is in the":         func(s *fluid.Setup) { s.Scheme, s.Case.Liquid = apic, geom.Ball(geom.Vec{5}, 1) },
		"obstacles fill the domain":     func(s *fluid.Setup) { s.Case.Obstacles = []cases.Obstacle{{Shape: geom.Ball(geom.Vec{}, 5)}} },
		"Within holds no cell's":        func(s *fluid.Setup) { s.Scheme, s.Method.Within = apic, geom.Ball(geom.Vec{5}, 1) },
		"SmokeSource is NaN":            func(s *fluid.Setup) { s.Case.SmokeSource = func(geom.Vec) float64 { return math.NaN() } },
		"velocity function finite": func(s *fluid.Setup) {
			s.Case.Velocity = func(geom.Vec, float64) geom.Vec { return geom.Vec{math.Inf(1)} }
		},
		"needs 4 along each":         func(s *fluid.Setup) { s.Cells = 3 },
		"the collocated solver for ": func(s *fluid.Setup) { s.Cells = 16000 },
	} {
		setup := setupOf(cases.SpinningDisc(), 8)
		change(&setup)
		_, err := fluid.New(setup)
		refused(t, err, want)
	}
	_, err := run(t, fluid.Setup{Case: cases.TaylorGreen(), Scheme: apic, Cells: 8}, 0).Stats()
	refused(t, err, "only a collocated flow")
}

// A uniform stream carries smoke round a periodic box, and from an inlet, in either solver.
func TestSmokeFollowsAStream(t *testing.T) {
	stream := geom.Vec{1, 0}
	round := cases.Case{Domain: geom.Square(0, 1), Smoke: geom.Ball(geom.Vec{0.75, 0.5}, 0.2), Velocity: func(geom.Vec, float64) geom.Vec { return stream }}
	fed := round
	fed.Smoke, fed.SmokeSource = geom.HalfSpace(geom.Vec{0, 0.25}, geom.Vec{0, 1}), geom.Box{Min: geom.Vec{-1, 0.5}, Max: geom.Vec{1. / 32, 0.75}}.Shape()
	fed.Boundaries = []cases.Boundary{cases.Inflow(cases.Left, stream), cases.Outflow(cases.Right)}
	for _, setup := range []fluid.Setup{{Scheme: transfer.APIC()}, {Method: bslqb.Backward(1)}} {
		setup.Case, setup.Cells, setup.CFL = round, 32, 1.3
		smoke, sum, moment := run(t, setup, 0.6).Smoke(), 0.0, 0.0
		for i, d := range smoke.Values {
			sum, moment = sum+d, moment+d*smoke.X(i%32)
		}
		near(t, "its centre", moment/sum, 0.35, 0.01)
		near(t, "its amount", sum/1024, 0.04*math.Pi, 0.005)
		setup.Case = fed
		smoke = run(t, setup, 0.5).Smoke()
		for at, want := range map[[2]int]float64{{8, 20}: 1, {26, 20}: 0, {8, 3}: 0, {26, 3}: 1} {
			near(t, fmt.Sprint("the density in cell ", at), smoke.At(at[0], at[1], 0), want, 0.01)
		}
	}
}
