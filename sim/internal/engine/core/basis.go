package core

import (
	"fmt"
	"math"

	"piclab/sim/formula"
	"piclab/sim/internal/base/memo"
	"piclab/sim/internal/compute/expr"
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
// Its tables are functions of the particle's distance t from its stencil's centre.
type Basis struct {
	kernel        spline.Kernel
	width, degree int
	dx            float64

	weights *poly.Table // w_i
	shapes  *poly.Table // s_k(r_i), in cells, for each degree from 2 and below the top, and within it each node

	// Norms holds |s_k|² = Σ_i w_i s_k(r_i)², one row a degree, in the grid's units. Row 1 is the inertia D.
	Norms *poly.Table
}

// NewBasis returns the basis up to a degree below the kernel's width, for cells of side dx.
func NewBasis(kernel spline.Kernel, degree int, dx float64) (*Basis, error) {
	if err := checkNorms(kernel, degree); err != nil {
		return nil, err
	}
	width := kernel.Width()
	fit := func(degree, rows int, value func(o *orthogonal, row int) float64) *poly.Table {
		table, _ := poly.Fit(rows, 5e-14, func(t float64, values []float64) {
			o := orthogonalise(kernel, degree, t)
			for row := range values {
				values[row] = value(&o, row)
			}
		})
		return table
	}
	b := &Basis{kernel: kernel, width: width, degree: degree, dx: dx}
	b.weights = tables.Get(tableKey{name: "weights", kernel: kernel}, func() *poly.Table {
		return fit(0, width, func(o *orthogonal, i int) float64 { return o.w[i] })
	})
	b.Norms = tables.Get(tableKey{"norms", kernel, degree, dx}, func() *poly.Table {
		norms := fit(degree, degree+1, func(o *orthogonal, k int) float64 { return o.norm[k] })
		for k := range degree + 1 {
			norms.Scale(k, math.Pow(dx, float64(2*k)))
		}
		return norms
	})
	if degree := min(degree, width-2); degree >= 2 {
		b.shapes = tables.Get(tableKey{name: "shapes", kernel: kernel, degree: degree}, func() *poly.Table {
			return fit(degree, (degree-1)*width, func(o *orthogonal, row int) float64 { return o.s[2+row/width][row%width] })
		})
	}
	return b, nil
}

// tables lets the systems of one kernel share their tables, and so their compiled formulas.
var tables = memo.Cache[tableKey, *poly.Table]{Limit: 64}

type tableKey struct {
	name   string
	kernel spline.Kernel
	degree int
	dx     float64
}

func tabulated(table *poly.Table, row int, t formula.Scalar) formula.Scalar {
	return formula.Scalar(expr.Tabulated(table, row, expr.Value(t)))
}

// Weight returns the weight of a stencil's node for a particle at t.
func (b *Basis) Weight(node int, t float64) float64 { return b.weights.At(node, t) }

// Uniform reports whether the norm of a degree is the same wherever the particle is.
func (b *Basis) Uniform(degree int) bool { return b.Norms.Constant(degree) }

// Norm returns |s_k|² for a particle at t, in the grid's units.
func (b *Basis) Norm(degree int, t formula.Scalar) formula.Scalar {
	if b.Uniform(degree) {
		return formula.Const(b.Norms.At(degree, 0))
	}
	return tabulated(b.Norms, degree, t)
}

// weighted returns scale w_i s_k(r_i), in the grid's units, for each node.
func (b *Basis) weighted(degree int, t, scale formula.Scalar) []formula.Scalar {
	unit := math.Pow(b.dx, float64(degree))
	if degree == b.width-1 {
		nodes, norm := b.difference(), b.Norm(degree, t).Mul(scale)
		for i := range nodes {
			nodes[i] = nodes[i].Scale(1 / unit).Mul(norm)
		}
		return nodes
	}
	nodes := make([]formula.Scalar, b.width)
	for i := range nodes {
		shape := formula.Const(1)
		switch {
		case degree == 1:
			shape = t.Scale(-unit).Plus(unit * Offset(b.width, i, 0))
		case degree >= 2:
			shape = tabulated(b.shapes, (degree-2)*b.width+i, t).Scale(unit)
		}
		nodes[i] = tabulated(b.weights, i, t).Mul(scale).Mul(shape)
	}
	return nodes
}

// dual returns w_i s_k(r_i) / |s_k|², in the grid's units, as a factor for each node and one for all.
func (b *Basis) dual(degree int, t formula.Scalar) (nodes []formula.Scalar, common formula.Scalar) {
	one := formula.Const(1)
	if degree < b.width-1 {
		return b.weighted(degree, t, one), one.Div(b.Norm(degree, t))
	}
	nodes = b.difference()
	for i := range nodes {
		nodes[i] = nodes[i].Scale(math.Pow(b.dx, float64(-degree)))
	}
	return nodes, one
}

// difference returns w_i s_k(r_i) / |s_k|², in cells, for the top degree, whose norm vanishes when a node leaves
// the stencil. That is a divided difference whatever the weights are. With linear splines it is the lagged
// form of Jiang et al. 2017, §5.9.
func (b *Basis) difference() (nodes []formula.Scalar) {
	for i := range b.width {
		product := 1.0
		for j := range b.width {
			if j != i {
				product *= float64(i - j)
			}
		}
		nodes = append(nodes, formula.Const(1/product))
	}
	return nodes
}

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
