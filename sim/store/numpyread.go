package store

import (
	"archive/zip"
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/internal/base/label"
	"piclab/sim/store/internal/input"
	"piclab/sim/store/internal/npy"
)

func (c *columns) addOthers(entry string, others []npy.Other) {
	for _, other := range others {
		c.texts = append(c.texts, fmt.Sprintf("%q (%s)", cmp.Or(other.Name, entry), other.Cause))
	}
}

func bare(arrays []npy.Array) (plain []dataset.Array) {
	for _, a := range arrays {
		plain = append(plain, a.Array)
	}
	return plain
}

// npyColumns takes the columns of a plain matrix apart, since they may be anything.
func npyColumns(r *input.Reader, q request) (c columns) {
	f := npy.Read(r)
	if len(f.Arrays) == 0 && len(f.LeftOut) > 0 {
		r.FailAt(0, "its values have the %s; save them as real numbers, as with astype(float)", strings.TrimPrefix(f.LeftOut[0].Cause[3:], "the "))
	}
	c.arrays = bare(f.Arrays)
	c.addOthers("", f.LeftOut)
	c.about, _ = readBeside(r.Name)
	if !r.Ok() || len(f.Arrays) == 0 || c.restoreRecords(q, f.Arrays) || len(f.Arrays) > 1 || f.Arrays[0].Name != "" {
		return c
	}
	matrix := f.Arrays[0]
	if matrix.Width > input.MaxColumns || q.placed && q.mesh == nil && len(q.Columns) == 0 && matrix.Len() <= 3 && matrix.Width > 9 {
		r.FailAt(0, "it has %d rows and %d columns; if its rows are x, y and z, save its transpose", matrix.Len(), matrix.Width)
		return c
	}
	if len(matrix.Shape) > 2 && slices.Max(matrix.Shape[1:]) < matrix.Width {
		r.Warn(0, "its shape is %v, and the axes after the first were taken together as %d columns", matrix.Shape, matrix.Width)
	}
	c.arrays = split(matrix.Array)
	return c
}

// restoreRecords makes a set of the .npy file that [Write] made of it, and reports whether it has.
func (c *columns) restoreRecords(q request, found []npy.Array) bool {
	o := c.about.Holds
	if !o.usable(q) {
		return false
	}
	arrays, like := o.blanks(o.Support == onPoints), content{support: o.Support}
	if o.Support == onGrid {
		like.grid = *o.Grid
	}
	same := func(a npy.Array, b dataset.Array) bool {
		return (a.Name == b.Name || a.Name == "") && slices.Equal(a.Shape, slices.Concat(like.items(a.Len()), itemShape(b)))
	}
	if !slices.EqualFunc(found, arrays, same) {
		return false
	}
	for k := range arrays {
		arrays[k].Values = found[k].Values
	}
	c.arrays, c.grid = arrays, like.grid
	if o.Support == onPoints {
		c.takePositions()
	}
	return true
}

func npzColumns(r *input.Reader, q request) (c columns) {
	arrays := c.readArchive(r)
	c.arrays = bare(arrays)
	if !r.Ok() || !q.placed || len(q.Columns) > 0 {
		return c
	}
	switch o := c.about.Holds; {
	case o.usable(q) && o.Support == onPoints && len(arrays) > 0 && arrays[0].Name == position && arrays[0].Width == 3:
		c.takePositions()
	case o != nil && (o.Support == onNothing || o.Support == onPoints):
	case c.placeOnMesh(r, q, arrays), c.placeOnMeshgrid(r, q, arrays), c.placeOnAxes(r, q, arrays):
	case c.about.Program == program && len(arrays) > 0 && arrays[0].Name == position && arrays[0].Width == 3 && o == nil:
		c.hasPositions = true
	}
	return c
}

func (c *columns) readArchive(r *input.Reader) (arrays []npy.Array) {
	const mostPacked = 1100 // deflate does no better
	archive, err := zip.OpenReader(r.Name)
	if err != nil {
		r.FailAt(0, "it is not a .npz file, or is cut short: %w", err)
		return nil
	}
	defer archive.Close() //nolint:errcheck // nothing was written
	for _, file := range archive.File {
		name, isArray := strings.CutSuffix(file.Name, ".npy")
		if !isArray || strings.HasPrefix(path.Base(name), "._") || !r.Poll() { // macOS adds such entries
			continue
		}
		in, err := file.Open()
		if err != nil {
			r.FailAt(0, "%s: %w", file.Name, err)
			break
		}
		entry := input.New(r.Context(), r.Name+": "+file.Name, in, int64(min(file.UncompressedSize64, mostPacked*uint64(r.Size))))
		f := npy.Read(entry)
		r.Adopt(entry.Err())
		_ = in.Close()
		if about, ours := parseProvenance([]byte(f.Text)); ours {
			c.about = about
			continue
		}
		c.addOthers(name, f.LeftOut)
		for _, a := range f.Arrays {
			r.Reserve(8 * float64(len(a.Values)))
			a.Name = cmp.Or(a.Name, name)
			arrays = append(arrays, a)
		}
	}
	return arrays
}

// named returns the index of the first array with one of some keys and a shape that fits, or -1.
func named(arrays []npy.Array, fits func(shape []int) bool, keys ...string) int {
	return slices.IndexFunc(arrays, func(a npy.Array) bool { return slices.Contains(keys, label.Key(a.Name)) && fits(a.Shape) })
}

func matrixOf(least, most int) func([]int) bool {
	return func(shape []int) bool { return len(shape) == 2 && least <= shape[1] && shape[1] <= most }
}

// placeOnMesh takes vertices, and a list of elements' corners counted from 0.
func (c *columns) placeOnMesh(r *input.Reader, q request, arrays []npy.Array) bool {
	at := named(arrays, matrixOf(2, 3), position, "positions", "points", "vertices")
	list := max(named(arrays, matrixOf(2, 2), "segments"), named(arrays, matrixOf(3, 3), "triangles", "faces"),
		named(arrays, matrixOf(4, 4), "tetrahedra", "tets"))
	if at < 0 || list < 0 {
		return false
	}
	c.arrays, c.points = nil, make([]geom.Vec, arrays[at].Len())
	for i := range c.points {
		copy(c.points[i][:], arrays[at].Values[i*arrays[at].Width:][:arrays[at].Width])
	}
	for i, a := range arrays {
		switch {
		case i == at || i == list:
		case a.Len() == len(c.points):
			c.arrays = append(c.arrays, a.Array)
		case a.Len() == arrays[list].Len() && q.mesh != nil:
			c.onElements = append(c.onElements, a.Array)
		default:
			c.texts = append(c.texts, fmt.Sprintf("%q (%d items, not one for each vertex)", a.Name, a.Len()))
		}
	}
	if q.mesh == nil {
		return true
	}
	q.mesh.Vertices = c.points
	var corners []int
	for element := range slices.Chunk(arrays[list].Values, arrays[list].Width) {
		corners = corners[:0]
		for _, v := range element {
			if v != math.Trunc(v) {
				r.FailAt(0, "%q has %g where the index of a vertex should be", arrays[list].Name, v)
			}
			corners = append(corners, int(v))
		}
		q.mesh.element(corners...)
	}
	return true
}

// keepOnGrid keeps the arrays whose shapes start with that of a grid, with an item for each point.
func (c *columns) keepOnGrid(arrays []npy.Array, shape []int, axes []int) {
	c.arrays = nil
	for i, a := range arrays {
		switch {
		case slices.Contains(axes, i):
		case startsWith(a.Shape, shape):
			c.arrays = append(c.arrays, dataset.Array{Name: a.Name, Width: input.Product(a.Shape[len(shape):]...), Values: a.Values})
		default:
			c.texts = append(c.texts, fmt.Sprintf("%q (its shape is %v, and that of the grid is %v)", a.Name, a.Shape, shape))
		}
	}
}

func startsWith(shape, start []int) bool {
	return slices.Equal(shape[:min(len(shape), len(start))], start)
}

// sizeOf gives the lengths of a shape with the fastest first.
func sizeOf(shape []int) [3]int {
	size := [3]int{1, 1, 1}
	for a, n := range shape {
		size[len(shape)-1-a] = n
	}
	return size
}

// placeOnMeshgrid takes x, y and z that each have the shape of a grid, as numpy.meshgrid gives them.
func (c *columns) placeOnMeshgrid(r *input.Reader, q request, arrays []npy.Array) bool {
	x := named(arrays, func(shape []int) bool { return len(shape) > 1 && len(shape) < 4 && shape[0] > 0 && shape[1] > 1 }, "x")
	if x < 0 {
		return false
	}
	shape := arrays[x].Shape
	same := func(other []int) bool { return slices.Equal(other, shape) }
	axes := slices.DeleteFunc([]int{x, named(arrays, same, "y"), named(arrays, same, "z")}, func(i int) bool { return i < 0 })
	if named(arrays, same, "y") < 0 {
		return false
	}
	points := make([]geom.Vec, len(arrays[x].Values))
	for a, at := range axes {
		for i, v := range arrays[at].Values {
			points[i][a] = v
		}
	}
	c.keepOnGrid(arrays, shape, axes)
	if q.mesh == nil {
		r.Warn(0, "x and y have the shape %v, and each pair of their values was taken for a point", shape)
	}
	c.placeInRows(r, q, points, sizeOf(shape))
	return true
}

// placeOnAxes takes x, y and z as the coordinates along the axes of a grid, if they run one way and an array has its shape.
func (c *columns) placeOnAxes(r *input.Reader, q request, arrays []npy.Array) bool {
	var axes, xFirst []int
	for _, key := range []string{"x", "y", "z"} {
		at := named(arrays, func(shape []int) bool { return len(shape) == 1 && shape[0] > 0 }, key)
		if at < 0 || !isMonotonic(arrays[at].Values) {
			break
		}
		axes, xFirst = append(axes, at), append(xFirst, arrays[at].Len())
	}
	for ; len(axes) > 1; axes, xFirst = axes[:len(axes)-1], xFirst[:len(axes)-1] {
		xLast := slices.Clone(xFirst)
		slices.Reverse(xLast)
		for order, shape := range [][]int{xLast, xFirst} {
			if !slices.ContainsFunc(arrays, func(a npy.Array) bool { return startsWith(a.Shape, shape) && !c.isVelocity(a) }) {
				continue
			}
			if slices.Equal(xLast, xFirst) && c.about.Program != program {
				r.Warn(0, "x and y were taken for the axes of a grid of the shape %v, with x as the last index, as numpy.meshgrid has it", shape)
			}
			c.keepOnGrid(arrays, shape, axes)
			if o := c.about.Holds; o.usable(q) && o.Support == onGrid && o.Grid.Size == sizeOf(shape) {
				c.grid = *o.Grid
			} else {
				c.placeAlong(r, q, arrays, axes, order == 1)
			}
			return true
		}
	}
	return false
}

// isVelocity reports whether an array is likelier that of two or three particles than a field on so small a grid.
func (c *columns) isVelocity(a npy.Array) bool {
	return c.about.Program != program && matrixOf(2, 3)(a.Shape) && slices.Contains(velocities.whole, label.Key(a.Name))
}

// placeAlong puts the arrays on the grid of some axes. If x is their first index, it transposes them.
func (c *columns) placeAlong(r *input.Reader, q request, arrays []npy.Array, axes []int, xFirst bool) {
	size := [3]int{1, 1, 1}
	for a, at := range axes {
		size[a] = arrays[at].Len()
	}
	points, order := make([]geom.Vec, size[0]*size[1]*size[2]), []int(nil)
	for i := range points {
		index := [3]int{i % size[0], i / size[0] % size[1], i / (size[0] * size[1])}
		for a, at := range axes {
			points[i][a] = arrays[at].Values[index[a]]
		}
		if xFirst {
			order = append(order, (index[0]*size[1]+index[1])*size[2]+index[2])
		}
	}
	for k := 0; xFirst && k < len(c.arrays); k++ {
		c.arrays[k] = pick(c.arrays[k], order)
	}
	c.placeInRows(r, q, points, size)
}

func isMonotonic(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if !((values[i]-values[i-1])/(values[1]-values[0]) > 0) {
			return false
		}
	}
	return true
}
