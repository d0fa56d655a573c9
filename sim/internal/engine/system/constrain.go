package system

import (
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
)

// A slot is one stored polynomial in one component.
type slot struct{ mode, component int }

func (s *State) column(at slot) lanes.Array {
	return func() []float64 { return s.vectors[at.mode][at.component] }
}

// positions records the particles' positions, in cells, as they are when a kernel runs.
func (s *State) positions(k *lanes.Kernel, of func() core.Vector) (x [3]formula.Scalar) {
	for axis := range s.dim {
		x[axis] = k.Read(func() []float64 { return of()[axis] })
	}
	return x
}

// norm returns Σ w s² for a slot's polynomial s, for a particle at x. Where that vanishes, at the edge of a
// stencil, a tiny floor keeps projections defined.
func (s *State) norm(at slot, x [3]formula.Scalar) formula.Scalar {
	norm := formula.Const(1)
	for axis, degree := range s.span.degrees[at.mode] {
		if degree > 0 {
			floor := formula.Const(1e-18 * math.Pow(s.grid.Dx(), float64(2*degree)))
			norm = norm.Mul(s.basis.Norm(degree, s.core.Distance(at.component, axis, x[axis])).Max(floor))
		}
	}
	return norm
}

// Constrain keeps of the stored polynomials what the scheme's modes span.
func (s *State) Constrain() {
	if s.projection != nil {
		s.projection.Run(s.Len())
	}
}

// newProjection returns the kernel of Constrain, or nil if it has nothing to do.
//
// The core gathers every stored polynomial in every component. When a scheme's modes span less than that, as
// rotations do, the result c is projected onto them. The polynomials are orthogonal, so the metric N is the
// diagonal matrix of their norms. With the modes made orthogonal under it by Gram-Schmidt,
//
//	c ← Σ_k e_k (e_kᵀ N c) / (e_kᵀ N e_k)
func (s *State) newProjection() *lanes.Kernel {
	slots, shapes := s.span.tied(s.dim)
	if len(slots) == 0 {
		return nil
	}
	k := s.machine.NewKernel()
	x := s.positions(k, s.core.X)
	norms, values := make(coefficients, len(slots)), make(coefficients, len(slots))
	for i, at := range slots {
		norms[i], values[i] = s.norm(at, x), k.Read(s.column(at))
	}

	var basis, duals []coefficients
	result := make(coefficients, len(slots))
	for _, shape := range shapes {
		e := shape
		for i := range basis {
			e = e.plus(formula.Dot(duals[i], e).Scale(-1), basis[i])
		}
		size, before := formula.Dot(e.times(norms), e), formula.Dot(shape.times(norms), shape)
		inverse := formula.IfLess(before.Scale(1e-24), size, size.Pow(-1), formula.Scalar{}) // zero if it depends on the others
		dual := make(coefficients, len(slots)).plus(inverse, e.times(norms))
		basis, duals = append(basis, e), append(duals, dual)
		result = result.plus(formula.Dot(dual, values), e)
	}
	for i, at := range slots {
		k.Write(s.column(at), result[i])
	}
	return k
}

// coefficients has a number for each slot of a projection.
type coefficients []formula.Scalar

// plus returns c + k d.
func (c coefficients) plus(k formula.Scalar, d coefficients) coefficients {
	sum := make(coefficients, len(c))
	for i := range c {
		sum[i] = c[i].Add(k.Mul(d[i]))
	}
	return sum
}

// times returns the product of c and d, slot by slot.
func (c coefficients) times(d coefficients) coefficients {
	product := make(coefficients, len(c))
	for i := range c {
		product[i] = c[i].Mul(d[i])
	}
	return product
}

// tied returns the slots that are not a mode by themselves, and each mode that has a part in them.
func (s span) tied(dim int) (slots []slot, shapes []coefficients) {
	at := func(t Term) slot { return slot{slices.Index(s.degrees, t.Degrees), t.Component} }
	free := map[slot]bool{}
	for _, shape := range s.shapes {
		if len(shape) == 1 {
			free[at(shape[0])] = true
		}
	}
	for mode := range s.degrees {
		for a := range dim {
			if !free[slot{mode, a}] {
				slots = append(slots, slot{mode, a})
			}
		}
	}
	for _, shape := range s.shapes {
		if !slices.ContainsFunc(shape, func(t Term) bool { return !free[at(t)] }) {
			continue
		}
		weights := make(coefficients, len(slots))
		for _, t := range shape {
			if i := slices.Index(slots, at(t)); i >= 0 {
				weights[i] = weights[i].Plus(t.Weight)
			}
		}
		shapes = append(shapes, weights)
	}
	return slots, shapes
}
