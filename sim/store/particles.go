package store

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/internal/base/label"
	"piclab/sim/store/internal/input"
)

// ReadParticles reads the files that [ReadColumns] does as particles. Columns x, y and, in 3D, z
// become the set's Points. Columns vx, vy and vz, or u, v and w, become the array "velocity", and
// other numbers stay arrays. Two or three columns with no names are taken as positions.
func ReadParticles(ctx context.Context, path string, options ...Options) (dataset.Set, error) {
	var set dataset.Set
	err := readFile(ctx, path, options, func(r *input.Reader, o Options) {
		c := readColumns(ctx, r, o)
		if n := len(c.arrays); len(o.Columns) == 0 && !slices.ContainsFunc(c.arrays, func(a dataset.Array) bool { return a.Name != "" }) {
			if n != 2 && n != 3 || len(c.texts) > 0 {
				r.FailAt(0, "its %d columns of numbers have no names, so they could be anything; name them, as with store.Options{Columns: []string{\"x\", \"y\", \"vx\", \"vy\"}}%s", n, c.leftOut())
				return
			}
			o.Columns = []string{"x", "y", "z"}[:n]
		}
		if c.name(r, o); r.Ok() {
			set = particlesOf(r, c)
		}
	})
	if err != nil {
		return dataset.Set{}, err
	}
	set.About = origin(path)
	return set, nil
}

// A quantity is a vector, and the names that it goes by, as label.Key gives them.
type quantity struct {
	name    string
	whole   []string // of one array that has all its components
	columns []string // of three columns, with * for the axis: x, y and z, or 0, 1 and 2 after a colon
}

var (
	positions  = quantity{position, []string{"position", "positions", "points", "pos", "x", "xyz"}, []string{"*", "pos*", "*pos", "position*", "points:*", "position:*"}}
	velocities = quantity{"velocity", []string{"velocity", "velocities", "vel", "v"}, []string{"v*", "u*", "vel*", "*vel", "velocity*", "*velocity", "velocity:*"}}
)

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
	for _, pattern := range q.columns {
		names := components(pattern)
		s := source{p.find(names[0], 1, 1), p.find(names[1], 1, 1), p.find(names[2], 1, 1)}
		if s[2] < 0 && dim < 3 {
			s = s[:2]
		}
		switch missing := slices.Index(s, -1); {
		case missing < 0:
			found = append(found, s)
		case slices.Max(s) >= 0:
			p.reader.FailAt(p.headerLine, "it has the column %q, but no %q; its columns are %q%s", p.arrays[slices.Max(s)].Name, names[missing], namesOf(p.arrays), p.leftOut())
		}
	}
	return found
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
		if bad := slices.IndexFunc(a.Values, func(v float64) bool { return 0*v != 0 }); bad >= 0 {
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
		p.keys = append(p.keys, label.Key(a.Name))
	}
	return p
}

func (p *picker) positions() (points []geom.Vec, dim int) {
	found := p.sources(positions, 2)
	if found == nil {
		p.reader.FailAt(p.headerLine, "it has no columns x and y; its columns are %q%s; rename them, or set Columns in store.Options", namesOf(p.arrays), p.leftOut())
		return nil, 0
	}
	if z := slices.IndexFunc(p.texts, func(text string) bool { return label.Key(strings.Split(text, `"`)[1]) == "z" }); z >= 0 {
		p.reader.FailAt(0, "the column %s is not numbers", p.texts[z])
	}
	return p.take(positions, found)
}

func particlesOf(r *input.Reader, c columns) (set dataset.Set) {
	p := newPicker(r, c)
	points, dim := p.positions()
	if !r.Ok() {
		return set
	}
	set.Points = points
	found := p.sources(velocities, dim)
	if found == nil { // alone, these letters may be anything
		if s := (source{p.find("u", 1, 1), p.find("v", 1, 1), p.find("w", 1, 1)})[:dim]; !slices.Contains(s, -1) {
			found = []source{s}
		}
	}
	if found != nil && r.Ok() {
		v, components := p.take(velocities, found)
		if len(v) != len(points) || components < dim || components > dim && slices.ContainsFunc(v, func(v geom.Vec) bool { return v[2] != 0 }) {
			r.FailAt(c.headerLine, "it has %d positions in %dD, and %d velocities in %dD; a column may be missing", len(points), dim, len(v), components)
		}
		set.Arrays = append(set.Arrays, dataset.Vectors(velocities.name, v))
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
	return set.With(regroup(rest)...)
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
			a, used = dataset.Array{Name: name, Width: width, Values: make([]float64, width*a.Len())}, width
			for k, part := range parts {
				for i, v := range part.Values {
					a.Values[i*width+k] = v
				}
			}
			break
		}
		joined, arrays = append(joined, a), arrays[used:]
	}
	return joined
}
