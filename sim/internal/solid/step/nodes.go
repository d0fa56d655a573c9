package step

import (
	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
)

// A Nodal is a vector on each node, as one slice for the solvers, and by component for the transfers.
type Nodal struct {
	Flat []float64
	core.Vector
}

// Fit sizes the vector for the grid as it is now, and sets it to zero.
func (s *State) Fit(v *Nodal) core.Vector {
	n := s.Tiles.Len()
	v.Flat = array.Resized(v.Flat[:0], s.Dim*n, 0)
	for a := range s.Dim {
		v.Vector[a] = v.Flat[a*n:][:n]
	}
	return v.Vector
}

// copyOf fits the vector, and sets it to another.
func (s *State) copyOf(v *Nodal, from core.Vector) core.Vector {
	s.copyTo(s.Fit(v), from)
	return v.Vector
}

func (s *State) copyTo(dst, from core.Vector) {
	for a := range s.Dim {
		copy(dst[a], from[a])
	}
}

// Resize gives each component of a vector n values.
func (s *State) Resize(v *core.Vector, n int) {
	for a := range s.Dim {
		v[a] = array.Resized(v[a], n, 0)
	}
}

// Components returns those of a grid field.
func (s *State) Components(f *grid.Field) (v core.Vector) {
	for a := range s.Dim {
		v[a] = f.Component(a)
	}
	return v
}

// At returns a vector's ith value.
func (s *State) At(v core.Vector, i int) (value geom.Vec) {
	for a := range s.Dim {
		value[a] = v[a][i]
	}
	return value
}

// SetAt is the counterpart of At.
func (s *State) SetAt(v core.Vector, i int, value geom.Vec) {
	for a := range s.Dim {
		v[a][i] = value[a]
	}
}

// Node returns where one is, in cells.
func (s *State) Node(index int) geom.Vec {
	i, j, k := s.Tiles.Cell(index)
	return geom.Vec{float64(i), float64(j), float64(k)}
}

// GridMass returns m_i.
func (s *State) GridMass() []float64 { return s.System.GridMass().Component(0) }

// Velocity returns the nodes' velocity, which a step takes from v to ṽ.
func (s *State) Velocity() core.Vector { return s.Components(s.System.New()) }

// Blends reports whether nodes move with a velocity other than their last.
func (s *State) Blends() bool { return s.Theta != 1 }

// Moving returns u = v + θ (ṽ - v), with which the nodes move, once the step has been integrated.
func (s *State) Moving() core.Vector {
	if s.Blends() {
		return s.nodes.blended.Vector
	}
	return s.Velocity()
}

// Wedges returns ṽ ∧ u for each of the [Planes], if the step [State.Blends].
func (s *State) Wedges() core.Vector { return s.nodes.wedges.Vector }

// Planes lists the pairs of axes.
func Planes(dim int) [][2]int { return planes[:2*dim-3] }

var planes = [][2]int{{0, 1}, {1, 2}, {2, 0}}

// wedge returns an entry of v uᵀ - u vᵀ.
func wedge(v, u formula.Vector, axes [2]int) formula.Scalar {
	return v[axes[0]].Mul(u[axes[1]]).Sub(u[axes[0]].Mul(v[axes[1]]))
}

// nodes is the grid's part of a step, beyond the system's Old and New.
type nodes struct {
	start           Nodal // v, with the constraints applied
	blended, wedges Nodal
	normals         Nodal

	blend, weigh *lanes.Kernel
}

// The totals of weigh.
const (
	kineticTotal = iota
	fastestTotal // three: the greatest speed of moving along each axis
)

func (s *State) describeNodes() {
	n := &s.nodes
	n.blend = s.Machine.NewKernel()
	v := s.Read(n.blend, s.Velocity)
	u := s.Read(n.blend, Of(&n.start.Vector)).Scale(1 - s.Theta).Add(v.Scale(s.Theta))
	s.Write(n.blend, s.Moving, u)
	for k, axes := range Planes(s.Dim) {
		n.blend.Write(Field(s.Wedges).component(k), wedge(v, u, axes))
	}

	n.weigh = s.Machine.NewKernel()
	v, u = s.Read(n.weigh, s.Velocity), s.Read(n.weigh, s.Moving)
	n.weigh.Sum(kineticTotal, n.weigh.Read(s.GridMass).Mul(v.Dot(v)).Scale(0.5))
	for a := range s.Dim {
		n.weigh.Max(fastestTotal+a, u[a].Abs())
	}
}

// findMotion sets what follows from ṽ: the velocity with which nodes move, its bounds, and their energy.
func (s *State) findMotion() {
	n := &s.nodes
	if s.Blends() {
		s.Fit(&n.blended)
		s.Fit(&n.wedges)
		n.blend.Run(s.Tiles.Len())
	}
	totals := n.weigh.Run(s.Tiles.Len())
	s.kinetic, s.Fastest = totals[kineticTotal], geom.Vec(totals[fastestTotal:])
}
