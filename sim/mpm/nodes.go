package mpm

import (
	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
)

// A nodal is a vector on each node, as one slice for the solvers, and by component for the transfers.
type nodal struct {
	flat []float64
	core.Vector
}

// fit sizes the vector for the grid as it is now, and sets it to zero.
func (s *Sim) fit(v *nodal) core.Vector {
	n := s.tiles.Len()
	v.flat = array.Resized(v.flat[:0], s.dim*n, 0)
	for a := range s.dim {
		v.Vector[a] = v.flat[a*n:][:n]
	}
	return v.Vector
}

// copyOf fits the vector, and sets it to another.
func (s *Sim) copyOf(v *nodal, from core.Vector) core.Vector {
	s.copyTo(s.fit(v), from)
	return v.Vector
}

func (s *Sim) copyTo(dst, from core.Vector) {
	for a := range s.dim {
		copy(dst[a], from[a])
	}
}

func (s *Sim) vector(f *grid.Field) (v core.Vector) {
	for a := range s.dim {
		v[a] = f.Component(a)
	}
	return v
}

func (s *Sim) mass() []float64 { return s.system.GridMass().Component(0) }

func (s *Sim) at(v core.Vector, i int) (value geom.Vec) {
	for a := range s.dim {
		value[a] = v[a][i]
	}
	return value
}

func (s *Sim) setAt(v core.Vector, i int, value geom.Vec) {
	for a := range s.dim {
		v[a][i] = value[a]
	}
}

// nodes is the grid's part of a step, beyond the system's Old and New.
type nodes struct {
	base    nodal // the velocity before the step, with the obstacles applied
	mean    nodal // that with which nodes move, unless it is New
	wedge   nodal // New × mean, of which 2D has only z, in the first place
	normals nodal
	light   nodal

	in     core.Vector // what a force's pass gathers
	moving core.Vector // New or mean

	fall, blend, weigh *lanes.Kernel
}

// The totals of weigh.
const (
	kineticTotal = iota
	powerTotal   // of gravity
	fastestTotal // three: the greatest speed of moving along each axis
)

func (s *Sim) read(k *lanes.Kernel, field func() core.Vector) (v [3]formula.Scalar) {
	for a := range s.dim {
		v[a] = k.Read(component(field, a))
	}
	return v
}

func component(field func() core.Vector, a int) lanes.Array {
	return func() []float64 { return field()[a] }
}

func (s *Sim) velocity() core.Vector { return s.vector(s.system.New()) }

func (s *Sim) describeNodes() {
	n, g := &s.nodes, s.setup.Gravity
	moving := func() core.Vector { return n.moving }

	n.fall = s.machine.NewKernel()
	pull := formula.IfLess(formula.Const(0), n.fall.Read(s.mass), n.fall.Parameter(&s.dt), formula.Const(0))
	for a, v := range s.read(n.fall, s.velocity) {
		if g[a] != 0 {
			n.fall.Write(component(s.velocity, a), v.Add(pull.Scale(g[a])))
		}
	}

	n.blend = s.machine.NewKernel()
	_, theta := s.setup.Integrator.Weights()
	v, base := s.read(n.blend, s.velocity), s.read(n.blend, func() core.Vector { return n.base.Vector })
	var u [3]formula.Scalar
	for a := range s.dim {
		u[a] = base[a].Scale(1 - theta).Add(v[a].Scale(theta))
		n.blend.Write(component(moving, a), u[a])
	}
	for k, axes := range planes(s.dim) {
		n.blend.Write(func() []float64 { return n.wedge.Vector[k] }, wedge(v, u, axes))
	}

	n.weigh = s.machine.NewKernel()
	m := n.weigh.Read(s.mass)
	v, u = s.read(n.weigh, s.velocity), s.read(n.weigh, moving)
	n.weigh.Sum(kineticTotal, m.Mul(formula.Dot(v[:], v[:])).Scale(0.5))
	n.weigh.Sum(powerTotal, m.Mul(formula.Sum(v[0].Scale(g[0]), v[1].Scale(g[1]), v[2].Scale(g[2]))))
	for a := range s.dim {
		n.weigh.Max(fastestTotal+a, u[a].Abs())
	}
}

// planes lists the pairs of axes.
func planes(dim int) [][2]int { return [][2]int{{0, 1}, {1, 2}, {2, 0}}[:2*dim-3] }

// wedge returns an entry of v uᵀ - u vᵀ.
func wedge(v, u [3]formula.Scalar, axes [2]int) formula.Scalar {
	return v[axes[0]].Mul(u[axes[1]]).Sub(u[axes[0]].Mul(v[axes[1]]))
}
