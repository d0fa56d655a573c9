package system

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/internal/base/check"
	"piclab/sim/internal/engine/core"
)

// A Term is a transfer.Term, which converts to it.
type Term struct {
	Component int
	Degrees   [3]int
	Weight    float64
}

// A Mode is a transfer.Mode, which converts to it.
type Mode struct {
	shapes func(dim, width int) ([][]Term, error)
}

// NewMode returns the mode whose vector polynomials, for a dimension and a kernel's width, shapes lists.
func NewMode(shapes func(dim, width int) ([][]Term, error)) Mode { return Mode{shapes} }

// EachComponent returns the shapes of polynomials in each velocity component separately.
func EachComponent(list ...[3]int) (shapes [][]Term) {
	for _, degrees := range list {
		for a := range 3 {
			shapes = append(shapes, []Term{{a, degrees, 1}})
		}
	}
	return shapes
}

// CompareDegrees orders polynomials by their highest degree, and then their total degree.
func CompareDegrees(a, b [3]int) int {
	return cmp.Or(
		cmp.Compare(max(a[0], a[1], a[2]), max(b[0], b[1], b[2])),
		cmp.Compare(a[0]+a[1]+a[2], b[0]+b[1]+b[2]),
		slices.Compare(b[:], a[:]),
	)
}

// Slope returns the degrees of the linear polynomial along an axis.
func Slope(axis int) (degrees [3]int) {
	degrees[axis] = 1
	return degrees
}

// A span is a scheme's modes for one dimension and kernel.
type span struct {
	degrees []core.Degrees // the polynomials that particles store, the constant first
	top     int            // the highest degree along any axis
	shapes  [][]Term
}

func newSpan(modes []Mode, dim, width int) (span, error) {
	var s span
	constant := NewMode(func(int, int) ([][]Term, error) { return EachComponent([3]int{}), nil })
	for _, mode := range append([]Mode{constant}, modes...) {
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
	slices.SortFunc(s.degrees, CompareDegrees)
	return s, nil
}

func (s *span) add(shape []Term, dim, width int) error {
	for _, t := range shape {
		if t.Component < 0 || t.Component > 2 || slices.Min(t.Degrees[:]) < 0 || !check.Finite(t.Weight) {
			return fmt.Errorf("the term %+v is not valid; use a component from 0 to 2, degrees of 0 or more and a finite weight", t)
		}
	}
	if dim == 2 && slices.ContainsFunc(shape, func(t Term) bool { return t.Component == 2 || t.Degrees[2] > 0 }) {
		return nil
	}
	for _, t := range shape {
		s.top = max(s.top, slices.Max(t.Degrees[:]))
		if s.top >= width {
			return fmt.Errorf("a mode has degree %d, and a kernel %d nodes wide allows up to %d; lower the degree, or use a wider kernel", s.top, width, width-1)
		}
		if !slices.Contains(s.degrees, t.Degrees) {
			s.degrees = append(s.degrees, t.Degrees)
		}
	}
	s.shapes = append(s.shapes, shape)
	return nil
}
