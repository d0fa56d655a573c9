package grid

import (
	"fmt"

	"piclab/sim/geom"
)

// Samples is a scalar on a regular 2D lattice, or a stack of them: the form in
// which fields and spectra go to a picture. It implements gonum's
// plotter.GridXYZ for its first layer.
type Samples struct {
	Name   string    // what the values are
	Axes   [3]string // what the coordinates are
	Size   [3]int    // points along each axis, with 1 for z in 2D
	First  geom.Vec  // where the first point is
	Step   float64   // the distance between points
	Values []float64 // the first axis varies fastest
}

// NewSamples returns zeros at the given offset, in cells, from each node of g.
func NewSamples(name string, g Grid, offset geom.Vec) Samples {
	return newSamples(name, g.Cells(), g.Domain().Min.Add(offset.Scale(g.Dx())), g.Dx())
}

func newSamples(name string, size [3]int, first geom.Vec, step float64) Samples {
	return Samples{name, [3]string{"x", "y", "z"}, size, first, step, make([]float64, size[0]*size[1]*size[2])}
}

// At returns the value at point (i, j, k).
func (s Samples) At(i, j, k int) float64 { return s.Values[i+s.Size[0]*(j+s.Size[1]*k)] }

// Dims returns the number of columns and rows.
func (s Samples) Dims() (columns, rows int) { return s.Size[0], s.Size[1] }

// X returns the coordinate of a column.
func (s Samples) X(column int) float64 { return s.First[0] + s.Step*float64(column) }

// Y returns the coordinate of a row.
func (s Samples) Y(row int) float64 { return s.First[1] + s.Step*float64(row) }

// Z returns the value at a column and row of the first layer.
func (s Samples) Z(column, row int) float64 { return s.At(column, row, 0) }

// Slice returns the layer with the given index along an axis, as 2D samples over
// the other two axes.
func (s Samples) Slice(axis, index int) (Samples, error) {
	if axis < 0 || axis > 2 {
		return Samples{}, fmt.Errorf("axis %d does not exist; use 0, 1 or 2", axis)
	}
	if index < 0 || index >= s.Size[axis] {
		return Samples{}, fmt.Errorf("layer %d along axis %d does not exist; use 0 to %d", index, axis, s.Size[axis]-1)
	}
	a, b := [3]int{1, 0, 0}[axis], [3]int{2, 2, 1}[axis]
	out := Samples{
		Name:  s.Name,
		Axes:  [3]string{s.Axes[a], s.Axes[b], s.Axes[axis]},
		Size:  [3]int{s.Size[a], s.Size[b], 1},
		First: geom.Vec{s.First[a], s.First[b], s.First[axis] + s.Step*float64(index)},
		Step:  s.Step,
	}
	var at [3]int
	at[axis] = index
	for at[b] = range s.Size[b] {
		for at[a] = range s.Size[a] {
			out.Values = append(out.Values, s.At(at[0], at[1], at[2]))
		}
	}
	return out, nil
}

// String describes the samples without listing them.
func (s Samples) String() string {
	if s.Size[2] > 1 {
		return fmt.Sprintf("%s at %d × %d × %d points", s.Name, s.Size[0], s.Size[1], s.Size[2])
	}
	return fmt.Sprintf("%s at %d × %d points", s.Name, s.Size[0], s.Size[1])
}
