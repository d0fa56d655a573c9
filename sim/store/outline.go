package store

import (
	"slices"
	"strings"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/internal/base/raw"
	"piclab/sim/store/internal/input"
)

// An outline is what a format of rows cannot say of a set. It is part of the file's provenance.
type outline struct {
	Support support          `json:"of"`
	Grid    *dataset.Lattice `json:"grid,omitempty"`
	Arrays  []heading        `json:"arrays"`
}

type heading struct {
	Name  string `json:"name"`
	Width int    `json:"width"`
}

func (c content) outline() *outline {
	o := &outline{Support: c.support, Arrays: []heading{}}
	if c.support == onGrid {
		o.Grid = &c.grid
	}
	for _, a := range c.arrays {
		o.Arrays = append(o.Arrays, heading{a.Name, a.Width})
	}
	return o
}

// usable reports whether the outline is valid, and bears on the request.
func (o *outline) usable(q request) bool {
	if o == nil || !q.placed || len(q.Columns) > 0 || o.Support == onNothing && q.mesh == nil {
		return false
	}
	width := 0
	for _, h := range o.Arrays {
		if h.Width < 1 || h.Width > input.MaxColumns {
			return false
		}
		width += h.Width
	}
	if o.Support == onGrid {
		return o.Grid != nil && slices.Min(o.Grid.Size[:]) > 0 && len(o.Arrays) > 0
	}
	return width <= input.MaxColumns
}

// blanks returns the arrays with no values, after the positions if they are wanted.
func (o *outline) blanks(positions bool) (arrays []dataset.Array) {
	if positions {
		arrays = append(arrays, dataset.Array{Name: position, Width: 3})
	}
	for _, h := range o.Arrays {
		arrays = append(arrays, dataset.Array{Name: h.Name, Width: h.Width})
	}
	return arrays
}

// restoreColumns makes a set of the columns that [Write] made of it, unless they have been changed since.
func (c *columns) restoreColumns(q request, spell func(rune) rune) {
	o := c.about.Holds
	if !o.usable(q) {
		return
	}
	placed := o.Support != onNothing
	arrays, rest := o.blanks(placed), c.arrays
	same := func(a dataset.Array, name string) bool { return a.Name == strings.Map(spell, name) }
	if !slices.EqualFunc(c.arrays, columnNames(arrays, placed), same) {
		return
	}
	for k, a := range arrays {
		arrays[k], rest = interleave(a.Name, rest[:a.Width]), rest[a.Width:]
	}
	if placed && slices.ContainsFunc(arrays[0].Values, notFinite) {
		return // the columns can say on which line
	}
	c.arrays, c.gaps = arrays, nil
	if placed {
		c.takePositions()
	}
	if g := o.Grid; g != nil && input.Product(g.Size[:]...) == len(c.points) && slices.Equal(pointsOf(*g), c.points) {
		c.points, c.grid = nil, *g
	}
}

// takePositions makes points of the first array.
func (c *columns) takePositions() {
	c.points, c.arrays = dataset.OfPoints(raw.As[geom.Vec](c.arrays[0].Values)).Points, c.arrays[1:]
}

func pointsOf(g dataset.Lattice) []geom.Vec {
	n := g.Size
	points := make([]geom.Vec, n[0]*n[1]*n[2])
	for i := range points {
		points[i] = g.First.Add(geom.Vec{float64(i % n[0]), float64(i / n[0] % n[1]), float64(i / (n[0] * n[1]))}.Scale(g.Step))
	}
	return points
}

// placeInRows puts the arrays on points that come in rows and columns: as a grid if they are evenly spaced along the axes.
func (c *columns) placeInRows(r *input.Reader, q request, points []geom.Vec, size [3]int) {
	const rounding = 1e-6 // of single precision, with some to spare
	g := dataset.Lattice{Size: size, First: points[0], Step: 1}
	last := points[len(points)-1]
	if a := slices.Index(size[:], slices.Max(size[:])); size[a] > 1 {
		g.Step = (last[a] - g.First[a]) / float64(size[a]-1)
	}
	tolerance := min(rounding*max(g.First.Norm(), last.Norm()), g.Step/1000)
	if g.Step > 0 && slices.EqualFunc(points, pointsOf(g), func(x, y geom.Vec) bool { return x.Sub(y).Norm() <= tolerance }) && q.mesh != nil {
		c.grid = g
		return
	}
	c.points = points
	if q.mesh != nil {
		r.Warn(0, "the grid does not have one step along all its axes, so it is given as %d × %d × %d points, with x varying fastest",
			size[0], size[1], size[2])
	}
}
