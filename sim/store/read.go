package store

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/store/internal/input"
)

// columns is what a file holds, before it is given a meaning.
type columns struct {
	arrays     []dataset.Array // with "" for no name
	onElements []dataset.Array
	texts      []string // describes what was left out
	about      provenance

	// Some formats say where the arrays lie, and others that some of the columns do.
	points       []geom.Vec
	grid         dataset.Lattice
	hasPositions bool

	// These are for text.
	gaps           []int // the first line on which each array is not finite
	headerLine     int
	namedByComment bool
	reading        string
}

func (c columns) placed() bool { return c.points != nil || c.grid != dataset.Lattice{} }

// positions returns those of the points or of the grid.
func (c columns) positions(r *input.Reader) []geom.Vec {
	if c.grid == (dataset.Lattice{}) {
		return c.points
	}
	if r.Count(input.Product(c.grid.Size[:]...), "grid points", 0, 24) == 0 {
		return nil
	}
	return pointsOf(c.grid)
}

func (c columns) leftOut() string {
	if len(c.texts) == 0 {
		return ""
	}
	return "; not numbers, and left out: " + strings.Join(c.texts[:min(len(c.texts), 8)], ", ")
}

// name gives every array a name.
func (c columns) name(r *input.Reader, o Options) {
	if len(c.arrays) == 0 && !c.placed() {
		r.FailAt(0, "it has no columns of numbers%s", c.leftOut())
	}
	for i, name := range rename(r, namesOf(c.arrays), o) {
		c.arrays[i].Name = name
	}
}

func rename(r *input.Reader, names []string, o Options) []string {
	if len(o.Columns) == len(names) {
		return slices.Clone(o.Columns)
	}
	if len(o.Columns) > 0 {
		r.FailAt(0, "it has %d columns, and Options.Columns has %d names", len(names), len(o.Columns))
	}
	return numbered(names)
}

// numbered fills in the names that are missing.
func numbered(names []string) []string {
	for i, name := range names {
		if name == "" {
			names[i] = fmt.Sprint("column ", i+1)
		}
	}
	return names
}

// unplaced returns the columns with any positions as the first three.
func (c columns) unplaced(r *input.Reader) columns {
	if !c.placed() || !r.Ok() {
		return c
	}
	whole := dataset.Vectors(position, c.positions(r))
	axes := split(whole)
	for a := range axes {
		axes[a].Name = "xyz"[a : a+1]
	}
	if distinct(namesOf(slices.Concat(axes, c.arrays))) != nil {
		axes = []dataset.Array{whole}
	}
	c.arrays, c.points, c.grid = slices.Concat(axes, c.arrays), nil, dataset.Lattice{}
	return c
}

// split returns an array for each component, with no name.
func split(a dataset.Array) (parts []dataset.Array) {
	for k := range a.Width {
		values := make([]float64, a.Len())
		for i := range values {
			values[i] = a.Values[i*a.Width+k]
		}
		parts = append(parts, dataset.Scalars("", values))
	}
	return parts
}

// interleave is the inverse of split, for scalars of one length.
func interleave(name string, parts []dataset.Array) dataset.Array {
	width := len(parts)
	if width == 1 {
		return dataset.Scalars(name, parts[0].Values)
	}
	a := dataset.Array{Name: name, Width: width, Values: make([]float64, width*parts[0].Len())}
	for k, part := range parts {
		for i, v := range part.Values {
			a.Values[i*width+k] = v
		}
	}
	return a
}

func (c columns) warnOfTexts(r *input.Reader) {
	if len(c.texts) > 0 {
		r.Warn(0, "%s", c.leftOut()[2:])
	}
}

// ReadColumns reads named numbers, such as a measured series, from text, NumPy, PLY, VTK or any other file that
// [ReadParticles] takes. Get them with [dataset.Set.Column]. A missing value is NaN, columns of text are left
// out with a warning, and those with no name are "column 1", "column 2" and so on. The set's About.Reading
// says what each line of a text was taken for.
func ReadColumns(ctx context.Context, path string, options ...Options) (dataset.Set, error) {
	var c columns
	err := readFile(ctx, path, options, func(r *input.Reader, o Options) {
		c = load(r, request{Options: o}).unplaced(r)
		c.name(r, o)
		c.warnOfTexts(r)
	})
	if err != nil {
		return dataset.Set{}, err
	}
	return dataset.Set{About: c.origin(path), Arrays: c.arrays}, nil
}

// Read returns what a file holds: particles, a mesh or a grid with its arrays, or else plain arrays. It is the
// inverse of [Write], and also takes other programs' files. Of a .pvd series it gives one part of one frame.
func Read(ctx context.Context, path string, options ...Options) (dataset.Set, error) {
	var set dataset.Set
	err := readFile(ctx, path, options, func(r *input.Reader, o Options) {
		b := new(builder)
		c := load(r, request{Options: o, placed: true, mesh: b})
		c.name(r, o)
		if !r.Ok() {
			return
		}
		if c.hasPositions && !c.placed() {
			set = particlesOf(r, c)
		} else {
			c.warnOfTexts(r)
			set = dataset.Set{Points: c.points, Grid: c.grid, Arrays: slices.Concat(c.arrays, c.onElements)}
		}
		if b.Len() > 0 {
			b.finish()
			set.Points, set.Mesh = nil, b.Mesh
		}
		set.About = c.origin(path)
		if c.about.Program == program {
			set.About.Solver, set.About.Parameters = c.about.Solver, c.about.parameters()
		}
	})
	if err != nil {
		return dataset.Set{}, err
	}
	return set, nil
}

// origin lets a file that is made from another say so.
func (c columns) origin(path string) dataset.About {
	about := dataset.About{File: path, Reading: c.reading, Parameters: []dataset.Parameter{{Name: "File", Value: path}}}
	if c.about.Time != nil {
		about.Time = *c.about.Time
	}
	if c.about.Steps != nil {
		about.Steps = *c.about.Steps
	}
	return about
}
