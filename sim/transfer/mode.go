package transfer

import (
	"errors"
	"fmt"
	"slices"

	"piclab/sim/internal/engine/system"
)

// A Mode is one or more shapes of velocity round a particle that a scheme
// carries from step to step (Jiang et al. 2017, §5.6). Going to particles is the
// mass-weighted least-squares fit of the modes to the grid velocity.
//
// Modes are products of polynomials in the offset r = x_i - x_p that are
// orthogonal under the kernel's weights: degree 1 is r, and degree 2 is r² less
// its lower-degree part. A kernel w nodes wide allows degrees below w.
type Mode system.Mode

// A shape is one vector polynomial.
type shape = []system.Term

func newMode(shapes func(dim, width int) ([]shape, error)) Mode { return Mode(system.NewMode(shapes)) }

// A Term is Weight times a polynomial, in one velocity component.
type Term struct {
	Component int
	Degrees   [3]int // along x, y and z
	Weight    float64
}

// Monomial returns the polynomial with the given degrees along x, y and z, in
// each velocity component separately. In 2D a mode that involves z is left out,
// so that one scheme serves both dimensions.
func Monomial(x, y, z int) Mode {
	return newMode(func(int, int) ([]shape, error) { return system.EachComponent([3]int{x, y, z}), nil })
}

// Affine returns the modes of APIC: Monomial of x, of y and of z.
func Affine() Mode {
	return newMode(func(int, int) ([]shape, error) {
		return system.EachComponent([3]int{1}, [3]int{0, 1}, [3]int{0, 0, 1}), nil
	})
}

// Rotation returns the modes of RPIC: the rigid rotations about the particle.
func Rotation() Mode {
	return newMode(func(int, int) ([]shape, error) {
		about := func(a, b int) shape {
			return shape{{Component: a, Degrees: system.Slope(b), Weight: -1}, {Component: b, Degrees: system.Slope(a), Weight: 1}}
		}
		return []shape{about(0, 1), about(1, 2), about(2, 0)}, nil
	})
}

// Vector returns the one mode that is the sum of the terms, which ties velocity
// components together. The pure shear (y, x) is
//
//	transfer.Vector(transfer.Term{0, [3]int{0, 1}, 1}, transfer.Term{1, [3]int{1, 0}, 1})
//
// In 2D a mode that involves z is left out.
func Vector(terms ...Term) Mode {
	sum := make(shape, len(terms))
	for i, t := range terms {
		sum[i] = system.Term(t)
	}
	return newMode(func(int, int) ([]shape, error) {
		if !slices.ContainsFunc(sum, func(t system.Term) bool { return t.Weight != 0 }) {
			return nil, errors.New("a transfer.Vector mode is empty; give it a Term with a Weight that is not zero")
		}
		return []shape{sum}, nil
	})
}

// Lowest returns the first n monomials, counting the constant, by rising highest
// degree and then total degree. In 2D they are 1, x, y, xy, x², y², x²y, xy², x²y².
func Lowest(n int) Mode {
	return newMode(func(dim, width int) ([]shape, error) {
		depth := 1
		if dim == 3 {
			depth = width
		}
		var all [][3]int
		for i := range width * width * depth {
			all = append(all, [3]int{i % width, i / width % width, i / (width * width)})
		}
		if n < 1 || n > len(all) {
			return nil, fmt.Errorf("%d modes were asked for, and a kernel %d nodes wide has from 1 to %d in %dD; change the number, or use a wider kernel", n, width, len(all), dim)
		}
		slices.SortFunc(all, system.CompareDegrees)
		return system.EachComponent(all[:n]...), nil
	})
}
