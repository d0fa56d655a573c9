package grid

import (
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/grids"
)

// A Field holds one value for each velocity component and cell of a grid.
//
// Its arithmetic works in place, on all cores, and returns the field so that
// calls chain. Like an index out of range, mixing fields of different sizes panics.
type Field grids.Field

func (f *Field) values() *array.Array { return (*grids.Field)(f).Array() }

// NewField returns a field of zeros.
func NewField(g Grid) *Field { return (*Field)(grids.NewField(grids.Grid(g))) }

// Grid returns the field's grid.
func (f *Field) Grid() Grid { return Grid((*grids.Field)(f).Grid()) }

// Component returns one component's values, in the order of [Grid.Index].
// It is the field's own storage, to read or write.
func (f *Field) Component(a int) []float64 { return f.values().Data()[a] }

// At returns a component's value in cell (i, j, k). Indices wrap round, except on a sparse grid,
// where a node that is not stored has zero.
func (f *Field) At(component, i, j, k int) float64 {
	if index := f.Grid().Index(i, j, k); index >= 0 {
		return f.Component(component)[index]
	}
	return 0
}

// Fill sets each value from v at the place where the value sits.
func (f *Field) Fill(v func(x geom.Vec) geom.Vec) *Field {
	g := f.Grid()
	for a, values := range f.values().Data() {
		for i := range values {
			values[i] = v(g.Position(a, i))[a]
		}
	}
	return f
}

// Clone returns a copy of f.
func (f *Field) Clone() *Field { return NewField(f.Grid()).Set(f) }

// Zero sets f to zero.
func (f *Field) Zero() *Field { f.values().Zero(); return f }

// Set copies g into f.
func (f *Field) Set(g *Field) *Field { f.values().Set(g.values()); return f }

// Add sets f to f + k g.
func (f *Field) Add(k float64, g *Field) *Field { f.values().Add(k, g.values()); return f }

// Scale sets f to k f.
func (f *Field) Scale(k float64) *Field { f.values().Scale(k); return f }

// Mul multiplies f by g, value by value.
func (f *Field) Mul(g *Field) *Field { f.values().Mul(g.values()); return f }

// Dot returns the sum of the products of the values of f and g.
func (f *Field) Dot(g *Field) float64 { return f.values().Dot(g.values()) }

// MaxAbs returns the largest magnitude of any value, or NaN if one is not finite.
func (f *Field) MaxAbs() float64 { return f.values().MaxAbs() }

// Samples returns a copy of one component, for pictures. On a sparse grid it covers the least box
// round the stored nodes.
func (f *Field) Samples(component int) Samples {
	name := fmt.Sprintf("%c", "uvw"[component])
	if grids.Grid(f.Grid()).Nodes() != nil {
		return f.Grid().sparseSamples(name, f.Component(component))
	}
	s := NewSamples(name, f.Grid(), f.Grid().Offset(component))
	copy(s.Values, f.Component(component))
	return s
}

// String describes the field without listing its values.
func (f *Field) String() string {
	return fmt.Sprintf("field on a %v grid, largest magnitude %.6g", f.Grid(), f.MaxAbs())
}
