package store

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/base/label"
	"piclab/sim/store/internal/input"
)

// ReadParticles reads text, NumPy, PLY, VTK, OBJ, OFF and LAMMPS files as particles. Columns x, y and, in 3D, z
// become the set's Points, and so do the points of a grid or a mesh. Columns vx, vy and vz, or u, v and w, become
// the array "velocity", and other numbers stay arrays. Two or three columns with no names are taken as positions.
func ReadParticles(ctx context.Context, path string, options ...Options) (dataset.Set, error) {
	var set dataset.Set
	err := readFile(ctx, path, options, func(r *input.Reader, o Options) {
		c := load(r, request{Options: o, placed: true})
		if len(o.Columns) == 0 && !c.placed() {
			o.Columns = c.assumedNames(r)
		}
		c.name(r, o)
		if r.Ok() {
			set = particlesOf(r, c)
			set.About = c.origin(path)
		}
	})
	if err != nil {
		return dataset.Set{}, err
	}
	return set, nil
}

// assumedNames returns x, y and z for columns that have no names, or only the words of a comment that names no position.
func (c columns) assumedNames(r *input.Reader) []string {
	const settle = `name them, as with store.Options{Columns: []string{"x", "y", "vx", "vy"}}`
	n := len(c.arrays)
	isAxis := func(a dataset.Array) bool {
		return positions.has(columnKey(a.Name)) || velocities.has(columnKey(a.Name))
	}
	remark := c.namedByComment && !slices.ContainsFunc(c.arrays, isAxis) && (n == 2 || n == 3)
	switch {
	case n == 0 || !remark && slices.ContainsFunc(c.arrays, func(a dataset.Array) bool { return a.Name != "" }):
		return nil
	case n > 3 && slices.Contains([]string{".xyz", ".xyzn", ".xyzrgb", ".pts", ".asc"}, extension(r.Name)) && !isIndex(c.arrays[0].Values):
		r.Warn(0, "the first three of its %d columns were taken for positions, as is usual in a point cloud; to name the others, %s",
			n, "set Columns in store.Options")
		return numbered(append([]string{"x", "y", "z"}, make([]string, n-3)...))
	case n != 2 && n != 3 || len(c.texts) > 1:
		r.FailAt(0, "its %d columns of numbers have no names, so they could be anything; %s%s", n, settle, c.leftOut())
		return nil
	case remark:
		r.Warn(c.headerLine, "the comment names no positions, so the columns were taken for them; if they are not, %s", settle)
	case isIndex(c.arrays[0].Values):
		r.Warn(0, "the first column was taken for x, though it could number the rows; if it does, %s", settle)
	}
	return []string{"x", "y", "z"}[:n]
}

// isIndex reports whether values count up from 0 or 1.
func isIndex(values []float64) bool {
	for i, v := range values {
		if v != values[0]+float64(i) {
			return false
		}
	}
	return len(values) > 2 && (values[0] == 0 || values[0] == 1)
}

// A quantity is a vector, and the names that it goes by, as [columnKey] gives them. In the names of its columns,
// * stands for the axis: x, y and z, or 0, 1 and 2 after a colon.
type quantity struct {
	name    string
	whole   []string // of one array that has all its components
	columns []string // that are an error if only some are there
	others  []string // that may mean something else, so they count only if all are there and nothing above is
}

var (
	positions = quantity{
		position,
		[]string{"position", "positions", "points", "pos", "x", "xyz"},
		[]string{"*", "pos*", "*pos", "position*", "points:*", "position:*"},
		[]string{
			"pos:*", "positions:*", "positions*", "*position", "points*", "point*", "coord*", "*coord", "coords:*", "coords*",
			"*coordinate", "coordinate*", "coordinates:*", "coordinates*", "x:*", "*p", "coordinates", "coords", "vertices",
		},
	}
	velocities = quantity{
		"velocity",
		[]string{"velocity", "velocities", "vel", "v"},
		[]string{"v*", "vel*", "*vel", "velocity*", "*velocity", "velocity:*"},
		[]string{"u*", "vel:*", "velocities:*", "velocities*", "v:*", "u:*"},
	}
)

// has reports whether a key is one of the usual names of the quantity or its columns.
func (q quantity) has(key string) bool {
	return slices.Contains(q.whole, key) || slices.ContainsFunc(q.columns, func(pattern string) bool {
		names := components(pattern)
		return slices.Contains(names[:], key)
	})
}

var componentIndex = regexp.MustCompile(`(?:[_.: ]([012])|\[([012])\])(\s*[(\[].*)?$`)

// columnKey is [label.Key], with "Pos.x" spelt "posx", and "Points_0" and "points[0]" spelt "points:0".
func columnKey(name string) string {
	return strings.NewReplacer(".", "", "-", "").Replace(label.Key(componentIndex.ReplaceAllString(name, ":$1$2")))
}

func components(pattern string) (names [3]string) {
	axes := "xyz"
	if strings.Contains(pattern, ":") {
		axes = "012"
	}
	for a := range names {
		names[a] = strings.Replace(pattern, "*", axes[a:a+1], 1)
	}
	return names
}

// A picker takes vectors out of columns.
type picker struct {
	columns
	reader *input.Reader
	keys   []string // "" for an array that has been taken
}

// find returns the index of the array with a key and a width from least to most, or -1.
func (p *picker) find(key string, least, most int) int {
	found := -1
	for i, a := range p.arrays {
		if p.keys[i] != key || a.Width < least || a.Width > most {
			continue
		}
		if found >= 0 {
			p.reader.FailAt(p.headerLine, "%q and %q could both be %s; rename one", p.arrays[found].Name, a.Name, key)
		}
		found = i
	}
	return found
}

// A source is the arrays that hold a vector: one, or one for each axis.
type source []int

func (p *picker) sources(q quantity, dim int) (found []source) {
	for _, key := range q.whole {
		if i := p.find(key, 2, 3); i >= 0 {
			found = append(found, source{i})
		}
	}
	var partial []string
	for _, pattern := range q.columns {
		if s := p.match(pattern, dim); !slices.Contains(s, -1) {
			found = append(found, s)
		} else if slices.Max(s) >= 0 {
			partial = append(partial, pattern)
		}
	}
	for i := 0; found == nil && i < len(q.others); i++ {
		if s := p.match(q.others[i], dim); !slices.Contains(s, -1) {
			return []source{s}
		} else if len(s) == 3 && s[0] >= 0 && s[1] >= 0 {
			partial = append(partial, q.others[i])
		}
	}
	if found == nil && partial != nil {
		s := p.match(partial[0], dim)
		p.reader.FailAt(p.headerLine, "it has the column %q, but no %q; its columns are %q%s",
			p.arrays[slices.Max(s)].Name, components(partial[0])[slices.Index(s, -1)], namesOf(p.arrays), p.leftOut())
	}
	// Of several, one with the quantity's own name is meant.
	if i := slices.IndexFunc(found, func(s source) bool { return p.arrays[s[0]].Name == q.name }); i >= 0 {
		return found[i : i+1]
	}
	return found
}

// match returns the arrays that have the names of a pattern, with -1 for one that is missing.
func (p *picker) match(pattern string, dim int) source {
	if !strings.Contains(pattern, "*") {
		return source{p.find(pattern, 2, 3)}
	}
	names := components(pattern)
	s := source{p.find(names[0], 1, 1), p.find(names[1], 1, 1), p.find(names[2], 1, 1)}
	if s[2] < 0 && dim < 3 {
		return s[:2]
	}
	return s
}

// take joins the components of the one source, and returns how many there were.
func (p *picker) take(q quantity, found []source) (vectors []geom.Vec, dim int) {
	first := p.arrays[found[0][0]]
	if len(found) > 1 {
		p.reader.FailAt(p.headerLine, "%q and %q could both be the %s; rename one", first.Name, p.arrays[found[1][0]].Name, q.name)
	}
	vectors = make([]geom.Vec, first.Len())
	for _, i := range found[0] {
		a := p.arrays[i]
		if a.Len() != first.Len() {
			p.reader.FailAt(0, "%q has %d items, and %q has %d", first.Name, first.Len(), a.Name, a.Len())
			break
		}
		for k := range vectors {
			copy(vectors[k][dim:], a.Values[k*a.Width:][:a.Width])
		}
		if bad := slices.IndexFunc(a.Values, notFinite); bad >= 0 {
			line := 0
			if p.gaps != nil {
				line = p.gaps[i]
			}
			p.reader.FailAt(line, "%q of particle %d is missing or not finite", a.Name, bad/a.Width)
		}
		dim, p.keys[i], p.arrays[i].Values = dim+a.Width, "", nil
	}
	return vectors, dim
}

func newPicker(r *input.Reader, c columns) *picker {
	p := &picker{columns: c, reader: r}
	for _, a := range c.arrays {
		p.keys = append(p.keys, cmp.Or(columnKey(a.Name), a.Name))
	}
	return p
}

func notFinite(v float64) bool { return !check.Finite(v) }

func (p *picker) positions() (points []geom.Vec, dim int) {
	if p.placed() {
		points = p.columns.positions(p.reader)
		if bad := slices.IndexFunc(points, func(x geom.Vec) bool { return !x.Finite() }); bad >= 0 {
			p.reader.FailAt(0, "the position of particle %d is missing or not finite", bad)
		}
		return points, 0
	}
	found := p.sources(positions, 2)
	if found == nil {
		p.reader.FailAt(p.headerLine, "it has no columns x and y; its columns are %q%s; rename them, or set Columns in store.Options", namesOf(p.arrays), p.leftOut())
		return nil, 0
	}
	for _, text := range p.texts {
		if key := columnKey(strings.Split(text, `"`)[1]); len(found[0]) == 2 && positions.has(key) && strings.ContainsAny(key, "z2") {
			p.reader.FailAt(0, "the column %s is not numbers", text)
		}
	}
	return p.take(positions, found)
}

// velocities returns the array of them, if there is one. A dim of 0 says that the format always has three coordinates.
func (p *picker) velocities(n, dim int) []dataset.Array {
	found := p.sources(velocities, dim)
	if found == nil { // alone, these letters may be anything
		uvw := source{p.find("u", 1, 1), p.find("v", 1, 1), p.find("w", 1, 1)}
		if dim == 2 || dim == 0 && uvw[2] < 0 {
			uvw = uvw[:2]
		}
		if openFOAM := slices.IndexFunc(p.arrays, func(a dataset.Array) bool { return a.Name == "U" && a.Width == 3 }); openFOAM >= 0 {
			found = []source{{openFOAM}}
		} else if !slices.Contains(uvw, -1) {
			found = []source{uvw}
		}
	}
	if found == nil || !p.reader.Ok() {
		return nil
	}
	v, components := p.take(velocities, found)
	leavesPlane := dim > 0 && components > dim && slices.ContainsFunc(v, func(v geom.Vec) bool { return v[2] != 0 })
	if len(v) != n || components < dim || leavesPlane {
		p.reader.FailAt(p.headerLine, "it has %d positions in %dD, and %d velocities in %dD; a column may be missing",
			n, cmp.Or(dim, 3), len(v), components)
	}
	return []dataset.Array{dataset.Vectors(velocities.name, v)}
}

func particlesOf(r *input.Reader, c columns) (set dataset.Set) {
	p := newPicker(r, c)
	points, dim := p.positions()
	if !r.Ok() {
		return set
	}
	if dim == 0 && slices.ContainsFunc(points, func(x geom.Vec) bool { return x[2] != points[0][2] }) {
		dim = 3
	}
	set = dataset.OfPoints(points)
	// What piclab wrote keeps its names. On its grids, a velocity is NaN where there is no fluid.
	if c.about.Program != program || !c.placed() || c.grid == (dataset.Lattice{}) && !slices.Contains(namesOf(c.arrays), velocities.name) {
		set.Arrays = p.velocities(len(points), dim)
	}
	var rest []dataset.Array
	for i, a := range p.arrays {
		if p.keys[i] != "" && a.Len() == len(points) {
			rest = append(rest, a)
		} else if p.keys[i] != "" {
			c.texts = append(c.texts, fmt.Sprintf("%q (%d items, not one for each particle)", a.Name, a.Len()))
		}
	}
	if len(c.texts) > 0 {
		r.Warn(0, "left out: %s", strings.Join(c.texts, ", "))
	}
	if c.about.Program != program || !c.placed() {
		rest = regroup(rest)
	}
	return set.With(rest...)
}

// regroup joins the columns that [Write] makes of a vector or a matrix.
func regroup(arrays []dataset.Array) (joined []dataset.Array) {
	for len(arrays) > 0 {
		a, used := arrays[0], 1
		for _, width := range []int{3, 9} {
			name, ok := strings.CutSuffix(a.Name, suffixes[width][0])
			parts := arrays[:min(width, len(arrays))]
			if !ok || !slices.EqualFunc(parts, suffixes[width], func(b dataset.Array, suffix string) bool { return b.Width == 1 && b.Name == name+suffix }) {
				continue
			}
			a, used = interleave(name, parts), width
			break
		}
		joined, arrays = append(joined, a), arrays[used:]
	}
	return joined
}
