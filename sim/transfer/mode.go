package transfer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/internal/engine/core"
)

// A Mode is one or more shapes of velocity round a particle that a scheme
// carries from step to step (Jiang et al. 2017, §5.6). Going to particles is the
// mass-weighted least-squares fit of the modes to the grid velocity.
//
// Modes are products of polynomials in the offset r = x_i - x_p that are
// orthogonal under the kernel's weights: degree 1 is r, and degree 2 is r² less
// its lower-degree part. A kernel w nodes wide allows degrees below w.
type Mode struct {
	// shapes lists the mode's vector polynomials for a dimension and kernel width.
	shapes func(dim, width int) ([][]Term, error)
}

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
	return Mode{func(int, int) ([][]Term, error) { return eachComponent([3]int{x, y, z}), nil }}
}

// Affine returns the modes of APIC: Monomial of x, of y and of z.
func Affine() Mode {
	return Mode{func(int, int) ([][]Term, error) { return eachComponent(slope(0), slope(1), slope(2)), nil }}
}

// Rotation returns the modes of RPIC: the rigid rotations about the particle.
func Rotation() Mode {
	return Mode{func(int, int) ([][]Term, error) {
		about := func(a, b int) []Term { return []Term{{a, slope(b), -1}, {b, slope(a), 1}} }
		return [][]Term{about(0, 1), about(1, 2), about(2, 0)}, nil
	}}
}

// Vector returns the one mode that is the sum of the terms, which ties velocity
// components together. The pure shear (y, x) is
//
//	transfer.Vector(transfer.Term{0, [3]int{0, 1}, 1}, transfer.Term{1, [3]int{1, 0}, 1})
//
// In 2D a mode that involves z is left out.
func Vector(terms ...Term) Mode {
	terms = slices.Clone(terms)
	return Mode{func(int, int) ([][]Term, error) {
		if !slices.ContainsFunc(terms, func(t Term) bool { return t.Weight != 0 }) {
			return nil, errors.New("a transfer.Vector mode is empty; give it a Term with a Weight that is not zero")
		}
		return [][]Term{terms}, nil
	}}
}

// Lowest returns the first n monomials, counting the constant, by rising highest
// degree and then total degree. In 2D they are 1, x, y, xy, x², y², x²y, xy², x²y².
func Lowest(n int) Mode {
	return Mode{func(dim, width int) ([][]Term, error) {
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
		slices.SortFunc(all, compareDegrees)
		return eachComponent(all[:n]...), nil
	}}
}

func compareDegrees(a, b [3]int) int {
	return cmp.Or(
		cmp.Compare(max(a[0], a[1], a[2]), max(b[0], b[1], b[2])),
		cmp.Compare(a[0]+a[1]+a[2], b[0]+b[1]+b[2]),
		slices.Compare(b[:], a[:]),
	)
}

func slope(axis int) (degrees [3]int) {
	degrees[axis] = 1
	return degrees
}

func eachComponent(list ...[3]int) (shapes [][]Term) {
	for _, degrees := range list {
		for a := range 3 {
			shapes = append(shapes, []Term{{a, degrees, 1}})
		}
	}
	return shapes
}

// A span is a scheme's modes for one dimension and kernel.
type span struct {
	degrees []core.Degrees // the polynomials that particles store, the constant first
	top     int            // the highest degree along any axis
	shapes  [][]Term
}

func newSpan(modes []Mode, dim, width int) (span, error) {
	var s span
	for _, mode := range append([]Mode{Monomial(0, 0, 0)}, modes...) {
		if mode.shapes == nil {
			return span{}, errors.New("a mode is empty; make it with transfer.Monomial, Affine, Rotation, Vector or Lowest")
		}
		shapes, err := mode.shapes(dim, width)
		if err != nil {
			return span{}, err
		}
		for _, shape := range shapes {
			if err := s.add(shape, dim, width); err != nil {
				return span{}, err
			}
		}
	}
	slices.SortFunc(s.degrees, compareDegrees)
	return s, nil
}

func (s *span) add(shape []Term, dim, width int) error {
	for _, t := range shape {
		if t.Component < 0 || t.Component > 2 || slices.Min(t.Degrees[:]) < 0 || 0*t.Weight != 0 {
			return fmt.Errorf("the term %+v is not valid; use a component from 0 to 2, degrees of 0 or more and a finite weight", t)
		}
	}
	if dim == 2 && slices.ContainsFunc(shape, func(t Term) bool { return t.Component == 2 || t.Degrees[2] > 0 }) {
		return nil
	}
	for _, t := range shape {
		if s.top = max(s.top, slices.Max(t.Degrees[:])); s.top >= width {
			return fmt.Errorf("a mode has degree %d, and a kernel %d nodes wide allows up to %d; lower the degree, or use a wider kernel", s.top, width, width-1)
		}
		if !slices.Contains(s.degrees, t.Degrees) {
			s.degrees = append(s.degrees, t.Degrees)
		}
	}
	s.shapes = append(s.shapes, shape)
	return nil
}
