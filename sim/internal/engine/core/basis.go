package core

import (
	"fmt"
	"math"
	"slices"

	"piclab/sim/internal/compute/poly"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/spline"
)

// A Basis is the monic polynomials s_0 = 1, s_1 = r, s_2, ... of a node's offset
// r from a particle that are orthogonal under the kernel's weights along one
// axis. Their products over the axes are orthogonal too, so the mass matrix of
// Jiang et al. 2017, §5.6.2 is diagonal and each mode is transferred alone:
//
//	to particles:  c_k = Σ_i w_i s_k(r_i) v_i / |s_k|²
//	to the grid:   (mv)_i += m w_i Σ_k c_k s_k(r_i)
//
// Each table has one block of rows for each degree, and one row for each node.
type Basis struct {
	width   int
	gather  *poly.Table // w_i, then w_i s_k(r_i) / |s_k|²
	scatter *poly.Table // w_i, then s_k(r_i)
	// A quotient is no polynomial. For these degrees, whose norms vary, gather
	// holds w_i s_k(r_i), and ends with the norms to divide by.
	divided []int

	// Norms holds |s_k|² = Σ_i w_i s_k(r_i)², one row a degree. Row 1 is the inertia D.
	Norms *poly.Table
}

// NewBasis returns the basis up to a degree below the kernel's width, for cells
// of side dx.
func NewBasis(kernel spline.Kernel, degree int, dx float64) (*Basis, error) {
	width := kernel.Width()
	if err := checkNorms(kernel, degree); err != nil {
		return nil, err
	}
	fit := func(rows int, value func(o *orthogonal, row int) float64) *poly.Table {
		table, _ := poly.Fit(rows, 5e-14, func(t float64, values []float64) {
			o := orthogonalise(kernel, degree, t)
			for row := range values {
				values[row] = value(&o, row)
			}
		})
		return table
	}
	b := &Basis{width: width, Norms: fit(degree+1, func(o *orthogonal, k int) float64 { return o.norm[k] })}
	for k := 1; k <= min(degree, width-2); k++ {
		if !b.Norms.Constant(k) {
			b.divided = append(b.divided, k)
		}
	}
	rows := width * (degree + 1)
	b.gather = fit(rows+len(b.divided), func(o *orthogonal, row int) float64 {
		k, i := row/width, row%width
		switch {
		case row >= rows:
			return o.norm[b.divided[row-rows]]
		case slices.Contains(b.divided, k):
			return o.w[i] * o.s[k][i]
		}
		return o.dual(k, i)
	})
	b.scatter = fit(rows, func(o *orthogonal, row int) float64 {
		if row < width {
			return o.w[row]
		}
		return o.s[row/width][row%width]
	})
	for k := range degree + 1 {
		unit := math.Pow(dx, float64(k))
		b.Norms.Scale(k, unit*unit)
		for i := range width {
			b.gather.Scale(k*width+i, 1/unit)
			b.scatter.Scale(k*width+i, unit)
		}
	}
	return b, nil
}

// Weight returns the weight of a stencil's node for a particle at t.
func (b *Basis) Weight(node int, t float64) float64 { return b.scatter.At(node, t) }

// Offset returns r, in cells, of a stencil's node for a particle at t.
func Offset(width, node int, t float64) float64 { return float64(node) - float64(width-1)/2 - t }

// orthogonal is the basis at one particle position.
type orthogonal struct {
	width   int
	w, norm [vec.MaxWidth]float64
	s       [vec.MaxWidth][vec.MaxWidth]float64 // by degree, then node
}

// orthogonalise runs the three-term recurrence of Stieltjes.
func orthogonalise(kernel spline.Kernel, degree int, t float64) orthogonal {
	o := orthogonal{width: kernel.Width()}
	var r [vec.MaxWidth]float64
	for i := range o.width {
		r[i] = Offset(o.width, i, t)
		o.w[i], o.s[0][i], o.s[1][i] = kernel.Weight(-r[i]), 1, r[i]
	}
	o.norm[0] = 1
	for k := 1; k <= degree; k++ {
		mean := 0.0
		for i, s := range o.s[k][:o.width] {
			o.norm[k] += o.w[i] * s * s
			mean += o.w[i] * s * s * r[i]
		}
		for i := 0; k < degree && i < o.width; i++ {
			o.s[k+1][i] = (r[i]-mean/o.norm[k])*o.s[k][i] - o.norm[k]/o.norm[k-1]*o.s[k-1][i]
		}
	}
	return o
}

// dual returns w_i s_k(r_i) / |s_k|². For the top degree, whose norm vanishes
// when a node leaves the stencil, that is a divided difference whatever the
// weights are. With linear splines it is the lagged form of Jiang et al. 2017, §5.9.
func (o *orthogonal) dual(k, i int) float64 {
	if k < o.width-1 {
		return o.w[i] * o.s[k][i] / o.norm[k]
	}
	product := 1.0
	for j := range o.width {
		if j != i {
			product *= float64(i - j)
		}
	}
	return 1 / product
}

// checkNorms refuses a kernel for which dual would divide by zero.
func checkNorms(kernel spline.Kernel, degree int) error {
	const probes = 64
	degree = min(degree, kernel.Width()-2)
	for i := range probes + 1 {
		t := (float64(i)/probes - 0.5) * (1 - 1e-12)
		o := orthogonalise(kernel, degree, t)
		for k := 1; k <= degree; k++ {
			if !(o.norm[k] > 1e-6) {
				r := Offset(o.width, 0, t)
				return fmt.Errorf("the %v kernel cannot carry modes of degree %d: their inertia is %.3g for a particle %.3f cells from a node, and must be positive; use a scheme of lower degree, such as PIC, FLIP or XPIC, or a smoother kernel",
					kernel, k, o.norm[k], math.Abs(r-math.Round(r)))
			}
		}
	}
	return nil
}
