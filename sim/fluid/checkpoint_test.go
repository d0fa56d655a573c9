package fluid_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"piclab/sim/bslqb"
	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

func ExampleResume() {
	dir, _ := os.MkdirTemp("", "piclab")
	defer os.RemoveAll(dir) //nolint:errcheck // it is scratch space
	ctx, setup := context.Background(), fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 8}
	for _, until := range []float64{0.5, 1} { // as if the program were run twice
		flow, err := fluid.Resume(ctx, filepath.Join(dir, "run.checkpoint"), setup, 0)
		if err != nil {
			panic(err)
		}
		fmt.Println("from", flow.Time(), flow.RunUntil(ctx, until))
	}
	// Output:
	// from 0 <nil>
	// from 0.5 <nil>
}

func takeSteps(t *testing.T, flow *fluid.Sim, n int) *fluid.Sim {
	t.Helper()
	for range n {
		if err := flow.Step(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	return flow
}

// fingerprint is all that a user can see of a flow, to the last bit.
func fingerprint(f *fluid.Sim) string {
	force, _ := f.Force(0)
	return fmt.Sprint(f.Data().Points, f.Data().Arrays, f.GridData().Arrays, f.Time(), f.Steps(), f.Dt(),
		f.Energy(), f.Totals(), f.History(), f.ParticleEnstrophy(), f.Volume(), force, f.LastSolve())
}

// checkResumes follows a run that was never saved with one that is replaced by its own checkpoint
// before every few steps.
func checkResumes(t *testing.T, setup fluid.Setup, steps ...int) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "flow.checkpoint")
	whole, broken := reference.Must(fluid.New(setup)), reference.Must(fluid.New(setup))
	for _, n := range steps {
		if err := broken.Save(path); err != nil {
			t.Fatal(err)
		}
		broken = reference.Must(fluid.Load(t.Context(), path, setup))
		if fingerprint(broken) != fingerprint(whole) || fingerprint(takeSteps(t, broken, n)) != fingerprint(takeSteps(t, whole, n)) {
			t.Fatalf("%s: the runs have parted by step %d", whole.Table().Title, whole.Steps())
		}
	}
}

// stream has an inlet that varies and closes, an outlet, viscosity and both kinds of obstacle.
func stream() cases.Case {
	gusts := func(x geom.Vec, t float64) geom.Vec { return geom.Vec{1 + 0.3*math.Sin(4*t+x[1]), 0.1} }
	return cases.Case{
		Name: "stream", Domain: geom.Box{Max: geom.Vec{1.5, 1}}, KinematicViscosity: 0.01,
		Boundaries: []cases.Boundary{cases.NoSlip(cases.AllSides), cases.Inflow(cases.Left, geom.Vec{}).With(gusts).During(0, 0.3), cases.Outflow(cases.Right)},
		Obstacles:  []cases.Obstacle{{Shape: geom.Ball(geom.Vec{0.5, 0.4}, 0.17), NoSlip: true}, {Shape: geom.Ball(geom.Vec{1.1, 0.7}, 0.15)}},
		Force:      func(x geom.Vec, t float64) geom.Vec { return geom.Vec{0, t * x[0]} },
	}
}

func TestResumingIsExact(t *testing.T) {
	late := transfer.FLIP(0.9) // it first keeps a field in mid-run
	late.Name, late.Move = "late", func(s *transfer.State, v *particles.Field) {
		if s.Gather(v, s.New()); s.Dt() > 0 {
			v.Add(0.1, s.Keep("a/b").Scale(0.5).Add(0.5, v))
		}
	}
	for i, scheme := range []transfer.Scheme{
		transfer.PIC(), transfer.RPIC(), transfer.APIC(), transfer.PolyPIC(6), transfer.FLIP(0.95), transfer.XPIC(2),
		transfer.FMPM(2), transfer.AFLIP(0.9), transfer.ASFLIP(0.9, 0, 1), late,
	} {
		for j, setup := range []fluid.Setup{
			{Case: cases.TaylorGreen(), Cells: 16, Dt: 0.2, Layout: particles.Jittered(2, 7)},
			{Case: stream(), Cells: 12, CFL: 0.9, Dt: 0.06},
			{Case: cases.DamBreak(), Cells: 16, CFL: 0.9},
		} {
			setup.Scheme, setup.Reflection, setup.Advection = scheme, (i+j)%2 == 1, transfer.Advection((i/2+j)%4)
			checkResumes(t, setup, 3, 1, 8)
		}
	}
	cubic := spline.Cubic()
	checkResumes(t, fluid.Setup{Case: cases.DamBreak(), Scheme: transfer.APIC(), Cells: 32}, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 60, 20)
	checkResumes(t, fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Kernel: spline.Linear(), Cells: 32, Dt: 0.1, Reseeding: fluid.ReseedAlways}, 9, 9)
	checkResumes(t, fluid.Setup{Case: cases.Inlet3D(1), Scheme: transfer.APIC(), Kernel: cubic, Cells: 8}, 3, 3)
	checkResumes(t, fluid.Setup{Case: cases.ABC(), Scheme: transfer.PolyPIC(8), Cells: 8, CFL: 1}, 3, 3)
	empty := cases.Tank(geom.Square(0, 1), func(geom.Vec) float64 { return 1 })
	empty.Boundaries = append(empty.Boundaries, cases.Inflow(cases.Left, geom.Vec{1, 0}).On(geom.Ball(geom.Vec{0, 0.7}, 0.2)))
	checkResumes(t, fluid.Setup{Case: empty, Scheme: transfer.APIC(), Cells: 8}, 5, 5)
}

func TestCollocatedFlowsResumeExactly(t *testing.T) {
	method, jet := bslqb.Backward(0.95), cases.SmokePastCircle()
	for _, setup := range []fluid.Setup{
		{Case: cases.Inlet2D(0.5), Method: method, Cells: 8, Dt: 0.1},
		{Case: jet, Method: method.ParticlesIn(jet.SmokeSource), Scheme: transfer.XPIC(2), Cells: 12, CFL: 2},
		{Case: jet, Scheme: transfer.APIC(), Cells: 12},
		{Case: cases.TwoDams2D(), Method: method.NarrowBand(3), Scheme: transfer.PolyPIC(6), Cells: 32, CFL: 2},
		{Case: cases.Inlet3D(1), Method: bslqb.Explicit(1), Scheme: transfer.APIC(), Cells: 8, Tolerance: 1e-3},
	} {
		checkResumes(t, setup, 1, 2, 1, 1, 1, 1, 1, 3)
	}
}

func TestAnotherSetupIsRefused(t *testing.T) {
	blend := func(share float64) transfer.Scheme {
		s := transfer.FLIP(share)
		s.Name = "mine"
		return s
	}
	base := func() fluid.Setup {
		return fluid.Setup{Case: stream(), Scheme: blend(0.9), Kernel: spline.Quadratic().Named("mine"), Layout: particles.Jittered(2, 7), Cells: 12, Dt: 0.05}
	}
	path := filepath.Join(t.TempDir(), "flow.checkpoint")
	if err := takeSteps(t, reference.Must(fluid.New(base())), 2).Save(path); err != nil {
		t.Fatal(err)
	}
	for want, change := range map[string]func(s *fluid.Setup){
		"Cells was 12, and is now 24":                func(s *fluid.Setup) { s.Cells = 24 },
		"Dt was 0.05, and is now unset":              func(s *fluid.Setup) { s.Dt = 0 },
		"Reflection was unset, and is now true":      func(s *fluid.Setup) { s.Reflection = true },
		"Method.Lambda was unset":                    func(s *fluid.Setup) { s.Method = bslqb.Backward(1) },
		"Layout.Seed was 7, and is now 8":            func(s *fluid.Setup) { s.Layout = particles.Jittered(2, 8) },
		"Scheme was mine, and is now APIC":           func(s *fluid.Setup) { s.Scheme = transfer.APIC() },
		"Case.Boundaries[1].Until was 0.3":           func(s *fluid.Setup) { s.Case.Boundaries[1].Until = 0.4 },
		"Scheme (mine) gives other values":           func(s *fluid.Setup) { s.Scheme = blend(0.900001) },
		"Kernel (mine) gives other values":           func(s *fluid.Setup) { s.Kernel = spline.Cubic().Named("mine") },
		"Case.Obstacles[1].Shape (a function) gives": func(s *fluid.Setup) { s.Case.Obstacles[1].Shape = geom.Ball(geom.Vec{1.1, 0.7}, 0.150001) },
		"Case.Force (a function) gives": func(s *fluid.Setup) {
			s.Case.Force = func(x geom.Vec, t float64) geom.Vec { return geom.Vec{0, t * t * x[0]} }
		},
	} {
		setup := base()
		change(&setup)
		if _, err := fluid.Load(t.Context(), path, setup); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRandomInitialVelocityResumes(t *testing.T) {
	random, path := rand.New(rand.NewPCG(1, 2)), filepath.Join(t.TempDir(), "flow.checkpoint")
	noise := func(geom.Vec, float64) geom.Vec { return geom.Vec{random.NormFloat64(), random.NormFloat64()} }
	setup := fluid.Setup{Case: cases.Case{Domain: geom.Square(0, 1), Velocity: noise}, Scheme: transfer.PIC(), Cells: 8}
	flow := takeSteps(t, reference.Must(fluid.New(setup)), 2)
	if err := flow.Save(path); err != nil {
		t.Fatal(err)
	}
	if fingerprint(takeSteps(t, reference.Must(fluid.Load(t.Context(), path, setup)), 2)) != fingerprint(takeSteps(t, flow, 2)) {
		t.Error("the runs have parted")
	}
}

func TestResumeSavesOnlyItsOwnWholeSteps(t *testing.T) {
	path, stop := filepath.Join(t.TempDir(), "flow.checkpoint"), errors.New("stop")
	setup := fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 8, OnStep: func(f *fluid.Sim) error {
		if f.Steps() == 4 {
			return stop
		}
		return nil
	}}
	flow := reference.Must(fluid.Resume(t.Context(), path, setup, 0))
	if err := flow.RunUntil(t.Context(), 10); !errors.Is(err, stop) {
		t.Fatal(err)
	}
	saved := reference.Must(os.ReadFile(path))
	takeSteps(t, reference.Must(fluid.New(flow.Setup())), 1)
	setup.OnStep = nil
	if again := takeSteps(t, reference.Must(fluid.Resume(t.Context(), path, setup, time.Hour)), 2); again.Steps() != 5 {
		t.Errorf("two steps after resuming, the flow is at step %d, want 5", again.Steps())
	}
	if !bytes.Equal(saved, reference.Must(os.ReadFile(path))) {
		t.Error("the file was written again")
	}
	if _, err := fluid.Resume(t.Context(), filepath.Join(path, "no", "folder"), setup, time.Hour); err == nil {
		t.Error("a path that cannot be written was accepted")
	}
}

func TestSamplesOfFormat1(t *testing.T) {
	for name, setup := range map[string]fluid.Setup{
		"stream": {Case: stream(), Scheme: transfer.FMPM(2), Layout: particles.Jittered(2, 7), Cells: 9, Dt: 0.03},
		"liquid": {Case: cases.Sloshing(0.1), Scheme: transfer.APIC(), Cells: 6, Reflection: true},
		"bslqb":  {Case: cases.TwoDams2D(), Scheme: transfer.APIC(), Method: bslqb.Backward(1).NarrowBand(3), Layout: particles.Regular(1), Cells: 10, CFL: 1, Tolerance: 1e-10},
	} {
		path, fresh := filepath.Join("testdata", "format1-"+name+".checkpoint"), takeSteps(t, reference.Must(fluid.New(setup)), 4)
		old, err := fluid.Load(t.Context(), path, setup)
		if err != nil {
			t.Fatal(err)
		}
		// The sample was made on one code path, and the others agree with it only to rounding. The stream's first
		// steps had the viscous stress on its obstacles wrong.
		tolerance := 1e-6
		if name == "stream" {
			tolerance = 0.05
		}
		if got, want := takeSteps(t, old, 3).Totals().ParticleKinetic, takeSteps(t, fresh, 3).Totals().ParticleKinetic; old.Steps() != 7 || !(math.Abs(got/want-1) < tolerance) {
			t.Errorf("%s: energy %g at step %d, want %g at 7", name, got, old.Steps(), want)
		}
	}
}
