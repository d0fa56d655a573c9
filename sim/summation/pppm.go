package summation

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"sync"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/numerics/poisson"
	"piclab/sim/neighbors"
	"piclab/sim/particles"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// PPPM is the particle-particle particle-mesh method of Hockney and Eastwood, for a periodic square or cube of side Setup.Period.
// It splits each charge as Ewald did, into a Gaussian cloud, whose field is found on a grid by FFT, and the rest, whose
// field ends within a short distance. It suits points that fill the box evenly.
//
// A uniform background cancels any net charge, and the potential's mean over the box is zero. The error is relative to the
// result, or if that is less, as in a crystal, to the field of one typical charge at the mean spacing.
func PPPM(ctx context.Context, x []geom.Vec, q []float64, setup Setup) (Field, error) {
	return method(pppm).run(ctx, x, q, setup, true)
}

// pppm sums to ever smaller errors, until two sums agree. They share neither the splitting nor the grid.
func pppm(ctx context.Context, x []geom.Vec, q []float64, setup Setup) (Field, error) {
	inBox := make([]geom.Vec, len(x))
	for i := range x {
		for axis := range setup.Dim {
			turns := x[i][axis] / setup.Period
			inBox[i][axis] = math.Mod(turns-math.Floor(turns), 1)
		}
	}
	n, dim := float64(len(x)), float64(setup.Dim)
	typical, spacing := floats.Norm(q, 2)/math.Sqrt(n), math.Pow(n, -1/dim)
	var last Field
	for aim, cells := setup.Tolerance, 0; aim > 1e-15; aim /= 4 {
		e := splitting(setup.Dim, len(x), aim, cells)
		f, err := e.sum(ctx, inBox, q)
		if err != nil {
			return Field{}, err
		}
		size := distance(f, Field{})
		size = norm{max(size.potential, typical*math.Pow(spacing, 2-dim)), max(size.gradient, typical*math.Pow(spacing, 1-dim))}
		f.Error = distance(f, last).over(size)
		if cells > 0 && f.Error <= setup.Tolerance {
			resize(f, q, setup)
			return f, checkResult(ctx, x, f)
		}
		last, cells = f, e.cells
	}
	return Field{}, fmt.Errorf("the error is still %.2g, for a tolerance of %g", last.Error, setup.Tolerance)
}

// resize takes a field from the unit box to the real one. In 2D, the term that a point leaves out for itself changes too.
func resize(f Field, q []float64, setup Setup) {
	for i := range f.Potential {
		if setup.Dim == 2 {
			f.Potential[i] += q[i] * math.Log(setup.Period)
		} else {
			f.Potential[i] /= setup.Period
		}
		f.Gradient[i] = f.Gradient[i].Scale(math.Pow(setup.Period, float64(1-setup.Dim)))
	}
}

// euler is the Euler-Mascheroni constant γ.
const euler = 0.57721566490153286

// An ewald is one splitting in the unit box, with clouds of the shape exp(-α² r²).
type ewald struct {
	dim, cells    int
	alpha, cutoff float64
}

// splitting aims at an error, on more than some number of cells. The near part's is exp(-α² cutoff²), and the grid's about
// (α dx)⁶/50. That leaves the grid's size free, to balance the cost of its nodes against that of the pairs.
func splitting(dim, points int, aim float64, moreThan int) ewald {
	reach, width := math.Sqrt(1-math.Log(aim)), min(0.8, math.Pow(50*aim, 1.0/6)) // α cutoff, and α dx
	const pairsPerNode = 3
	d := float64(dim)
	pairsInOneCell := float64(points) * float64(points) * math.Pow(reach/width, d) * (d + 1)
	cells := max(moreThan+1, 8, int(math.Ceil(max(2.01*reach/width, math.Pow(pairsInOneCell/pairsPerNode, 0.5/d)))))
	for !smooth(cells) {
		cells++
	}
	alpha := width * float64(cells)
	return ewald{dim: dim, cells: cells, alpha: alpha, cutoff: reach / alpha}
}

// smooth reports whether n has no prime factor above 5, so that its FFT is fast.
func smooth(n int) bool {
	for _, prime := range []int{2, 3, 5} {
		for n%prime == 0 {
			n /= prime
		}
	}
	return n == 1
}

func (e ewald) sum(ctx context.Context, x []geom.Vec, q []float64) (Field, error) {
	what := fmt.Sprintf("a grid of %d cells across", e.cells)
	if err := check.Room(250*math.Pow(float64(e.cells), float64(e.dim)), what, "use a larger tolerance"); err != nil {
		return Field{}, err
	}
	f := newField(len(x))
	if err := e.addNear(ctx, f, x, q); err != nil {
		return Field{}, err
	}
	if err := e.addFar(ctx, f, x, q); err != nil {
		return Field{}, err
	}
	// The grid includes each point's own cloud. The near part has a mean over the box, which the background takes away.
	own, mean := 2*e.alpha/math.SqrtPi, math.Pi/(e.alpha*e.alpha)*floats.Sum(q)
	if e.dim == 2 {
		own, mean = euler/2+math.Log(e.alpha), mean/2
	}
	for i := range f.Potential {
		f.Potential[i] -= own*q[i] + mean
	}
	return f, nil
}

// addNear sums erfc(α r)/r, or in 2D E₁(α² r²)/2, over the neighbours.
func (e ewald) addNear(ctx context.Context, f Field, x []geom.Vec, q []float64) error {
	near, err := neighbors.Find(ctx, x, neighbors.Setup{Radius: e.cutoff, Period: geom.Vec{1, 1, float64(e.dim - 2)}})
	if err != nil {
		return err
	}
	pool.Each(len(x), 64, func(lo, hi int) {
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			var potential float64
			var gradient geom.Vec
			for _, j := range near.Of(i) {
				d := near.Offset(i, int(j))
				value, slope := e.screened(d.Dot(d))
				potential, gradient = potential+q[j]*value, gradient.Add(d.Scale(q[j]*slope))
			}
			f.Potential[i], f.Gradient[i] = potential, gradient
		}
	})
	return checkResult(ctx, x, f)
}

// screened returns the near part of the kernel, and its derivative over r, at r².
func (e ewald) screened(square float64) (value, slope float64) {
	s := e.alpha * e.alpha * square
	gauss := math.Exp(-s)
	if e.dim == 2 {
		return exponentialIntegral(s, gauss) / 2, -gauss / square
	}
	r := math.Sqrt(square)
	value = math.Erfc(e.alpha*r) / r
	return value, -(value + 2*e.alpha/math.SqrtPi*gauss) / square
}

// exponentialIntegral returns E₁(x) to about 1e-14, given exp(-x), by its series or by its continued fraction.
func exponentialIntegral(x, exp float64) float64 {
	if x < 4 {
		sum, term := -euler-math.Log(x), -1.0
		for k := 1.0; math.Abs(term) > 1e-15; k++ {
			term *= -x / k
			sum += term / k
		}
		return sum
	}
	numerator, denominator := 0.0, 1.0
	for k := math.Ceil(80 / x); k > 0; k-- {
		numerator, denominator = k*k*denominator, (x+2*k+1)*denominator-numerator
	}
	return exp / (x + 1 - numerator/denominator)
}

// quintic is the B-spline of six nodes, the widest that the transfers take.
var quintic = sync.OnceValues(func() (spline.Kernel, error) {
	return spline.Func(3, func(x float64) float64 {
		power := func(knot float64) float64 { return math.Pow(max(knot-x, 0), 5) }
		return (power(3) - 6*power(2) + 15*power(1)) / 120
	})
})

// addFar adds the clouds' field: charges to the grid, a solve by FFT, and back to the points.
func (e ewald) addFar(ctx context.Context, f Field, x []geom.Vec, q []float64) error {
	kernel, err := quintic()
	if err != nil {
		return err
	}
	g, err := grid.New(geom.Box{Max: geom.Vec{1, 1, float64(e.dim - 2)}}, e.cells, grid.Collocated)
	if err != nil {
		return err
	}
	s, err := transfer.NewContext(ctx, transfer.Setup{Grid: g, Scheme: transfer.PIC(), Kernel: kernel, Layout: particles.Points(x...)})
	if err != nil {
		return err
	}
	onPoints, onGrid := particles.NewField(e.dim, len(x)), grid.NewField(g)
	for p := range x {
		onPoints.Component(0)[p] = q[s.ID(p)] * float64(len(x)) // over its mass
	}
	s.Scatter(onGrid, onPoints).Mul(s.GridMass())
	potential := e.solve(onGrid)
	s.Gather(onPoints, onGrid)
	for p := range x {
		f.Gradient[s.ID(p)] = f.Gradient[s.ID(p)].Add(onPoints.At(p))
	}
	copy(onGrid.Component(0), potential)
	for p, value := range s.Gather(onPoints, onGrid).Component(0) {
		f.Potential[s.ID(p)] += value
	}
	return check.Stopped(ctx, "the sum")
}

// solve takes the nodes' charges from a field's first component. It returns their potential, and leaves its gradient in the field:
//
//	φ(k) = 2π (dim - 1) exp(-k²/4α²) ρ(k) / (k² W(k)²),
//
// where W is the transform of the spline, by which the scatter and the gather each smooth.
func (e ewald) solve(field *grid.Field) (potential []float64) {
	g := field.Grid()
	wavenumber, filter := make([]float64, e.cells), make([]float64, e.cells)
	for i := range e.cells {
		k := 2 * math.Pi * float64((i+e.cells/2)%e.cells-e.cells/2)
		wavenumber[i], filter[i] = k, math.Exp(-k*k/(4*e.alpha*e.alpha))
		if half := k * g.Dx() / 2; 2*i == e.cells {
			filter[i] = 0 // The shortest wave has no gradient on the grid.
		} else if i > 0 {
			filter[i] *= math.Pow(half/math.Sin(half), 12)
		}
	}
	// Two real fields share each inverse transform, which is the forward one of the conjugate.
	first, second := make([]complex128, g.Len()), make([]complex128, g.Len())
	for node, charge := range field.Component(0) {
		first[node] = complex(charge, 0)
	}
	poisson.FFT(first, g.Cells())
	first[0] = 0
	for node := 1; node < len(first); node++ {
		i, j, l := g.Cell(node)
		k := geom.Vec{wavenumber[i], wavenumber[j], wavenumber[l]}
		phi := times(cmplx.Conj(first[node]), 2*math.Pi*float64(e.dim-1)*filter[i]*filter[j]*filter[l]/k.Dot(k))
		first[node], second[node] = times(phi, 1+k[2]), phi*complex(k[1], -k[0]) // φ + i ∂φ/∂z, and ∂φ/∂x + i ∂φ/∂y
	}
	poisson.FFT(first, g.Cells())
	poisson.FFT(second, g.Cells())
	potential = make([]float64, g.Len())
	for node := range potential {
		potential[node] = real(first[node])
		gradient := geom.Vec{real(second[node]), imag(second[node]), imag(first[node])}
		for axis := range e.dim {
			field.Component(axis)[node] = gradient[axis]
		}
	}
	return potential
}
