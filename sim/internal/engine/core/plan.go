package core

import (
	"context"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/vec"
)

// Degrees is a mode: the degree of its polynomial along each axis.
type Degrees = [3]int

// A Plan is the transfers of one list of modes, whose equations [Basis] gives.
type Plan struct {
	core            *Core
	basis           *Basis
	degrees         []Degrees
	gather, scatter *Pass

	// The arrays of the transfer in hand.
	modes []Vector
	field Vector
	mass  []float64
}

// Compile returns the plan for a list of distinct modes, of which the first is the constant.
func (c *Core) Compile(basis *Basis, modes []Degrees) *Plan {
	p := &Plan{core: c, basis: basis, degrees: modes}
	gather, scatter := p.gatherAffine, p.scatterAffine
	if slices.ContainsFunc(modes, func(d Degrees) bool { return d[0]+d[1]+d[2] > 1 }) {
		gather, scatter = p.gatherPolynomial, p.scatterPolynomial
	}
	p.gather, p.scatter = c.NewPass(&c.machine, nil, gather), c.NewPass(&c.machine, nil, scatter)
	p.gather.after = p.refit
	return p
}

// Gather sets the particles' coefficients of each of the plan's modes from a
// grid field. If ctx is cancelled it stops part way.
func (c *Core) Gather(ctx context.Context, plan *Plan, modes []Vector, field Vector) {
	c.GatherFrom(ctx, 0, plan, modes, field)
}

// GatherFrom is Gather for the particles of a dense grid from index first on.
func (c *Core) GatherFrom(ctx context.Context, first int, plan *Plan, modes []Vector, field Vector) {
	plan.modes, plan.field, plan.gather.first = modes, field, first
	plan.gather.Run(ctx)
}

// Scatter sets a grid field to the mass-weighted mean of the particles'
// polynomials, and gridMass, unless it is empty, to the mass on each node. If ctx
// is cancelled it leaves some particles out.
func (c *Core) Scatter(ctx context.Context, plan *Plan, field, gridMass Vector, modes []Vector, mass []float64) {
	plan.modes, plan.mass = modes, mass
	plan.scatter.Run(ctx)
	c.FoldMean(field, gridMass)
}

func (p *Plan) mode(m, a int) lanes.Array   { return func() []float64 { return p.modes[m][a] } }
func (p *Plan) component(a int) lanes.Array { return func() []float64 { return p.field[a] } }
func (p *Plan) masses() []float64           { return p.mass }

// slopeAxis returns the axis along which a mode of degree 1 varies.
func slopeAxis(d Degrees) int { return d[1] + 2*d[2] }

// gatherAffine records v = Σ w u and C = Σ w u rᵀ D⁻¹.
func (p *Plan) gatherAffine(_ int, s *Sweep) bool {
	factors := p.basis.Weights()
	if len(p.degrees) > 1 {
		factors = p.basis.Factors()
	}
	for a := range p.core.dim {
		value, gradient := s.Stencil(a).Gather(p.component(a), factors)
		s.Write(p.mode(0, a), value)
		for m := 1; m < len(p.degrees); m++ {
			s.Write(p.mode(m, a), gradient[slopeAxis(p.degrees[m])])
		}
	}
	return true
}

// scatterAffine records m_i += w m and (mv)_i += w m (v + C r).
func (p *Plan) scatterAffine(_ int, s *Sweep) bool {
	d, shape := Deposit{Mass: s.Read(p.masses)}, vec.Flat
	var rise [3][3]formula.Scalar // from node to node
	for a := range p.core.dim {
		d.Value[a] = d.Mass.Mul(s.Read(p.mode(0, a)))
		for m := 1; m < len(p.degrees); m++ {
			rise[a][slopeAxis(p.degrees[m])] = d.Mass.Scale(p.basis.dx).Mul(s.Read(p.mode(m, a)))
			shape = vec.Ramp
		}
	}
	d.Slopes = formula.NewMatrix(p.core.dim, func(a, axis int) formula.Scalar { return rise[a][axis] })
	for _, stencil := range s.Stencils() {
		stencil.spread(shape, p.basis.Weights(), d)
	}
	return true
}

// gatherPolynomial records c_k = Σ w s_k u / |s_k|², an axis at a time.
func (p *Plan) gatherPolynomial(_ int, s *Sweep) bool {
	for a := range p.core.dim {
		stencil := s.Stencil(a)
		sums, scales := stencil.Nodes(p.component(a)), []formula.Scalar{formula.Const(1)}
		for axis := range p.core.dim {
			var duals, commons [][]formula.Scalar
			for degree := range p.basis.degree + 1 {
				dual, common := p.basis.dual(degree, stencil.Distance(axis))
				duals, commons = append(duals, dual), append(commons, []formula.Scalar{common})
			}
			sums, scales = contract(duals, sums), contract(commons, scales)
		}
		for m, degrees := range p.degrees {
			s.Write(p.mode(m, a), sums[p.place(degrees)].Mul(scales[p.place(degrees)]))
		}
	}
	return true
}

// scatterPolynomial records m_i += w m and (mv)_i += w m Σ c_k s_k, an axis at a time.
func (p *Plan) scatterPolynomial(_ int, s *Sweep) bool {
	mass := s.Read(p.masses)
	for _, stencil := range s.Stencils() {
		masses := p.evaluate(stencil, mass, []formula.Scalar{formula.Const(1)})
		momenta := make([][3]formula.Scalar, len(masses))
		for _, a := range stencil.Components {
			coefficients := make([]formula.Scalar, len(p.degrees))
			for m := range p.degrees {
				coefficients[m] = s.Read(p.mode(m, a))
			}
			for node, momentum := range p.evaluate(stencil, mass, coefficients) {
				momenta[node][a] = momentum
			}
		}
		stencil.ScatterNodes(momenta, masses)
	}
	return true
}

// evaluate returns w m Σ c_k s_k at each node, for the coefficients of the plan's first modes.
func (p *Plan) evaluate(stencil *Stencil, mass formula.Scalar, coefficients []formula.Scalar) []formula.Scalar {
	b := p.basis
	values := make([]formula.Scalar, int(math.Pow(float64(b.degree+1), float64(p.core.dim))))
	for m, c := range coefficients {
		values[p.place(p.degrees[m])] = c
	}
	for axis := range p.core.dim {
		byNode, scale := make([][]formula.Scalar, b.width), formula.Const(1)
		if axis == 0 {
			scale = mass
		}
		for degree := range b.degree + 1 {
			for node, factor := range b.weighted(degree, stencil.Distance(axis), scale) {
				byNode[node] = append(byNode[node], factor)
			}
		}
		values = contract(byNode, values)
	}
	return values
}

// place returns where a mode is in the tensor of all the basis's degrees, with that along x varying fastest.
func (p *Plan) place(d Degrees) int {
	n := p.basis.degree + 1
	return d[0] + n*(d[1]+n*d[2])
}

// contract multiplies a tensor by a matrix along the index that varies fastest. The new index varies
// slowest, so after one product for each axis they are all in their old order.
func contract(matrix [][]formula.Scalar, tensor []formula.Scalar) (product []formula.Scalar) {
	for _, row := range matrix {
		for line := range slices.Chunk(tensor, len(row)) {
			product = append(product, formula.Dot(row, line))
		}
	}
	return product
}
