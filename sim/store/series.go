package store

import (
	"bufio"
	"context"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"piclab/internal/atomicfile"
	"piclab/sim/dataset"
	"piclab/sim/internal/base/meter"
	"piclab/sim/progress"
	"piclab/sim/solver"
)

// A Series is frames in time for ParaView: a .pvd file, and beside it a folder of the same name
// with a file for each part of each frame. It can be opened after every frame.
type Series struct {
	path    string
	index   collection
	started bool // a frame has been added since it was opened
}

// collection is the contents of a .pvd file.
type collection struct {
	XMLName xml.Name `xml:"VTKFile"`
	Type    string   `xml:"type,attr"`
	Version string   `xml:"version,attr"`
	About   string   `xml:",comment"`
	Parts   []part   `xml:"Collection>DataSet"`
}

type part struct {
	Time  float64 `xml:"timestep,attr"`
	Index int     `xml:"part,attr"` // 0 starts a frame
	Name  string  `xml:"name,attr"`
	File  string  `xml:"file,attr"`
}

// NewSeries opens the series at a path that ends in .pvd, and makes its folders. If it has frames
// already, the first that is added replaces those from its time on, so a run that resumes from a
// checkpoint carries the series on. A run with other parameters replaces them all.
func NewSeries(path string) (*Series, error) {
	s := &Series{path: path}
	if extension(path) != ".pvd" || s.folder() == "" {
		return nil, fmt.Errorf("cannot write %s: give a series a name that ends with .pvd, such as \"out/run.pvd\"", path)
	}
	if err := os.MkdirAll(s.beside(s.folder()), 0o777); err != nil {
		return nil, err
	}
	if data, err := os.ReadFile(path); err == nil && xml.Unmarshal(data, &s.index) != nil {
		s.index = collection{}
	}
	return s, atomicfile.Writable(path)
}

func (s *Series) folder() string {
	return strings.TrimSuffix(filepath.Base(s.path), filepath.Ext(s.path))
}

func (s *Series) beside(file string) string {
	return filepath.Join(filepath.Dir(s.path), filepath.FromSlash(file))
}

// Times returns those of the frames.
func (s *Series) Times() (times []float64) {
	for _, p := range s.index.Parts {
		if p.Index == 0 {
			times = append(times, p.Time)
		}
	}
	return times
}

// String gives the path and the number of frames.
func (s *Series) String() string { return fmt.Sprintf("%s, with %d frames", s.path, len(s.Times())) }

// Add writes a frame, with a part for each source, and another for the grid of a solver that has
// one. Its time is the first source's, which for a set is About.Time, and must be after the last.
func (s *Series) Add(source dataset.Source, more ...dataset.Source) error {
	about, parts, err := framed(append([]dataset.Source{source}, more...))
	if err != nil {
		return fmt.Errorf("cannot add to %s: %w", s.path, err)
	}
	if s.started && !(about.Time > s.last()) {
		return fmt.Errorf("cannot add a frame at t = %g to %s, which has reached t = %g; to start again, call NewSeries again", about.Time, s.path, s.last())
	}
	if !s.started {
		if err := s.rewind(about); err != nil {
			return err
		}
	}
	next, frame := s.index, len(s.Times())
	for i, c := range parts {
		suffix, write := ".vtu", writeVTU
		if c.support == onGrid {
			suffix, write = ".vti", writeVTI
		}
		p := part{about.Time, i, c.name, fmt.Sprintf("%s/%s_%05d%s", s.folder(), c.name, frame, suffix)}
		if err := atomicfile.Stream(s.beside(p.File), func(w *bufio.Writer) error { return write(w, c.content) }); err != nil {
			return err
		}
		next.Parts = append(next.Parts, p)
	}
	if err := s.publish(next); err != nil {
		return err
	}
	s.started = true
	return nil
}

type namedContent struct {
	content
	name string
}

// framed returns what made the first source, and the parts of a frame at its time.
func framed(sources []dataset.Source) (about dataset.About, parts []namedContent, err error) {
	for _, source := range sources {
		if source == nil {
			return about, nil, errors.New("a source is nil")
		}
		sets := []dataset.Set{source.Data()}
		if g, ok := source.(dataset.GridSource); ok && sets[0].Grid == (dataset.Lattice{}) {
			sets = append(sets, g.GridData())
		}
		if parts == nil {
			about = sets[0].About
		}
		for i, set := range sets {
			set.About.Time = about.Time
			c, err := arrange(set)
			if err != nil {
				return about, nil, err
			}
			if c.support == onNothing {
				return about, nil, errors.New("plain arrays have no place; give it particles, a mesh or a grid")
			}
			name := strings.TrimPrefix(string(c.support), "a ")
			if i > 0 { // a sparse grid comes as points
				name = "grid"
			}
			if slices.ContainsFunc(parts, func(p namedContent) bool { return p.name == name }) {
				name += fmt.Sprint(len(parts))
			}
			parts = append(parts, namedContent{c, name})
		}
	}
	return about, parts, nil
}

func (s *Series) last() float64 { return s.index.Parts[len(s.index.Parts)-1].Time }

// rewind drops the frames of an earlier run that this one does not carry on.
func (s *Series) rewind(about dataset.About) error {
	atomicfile.Tidy(s.path)
	atomicfile.TidyFolder(s.beside(s.folder()))
	now, old := provenanceOf(about), s.index.Parts
	now.Time, now.Steps = nil, nil
	var before provenance
	ours := json.Unmarshal([]byte(s.index.About), &before) == nil && before.Program == program
	kept := 0
	for ours && before.Solver == now.Solver && maps.Equal(before.Parameters, now.Parameters) && kept < len(old) && old[kept].Time < about.Time {
		kept++
	}
	if err := s.publish(collection{Type: "Collection", Version: "1.0", About: " " + now.String() + " ", Parts: slices.Clone(old[:kept])}); err != nil {
		return err
	}
	for _, p := range old[kept:] {
		if name := filepath.Base(p.File); ours && p.File == s.folder()+"/"+name {
			_ = os.Remove(s.beside(p.File)) // the series is whole even if it stays
		}
	}
	return nil
}

func (s *Series) publish(index collection) error {
	data, err := xml.MarshalIndent(index, "", " ")
	if err == nil {
		err = atomicfile.Write(s.path, slices.Concat([]byte(xml.Header), data, []byte("\n")))
	}
	if err == nil {
		s.index = index
	}
	return err
}

// maxFrames stops a mistyped interval from filling the disk.
const maxFrames = 100_000

// Record runs a simulation until a time, and adds a frame at each multiple of the interval on the
// way, and at the end. Steps are shortened to land on them.
func (s *Series) Record(ctx context.Context, sim solver.Sim, until, interval float64) error {
	const slack = 1e-9 // of an interval
	start := sim.Time()
	if frames := (until - start) / interval; !(interval > 0 && frames >= -slack && frames <= maxFrames && until/interval < 1e15) || math.IsInf(interval, 0) {
		return fmt.Errorf("cannot record from t = %g until %g with a frame every %g; give a later time, and an interval that makes at most %d frames", start, until, interval, maxFrames)
	}
	task := progress.Start(ctx, "recording "+s.path)
	defer task.Finish()
	quiet := meter.Study(ctx)
	for k := math.Ceil(start/interval - slack); ; k++ {
		t, final := k*interval, (k+slack)*interval >= until
		if final {
			t = until
		}
		if t > sim.Time()+slack*interval {
			if err := sim.RunUntil(quiet, t); err != nil {
				return err
			}
		}
		if !s.started || sim.Time() != s.last() {
			if err := s.Add(sim); err != nil {
				return err
			}
		}
		if final {
			task.Set(1)
			return nil
		}
		task.Set((t - start) / (until - start))
	}
}
