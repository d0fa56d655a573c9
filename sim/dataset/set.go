package dataset

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/label"
	"piclab/sim/internal/base/raw"
	"piclab/sim/mesh"
)

// A Set is arrays, and at most one of Points, Mesh and Grid for them to lie on.
type Set struct {
	About  About
	Points []geom.Vec // the particles' positions; not nil, even if there are none
	Mesh   mesh.Mesh  // an array is on its vertices if it has as many items, and else on its elements
	Grid   Lattice
	Arrays []Array
}

// A Lattice is the points of a regular grid, with x varying fastest.
type Lattice struct {
	Size  [3]int   // points along each axis, with 1 for z in 2D
	First geom.Vec // where the first point is
	Step  float64
}

// About says what made a set. Every file records it, with piclab's version.
type About struct {
	File       string // that the set was read from, for messages
	Reading    string // of a file of text: what each line was taken for, such as a title, names, units or a comment
	Solver     string // its package, if a solver made the set
	Time       float64
	Steps      int
	Parameters []Parameter // a solver gives those of its Setup, with any random seed
}

// A Parameter is a name, such as "Layout.Seed", and a value.
type Parameter struct{ Name, Value string }

// A Source gives its data. Every solver is one, and gives its particles if it has them.
type Source interface{ Data() Set }

// A GridSource is a solver that also has fields on a grid.
type GridSource interface{ GridData() Set }

// Data returns s, so that a set goes wherever a solver goes.
func (s Set) Data() Set { return s }

// Of returns plain arrays, such as the columns of a time series.
func Of(arrays ...Array) Set { return Set{Arrays: arrays} }

// OfPoints returns particles.
func OfPoints(positions []geom.Vec, arrays ...Array) Set {
	if positions == nil {
		positions = []geom.Vec{}
	}
	return Set{Points: positions, Arrays: arrays}
}

// OfMesh returns a mesh.
func OfMesh(m mesh.Mesh, arrays ...Array) Set { return Set{Mesh: m, Arrays: arrays} }

// OfGrid returns fields that were sampled at the same points.
func OfGrid(fields ...grid.Samples) (Set, error) {
	if len(fields) == 0 {
		return Set{}, errors.New("a grid needs at least one field")
	}
	s := Set{Grid: Lattice{fields[0].Size, fields[0].First, fields[0].Step}}
	for _, f := range fields {
		if l := (Lattice{f.Size, f.First, f.Step}); l != s.Grid {
			return Set{}, fmt.Errorf("%q is sampled on %+v, and %q on %+v; write them to a file each", fields[0].Name, s.Grid, f.Name, l)
		}
		s.Arrays = append(s.Arrays, Scalars(f.Name, f.Values))
	}
	return s, nil
}

// With returns the set with more arrays.
func (s Set) With(arrays ...Array) Set {
	s.Arrays = slices.Concat(s.Arrays, arrays)
	return s
}

// Noting returns the set with one more parameter, whose value is printed as by fmt.Sprint.
func (s Set) Noting(name string, value any) Set {
	others := slices.DeleteFunc(slices.Clone(s.About.Parameters), func(p Parameter) bool { return p.Name == name })
	s.About.Parameters = append(others, Parameter{name, fmt.Sprint(value)})
	return s
}

// Len returns the number of particles, vertices or grid points, or else of the first array's items.
func (s Set) Len() int {
	if s.Points == nil && s.Mesh.Vertices == nil && s.Grid == (Lattice{}) && len(s.Arrays) > 0 {
		return s.Arrays[0].Len()
	}
	return len(s.Points) + len(s.Mesh.Vertices) + s.Grid.Size[0]*s.Grid.Size[1]*s.Grid.Size[2]
}

// Column returns the scalar array of a name. Failing an exact match, it ignores case, spacing and a
// unit in brackets, so "time" finds "Time (s)". It converts no units.
func (s Set) Column(name string) ([]float64, error) { return s.find(name, 1) }

// Vectors is [Set.Column] for an array of vectors, such as "velocity".
func (s Set) Vectors(name string) ([]geom.Vec, error) {
	values, err := s.find(name, 3)
	return raw.As[geom.Vec](values), err
}

func (s Set) find(name string, width int) ([]float64, error) {
	where := s.About.File
	if where == "" {
		where = "the data"
	}
	all := make([]string, len(s.Arrays))
	for i, a := range s.Arrays {
		all[i] = a.Name
	}
	var found []Array
	for _, i := range label.Matches(all, name) {
		found = append(found, s.Arrays[i])
	}
	switch {
	case len(found) == 0:
		return nil, fmt.Errorf("%s has no numbers named %q; it has %s", where, name, names(s.Arrays))
	case len(found) > 1:
		return nil, fmt.Errorf("in %s, %q could be any of %s; give the name in full", where, name, names(found))
	case found[0].Width != width:
		return nil, fmt.Errorf("in %s, %q has %d values an item, not %d; Column takes scalars, Vectors takes vectors, and Arrays has them all", where, name, found[0].Width, width)
	}
	return found[0].Values, nil
}

func names(arrays []Array) string {
	var list []string
	for _, a := range arrays {
		list = append(list, fmt.Sprintf("%q", a.Name))
	}
	if len(list) == 0 {
		return "no arrays"
	}
	return strings.Join(list, ", ")
}

// String describes the set without listing its values.
func (s Set) String() string {
	what := fmt.Sprintf("%d rows", s.Len())
	switch n := s.Grid.Size; {
	case s.Points != nil:
		what = fmt.Sprintf("%d particles", s.Len())
	case s.Mesh.Vertices != nil:
		what = s.Mesh.String()
	case n != [3]int{}:
		what = fmt.Sprintf("%d × %d × %d grid points", n[0], n[1], n[2])
	}
	return what + " with " + names(s.Arrays)
}
