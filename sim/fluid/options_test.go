package fluid_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/progress"
	"piclab/sim/transfer"
)

func ExampleSetup_onStep() {
	channel := cases.Case{
		Domain:             geom.Box{Max: geom.Vec{4, 1}},
		KinematicViscosity: 0.05,
		Boundaries:         []cases.Boundary{cases.NoSlip(cases.AllSides), cases.Inflow(cases.Left, geom.Vec{1, 0}), cases.Outflow(cases.Right)},
		Obstacles:          []cases.Obstacle{{Shape: geom.Ball(geom.Vec{1, 0.5}, 0.2), NoSlip: true}},
	}
	var drag geom.Vec
	flow, err := fluid.New(fluid.Setup{Case: channel, Scheme: transfer.APIC(), Cells: 64, OnStep: func(f *fluid.Sim) (err error) {
		drag, err = f.Force(0)
		return err
	}})
	if err == nil {
		err = flow.RunUntil(context.Background(), 2)
	}
	fmt.Println(drag[0] > 100*math.Abs(drag[1]), err)
	// Output: true <nil>
}

func TestReflectionKeepsEnergy(t *testing.T) {
	setup := taylorGreen(transfer.APIC(), 64)
	setup.Reflection = true
	loss := 1 - reference.Get[float64](t, "tg_energy", "regular", "APIC", "t=10", "E_ratio")
	flow := run(t, setup, 10)
	near(t, "energy", flow.Energy()/run(t, setup, 0).Energy(), 1, loss/2)
	// The pressure is ρ (cos 2x + cos 2y)/4.
	near(t, "pressure", reference.Must(flow.PressureAt(geom.Vec{0.3, 0})), 0.75*(math.Cos(0.6)+1), 0.03)
}

func TestCFLBoundsTheMove(t *testing.T) {
	for _, c := range []cases.Case{cases.DamBreak(), cases.TaylorGreen()} {
		flow, longest := run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 32, CFL: 0.8, Dt: 0.2}, 0), 0.0
		for range 30 {
			dt, before := flow.Dt(), flow.Time()
			longest = max(longest, dt*largest(flow.Speed().Values)/flow.Grid().Dx())
			if err := flow.Step(t.Context()); err != nil || dt > 0.2 || flow.Time() != before+dt {
				t.Fatalf("%v: a step of %g took it from %g to %g: %v", c, dt, before, flow.Time(), err)
			}
		}
		near(t, c.Name+" cells a step", longest, 0.7, 0.15)
	}
}

// busy has openings, obstacles and viscosity, and a surface if wet.
func busy(wet bool, cells int) fluid.Setup {
	c := cases.Case{
		Domain: geom.Square(0, 1), KinematicViscosity: 0.001,
		Boundaries: []cases.Boundary{cases.Slip(cases.AllSides), cases.Inflow(cases.Left, geom.Vec{1}).On(below(0.3)).During(0.05, 0), cases.Outflow(cases.Right)},
		Obstacles:  []cases.Obstacle{{Shape: geom.Ball(geom.Vec{0.5, 0.2}, 0.12)}, {Shape: geom.Ball(geom.Vec{0.8, 0.4}, 0.1), NoSlip: true}},
	}
	if wet {
		c.Liquid, c.Gravity = below(0.5), geom.Vec{0, -1}
	}
	return fluid.Setup{Case: c, Scheme: transfer.FMPM(2), Cells: cells, CFL: 1, Reflection: wet, Advection: transfer.RK2}
}

func sameState(a, b *fluid.Sim) bool {
	ax, av := a.Particles()
	bx, bv := b.Particles()
	return slices.Equal(ax, bx) && slices.Equal(av, bv) && slices.Equal(a.IDs(), b.IDs()) && a.Energy() == b.Energy() && a.Volume() == b.Volume() &&
		a.Time() == b.Time() && a.Dt() == b.Dt() && floats.Same(a.Pressure().Values, b.Pressure().Values) && a.Totals().GridKinetic == b.Totals().GridKinetic
}

func TestBoundedStepIsWholeOrNothing(t *testing.T) {
	light := busy(true, 16)
	light.Scheme, light.Reflection, light.Advection = transfer.APIC(), false, transfer.Euler
	for _, setup := range []fluid.Setup{busy(false, 16), busy(true, 16), light} {
		want, flow := run(t, setup, 0), run(t, setup, 0)
		for step := range 12 {
			for patience := step % 7; ; patience += 7 {
				ctx := impatient{context.Background(), make(chan struct{}, patience)}
				for range patience {
					ctx.left <- struct{}{}
				}
				if err := flow.Step(ctx); err == nil {
					break
				} else if !errors.Is(err, context.Canceled) || !sameState(flow, want) {
					t.Fatalf("%s: step %d left a trace when it stopped with %v", describe(setup), step, err)
				}
			}
			if err := want.Step(t.Context()); err != nil || !sameState(flow, want) {
				t.Fatalf("%s: step %d differs after interruptions: %v", describe(setup), step, err)
			}
		}
	}
}

func TestBoundedFlowsOnAnyThreadsAndPath(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, wet := range []bool{false, true} {
		runtime.GOMAXPROCS(1)
		want := run(t, busy(wet, 128), 0.08)
		runtime.GOMAXPROCS(3)
		if !sameState(run(t, busy(wet, 128), 0.08), want) {
			t.Errorf("with wet %v, three threads give other bits than one", wet)
		}
		runtime.GOMAXPROCS(1)
		energy := run(t, busy(wet, 24), 0.2).Energy()
		reference.EachPath(t, func(t *testing.T) { near(t, "energy", run(t, busy(wet, 24), 0.2).Energy()/energy, 1, 1e-6) })
	}
}

func TestBoundedStepSeldomAllocates(t *testing.T) {
	for _, setup := range []fluid.Setup{busy(false, 24), busy(true, 24)} {
		flow := run(t, setup, 1)
		step := func() {
			if err := flow.Step(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		near(t, "allocations in a step, rounded down", testing.AllocsPerRun(40, step), 0, 0)
	}
}

func TestOnStep(t *testing.T) {
	enough, setup := errors.New("enough"), taylorGreen(transfer.PIC(), 8)
	var times []float64
	setup.OnStep = func(f *fluid.Sim) error {
		reference.Refused(t, f.Step(t.Context()), "within its own step")
		if times = append(times, f.Time()); f.Steps() == 2 {
			return enough
		}
		return nil
	}
	flow := run(t, setup, 0)
	if err := flow.RunUntil(t.Context(), 0.3); !errors.Is(err, enough) || flow.Time() != 0.25 {
		t.Errorf("the run ended at %g with %v", flow.Time(), err)
	}
	if err := flow.RunUntil(t.Context(), 0.3); err != nil || !slices.Equal(times, []float64{0.125, 0.25, 0.3}) {
		t.Errorf("the hook saw the times %v, and the run ended with %v", times, err)
	}
}

func TestModesAndVorticity(t *testing.T) {
	c := cases.Case{Domain: geom.Cube(0, 2*math.Pi), Density: 2, Velocity: func(x geom.Vec, _ float64) geom.Vec {
		return geom.Vec{0.5 + math.Sin(x[2]), 0.3 * math.Cos(x[0]-2*x[2])}
	}}
	c.Domain.Max[1] = 2 * math.Pi * 3 / 32
	flow := run(t, fluid.Setup{Case: c, Scheme: transfer.PolyPIC(27), Cells: 32}, 0)
	modes, mass := reference.Must(flow.Modes()), 2*flow.Volume()
	near(t, "sum", floats.Sum(modes.Values), flow.Energy(), 1e-10)
	for waves, want := range map[[3]int]float64{{}: 0.25 / 2, {0, 0, -1}: 1. / 4, {1, 0, 2}: 0.09 / 4, {2, 0, 1}: 0, {99, 0, 0}: 0} {
		near(t, fmt.Sprint("mode ", waves), modes.Energy(waves[0], waves[1], waves[2])/mass, want, 0.06*want+1e-20)
	}
	near(t, "enstrophy", flow.Enstrophy(), (1+0.09*5)/2, 0.04)
	near(t, "particle enstrophy", flow.ParticleEnstrophy()/mass, (1+0.09*5)/4, 0.025)
	near(t, "lumped energy", flow.Totals().GridKinetic, flow.Energy(), 1e-10)
	near(t, "y vorticity", reference.Must(flow.VorticityAbout(1)).At(3, 1, 0), math.Cos(math.Pi/32), 0.02)

	// One Taylor-Green vortex has the vorticity -2 sin x sin y.
	vortex := run(t, taylorGreen(transfer.APIC(), 64), 0)
	near(t, "circulation", reference.Must(vortex.Circulation(geom.Square(0, math.Pi))), -8, 0.05)
}

func TestBadCases(t *testing.T) {
	nan := geom.Shape(func(geom.Vec) float64 { return math.NaN() })
	wall := func(b cases.Boundary) func(*fluid.Setup) {
		return func(s *fluid.Setup) { s.Case.Boundaries = append(s.Case.Boundaries, b) }
	}
	solid := func(shape geom.Shape) func(*fluid.Setup) {
		return func(s *fluid.Setup) { s.Case.Obstacles = []cases.Obstacle{{Shape: shape}} }
	}
	for want, change := range map[string]func(*fluid.Setup){
		"boundary 2 is on Sides(0)": wall(cases.Boundary{}),
		"the domain is 2D":          wall(cases.Slip(cases.Front)),
		"unknown kind":              wall(cases.Boundary{Kind: 9, Sides: cases.Top}),
		"cannot take":               wall(cases.Outflow(cases.Top).With(cases.ABC().Velocity)),
		"no z part":                 wall(cases.Moving(cases.Top, geom.Vec{0, 0, 1})),
		"crosses the Left wall":     wall(cases.Moving(cases.AllSides, geom.Vec{1})),
		"make Until later":          wall(cases.Slip(cases.Top).During(2, 1)),
		"no open face":              wall(cases.Outflow(cases.Top).On(below(0.5))),
		"patch that is NaN":         wall(cases.Outflow(cases.Top).On(nan)),
		"Profile finite":            wall(cases.Moving(cases.Top, geom.Vec{}).With(func(x geom.Vec, _ float64) geom.Vec { return geom.Vec{nan(x)} })),
		"obstacles fill the domain": solid(geom.Ball(geom.Vec{}, 9)),
		"holds no node":             solid(geom.Ball(geom.Vec{0.3, 0.3}, 0.01)),
		"has no Shape":              solid(nil),
		"obstacle 0 is NaN":         solid(nan),
		"Liquid is NaN":             func(s *fluid.Setup) { s.Case.Liquid = nan },
		"no particle is in the":     func(s *fluid.Setup) { s.Case.Liquid = below(-1) },
		"too few to mark":           func(s *fluid.Setup) { s.Case.Liquid, s.Layout = below(1), particles.Points(geom.Vec{}) },
		"cannot be reseeded":        func(s *fluid.Setup) { s.Case.Liquid, s.Reseeding = below(1), fluid.ReseedAlways },
		"Viscosity is +Inf":         func(s *fluid.Setup) { s.Case = cases.Cavity(0) },
		"Gravity is":                func(s *fluid.Setup) { s.Case.Gravity[2] = 1 },
		"CFL is -1":                 func(s *fluid.Setup) { s.CFL = -1 },
		"Tolerance is 1":            func(s *fluid.Setup) { s.Tolerance = 1 },
		"advection rule 7":          func(s *fluid.Setup) { s.Advection = 7 },
		"Reseeding is 3":            func(s *fluid.Setup) { s.Reseeding = 3 },
		"starts at rest":            func(s *fluid.Setup) { s.Case.Boundaries = s.Case.Boundaries[:1] },
		"of memory, and":            func(s *fluid.Setup) { s.Cells = 20000 },
	} {
		setup := fluid.Setup{Case: cases.Cavity(100), Scheme: transfer.APIC(), Cells: 8}
		change(&setup)
		_, err := fluid.New(setup)
		reference.Refused(t, err, want)
	}

	flow := run(t, fluid.Setup{Case: cases.Cavity(100), Scheme: transfer.APIC(), Cells: 8}, 0)
	refuse := func(want string) func(any, error) { return func(_ any, err error) { reference.Refused(t, err, want) } }
	refuse("outside the domain")(flow.VelocityAt(geom.Vec{0.5, 1.1}))
	refuse("outside the domain")(flow.PressureAt(geom.Vec{math.NaN()}))
	refuse("no obstacle 0")(flow.Force(0))
	refuse("no Fourier modes")(flow.Modes())
	refuse("axis 3")(flow.VorticityAbout(3))
	refuse("no cell's centre")(flow.Circulation(geom.Square(2, 3)))
}

func TestFailedRunsKeepTheLastGoodState(t *testing.T) {
	growing := transfer.Scheme{Name: "growing", ToParticles: func(s *transfer.State) { s.GatherModes(s.New()).Scale(2) }}
	for want, change := range map[string]func(*fluid.Setup){
		"net inflow of 0.5 into a sealed region": func(s *fluid.Setup) {
			s.Case.Boundaries = append(s.Case.Boundaries, cases.Inflow(cases.Left, geom.Vec{0.5}).During(0.2, 0))
		},
		"left a mass of 0": func(s *fluid.Setup) {
			s.Scheme.ToGrid = func(s *transfer.State) { s.ScatterModes(s.Old()); s.GridMass().Zero() }
		},
		"did not converge":    func(s *fluid.Setup) { s.Tolerance = 1e-30 },
		"the run is unstable": func(s *fluid.Setup) { s.Scheme = growing },
	} {
		setup := fluid.Setup{Case: cases.Cavity(100), Scheme: transfer.APIC(), Cells: 12}
		change(&setup)
		flow, twin := run(t, setup, 0), run(t, setup, 0)
		err := flow.Step(t.Context())
		for ; err == nil && flow.Steps() < 100; err = flow.Step(t.Context()) {
			if err := twin.Step(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		reference.Refused(t, err, want)
		if !sameState(flow, twin) {
			t.Errorf("after %q the flow is not at its last whole step", want)
		}
	}
}

func TestWarnsOnceOfDoubtfulRuns(t *testing.T) {
	for want, setup := range map[string]fluid.Setup{
		"shortest waves":       {Case: cases.Sloshing(0), Dt: 1},
		"cells in a step":      {Case: cases.Cavity(1), Dt: 0.25},
		"neighbours' velocity": {Case: cases.Cavity(1), Layout: particles.Block(4, geom.Vec{}), Reseeding: fluid.ReseedNever},
	} {
		var warnings []string
		ctx := progress.WithWarnings(t.Context(), func(m string) { warnings = append(warnings, m) })
		setup.Scheme, setup.Cells = transfer.APIC(), 16
		if err := run(t, setup, 0).RunUntil(ctx, 2); err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], want) {
			t.Errorf("the warnings are %q, and the error %v; want one with %q", warnings, err, want)
		}
	}
}
