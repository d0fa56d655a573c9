package mpm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/array"
	"piclab/sim/internal/core"
	"piclab/sim/internal/lanes"
	"piclab/sim/internal/pool"
)

// matrices holds one for each element, one array an entry.
type matrices [3][3][]float64

func newMatrices(dim, n int) (t matrices) {
	for k := range dim * dim {
		t[k/dim][k%dim] = make([]float64, n)
	}
	return t
}

func (t *matrices) read(k *lanes.Kernel, dim int) formula.Matrix {
	return formula.NewMatrix(dim, func(i, j int) formula.Scalar { return k.Read(func() []float64 { return t[i][j] }) })
}

func (t *matrices) write(k *lanes.Kernel, m formula.Matrix) {
	for n, v := range m.Entries() {
		k.Write(func() []float64 { return t[n/m.Dim()][n%m.Dim()] }, v)
	}
}

func (t *matrices) at(dim, i int) (m geom.Mat) {
	for k := range dim * dim {
		m[k/dim][k%dim] = t[k/dim][k%dim][i]
	}
	return m
}

// elements is a body's mesh. The columns of an element's matrices belong to the edges from its
// first corner.
type elements struct {
	dim      int
	corners  [][4]int32
	volume   []float64 // at rest
	inverse  matrices  // of the edges at rest
	pins     []pin
	spring   float64
	firstID  int      // that of the first vertex's particle
	index    []int32  // where each vertex's particle is
	edges    matrices // now, in cells
	rates    matrices // of the edges' change
	out      matrices // dt times the derivative of W by those rates
	marks    []float64
	hessian  hessian
	relative differences

	forces, tangents, product, stored, stiffness *lanes.Kernel
}

type pin struct {
	vertex int
	place  geom.Vec
}

// newElements returns a body's elements, and the volume that goes to each vertex.
func (s *Sim) newElements(b Body, F geom.Mat) (*elements, []float64, error) {
	m := b.Mesh
	switch err := m.Check(); {
	case err != nil:
		return nil, nil, err
	case len(m.Element(0)) != s.dim+1 || m.Dim() != s.dim:
		return nil, nil, fmt.Errorf("its Mesh is a %v; a body needs triangles in 2D and tetrahedra in 3D, or fill a surface with its Shape method", m)
	case b.Material.Return != nil || b.Material.Viscosity != 0:
		return nil, nil, fmt.Errorf("%v yields or is viscous, and a Mesh must be elastic; fill the mesh's Shape with particles instead", b.Material)
	}
	n := m.Len()
	e := &elements{dim: s.dim, corners: make([][4]int32, n), volume: make([]float64, n), spring: b.PinStiffness, index: make([]int32, len(m.Vertices)), marks: make([]float64, n)}
	e.inverse, e.edges, e.rates, e.out, e.hessian = newMatrices(s.dim, n), newMatrices(s.dim, n), newMatrices(s.dim, n), newMatrices(s.dim, n), newHessian(s.dim)
	volumes := make([]float64, len(m.Vertices))
	for i := range n {
		corners, edges := m.Element(i), geom.Identity()
		for j, v := range corners[1:] {
			edges[j] = m.Vertices[v].Sub(m.Vertices[corners[0]])
		}
		volume, inverse := math.Abs(edges.Det())/float64(4*s.dim-6), edges.T().Inverse().Mul(F)
		for j, v := range corners {
			e.corners[i][j] = int32(v)
			volumes[v] += volume / float64(len(corners))
		}
		e.volume[i] = volume / F.Det()
		for k := range s.dim * s.dim {
			e.inverse[k/s.dim][k%s.dim][i] = inverse[k/s.dim][k%s.dim]
		}
	}
	if v := slices.Index(volumes, 0); v >= 0 {
		return nil, nil, fmt.Errorf("vertex %d of its Mesh is in no element, so it has no mass; remove it", v)
	}
	for v, x := range m.Vertices {
		if b.Pin != nil && b.Pin(x) <= touching*s.dx {
			e.pins = append(e.pins, pin{v, x})
		}
	}
	if b.Pin != nil && len(e.pins) == 0 {
		return nil, nil, errors.New("its Pin holds no vertex of the Mesh")
	}
	return e, volumes, nil
}

// describe writes the elements' kernels: W = V ψ(F)/a, with F = (edges + a rates) inverse.
func (e *elements) describe(s *Sim, k *kind) {
	var q []formula.Scalar
	for _, v := range k.material.History {
		q = append(q, formula.Const(v.Initial))
	}
	type parts struct {
		*lanes.Kernel
		volume  formula.Scalar
		inverse formula.Matrix
		F       formula.Matrix
	}
	begin := func(kernel **lanes.Kernel, moved bool) parts {
		p := parts{Kernel: s.machine.NewKernel()}
		*kernel, p.volume, p.inverse = p.Kernel, p.Read(func() []float64 { return e.volume }), e.inverse.read(p.Kernel, e.dim)
		edges := e.edges.read(p.Kernel, e.dim).Scale(s.dx)
		if moved {
			edges = edges.Add(e.rates.read(p.Kernel, e.dim).Times(p.Parameter(&s.ahead)))
		}
		p.F = edges.Mul(p.inverse)
		return p
	}
	change := func(p parts, scale formula.Scalar) func(formula.Matrix) formula.Matrix {
		return func(d formula.Matrix) formula.Matrix {
			return k.law.Change(p.F, d.Mul(p.inverse), q).Mul(p.inverse.T()).Times(scale)
		}
	}

	p := begin(&e.forces, true)
	psi, P := k.law.Stress(p.F, q)
	e.out.write(p.Kernel, P.Mul(p.inverse.T()).Times(p.volume.Mul(p.Parameter(&s.dt))))
	p.Sum(0, p.volume.Mul(psi))

	if s.setup.Integrator.implicit() {
		p = begin(&e.tangents, true)
		e.hessian.resize(len(e.volume))
		e.hessian.write(p.Kernel, change(p, p.volume.Mul(p.Parameter(&s.dt)).Mul(p.Parameter(&s.ahead))))
		e.product = s.machine.NewKernel()
		e.out.write(e.product, e.hessian.apply(e.product, e.rates.read(e.product, e.dim)))
	}

	p = begin(&e.stored, false)
	psi, P = k.law.Stress(p.F, q)
	p.Sum(0, p.volume.Mul(psi))
	e.out.write(p.Kernel, P.Mul(p.F.T()))
	e.rates.write(p.Kernel, p.F)

	// Each corner has a share of the mass, and |edges|² is at most corners times Σ |corner|².
	p = begin(&e.stiffness, false)
	corners := float64(e.dim + 1)
	frequency := bound(e.dim, change(p, formula.Const(corners*corners/k.material.Density)))
	p.Write(func() []float64 { return e.marks }, frequency)
	p.Max(0, frequency)
}

// differences fills matrices with those of a particle field along the edges.
type differences struct {
	*elements
	dst  *matrices
	from core.Vector
}

const elementChunk = 4096

func (e *elements) along(dst *matrices, from core.Vector) {
	e.relative = differences{e, dst, from}
	pool.Run(pool.Chunks(len(e.corners), elementChunk), &e.relative)
}

func (d *differences) Do(_, task int) {
	lo, hi := pool.Chunk(len(d.corners), elementChunk, task)
	for a, values := range d.from[:d.dim] {
		for j, dst := range d.dst[a][:d.dim] {
			for i := lo; i < hi; i++ {
				dst[i] = values[d.index[d.corners[i][j+1]]] - values[d.index[d.corners[i][0]]]
			}
		}
	}
}

// share adds a sign times out to the particles at the edges' ends.
func (e *elements) share(dst core.Vector, sign float64) {
	for a, values := range dst[:e.dim] {
		for j, out := range e.out[a][:e.dim] {
			for i, v := range out {
				values[e.index[e.corners[i][j+1]]] += sign * v
				values[e.index[e.corners[i][0]]] -= sign * v
			}
		}
	}
}

// meshes is the force of all the bodies that have elements: f_i = Σ w f_p, where the vertices
// move with the interpolated velocity.
type meshes struct {
	*Sim
	bodies          []*elements
	speeds, impulse core.Vector // on the particles
	gather, scatter *core.Pass
	layout          int // for which the indices hold
}

func (s *Sim) newMeshes() *meshes {
	m := &meshes{Sim: s}
	for i := range s.kinds {
		if e := s.kinds[i].elements; e != nil {
			e.describe(s, &s.kinds[i])
			m.bodies = append(m.bodies, e)
		}
	}
	m.gather = s.newPass(func(w sweep) bool {
		u, _ := w.gather(func() core.Vector { return s.nodes.in }, s.stencil.weights)
		for a := range s.dim {
			w.Write(func() []float64 { return m.speeds[a] }, u[a])
		}
		return w.kind.elements != nil
	})
	m.scatter = s.newPass(func(w sweep) bool {
		w.Scatter(s.stencil.weights, core.Deposit{Value: s.read(w.Kernel, func() core.Vector { return m.impulse })})
		return w.kind.elements != nil
	})
	return m
}

// locate finds the vertices' particles, and the edges between them.
func (m *meshes) locate() {
	for i := 0; (m.layout != m.tiles.Layouts || m.core.Scattered()) && i < len(m.tiles.List); i++ {
		tile := &m.tiles.List[i]
		for e, p := m.kinds[tile.Kind].elements, tile.Lo; e != nil && p < tile.Hi; p++ {
			e.index[m.system.ID(p)-e.firstID] = int32(p)
		}
	}
	m.layout = m.tiles.Layouts
	for _, e := range m.bodies {
		e.along(&e.edges, m.core.X())
	}
}

// follow sets the rates from a grid velocity, and clears the impulses.
func (m *meshes) follow(ctx context.Context, u core.Vector) {
	for a := range m.dim {
		m.speeds[a], m.impulse[a] = array.Resized(m.speeds[a], m.Len(), 0), array.Resized(m.impulse[a][:0], m.Len(), 0)
	}
	if m.nodes.in = u; m.ahead == 0 {
		return
	}
	m.gather.Run(ctx)
	for _, e := range m.bodies {
		e.along(&e.rates, m.speeds)
	}
}

func (m *meshes) deliver(ctx context.Context, dst core.Vector) {
	m.scatter.Run(ctx)
	m.core.FoldOnto(dst, m.mass())
}

// stretch returns how far a pin's particle is from its place.
func (m *meshes) stretch(e *elements, pin pin) (p int, by geom.Vec) {
	p = int(e.index[pin.vertex])
	return p, m.system.Position(p).Sub(pin.place)
}

func (m *meshes) push(ctx context.Context, dst, u core.Vector) float64 {
	m.locate()
	m.follow(ctx, u)
	energy := 0.0
	for _, e := range m.bodies {
		energy += e.forces.Run(len(e.corners))[0]
		e.share(m.impulse, -1)
		for _, pin := range e.pins {
			p, by := m.stretch(e, pin)
			by = by.Add(m.at(m.speeds, p).Scale(m.ahead))
			m.setAt(m.impulse, p, m.at(m.impulse, p).Sub(by.Scale(m.dt*e.spring)))
			energy += e.spring * by.Dot(by) / 2
		}
	}
	m.deliver(ctx, dst)
	return energy / m.ahead
}

func (m *meshes) linearise(ctx context.Context, u core.Vector) {
	m.follow(ctx, u)
	for _, e := range m.bodies {
		e.tangents.Run(len(e.corners))
	}
}

func (m *meshes) respond(ctx context.Context, dst, du core.Vector) {
	m.follow(ctx, du)
	for _, e := range m.bodies {
		e.product.Run(len(e.corners))
		e.share(m.impulse, 1)
		for _, pin := range e.pins {
			p := int(e.index[pin.vertex])
			m.setAt(m.impulse, p, m.at(m.impulse, p).Add(m.at(m.speeds, p).Scale(m.dt*m.ahead*e.spring)))
		}
	}
	m.deliver(ctx, dst)
}

// energy also leaves each element's Kirchhoff stress in out, and its F in rates.
func (m *meshes) energy() (energy float64) {
	m.locate()
	for _, e := range m.bodies {
		energy += e.stored.Run(len(e.corners))[0]
		for _, pin := range e.pins {
			_, by := m.stretch(e, pin)
			energy += e.spring * by.Dot(by) / 2
		}
	}
	return energy
}

// frequency returns a bound on the square of the highest. The grid only lowers it.
func (m *meshes) frequency() (most float64) {
	m.locate()
	for _, e := range m.bodies {
		pinned := 0.0
		for _, pin := range e.pins {
			pinned = max(pinned, e.spring/m.system.Mass().Component(0)[e.index[pin.vertex]])
		}
		most = max(most, e.stiffness.Run(len(e.corners))[0]+pinned)
	}
	return most
}
