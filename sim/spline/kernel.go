package spline

import (
	"math"
	"sync"

	"piclab/sim/internal/compute/poly"
)

// A Kernel is an interpolation kernel. The zero Kernel is [Quadratic].
type Kernel struct {
	name  string
	table *poly.Table // row j is the weight of stencil node j, by distance from the stencil's centre
	error float64
}

// Linear returns the linear B-spline, which covers 2 nodes along each axis.
func Linear() Kernel { return linear() }

// Quadratic returns the quadratic B-spline, which covers 3 nodes along each axis.
func Quadratic() Kernel { return quadratic() }

// Cubic returns the cubic B-spline, which covers 4 nodes along each axis.
func Cubic() Kernel { return cubic() }

var (
	linear = builtin("linear", 1, func(x float64) float64 { return 1 - x })

	quadratic = builtin("quadratic", 1.5, func(x float64) float64 {
		if x < 0.5 {
			return 0.75 - x*x
		}
		return (1.5 - x) * (1.5 - x) / 2
	})

	cubic = builtin("cubic", 2, func(x float64) float64 {
		if x < 1 {
			return 2.0/3 - x*x*(2-x)/2
		}
		return (2 - x) * (2 - x) * (2 - x) / 6
	})
)

func builtin(name string, radius float64, f func(float64) float64) func() Kernel {
	return sync.OnceValue(func() Kernel {
		table, _ := sample(radius, f)
		return Kernel{name: name, table: table}
	})
}

func (k Kernel) orDefault() Kernel {
	if k.table == nil {
		return Quadratic()
	}
	return k
}

// Named returns the kernel with the name that tables and legends show.
func (k Kernel) Named(name string) Kernel {
	k = k.orDefault()
	k.name = name
	return k
}

// String returns the kernel's name.
func (k Kernel) String() string { return k.orDefault().name }

// Width returns the number of nodes that the kernel covers along each axis.
func (k Kernel) Width() int { return k.orDefault().table.Rows() }

// Radius returns half the width: the distance in cells past which the kernel is zero.
func (k Kernel) Radius() float64 { return float64(k.Width()) / 2 }

// Weight returns N(x), for a signed distance in cells.
func (k Kernel) Weight(x float64) float64 {
	node, t, ok := k.locate(x)
	if !ok {
		return t
	}
	return k.orDefault().table.At(node, t)
}

// Gradient returns dN/dx, for a signed distance in cells. At a kink it is the
// slope on the right.
func (k Kernel) Gradient(x float64) float64 {
	node, t, ok := k.locate(x)
	if !ok {
		return t
	}
	return k.orDefault().table.Slope(node, t)
}

// locate finds the table entry for a particle x past a node. If there is none,
// t is the answer: zero, or NaN for NaN.
func (k Kernel) locate(x float64) (node int, t float64, ok bool) {
	radius := k.Radius()
	if math.IsNaN(x) {
		return 0, x, false
	}
	if x < -radius || x >= radius {
		return 0, 0, false
	}
	node = max(0, int(math.Ceil(radius-1-x)))
	return node, x + float64(node) - radius + 0.5, true
}

// Inertia returns D = Σ w r², in cells², for a particle x cells past a node
// (Jiang et al. 2017, §5.6.3). It is 1/4 for the quadratic B-spline and 1/3 for
// the cubic, wherever the particle is.
func (k Kernel) Inertia(x float64) float64 {
	sum := 0.0
	for node := -maxRadius; node <= maxRadius; node++ {
		r := x - math.Floor(x) - float64(node)
		sum += k.Weight(r) * r * r
	}
	return sum
}

// FitError returns the largest difference found between the kernel and the
// function it was made from. It is at rounding level unless the function has a
// knot that is not at a multiple of 1/1024 of a cell.
func (k Kernel) FitError() float64 { return k.error }
