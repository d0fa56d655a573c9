// Package summation sums the Laplace kernel over all pairs of points, in 2D and 3D:
//
//	φ_i = Σ_{j≠i} q_j G(|x_i - x_j|),   G(r) = 1/r in 3D, and -ln r in 2D,
//
// and its gradient by x_i. So -∇²φ is 4π or 2π times the density of charge. [Direct] takes N² terms, [TreeCode]
// N log N, and [Multipole] N. [PPPM] sums over a periodic box and all its images.
//
// The fast methods measure their own error, and work harder until it is within the tolerance. Results do not depend
// on the number of threads.
package summation

import (
	"context"
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/pool"
)

// A Setup describes a sum.
type Setup struct {
	// Dim is 2 or 3. It has no default, since points in a plane may mean either kernel.
	Dim int
	// Tolerance bounds the root mean square error over the points, relative to the root mean square of the result, for
	// the potential and for the gradient. It is 1e-6 by default, and at least 1e-12.
	Tolerance float64
	// Period is the side of the periodic square or cube of [PPPM]. The other methods are for open space, and refuse one.
	Period float64
}

// A Field is a sum's result at each point.
type Field struct {
	Potential []float64
	Gradient  []geom.Vec
	Error     float64 // as the method measured it, in the sense of [Setup.Tolerance]; 0 from Direct
}

// String describes the field without listing it.
func (f Field) String() string {
	return fmt.Sprintf("the potential and its gradient at %d points, with an error of %.2g", len(f.Potential), f.Error)
}

func newField(n int) Field {
	return Field{Potential: make([]float64, n), Gradient: make([]geom.Vec, n)}
}

// A method is one way to sum, given checked input and at least one point.
type method func(ctx context.Context, x []geom.Vec, q []float64, setup Setup) (Field, error)

func (m method) run(ctx context.Context, x []geom.Vec, q []float64, setup Setup, periodic bool) (field Field, err error) {
	if setup.Tolerance == 0 {
		setup.Tolerance = 1e-6
	}
	err = checkInput(x, q, setup, periodic)
	if err == nil && len(x) > 0 {
		field, err = m(ctx, x, q, setup)
	}
	if err != nil {
		return Field{}, fmt.Errorf("summation: %w", err)
	}
	return field, nil
}

func checkInput(x []geom.Vec, q []float64, setup Setup, periodic bool) error {
	switch {
	case setup.Dim != 2 && setup.Dim != 3:
		return fmt.Errorf("the set-up's Dim is %d, and must be 2 or 3", setup.Dim)
	case len(x) != len(q):
		return fmt.Errorf("there are %d points and %d charges", len(x), len(q))
	case setup.Tolerance > 0 && setup.Tolerance < 1e-12:
		return fmt.Errorf("a tolerance of %g is within the rounding of the sum; the least is 1e-12", setup.Tolerance)
	case periodic && !check.Positive(setup.Period):
		return fmt.Errorf("PPPM needs a positive Period, and has %g", setup.Period)
	case !periodic && setup.Period != 0:
		return errors.New("only PPPM takes a Period")
	}
	for i := range x {
		if !check.InSpace(x[i], setup.Dim) || !check.Finite(q[i]) {
			return fmt.Errorf("point %d is at %v with the charge %g; they must be finite, with no z in 2D", i, x[i], q[i])
		}
	}
	return errors.Join(check.Tolerance("Tolerance", setup.Tolerance), check.Room(120*float64(len(x)), "the sum", "use fewer points"))
}

func coincident(i, j int, at geom.Vec) error {
	return fmt.Errorf("points %d and %d coincide at %v, where the kernel is infinite", min(i, j), max(i, j), at)
}

// checkResult refuses a field that was interrupted, or that is not finite.
func checkResult(ctx context.Context, x []geom.Vec, f Field) error {
	if err := check.Stopped(ctx, "the sum"); err != nil {
		return err
	}
	for i := range x {
		if check.Finite(f.Potential[i]) && f.Gradient[i].Finite() {
			continue
		}
		for j := range x {
			if j != i && x[j] == x[i] {
				return coincident(i, j, x[i])
			}
		}
		return fmt.Errorf("the sum at point %d overflows; choose other units", i)
	}
	return nil
}

// A charge is a source, laid out for the inner loop.
type charge struct{ x, y, z, q float64 }

func (c charge) place() geom.Vec { return geom.Vec{c.x, c.y, c.z} }

func charges(x []geom.Vec, q []float64) []charge {
	list := make([]charge, len(x))
	for i := range x {
		list[i] = charge{x[i][0], x[i][1], x[i][2], q[i]}
	}
	return list
}

// pairs returns the field of some charges at a place that is none of theirs.
func pairs(dim int, at charge, sources []charge) (float64, geom.Vec) {
	var potential, gx, gy, gz float64
	if dim == 2 {
		for _, s := range sources {
			dx, dy := s.x-at.x, s.y-at.y
			square := dx*dx + dy*dy
			pull := s.q / square
			potential, gx, gy = potential-s.q*math.Log(square), gx+pull*dx, gy+pull*dy
		}
		return potential / 2, geom.Vec{gx, gy}
	}
	for _, s := range sources {
		dx, dy, dz := s.x-at.x, s.y-at.y, s.z-at.z
		inverse := 1 / math.Sqrt(dx*dx+dy*dy+dz*dz)
		term := s.q * inverse
		pull := term * inverse * inverse
		potential, gx, gy, gz = potential+term, gx+pull*dx, gy+pull*dy, gz+pull*dz
	}
	return potential, geom.Vec{gx, gy, gz}
}

// others returns the field at charge i of the rest.
func others(dim, i int, sources []charge) (float64, geom.Vec) {
	before, gradientBefore := pairs(dim, sources[i], sources[:i])
	after, gradientAfter := pairs(dim, sources[i], sources[i+1:])
	return before + after, gradientBefore.Add(gradientAfter)
}

// Direct adds every term, so it is exact but for rounding, and takes no notice of the tolerance.
func Direct(ctx context.Context, x []geom.Vec, q []float64, setup Setup) (Field, error) {
	return method(direct).run(ctx, x, q, setup, false)
}

func direct(ctx context.Context, x []geom.Vec, q []float64, setup Setup) (Field, error) {
	f, sources := newField(len(x)), charges(x, q)
	pool.Each(len(x), 32, func(lo, hi int) {
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			f.Potential[i], f.Gradient[i] = others(setup.Dim, i, sources)
		}
	})
	return f, checkResult(ctx, x, f)
}

// A norm is the root mean squares of a potential and of a gradient.
type norm struct{ potential, gradient float64 }

// distance returns the norm of f - g. A field with no entries is zero.
func distance(f, g Field) (d norm) {
	for i, potential := range f.Potential {
		gradient := f.Gradient[i]
		if g.Potential != nil {
			potential, gradient = potential-g.Potential[i], gradient.Sub(g.Gradient[i])
		}
		d.potential, d.gradient = math.Hypot(d.potential, potential), math.Hypot(d.gradient, gradient.Norm())
	}
	root := math.Sqrt(float64(len(f.Potential)))
	return norm{d.potential / root, d.gradient / root}
}

// over returns the larger of the two ratios, where 0/0 is 0.
func (d norm) over(size norm) float64 {
	const tiny = math.SmallestNonzeroFloat64
	return max(d.potential/max(size.potential, tiny), d.gradient/max(size.gradient, tiny))
}
