// Package vtk reads the data sets of the Visualization Toolkit, in its legacy format (legacy.go) and as XML (xml.go).
// Go has no maintained reader of either. Errors are kept by the [input.Reader].
package vtk

import (
	"encoding/binary"
	"math"
	"slices"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/internal/base/raw"
	"piclab/sim/store/internal/input"
)

// Data is what a file holds.
type Data struct {
	Points []geom.Vec // nil for an image
	Cells  Cells      // of a mesh

	Size           [3]int // the points along each axis of a grid, with x varying fastest; otherwise zero
	First, Spacing geom.Vec

	OnPoints, OnCells, Fields []dataset.Array
	Texts                     []string // the names of arrays of strings, which are not kept
}

// Cells lists each cell's type and corners.
type Cells struct {
	Types   []Type
	Ends    []int // in Corners
	Corners []int
}

// At returns the corners of a cell.
func (c Cells) At(i int) []int {
	if i == 0 {
		return c.Corners[:c.Ends[0]]
	}
	return c.Corners[c.Ends[i-1]:c.Ends[i]]
}

// add appends cells whose corners are counted from a given point.
func (c *Cells) add(more Cells, firstPoint int) {
	for _, end := range more.Ends {
		c.Ends = append(c.Ends, len(c.Corners)+end)
	}
	for _, corner := range more.Corners {
		c.Corners = append(c.Corners, firstPoint+corner)
	}
	c.Types = append(c.Types, more.Types...)
}

// A Type is a kind of cell, as vtkCellType.h numbers them.
type Type uint8

// The types of the first order.
const (
	Empty Type = iota
	Vertex
	PolyVertex
	Line
	PolyLine
	Triangle
	Strip
	Polygon
	Pixel
	Quad
	Tetrahedron
	Voxel
	Hexahedron
	Wedge
	Pyramid
)

// polyTypes are those of the four lists of a PolyData, in the order of its cell data.
var polyTypes = [4]Type{PolyVertex, PolyLine, Polygon, Strip}

// cellsOf checks the lists of corners. If types is nil, every cell has the given one.
func cellsOf(r *input.Reader, ends, corners, types []float64, all Type) Cells {
	c := Cells{Ends: integers(r, ends), Corners: integers(r, corners), Types: slices.Repeat([]Type{all}, len(ends))}
	if !slices.IsSorted(c.Ends) || len(ends) > 0 && c.Ends[len(ends)-1] != len(corners) {
		r.FailAt(0, "the cells' offsets do not fit their %d corners", len(corners))
	}
	if types != nil && len(types) != len(ends) {
		r.FailAt(0, "it has %d cells, and types for %d", len(ends), len(types))
	}
	if !r.Ok() {
		return Cells{}
	}
	for i, t := range integers(r, types) {
		c.Types[i] = Type(min(t, math.MaxUint8))
	}
	return c
}

func integers(r *input.Reader, values []float64) []int {
	whole := make([]int, len(values))
	for i, v := range values {
		if !(v >= 0 && v <= math.MaxInt32 && v == math.Trunc(v)) {
			r.FailAt(0, "the cells have %g where an index should be", v)
			break
		}
		whole[i] = int(v)
	}
	return whole
}

// IsGrid reports whether the points are in rows and columns.
func (d *Data) IsGrid() bool { return d.Size != [3]int{} }

// Len returns the number of points.
func (d *Data) Len() int {
	if d.IsGrid() {
		return input.Product(d.Size[:]...)
	}
	return len(d.Points)
}

// CellSize returns a grid's number of cells along each axis.
func (d *Data) CellSize() [3]int { return cellsAlong(d.Size) }

func cellsAlong(size [3]int) [3]int {
	return [3]int{max(size[0]-1, 1), max(size[1]-1, 1), max(size[2]-1, 1)}
}

func (d *Data) cellCount() int {
	if size := d.CellSize(); d.IsGrid() {
		return input.Product(size[:]...)
	}
	return len(d.Cells.Types)
}

// Positions returns the points, which for an image it works out.
func (d *Data) Positions(r *input.Reader) []geom.Vec {
	if d.Points != nil || !d.IsGrid() {
		return d.Points
	}
	return lattice(r, d.Size, func(axis, i int) float64 { return d.First[axis] + d.Spacing[axis]*float64(i) })
}

func lattice(r *input.Reader, size [3]int, along func(axis, i int) float64) []geom.Vec {
	points := make([]geom.Vec, r.Count(input.Product(size[:]...), "grid points", 0, 24))
	for i := range points {
		points[i] = geom.Vec{along(0, i%size[0]), along(1, i/size[0]%size[1]), along(2, i/(size[0]*size[1]))}
	}
	return points
}

// setAxes gives a rectilinear grid its points.
func (d *Data) setAxes(r *input.Reader, axes [3][]float64) {
	for a, along := range axes {
		if len(along) != d.Size[a] {
			r.FailAt(0, "the grid has %d points along %c, and %d coordinates", d.Size[a], "xyz"[a], len(along))
		}
	}
	d.Points = lattice(r, d.Size, func(axis, i int) float64 { return axes[axis][i] })
}

func (d *Data) setPoints(values []float64) {
	d.Points = raw.As[geom.Vec](values)
	if d.Points == nil {
		d.Points = []geom.Vec{}
	}
}

// check holds the parts of a data set to one another.
func (d *Data) check(r *input.Reader) {
	switch {
	case d.IsGrid() && (slices.Min(d.Size[:]) < 1 || d.Len() > input.MaxCount):
		r.FailAt(0, "its grid has %v points along the axes, and must have from 1 to %d in all", d.Size, input.MaxCount)
	case d.IsGrid() && d.Points != nil && len(d.Points) != d.Len():
		r.FailAt(0, "its grid has %v points along the axes, but there are %d positions", d.Size, len(d.Points))
	case d.Points == nil && len(d.OnPoints)+len(d.OnCells) == 0:
		r.FailAt(0, "it has no points and no arrays; it may be cut short")
	case !d.First.Finite() || !d.Spacing.Finite():
		r.FailAt(0, "its grid starts at %v with the spacing %v; they must be finite", d.First, d.Spacing)
	case len(d.Cells.Corners) > 0 && slices.Max(d.Cells.Corners) >= d.Len():
		r.FailAt(0, "a cell has the point %d, but there are %d, numbered from 0", slices.Max(d.Cells.Corners), d.Len())
	}
	fit := func(arrays []dataset.Array, n int, what string) {
		for _, a := range arrays {
			if a.Len() != n {
				r.FailAt(0, "%q has %d items, and there are %d %s", a.Name, a.Len(), n, what)
			}
		}
	}
	fit(d.OnPoints, d.Len(), "points")
	fit(d.OnCells, d.cellCount(), "cells")
}

// bit is the type of an array that is packed eight values to a byte, the highest first.
var bit = input.Scalar{Kind: 'b'}

func bytesOf(s input.Scalar, n int) int {
	if s == bit {
		return (n + 7) / 8
	}
	return n * s.Size
}

// convert reads n values from data, which has their bytes.
func convert(r *input.Reader, s input.Scalar, order binary.ByteOrder, data []byte, n int) []float64 {
	values := make([]float64, n)
	switch {
	case s == input.Float64 && order == binary.LittleEndian:
		copy(raw.Bytes(values), data)
	case s == bit:
		for i := range values {
			values[i] = float64(data[i/8] >> (7 - i%8) & 1)
		}
	default:
		for i := range values {
			values[i] = r.Convert(s, order, data[i*s.Size:])
		}
	}
	return values
}

// valueCount returns items × width, if there is memory for so many values.
func valueCount(r *input.Reader, name string, items, width int) int {
	if items < 0 || items > 16*input.MaxCount || width < 1 || width > input.MaxColumns {
		r.FailAt(0, "%q has %d items of %d components, and the limits are %d and %d", name, items, width, input.MaxCount, input.MaxColumns)
		return 0
	}
	r.Reserve(16 * float64(items) * float64(width))
	if !r.Poll() {
		return 0
	}
	return items * width
}
