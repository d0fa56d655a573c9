package particles

import (
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
)

// A Field holds a scalar or a vector for each particle, one array a component.
//
// Its arithmetic works in place, on all cores, and returns the field so that
// calls chain. A scalar field as an argument applies to every component. Like an
// index out of range, mixing fields of different sizes panics.
type Field array.Field

func (f *Field) values() *array.Array { return (*array.Field)(f).Array() }

// NewField returns zeros for n particles, with 1 to 3 components.
func NewField(components, n int) *Field { return (*Field)(array.NewField(components, n)) }

// Len returns the number of particles.
func (f *Field) Len() int { return f.values().Len() }

// Components returns the number of values for each particle.
func (f *Field) Components() int { return len(f.values().Data()) }

// Component returns one component's values. It is the field's own storage, to
// read or write.
func (f *Field) Component(a int) []float64 { return f.values().Data()[a] }

// At returns the value at index p.
func (f *Field) At(p int) geom.Vec {
	var v geom.Vec
	for a, values := range f.values().Data() {
		v[a] = values[p]
	}
	return v
}

// SetAt sets the value at index p.
func (f *Field) SetAt(p int, v geom.Vec) {
	for a, values := range f.values().Data() {
		values[p] = v[a]
	}
}

// Clone returns a copy of f.
func (f *Field) Clone() *Field { return NewField(f.Components(), f.Len()).Set(f) }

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

// String describes the field without listing its values.
func (f *Field) String() string {
	return fmt.Sprintf("field of %d components on %d particles, largest magnitude %.6g", f.Components(), f.Len(), f.MaxAbs())
}
