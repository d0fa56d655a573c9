package checkpoint

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"time"

	"piclab/internal/atomicfile"
	"piclab/internal/version"
)

// A Simulation is what every solver's running state has.
type Simulation[Setup any] interface {
	comparable
	Setup() Setup
	Time() float64
	Steps() int
}

// A Solver says how simulations of one kind are saved and loaded.
type Solver[S Simulation[Setup], Setup any] struct {
	Name string // of its package
	New  func(ctx context.Context, setup Setup) (S, error)
	// Describe lists a set-up's parameters, with its functions probed up to a time.
	Describe func(setup Setup, time float64) []Parameter
	// Exchange passes to the file all that steps have changed since New.
	Exchange func(sim S, f File)
}

// header is the first record, as JSON.
type header struct {
	Solver     string      `json:"solver"`
	Version    string      `json:"version"`
	Time       float64     `json:"time"`
	Steps      int         `json:"steps"`
	Parameters []Parameter `json:"parameters"`
}

// Save replaces the file at path, whole or not at all.
func (s Solver[S, Setup]) Save(path string, sim S) error {
	h := header{s.Name, version.String(), sim.Time(), sim.Steps(), s.Describe(sim.Setup(), sim.Time())}
	text, err := json.Marshal(h)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	atomicfile.Tidy(path)
	return atomicfile.Stream(path, func(out *bufio.Writer) error {
		f := File{shared: &shared{ctx: context.Background(), used: map[string]bool{}, out: newWriter(out)}}
		Slice(f, "header", text)
		for _, p := range h.Parameters {
			if len(p.Probe) > 0 {
				Slice(f.In("probe"), p.Name, p.Probe)
			}
		}
		s.Exchange(sim, f)
		f.out.record(last, [2]byte{'u', '1'}, nil)
		return f.err
	})
}

// Load makes a simulation from a set-up, and puts it in the saved state. It checks the whole file,
// and the set-up against the saved one, before it builds anything.
func (s Solver[S, Setup]) Load(ctx context.Context, path string, setup Setup) (sim S, err error) {
	file, err := os.Open(path)
	if err != nil {
		return sim, err
	}
	defer file.Close() //nolint:errcheck // nothing was written
	info, err := file.Stat()
	if err == nil {
		sim, err = s.read(ctx, file, info.Size(), setup)
	}
	if err != nil {
		return *new(S), fmt.Errorf("cannot load %s: %w", path, err)
	}
	return sim, nil
}

func (s Solver[S, Setup]) read(ctx context.Context, in io.ReaderAt, size int64, setup Setup) (sim S, err error) {
	records, err := scan(ctx, in, size)
	if err != nil {
		return sim, err
	}
	f := File{shared: &shared{ctx: ctx, used: map[string]bool{}, in: in, size: size, records: records}}
	var text []byte
	var h header
	Resizing(f, "header", &text)
	f.Fail(json.Unmarshal(text, &h))
	for i, p := range h.Parameters {
		if probes := f.In("probe"); probes.Has(p.Name) {
			Resizing(probes, p.Name, &h.Parameters[i].Probe)
		}
	}
	if f.err != nil {
		return sim, f.err
	}
	if h.Solver != s.Name {
		return sim, fmt.Errorf("it was saved by package %s, not %s; use %[1]s.Load", h.Solver, s.Name)
	}
	if err := Differences(h.Parameters, s.Describe(setup, h.Time)); err != nil {
		return sim, err
	}
	if sim, err = s.New(ctx, setup); err != nil {
		return sim, err
	}
	s.Exchange(sim, f)
	for _, name := range slices.Sorted(maps.Keys(records)) {
		if !f.used[name] {
			f.Fail(fmt.Errorf("piclab %s, which saved it, keeps a record %q that this one does not know", h.Version, name))
		}
	}
	return sim, f.err
}

// Resume loads the file at path, or starts afresh if there is none. It extends onStep, which must
// point into the set-up, to save there whenever so much time has passed since the last save.
func (s Solver[S, Setup]) Resume(ctx context.Context, path string, setup *Setup, onStep *func(S) error, every time.Duration) (sim S, err error) {
	if every < 0 || 0 < every && every < time.Millisecond {
		return sim, fmt.Errorf("cannot save every %v; give a duration such as 10*time.Minute, or 0 for every step", every)
	}
	if err := atomicfile.Writable(path); err != nil {
		return sim, err
	}
	var own S // the set-up may go on to make others, which must leave the file alone
	var saved time.Time
	theirs := *onStep
	*onStep = func(stepped S) error {
		if theirs != nil {
			if err := theirs(stepped); err != nil {
				return err
			}
		}
		if stepped != own || time.Since(saved) < every {
			return nil
		}
		defer func() { saved = time.Now() }()
		return s.Save(path, stepped)
	}
	if _, missing := os.Stat(path); errors.Is(missing, fs.ErrNotExist) {
		own, err = s.New(ctx, *setup)
	} else {
		own, err = s.Load(ctx, path, *setup)
	}
	saved = time.Now()
	return own, err
}
