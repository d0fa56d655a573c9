package fem

import (
	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/solid/law"
)

// Matrices holds one for each particle or element, one array an entry.
type Matrices [3][3][]float64

// NewMatrices returns n that are zero.
func NewMatrices(dim, n int) (t Matrices) {
	t.Resize(dim, n)
	return t
}

// Resize makes room for n. New ones are zero.
func (t *Matrices) Resize(dim, n int) {
	for k := range dim * dim {
		t[k/dim][k%dim] = array.Resized(t[k/dim][k%dim], n, 0)
	}
}

// Read returns them as a kernel's input.
func (t *Matrices) Read(k *lanes.Kernel, dim int) formula.Matrix {
	return formula.NewMatrix(dim, func(i, j int) formula.Scalar { return k.Read(func() []float64 { return t[i][j] }) })
}

// Write makes them a kernel's output.
func (t *Matrices) Write(k *lanes.Kernel, m formula.Matrix) {
	for n, v := range m.Entries() {
		k.Write(func() []float64 { return t[n/m.Dim()][n%m.Dim()] }, v)
	}
}

// At returns one.
func (t *Matrices) At(dim, i int) (m geom.Mat) {
	for k := range dim * dim {
		m[k/dim][k%dim] = t[k/dim][k%dim][i]
	}
	return m
}

// SetAt is the counterpart of At.
func (t *Matrices) SetAt(dim, i int, m geom.Mat) {
	for k := range dim * dim {
		t[k/dim][k%dim][i] = m[k/dim][k%dim]
	}
}

// A Hessian holds, for each particle or element, the upper triangle of the derivative of one
// matrix by another.
type Hessian struct {
	dim     int
	entries [][]float64
}

// HessianLen returns the number of entries in one.
func HessianLen(dim int) int { return dim * dim * (dim*dim + 1) / 2 }

// NewHessian returns none yet.
func NewHessian(dim int) Hessian { return Hessian{dim, make([][]float64, HessianLen(dim))} }

// Resize makes room for n.
func (h Hessian) Resize(n int) {
	for i := range h.entries {
		h.entries[i] = array.Resized(h.entries[i], n, 0)
	}
}

// Entry returns the array of one entry.
func (h Hessian) Entry(row, column int) lanes.Array {
	i := max(row, column)*(max(row, column)+1)/2 + min(row, column)
	return func() []float64 { return h.entries[i] }
}

// Write makes a kernel store a linear map.
func (h Hessian) Write(k *lanes.Kernel, change func(formula.Matrix) formula.Matrix) {
	for column := range h.dim * h.dim {
		for row, v := range change(law.Unit(h.dim, column)).Entries()[:column+1] {
			k.Write(h.Entry(row, column), v)
		}
	}
}

// Apply returns what the stored map makes of m.
func (h Hessian) Apply(k *lanes.Kernel, m formula.Matrix) formula.Matrix {
	var entries [9][9]formula.Scalar
	n := h.dim * h.dim
	for column := range n {
		for row := range column + 1 {
			entries[row][column] = k.Read(h.Entry(row, column))
			entries[column][row] = entries[row][column]
		}
	}
	return formula.NewMatrix(h.dim, func(i, j int) formula.Scalar { return formula.Dot(entries[i*h.dim+j][:n], m.Entries()) })
}

// Bound returns Gershgorin's bound on the eigenvalues of a symmetric linear map of matrices.
func Bound(dim int, change func(formula.Matrix) formula.Matrix) (most formula.Scalar) {
	for column := range dim * dim {
		var sum formula.Scalar
		for _, v := range change(law.Unit(dim, column)).Entries() {
			sum = sum.Add(v.Abs())
		}
		most = most.Max(sum)
	}
	return most
}
