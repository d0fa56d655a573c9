package contact

import (
	"context"
	"errors"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/mesh"
	"piclab/sim/store"
)

func sameState(t *testing.T, what string, a, b *Sim) {
	t.Helper()
	state := func(s *Sim) []any {
		x, v := s.Particles()
		return []any{x, v, s.Time(), s.Totals(), s.History(), s.LastSolve(), must(s.Contacts())}
	}
	if !reflect.DeepEqual(state(a), state(b)) {
		t.Errorf("%s, the state differs: %v and %v", what, a.Totals(), b.Totals())
	}
}

func TestALoadedSceneGoesOnBitForBit(t *testing.T) {
	for _, dim := range []int{2, 3} {
		path := filepath.Join(t.TempDir(), "heap")
		whole := runTo(t, must(Resume(t.Context(), path, heap(dim), 0)), 0.02)
		loaded := must(Load(t.Context(), path, heap(dim)))
		sameState(t, "when loaded", whole, loaded)
		sameState(t, "later", runTo(t, whole, 0.04), runTo(t, loaded, 0.04))
		other := heap(dim)
		other.Friction = 0.4
		if _, err := Load(t.Context(), path, other); err == nil || !strings.Contains(err.Error(), "Friction") {
			t.Errorf("another friction gave %v", err)
		}
	}
}

func TestTheSampleOfFormat1(t *testing.T) {
	path, fresh := filepath.Join("testdata", "format1-heap.checkpoint"), runTo(t, must(New(heap(2))), 0.02)
	old := must(Load(t.Context(), path, heap(2)))
	within(t, "the energy's ratio", runTo(t, old, 0.04).Energy()/runTo(t, fresh, 0.04).Energy(), 1, 1e-5)
}

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	sheet := must(mesh.Sheet(geom.Vec{-0.14, 0.3001, -0.14}, geom.Vec{0.28}, geom.Vec{0, 0, 0.28}, 26))
	setup := Setup{Obstacles: []Obstacle{ground}, Gravity: down, Friction: 0.3, Dt: 0.001, Tolerance: 1e-3, Bodies: []Body{
		{Mesh: block(3, geom.Vec{}, 0.3, 10), Material: rubber},
		{Kind: Cloth, Mesh: sheet, Density: 1, Stretch: 100, Bend: 1e-5, Velocity: geom.Vec{0, -0.2}},
	}}
	var runs []*Sim
	for _, threads := range []int{1, 3} {
		runtime.GOMAXPROCS(threads)
		runs = append(runs, runTo(t, must(New(setup)), 0.001))
	}
	sameState(t, "on more threads", runs[0], runs[1])
}

// fuse is a context that is cancelled once it has been asked so often.
type fuse struct {
	context.Context
	left chan struct{}
}

func (f fuse) Err() error {
	select {
	case f.left <- struct{}{}:
		return nil
	default:
		return context.Canceled
	}
}

func TestAnInterruptedStepLeavesNoTrace(t *testing.T) {
	calm, shaken := must(New(heap(2))), must(New(heap(2)))
	for range 3 {
		for asks, err := 0, context.Canceled; err != nil; asks += 1 + asks/3 {
			sameState(t, "after an interrupt", calm, shaken)
			if err = shaken.Step(fuse{t.Context(), make(chan struct{}, asks)}); err != nil && !errors.Is(err, context.Canceled) {
				t.Fatal(err)
			}
		}
		if err := calm.Step(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	sameState(t, "at the end", calm, shaken)
}

func TestDataGoesToAFile(t *testing.T) {
	for _, dim := range []int{2, 3} {
		s, path := must(New(heap(dim))), filepath.Join(t.TempDir(), "heap.vtu")
		if err := store.Write(path, s); err != nil {
			t.Fatal(err)
		}
		if set := s.Data(); set.Mesh.Len() != len(s.faces) || !reflect.DeepEqual(must(set.Vectors("velocity")), s.now.v) || set.About.Solver != "contact" {
			t.Errorf("the data are %v", set)
		}
	}
}
