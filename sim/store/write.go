package store

import (
	"bufio"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"piclab/internal/atomicfile"
	"piclab/sim/dataset"
	"piclab/sim/internal/base/raw"
	"piclab/sim/mesh"
)

// A support is what a set's arrays lie on.
type support string

const (
	onNothing support = "plain arrays"
	onPoints  support = "particles"
	onMesh    support = "a mesh"
	onGrid    support = "a grid"
)

type format struct {
	extension string
	holds     []support
	write     func(w *bufio.Writer, c content) error
	bare      bool // it has no room to say what made it
}

var formats = []format{
	{".vtu", []support{onPoints, onMesh}, writeVTU, false},
	{".vti", []support{onGrid}, writeVTI, false},
	{".ply", []support{onPoints, onMesh}, writePLY, false},
	{".npz", []support{onNothing, onPoints, onMesh, onGrid}, writeNPZ, false},
	{".npy", []support{onNothing, onPoints, onGrid}, writeNPY, true},
	{".csv", []support{onNothing, onPoints, onGrid}, writeCSV, true},
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Write saves a solver's particles, or a set, as .vtu, .ply, .npz, .npy or .csv. As .vti it saves
// a flow's grid, or a set on a grid. What made a .csv or .npy file is saved beside it, under its
// name with ".json" added.
func Write(path string, source dataset.Source) error {
	if source == nil {
		return fmt.Errorf("cannot write %s: the source is nil", path)
	}
	var set dataset.Set
	if g, ok := source.(dataset.GridSource); ok && extension(path) == ".vti" {
		set = g.GridData()
	} else {
		set = source.Data()
	}
	c, err := arrange(set)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	var suitable []string
	for _, f := range formats {
		if !slices.Contains(f.holds, c.support) {
			continue
		}
		if suitable = append(suitable, f.extension); f.extension != extension(path) {
			continue
		}
		if !strings.HasPrefix(f.extension, ".vt") {
			c.about.Holds = c.outline()
		}
		if err := atomicfile.Stream(path, func(w *bufio.Writer) error { return f.write(w, c) }); err != nil || !f.bare {
			return err
		}
		return c.about.writeBeside(path)
	}
	return fmt.Errorf("cannot write %s: for %s, end its name with one of %s", path, c.support, strings.Join(suitable, ", "))
}

// content is a set that has been checked.
type content struct {
	support    support
	mesh       mesh.Mesh // for particles, only its vertices
	grid       dataset.Lattice
	n          int             // particles, vertices, grid points or rows
	arrays     []dataset.Array // on those; plain arrays may have other lengths
	onElements []dataset.Array
	about      provenance
}

func arrange(s dataset.Set) (content, error) {
	c := content{support: onNothing, mesh: s.Mesh, grid: s.Grid, n: s.Len(), about: provenanceOf(s.About)}
	var err error
	switch points, elements, grid := s.Points != nil, s.Mesh.Vertices != nil || s.Mesh.Len() > 0, s.Grid != (dataset.Lattice{}); {
	case 0*s.About.Time != 0:
		err = fmt.Errorf("its Time is %g; make it finite", s.About.Time)
	case points && (elements || grid) || elements && grid:
		err = errors.New("the set has more than one of Points, Mesh and Grid; write them to a file each")
	case points:
		c.support, c.mesh.Vertices = onPoints, s.Points
	case elements:
		c.support, err = onMesh, s.Mesh.CheckIndices()
	case grid:
		if c.support = onGrid; slices.Min(s.Grid.Size[:]) < 1 || !(s.Grid.Step > 0) || len(s.Arrays) == 0 {
			err = fmt.Errorf("the grid is %+v, with %d arrays; give it a Size of at least 1 along each axis, a positive Step and an array", s.Grid, len(s.Arrays))
		}
	case len(s.Arrays) == 0:
		err = errors.New("the set is empty")
	}
	if err != nil {
		return c, err
	}
	for i, a := range s.Arrays {
		switch {
		case strings.TrimSpace(a.Name) == "" || !utf8.ValidString(a.Name) || strings.ContainsFunc(a.Name, func(r rune) bool { return r < ' ' }):
			return c, fmt.Errorf("array %d is named %q; give it a name of one line", i, a.Name)
		case a.Width < 1 || len(a.Values)%a.Width != 0:
			return c, fmt.Errorf("%q has %d values and a Width of %d; give it Width values for each item", a.Name, len(a.Values), a.Width)
		case a.Len() == c.n || c.support == onNothing:
			c.arrays = append(c.arrays, a)
		case c.support == onMesh && a.Len() == s.Mesh.Len():
			c.onElements = append(c.onElements, a)
		default:
			return c, fmt.Errorf("%q has %d items, which does not fit %v", a.Name, a.Len(), s)
		}
	}
	return c, distinct(namesOf(s.Arrays))
}

// position is what NumPy files call the places of particles and vertices.
const position = "position"

// rows returns all that a format of rows has to hold, the positions first if there are any.
func (c content) rows() ([]dataset.Array, error) {
	points := c.mesh.Vertices
	switch c.support {
	case onNothing:
		if i := slices.IndexFunc(c.arrays, func(a dataset.Array) bool { return a.Len() != c.n }); i >= 0 {
			return nil, fmt.Errorf("%q has %d items and %q has %d; give them the same number, or use .npz", c.arrays[0].Name, c.n, c.arrays[i].Name, c.arrays[i].Len())
		}
		return c.arrays, nil
	case onGrid:
		points = pointsOf(c.grid)
	}
	return append([]dataset.Array{dataset.Vectors(position, points)}, c.arrays...), nil
}

// suffixes name the columns of vectors and matrices.
var suffixes = map[int][]string{1: {""}, 3: {"_x", "_y", "_z"}, 9: {"_xx", "_xy", "_xz", "_yx", "_yy", "_yz", "_zx", "_zy", "_zz"}}

// columnNames gives each component of each array a name. If placed, the first array is the positions.
func columnNames(arrays []dataset.Array, placed bool) (names []string) {
	for _, a := range arrays {
		for k := range a.Width {
			if known := suffixes[a.Width]; known != nil {
				names = append(names, a.Name+known[k])
			} else {
				names = append(names, fmt.Sprintf("%s_%d", a.Name, k))
			}
		}
	}
	if placed {
		copy(names, []string{"x", "y", "z"})
	}
	return names
}

func namesOf(arrays []dataset.Array) (names []string) {
	for _, a := range arrays {
		names = append(names, a.Name)
	}
	return names
}

func distinct(names []string) error {
	names = slices.Sorted(slices.Values(names))
	for i := 1; i < len(names); i++ {
		if names[i] == names[i-1] {
			return fmt.Errorf("two things in it would be named %q; rename an array", names[i])
		}
	}
	return nil
}

// writeRows writes binary values item by item, with each array's in turn.
func writeRows(w *bufio.Writer, n int, arrays []dataset.Array) {
	width := 0
	for _, a := range arrays {
		width += a.Width
	}
	batch := 1 + (32<<10)/width
	buffer := make([]float64, batch*width)
	for lo := 0; lo < n; lo += batch {
		count, column := min(batch, n-lo), 0
		for _, a := range arrays {
			for k := range a.Width {
				from, to := a.Values[lo*a.Width+k:], buffer[column:]
				for i := range count {
					to[i*width] = from[i*a.Width]
				}
				column++
			}
		}
		put(w, buffer[:count*width])
	}
}

// put writes values as they lie in memory. Like the other writes here it checks nothing, since w
// keeps its first error for Flush.
func put[T float64 | int32 | byte](w *bufio.Writer, values []T) { _, _ = w.Write(raw.Bytes(values)) }

func printf(w *bufio.Writer, format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }
