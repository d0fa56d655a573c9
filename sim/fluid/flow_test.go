package fluid_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/progress"
	"piclab/sim/transfer"
)

func Example() {
	ctx := context.Background()
	tg := fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 64}
	flow, err := fluid.New(tg)
	if err != nil {
		panic(err)
	}
	e0 := flow.Energy()
	if err := flow.RunUntil(ctx, 10); err != nil {
		panic(err)
	}
	study, err := fluid.Convergence(ctx, tg, 16, 32, 64, 128)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.8f %.4f\n", flow.Energy()/e0, study.Order(fluid.GridL2))
	// Output: 0.92887810 0.9917
}

func run(t *testing.T, setup fluid.Setup, until float64) *fluid.Sim {
	t.Helper()
	flow := reference.Must(fluid.New(setup))
	if err := flow.RunUntil(t.Context(), until); err != nil {
		t.Fatal(err)
	}
	return flow
}

// The reference's 2D run, laid in each plane of a 3D box, must give its numbers.
func TestPlanarFlowIn3D(t *testing.T) {
	flat := cases.TaylorGreen()
	for normal := range 3 {
		a, b := (normal+1)%3, (normal+2)%3
		c := cases.Case{Domain: geom.Cube(-math.Pi, math.Pi), DtPerDx: flat.DtPerDx, Velocity: func(x geom.Vec, _ float64) (v geom.Vec) {
			w := flat.Velocity(geom.Vec{x[a], x[b]}, 0)
			v[a], v[b] = w[0], w[1]
			return v
		}}
		c.Domain.Max[normal] = -math.Pi * 3 / 4
		for _, name := range []string{"APIC", "XPIC2"} {
			setup := fluid.Setup{Case: c, Scheme: schemes[name], Cells: []int{2, 16, 16}[normal]}
			ratio := run(t, setup, 1).Energy() / run(t, setup, 0).Energy()
			near(t, name+" energy", ratio, reference.Get[float64](t, "tg_energy", "small_N16_regular", name, "t=1", "E_ratio"), 1e-9)
		}
	}
}

func TestConvergesIn3D(t *testing.T) {
	study := reference.Must(fluid.Convergence(t.Context(), fluid.Setup{Case: cases.ABC(), Scheme: transfer.APIC()}, 12, 24))
	if order, e := study.Order(fluid.GridL2), study.Errors(fluid.GridL2)[1]; order < 0.9 || e > 0.01 {
		t.Errorf("order %g, error %g", order, e)
	}
}

func TestEverySchemeKeepsTheVortex(t *testing.T) {
	for _, scheme := range []transfer.Scheme{
		transfer.RPIC(), transfer.PolyPIC(4), transfer.PolyPIC(6), transfer.PolyPIC(9), transfer.FMPM(2), transfer.FMPM(4), transfer.AFLIP(0.97), transfer.ASFLIP(0.97, 0, 1),
	} {
		setup := taylorGreen(scheme, 0)
		setup.Layout = particles.Poisson(0.39, 1)
		study := reference.Must(fluid.Convergence(t.Context(), setup, 20, 40))
		if order := study.Order(fluid.GridL2); order < 0.7 {
			t.Errorf("%v converges with order %g", scheme, order)
		}
		setup.Cells = 20
		divergence := run(t, setup, 0.1).Divergence().Values
		near(t, scheme.Name+" divergence", max(slices.Max(divergence), -slices.Min(divergence)), 0, 1e-13)
	}
}

func TestForceAndLastStep(t *testing.T) {
	c := cases.Case{Domain: geom.Square(0, 2), Density: 5, Velocity: func(geom.Vec, float64) geom.Vec { return geom.Vec{} }}
	calls := 0
	c.Force = func(x geom.Vec, t float64) geom.Vec { // the sine is a gradient, which pressure cancels
		calls++
		return geom.Vec{1 + math.Sin(math.Pi*x[0]), t}
	}
	for steady, want := range map[bool]geom.Vec{true: {0.25}, false: {0.25, 0.1*0.1 + 0.1*0.2 + 0.05*0.25}} {
		c.SteadyForce, calls = steady, 0
		flow := run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 8, Dt: 0.1}, 0.25)
		x, v := flow.Particles()
		near(t, "velocity", v[77].Sub(want).Norm(), 0, 1e-14)
		near(t, "position", x[0][0], 0.0625+0.1*0.1+0.05*0.2, 1e-14)
		near(t, "speed", flow.Speed().At(3, 4, 0), want.Norm(), 1e-14)
		near(t, "energy", flow.Energy(), 5*4*want.Dot(want)/2, 1e-13)
		near(t, "particle energy", flow.Totals().ParticleKinetic, flow.Energy(), 1e-13)
		if flow.Time() != 0.25 || flow.Steps() != 3 || steady != (calls == 128) {
			t.Errorf("t = %g after %d steps and %d calls", flow.Time(), flow.Steps(), calls)
		}
	}
}

// impatient is a context that is cancelled once it has been asked often enough.
type impatient struct {
	context.Context
	left chan struct{}
}

func (c impatient) Err() error {
	select {
	case <-c.left:
		return nil
	default:
		return context.Canceled
	}
}

func TestResumesAfterCancellationAnywhere(t *testing.T) {
	for _, scheme := range []transfer.Scheme{transfer.APIC(), transfer.XPIC(2)} {
		setup := taylorGreen(scheme, 32)
		setup.Dt = 0.1
		want, flow, stops := run(t, setup, 3), run(t, setup, 0), 0
		for patience := 0; flow.Time() < 3; patience++ {
			ctx := impatient{context.Background(), make(chan struct{}, patience)}
			for range patience {
				ctx.left <- struct{}{}
			}
			if err := flow.RunUntil(ctx, 3); errors.Is(err, context.Canceled) {
				stops++
			} else if err != nil {
				t.Fatal(err)
			}
		}
		x, v := flow.Particles()
		wantX, wantV := want.Particles()
		if stops < 20 || !slices.Equal(x, wantX) || !slices.Equal(v, wantV) || flow.Energy() != want.Energy() {
			t.Errorf("%v: the run differs after %d interruptions", scheme, stops)
		}
	}
}

func TestProgressAndWarning(t *testing.T) {
	var updates []progress.Update
	var warnings []string
	ctx := progress.With(t.Context(), func(u progress.Update) { updates = append(updates, u) })
	ctx = progress.WithWarnings(ctx, func(m string) { warnings = append(warnings, m) })
	setup := taylorGreen(transfer.PIC(), 0)
	setup.Case.Force = func(x geom.Vec, _ float64) geom.Vec {
		if x[0] == -math.Pi && x[1] < -1.5 {
			time.Sleep(270 * time.Millisecond)
		}
		return geom.Vec{}
	}
	reference.Must(fluid.Convergence(ctx, setup, 2, 3))
	if first, last := updates[0], updates[len(updates)-1]; len(updates) != 7 || first.Task != last.Task || !last.Finished || last.Fraction != 1 {
		t.Errorf("the updates are %v", updates)
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "SteadyForce") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestWarnsOnceOfEmptyFaces(t *testing.T) {
	var warnings []string
	ctx := progress.WithWarnings(t.Context(), func(m string) { warnings = append(warnings, m) })
	setup := taylorGreen(transfer.APIC(), 0)
	setup.Layout = particles.Block(4, geom.Vec{})
	reference.Must(fluid.Convergence(ctx, setup, 8, 16))
	if len(warnings) != 1 || !strings.Contains(warnings[0], "use more particles") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestReportsInstability(t *testing.T) {
	growing := transfer.Scheme{Name: "growing", ToParticles: func(s *transfer.State) { s.GatherModes(s.New()).Scale(1.5) }}
	for _, force := range []func(geom.Vec, float64) geom.Vec{nil, cases.TaylorGreen().Velocity} {
		setup := taylorGreen(growing, 16)
		setup.Case.Force = force
		flow := run(t, setup, 0)
		e0 := flow.Energy()
		reference.Refused(t, flow.RunUntil(t.Context(), 1), "kinetic energy is")
		if ratio := flow.Energy() / e0; !(ratio > 2 && ratio < 30) {
			t.Errorf("the last whole step has %g times the energy", ratio)
		}
	}
}

func TestSteadyStepDoesNotAllocate(t *testing.T) {
	for _, setup := range []fluid.Setup{taylorGreen(transfer.APIC(), 32), taylorGreen(transfer.APIC(), 30), {Case: cases.ABC(), Scheme: transfer.APIC(), Cells: 8}} {
		flow := run(t, setup, 0.2)
		steps := func() {
			for range 20 { // enough for a sort
				if err := flow.Step(t.Context()); err != nil {
					t.Fatal(err)
				}
			}
		}
		// The count takes in the runtime's own rare allocations, which will not come twice.
		near(t, fmt.Sprint("allocations on ", flow.Grid()), min(testing.AllocsPerRun(1, steps), testing.AllocsPerRun(1, steps)), 0, 0)
	}
}

func TestRefusals(t *testing.T) {
	nan := func(x geom.Vec, _ float64) geom.Vec { return geom.Vec{0, math.Log(x[0])} }
	for want, change := range map[string]func(*fluid.Setup){
		"set Cells":         func(s *fluid.Setup) { s.Cells = 0 },
		"use fewer cells":   func(s *fluid.Setup) { s.Cells = 1 << 20 },
		"of memory":         func(s *fluid.Setup) { s.Cells, s.Layout = 2048, particles.Regular(100) },
		"set Case":          func(s *fluid.Setup) { s.Case = cases.Case{} },
		"has no Name":       func(s *fluid.Setup) { s.Scheme.Name = "" },
		"layout is empty":   func(s *fluid.Setup) { s.Layout = particles.At() },
		"Dt is -1":          func(s *fluid.Setup) { s.Dt = -1 },
		"(particle 0) is":   func(s *fluid.Setup) { s.Case.Velocity = nan },
		"case's Force fini": func(s *fluid.Setup) { s.Case.Force, s.Case.SteadyForce = nan, true },
		"starts at rest": func(s *fluid.Setup) {
			s.Case = cases.Case{Domain: s.Case.Domain, Velocity: func(geom.Vec, float64) geom.Vec { return geom.Vec{} }}
		},
	} {
		setup := taylorGreen(transfer.APIC(), 8)
		change(&setup)
		_, err := fluid.New(setup)
		reference.Refused(t, err, want)
	}

	setup := taylorGreen(transfer.APIC(), 8)
	setup.Case.Force = func(_ geom.Vec, t float64) geom.Vec { return geom.Vec{0 * math.Sqrt(0.3-t)} }
	flow := run(t, setup, 0.25)
	before := flow.Energy()
	for until, want := range map[float64]string{1: "step 3, from t = 0.25: the force at", 0.1: "later, finite time", math.Inf(1): "finite time", 1e300: "longer Dt"} {
		reference.Refused(t, flow.RunUntil(t.Context(), until), want)
	}
	near(t, "energy after the refusals", flow.Energy(), before, 0)
	_, err := flow.Error("L3")
	reference.Refused(t, err, "use fluid.GridL2")
	_, err = fluid.Convergence(t.Context(), setup, 16)
	reference.Refused(t, err, "two or more")
	setup.Cells, setup.Dt = 0, 0.1
	_, err = fluid.Convergence(t.Context(), setup, 8, 16)
	reference.Refused(t, err, "Dt but no Cells")
	setup.Case = cases.TaylorGreen3D()
	_, err = fluid.Convergence(t.Context(), setup, 8, 16)
	reference.Refused(t, err, "no exact solution")
}
