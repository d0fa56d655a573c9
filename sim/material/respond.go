package material

import (
	"fmt"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/internal/solid/law"
)

// A Response is the state of one point of material, with no viscous stress.
type Response struct {
	Elastic geom.Mat       // the elastic part of the deformation gradient
	Energy  float64        // for each unit of rest volume
	Piola   geom.Mat       // the first Piola-Kirchhoff stress P
	Cauchy  geom.Mat       // P Elasticᵀ over the whole volume ratio; not finite if that is zero
	Tangent [3][3]geom.Mat // Tangent[i][j] is ∂P/∂F_ij, with the history held fixed
	History []float64
}

// Respond takes one point of the material, in 2D or 3D, through a path of deformation gradients,
// and returns its state at each. In 2D the entries that involve z are not read. For a
// material that has a Flow, the points are a unit of time apart.
func (m Material) Respond(dim int, path ...geom.Mat) ([]Response, error) {
	if dim != 2 && dim != 3 {
		return nil, fmt.Errorf("the dimension is %d; use 2 or 3", dim)
	}
	if err := m.Err(); err != nil {
		return nil, err
	}
	l, err := law.Record(dim, len(m.History), m.Energy, m.Return, m.Flow)
	if err != nil {
		return nil, fmt.Errorf("material %q: %w", m.Name, err)
	}
	code, err := vec.Choose()
	if err != nil {
		return nil, err
	}
	r := Response{Elastic: geom.Identity(), History: make([]float64, len(m.History))}
	for i, v := range m.History {
		r.History[i] = v.Initial
	}
	point, responses, before := newPoint(code, l, dim, &r), make([]Response, len(path)), geom.Identity()
	for i, F := range path {
		if dim == 2 {
			F[0][2], F[1][2], F[2] = 0, 0, geom.Vec{0, 0, 1}
		}
		if l.Plastic {
			r.Elastic, before = F.Mul(before.Inverse()).Mul(r.Elastic), F
		} else {
			r.Elastic = F
		}
		if point.step(); !r.Piola.Finite() || 0*r.Energy != 0 {
			return nil, fmt.Errorf("material %q has no finite stress at point %d of the path, where F is %v and its determinant %.3g", m.Name, i, F[:dim], F.Det())
		}
		r.Cauchy = r.Piola.Mul(r.Elastic.T()).Scale(1 / F.Det())
		responses[i] = r
		responses[i].History = slices.Clone(r.History)
	}
	return responses, nil
}

// A point is a kernel over single numbers.
type point struct {
	*lanes.Kernel
	places []*float64
	values [][]float64 // what the kernel writes to each
}

func (p *point) write(place *float64, v formula.Scalar) {
	value := make([]float64, 1)
	p.places, p.values = append(p.places, place), append(p.values, value)
	p.Write(func() []float64 { return value }, v)
}

func (p *point) writeMatrix(place *geom.Mat, m formula.Matrix) {
	for k, v := range m.Entries() {
		p.write(&place[k/m.Dim()][k%m.Dim()], v)
	}
}

func (p *point) step() {
	p.Run(1)
	for i, place := range p.places {
		*place = p.values[i][0]
	}
}

// newPoint returns the kernel that completes a response from its trial deformation.
func newPoint(path vec.Path, l *law.Law, dim int, r *Response) *point {
	p, q := &point{Kernel: (&lanes.Machine{Path: path}).NewKernel()}, make([]formula.Scalar, len(r.History))
	for i := range q {
		q[i] = p.Parameter(&r.History[i])
	}
	F, q := l.Project(formula.NewMatrix(dim, func(i, j int) formula.Scalar { return p.Parameter(&r.Elastic[i][j]) }), q, formula.Const(1))
	psi, P := l.Stress(F, q)
	p.write(&r.Energy, psi)
	p.writeMatrix(&r.Elastic, F)
	p.writeMatrix(&r.Piola, P)
	for i := range q {
		p.write(&r.History[i], q[i])
	}
	for k := range dim * dim {
		p.writeMatrix(&r.Tangent[k/dim][k%dim], l.Change(F, law.Unit(dim, k), q))
	}
	return p
}
