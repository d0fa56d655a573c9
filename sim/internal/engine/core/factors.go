package core

import (
	"piclab/sim/internal/compute/poly"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/spline"
)

// Factors are a kernel's weights w along an axis, and perhaps factors g with which Σ g u is the
// slope of u.
type Factors struct {
	shape vec.Shape   // Flat if there is no g, and Ramp if g = w r / D
	table *poly.Table // w, and if the shape is Graded, then g
	basis *Basis      // of a Ramp
}

// Weights returns the basis's weights alone.
func (b *Basis) Weights() *Factors { return &Factors{shape: vec.Flat, table: b.weights} }

// Factors returns the weights of a basis of degree 0. For a higher degree they come with g = w r / D,
// the slope of moving least squares.
func (b *Basis) Factors() *Factors {
	switch {
	case b.degree == 0:
		return b.Weights()
	case b.width == 2: // D vanishes at a node, and g is a difference
		return Gradients(b.kernel, b.dx)
	}
	return &Factors{shape: vec.Ramp, table: b.weights, basis: b}
}

// Gradients returns the weights with g = ∂w/∂x.
func Gradients(kernel spline.Kernel, dx float64) *Factors {
	table := tables.Get(tableKey{name: "gradients", kernel: kernel, dx: dx}, func() *poly.Table {
		width := kernel.Width()
		table, _ := poly.Fit(2*width, 1e-12, func(t float64, values []float64) {
			for i := range width {
				values[i], values[width+i] = kernel.Weight(-Offset(width, i, t)), kernel.Gradient(-Offset(width, i, t))
			}
		})
		for i := range width {
			table.Scale(width+i, 1/dx)
		}
		return table
	})
	return &Factors{shape: vec.Graded, table: table}
}

// At returns a node's w and g for a particle at t.
func (f *Factors) At(node int, t float64) (w, g float64) {
	w = f.table.At(node, t)
	switch b := f.basis; f.shape {
	case vec.Graded:
		g = f.table.At(f.table.Rows()/2+node, t)
	case vec.Ramp:
		g = w * Offset(b.width, node, t) * b.dx / b.Norms.At(1, t)
	}
	return w, g
}
