package transfer_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/progress"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// started has a mean flow, so that particles cross blocks and the periodic seam.
func started(t *testing.T, cells geom.Vec, setup transfer.Setup) *transfer.System {
	setup.Layout = particles.Jittered(2, 9)
	s := newSystem(t, cells, grid.MAC, setup)
	for p := range s.Len() {
		s.V().SetAt(p, s.V().At(p).Scale(0.2).Add(geom.Vec{0.5, -1, 0.9}))
	}
	if err := s.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	return s
}

func advance(t *testing.T, s *transfer.System, steps int) {
	t.Helper()
	for range steps {
		if err := s.Step(t.Context(), 0.3, nil); err != nil {
			t.Fatal(err)
		}
	}
}

// snapshot lists all that a user can see, with particles by identity.
func snapshot(s *transfer.System) []float64 {
	fields := append(transfer.Carried(s), s.Mass())
	each := 3 * (1 + len(fields))
	values := make([]float64, each*s.Len())
	for p := range s.Len() {
		x := s.Position(p)
		row := append(values[each*s.ID(p):][:0], x[:]...)
		for _, f := range fields {
			v := f.At(p)
			row = append(row, v[:]...)
		}
	}
	for a := range s.Grid().Dim() {
		values = append(values, s.New().Component(a)...)
	}
	return values
}

func TestSameBitsOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	reference.EachPath(t, func(t *testing.T) {
		for cells, setup := range map[geom.Vec]transfer.Setup{
			{70, 83}:    {Scheme: transfer.APIC()},
			{20, 64}:    {Scheme: transfer.FMPM(2), Kernel: kernels[4].Kernel},
			{21, 67}:    {Scheme: transfer.RPIC(), Kernel: kernels[5].Kernel},
			{3, 32, 33}: {Scheme: transfer.APIC()},
		} {
			var want []float64
			for _, threads := range []int{1, 2, 7} {
				runtime.GOMAXPROCS(threads)
				s := started(t, cells, setup)
				advance(t, s, 6)
				if got := snapshot(s); want == nil {
					want = got
				} else if !slices.Equal(got, want) {
					t.Errorf("%v differs on %d threads", s, threads)
				}
			}
		}
	})
}

func TestSortingKeepsIdentity(t *testing.T) {
	tagged := transfer.PIC()
	tagged.Start = func(s *transfer.State) {
		for p := range s.Len() {
			s.KeepScalar("tag").Component(0)[p] = float64(s.ID(p))
		}
	}
	g := reference.Must(grid.New(geom.Square(0, 40), 40, grid.MAC))
	layout := particles.Jittered(2, 1)
	s := reference.Must(transfer.NewContext(t.Context(), transfer.Setup{Grid: g, Scheme: tagged, Layout: layout}))
	wind := geom.Vec{-3, 5}
	if err := errors.Join(s.SetVelocity(t.Context(), func(geom.Vec) geom.Vec { return wind }, nil), s.Start(t.Context())); err != nil {
		t.Fatal(err)
	}
	tags := s.KeepScalar("tag").Component(0) // a slice stays valid across sorts
	advance(t, s, 10)
	seeds, moved := reference.Must(layout.Seed(t.Context(), g)), 0
	for p, tag := range tags {
		near(t, "tag", tag, float64(s.ID(p)), 0)
		for a, want := range seeds[s.ID(p)].Add(wind.Scale(3)) {
			near(t, "position", s.Position(p)[a], math.Mod(want+40, 40), 1e-11)
		}
		if s.ID(p) != p {
			moved++
		}
	}
	if moved < s.Len()/2 {
		t.Errorf("only %d particles were sorted to a new index", moved)
	}
}

func TestSteadyStepDoesNotAllocate(t *testing.T) {
	for _, scheme := range []transfer.Scheme{
		transfer.APIC(), transfer.RPIC(), transfer.PolyPIC(9), transfer.FLIP(0.9), transfer.XPIC(2), transfer.FMPM(2), transfer.ASFLIP(1, 0, 1),
	} {
		s := started(t, geom.Vec{24, 24}, transfer.Setup{Scheme: scheme})
		advance(t, s, 2)
		if n := testing.AllocsPerRun(1, func() { advance(t, s, 8) }); n != 0 {
			t.Errorf("%v allocates %v times in 8 steps", scheme, n)
		}
	}
}

// attempt returns how a step ended, whether by an error, a panic or Goexit.
func attempt(step func() error) string {
	ended := make(chan string)
	go func() {
		outcome := "Goexit"
		defer func() {
			if r := recover(); r != nil {
				outcome = fmt.Sprint("panic: ", r)
			}
			ended <- outcome
		}()
		outcome = fmt.Sprint(step())
	}()
	return <-ended
}

func TestBrokenStepIsUndone(t *testing.T) {
	var fault func(s *transfer.State)
	var cancel context.CancelFunc
	faults := map[string]func(s *transfer.State){
		"panic: boom":      func(*transfer.State) { panic("boom") },
		"panic: in a loop": func(s *transfer.State) { s.ForEach(func(int, int) { panic("in a loop") }) },
		"Goexit":           func(s *transfer.State) { s.ForEach(func(int, int) { runtime.Goexit() }) },
		"context canceled": func(s *transfer.State) { cancel(); s.ScatterModes(s.GridTemp()) },
		"finite":           func(s *transfer.State) { s.V().Component(1)[7] = math.NaN(); s.New().Component(0)[3] = math.Inf(1) },
		"nil particle":     func(s *transfer.State) { s.Gather(s.Mode(2, 2, 2), s.New()) },
	}
	strike := func(s *transfer.State) {
		if fault != nil {
			s.KeepScalar("late").Component(0)[0] = 1
			s.Mass().Scale(2)
			fault(s)
		}
	}
	early, late := transfer.FMPM(2), transfer.ASFLIP(0.9, 0, 1)
	early.ToGrid = func(s *transfer.State) { strike(s); s.ScatterModes(s.Old()) }
	inner := late.ToParticles
	late.ToParticles = func(s *transfer.State) { inner(s); strike(s) }
	for _, setup := range []transfer.Setup{{Scheme: early}, {Scheme: late, Kernel: kernels[5].Kernel}} {
		undisturbed, s := started(t, geom.Vec{24, 33}, setup), started(t, geom.Vec{24, 33}, setup)
		for range 5 { // some of these steps sort
			before := snapshot(s)
			for want, f := range faults {
				ctx, stop := context.WithCancel(t.Context())
				fault, cancel = f, stop
				if got := attempt(func() error { return s.Step(ctx, 0.3, nil) }); !strings.Contains(got, want) {
					t.Errorf("%v: a step ended with %q, want %q", s, got, want)
				}
				if stop(); !slices.Equal(snapshot(s), before) || s.KeepScalar("late").MaxAbs() != 0 {
					t.Fatalf("%v: %q left a part of its step", s, want)
				}
			}
			fault = nil
			advance(t, s, 1)
			advance(t, undisturbed, 1)
		}
		if !slices.Equal(snapshot(s), snapshot(undisturbed)) {
			t.Errorf("%v: broken steps changed the run", s)
		}
	}
}

// Schemes with no hooks save no copy of their particles, so they are undone another way.
func TestBrokenUpdateIsUndone(t *testing.T) {
	for _, kernel := range []spline.Kernel{spline.Quadratic(), kernels[5].Kernel} {
		setup := transfer.Setup{Scheme: transfer.APIC(), Kernel: kernel}
		undisturbed, s := started(t, geom.Vec{24, 33}, setup), started(t, geom.Vec{24, 33}, setup)
		for range 5 {
			before := snapshot(s)
			for want, update := range map[string]func(*grid.Field) error{
				"no solve":    func(u *grid.Field) error { u.Scale(2); return errors.New("no solve") },
				"panic: boom": func(u *grid.Field) error { u.Scale(2); panic("boom") },
				"not finite":  func(u *grid.Field) error { u.Component(1)[5] = math.NaN(); return nil },
			} {
				if got := attempt(func() error { return s.Step(t.Context(), 0.3, update) }); !strings.Contains(got, want) {
					t.Errorf("a step ended with %q, want %q", got, want)
				}
				if !slices.Equal(snapshot(s), before) {
					t.Fatalf("%q left a part of its step", want)
				}
			}
			advance(t, s, 1)
			advance(t, undisturbed, 1)
		}
		if !slices.Equal(snapshot(s), snapshot(undisturbed)) {
			t.Errorf("%v: broken steps changed the run", s)
		}
	}
}

func TestWarnsOnceOfSlowHooks(t *testing.T) {
	var warnings []string
	ctx := progress.WithWarnings(t.Context(), func(m string) { warnings = append(warnings, m) })
	slow := transfer.PIC()
	slow.ToParticles = func(s *transfer.State) { time.Sleep(200 * time.Millisecond); s.GatherModes(s.New()) }
	s := started(t, geom.Vec{4, 4}, transfer.Setup{Scheme: slow})
	for range 4 {
		if err := s.Step(ctx, 0.1, nil); err != nil {
			t.Fatal(err)
		}
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "whole-array operators") {
		t.Errorf("the warnings are %q", warnings)
	}
}
