// Package fem is the elastic force of linear triangles and tetrahedra, as compiled formulas.
package fem

import (
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/expr"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/law"
	"piclab/sim/material"
	"piclab/sim/mesh"
)

// Elements is a mesh of one material. The columns of an element's matrices belong to the edges from
// its first corner.
type Elements struct {
	Corners [][4]int32
	Volume  []float64 // at rest
	Index   []int32   // where each vertex is in the caller's arrays: at first, in order
	// Damping, if set before Describe, is Rayleigh's β: it adds the stress of β times the rate of
	// Green's strain, with the moduli at rest and F as it is at x. So rigid motion is not damped.
	Damping float64

	dim      int
	inverse  Matrices // of the edges at rest
	edges    Matrices // now, in units
	rates    Matrices // of the edges' change
	out      Matrices // scale times the derivative of the energy by the edges
	marks    []float64
	hessian  Hessian
	relative differences
	sharing  sharing

	unit, ahead, scale                           float64
	forces, tangents, product, stored, stiffness *lanes.Kernel
}

// New returns the elements of a checked mesh of triangles in 2D or tetrahedra in 3D, which has its
// given form at the deformation F, and the volume that goes to each vertex.
func New(m mesh.Mesh, F geom.Mat) (*Elements, []float64) {
	n, dim := m.Len(), m.Dim()
	e := &Elements{dim: dim, Corners: make([][4]int32, n), Volume: make([]float64, n), Index: make([]int32, len(m.Vertices)), marks: make([]float64, n)}
	e.inverse, e.edges, e.rates, e.out, e.hessian = NewMatrices(dim, n), NewMatrices(dim, n), NewMatrices(dim, n), NewMatrices(dim, n), NewHessian(dim)
	for v := range e.Index {
		e.Index[v] = int32(v)
	}
	volumes := make([]float64, len(m.Vertices))
	for i := range n {
		corners, edges := m.Element(i), geom.Identity()
		for j, v := range corners[1:] {
			edges[j] = m.Vertices[v].Sub(m.Vertices[corners[0]])
		}
		volume, inverse := math.Abs(edges.Det())/float64(4*dim-6), edges.T().Inverse().Mul(F)
		for j, v := range corners {
			e.Corners[i][j] = int32(v)
			volumes[v] += volume / float64(len(corners))
		}
		e.Volume[i] = volume / F.Det()
		for k := range dim * dim {
			e.inverse[k/dim][k%dim][i] = inverse[k/dim][k%dim]
		}
	}
	e.link()
	return e, volumes
}

// Describe writes the kernels of the energy V ψ(F), with F = (edges + ahead rates) inverse. Each is
// compiled when it is first used.
func (e *Elements) Describe(machine *lanes.Machine, l *law.Law, m material.Material) {
	var q []formula.Scalar
	for _, v := range m.History {
		q = append(q, formula.Const(v.Initial))
	}
	type parts struct {
		*lanes.Kernel
		volume       formula.Scalar
		inverse      formula.Matrix
		F            formula.Matrix
		still, rates formula.Matrix // F at x, and the edges' rates
	}
	begin := func(kernel **lanes.Kernel, moved bool) parts {
		p := parts{Kernel: machine.NewKernel()}
		*kernel, p.volume, p.inverse = p.Kernel, p.Read(func() []float64 { return e.Volume }), e.inverse.Read(p.Kernel, e.dim)
		edges := e.edges.Read(p.Kernel, e.dim).Times(p.Parameter(&e.unit))
		if p.still = edges.Mul(p.inverse); moved {
			p.rates = e.rates.Read(p.Kernel, e.dim)
			edges = edges.Add(p.rates.Times(p.Parameter(&e.ahead)))
		}
		p.F = edges.Mul(p.inverse)
		return p
	}
	change := func(p parts, scale formula.Scalar) func(formula.Matrix) formula.Matrix {
		return func(d formula.Matrix) formula.Matrix {
			return l.Change(p.F, d.Mul(p.inverse), q).Mul(p.inverse.T()).Times(scale)
		}
	}

	var moduli []formula.Matrix
	for k := 0; e.Damping > 0 && k < e.dim*e.dim; k++ {
		moduli = append(moduli, constant(l.Change(formula.Identity(e.dim), law.Unit(e.dim, k), q).Scale(e.Damping)))
	}
	drag := func(p parts, rates formula.Matrix) formula.Matrix {
		stress := formula.Identity(e.dim).Scale(0)
		for k, rate := range p.still.T().Mul(rates.Mul(p.inverse)).Symmetric().Entries() {
			stress = stress.Add(moduli[k].Times(rate))
		}
		return p.still.Mul(stress)
	}

	p := begin(&e.forces, true)
	psi, P := l.Stress(p.F, q)
	if e.Damping > 0 {
		P = P.Add(drag(p, p.rates))
	}
	e.out.Write(p.Kernel, P.Mul(p.inverse.T()).Times(p.volume.Mul(p.Parameter(&e.scale))))
	p.Sum(0, p.volume.Mul(psi))

	p = begin(&e.tangents, true)
	scale := p.volume.Mul(p.Parameter(&e.scale))
	e.hessian.Write(p.Kernel, func(d formula.Matrix) formula.Matrix {
		if e.Damping == 0 {
			return change(p, scale)(d)
		}
		return change(p, scale)(d).Add(drag(p, d).Mul(p.inverse.T()).Times(scale.Div(p.Parameter(&e.ahead))))
	})
	e.product = machine.NewKernel()
	e.out.Write(e.product, e.hessian.Apply(e.product, e.rates.Read(e.product, e.dim)))

	p = begin(&e.stored, false)
	psi, P = l.Stress(p.F, q)
	p.Sum(0, p.volume.Mul(psi))
	e.out.Write(p.Kernel, P.Mul(p.F.T()))
	e.rates.Write(p.Kernel, p.F)

	// Each corner has a share of the mass, and |edges|² is at most corners times Σ |corner|².
	p = begin(&e.stiffness, false)
	corners := float64(e.dim + 1)
	frequency := Bound(e.dim, change(p, formula.Const(corners*corners/m.Density)))
	p.Write(func() []float64 { return e.marks }, frequency)
	p.Max(0, frequency)
}

// constant works out a matrix that has no variables.
func constant(m formula.Matrix) formula.Matrix {
	var values []expr.Value
	for _, v := range m.Entries() {
		values = append(values, expr.Value(v))
	}
	numbers := expr.Evaluate(values...)
	return formula.NewMatrix(m.Dim(), func(i, j int) formula.Scalar { return formula.Const(numbers[i*m.Dim()+j]) })
}

// Place sets the vertices' positions x, which are counted in a unit of length.
func (e *Elements) Place(x core.Vector, unit float64) {
	e.unit = unit
	e.along(&e.edges, x)
}

// Move sets their velocities u.
func (e *Elements) Move(u core.Vector) { e.along(&e.rates, u) }

// Push adds to dst dt times the force at x + ahead u, and returns the energy there.
func (e *Elements) Push(dst core.Vector, dt, ahead float64) float64 {
	e.scale, e.ahead = dt, ahead
	energy := e.forces.Run(len(e.Corners))[0]
	e.share(dst, -1)
	return energy
}

// Linearise keeps scale times the stiffness at x + ahead u, with the damping over ahead.
func (e *Elements) Linearise(scale, ahead float64) {
	e.scale, e.ahead = scale, ahead
	e.hessian.Resize(len(e.Corners))
	e.tangents.Run(len(e.Corners))
}

// Respond adds to dst what Linearise kept, times the u that Move was last given.
func (e *Elements) Respond(dst core.Vector) {
	e.product.Run(len(e.Corners))
	e.share(dst, 1)
}

// Energy returns that at x. It forgets u.
func (e *Elements) Energy() float64 { return e.stored.Run(len(e.Corners))[0] }

// Deformation returns an element's F, just after Energy.
func (e *Elements) Deformation(i int) geom.Mat { return e.rates.At(e.dim, i) }

// Kirchhoff returns an element's P Fᵀ, just after Energy.
func (e *Elements) Kirchhoff(i int) geom.Mat { return e.out.At(e.dim, i) }

// Frequency returns a bound on the square of the highest, at x.
func (e *Elements) Frequency() float64 { return e.stiffness.Run(len(e.Corners))[0] }

// Faulty returns an element that has no finite stiffness at x, or -1.
func (e *Elements) Faulty() int {
	e.Frequency()
	return slices.IndexFunc(e.marks, func(x float64) bool { return 0*x != 0 })
}
