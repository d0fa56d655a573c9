package dataset

import (
	"piclab/sim/geom"
	"piclab/sim/internal/base/raw"
)

// An Array has the same number of values for each particle, vertex, element, grid point or row.
type Array struct {
	Name   string
	Width  int       // values for each item: 1 for a scalar, 3 for a vector, 9 for a matrix by rows
	Values []float64 // item by item
}

// Scalars returns an array that shares its memory with values.
func Scalars(name string, values []float64) Array { return Array{name, 1, values} }

// Vectors returns an array that shares its memory with values.
func Vectors(name string, values []geom.Vec) Array { return Array{name, 3, raw.As[float64](values)} }

// Matrices returns an array that shares its memory with values.
func Matrices(name string, values []geom.Mat) Array { return Array{name, 9, raw.As[float64](values)} }

// Integers returns an array of whole numbers, such as identities.
func Integers(name string, values []int) Array {
	a := Array{name, 1, make([]float64, len(values))}
	for i, v := range values {
		a.Values[i] = float64(v)
	}
	return a
}

// Len returns the number of items.
func (a Array) Len() int { return len(a.Values) / max(1, a.Width) }
