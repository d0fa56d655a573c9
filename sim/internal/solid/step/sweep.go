package step

import (
	"piclab/sim/formula"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
	"piclab/sim/particles"
)

// A Sweep records what a pass does to the particles of one class of kinds.
type Sweep struct {
	*core.Sweep
	Kind  *Kind
	Index int // of the kind
	state *State
}

// NewPass returns a pass over the kinds for which build returns true. build runs when the pass first does.
func (s *State) NewPass(build func(w Sweep) bool) *core.Pass {
	return s.Core.NewPass(&s.Machine, s.classes, func(kind int, w *core.Sweep) bool {
		return build(Sweep{w, &s.Kinds[kind], kind, s})
	})
}

// PassOver returns a pass over a part's own points, which have no Kind.
func (s *State) PassOver(points *core.Guests, build func(w Sweep)) *core.Pass {
	return points.NewPass(&s.Machine, func(w *core.Sweep) { build(Sweep{Sweep: w, state: s}) })
}

// A Field gives the components of a vector on the nodes or the particles, as they are when a pass runs.
type Field func() core.Vector

// Of returns the field that is in a variable.
func Of(v *core.Vector) Field { return func() core.Vector { return *v } }

// Values returns the array that is in a variable.
func Values(values *[]float64) lanes.Array { return func() []float64 { return *values } }

// Column returns one component of a particle field.
func Column(f *particles.Field, a int) lanes.Array {
	return func() []float64 { return f.Component(a) }
}

func (f Field) component(a int) lanes.Array { return func() []float64 { return f()[a] } }

// Read returns a field's values in a kernel.
func (s *State) Read(k *lanes.Kernel, f Field) (v formula.Vector) {
	for a := range s.Dim {
		v[a] = k.Read(f.component(a))
	}
	return v
}

// Write is the counterpart of Read.
func (s *State) Write(k *lanes.Kernel, f Field, v formula.Vector) {
	for a := range s.Dim {
		k.Write(f.component(a), v[a])
	}
}

// Vector returns a vector that the particles carry.
func (w Sweep) Vector(f *particles.Field) (v formula.Vector) {
	for a := range w.state.Dim {
		v[a] = w.Read(Column(f, a))
	}
	return v
}

// Matrix returns a matrix whose rows the particles carry.
func (w Sweep) Matrix(rows [3]*particles.Field) formula.Matrix {
	return formula.NewMatrix(w.state.Dim, func(i, j int) formula.Scalar { return w.Read(Column(rows[i], j)) })
}

// SetMatrix is the counterpart of Matrix.
func (w Sweep) SetMatrix(rows [3]*particles.Field, m formula.Matrix) {
	for k, entry := range m.Entries() {
		w.Write(Column(rows[k/m.Dim()], k%m.Dim()), entry)
	}
}

// Mass returns m.
func (w Sweep) Mass() formula.Scalar { return w.Read(w.state.Masses) }

// Velocity returns v.
func (w Sweep) Velocity() formula.Vector { return w.Vector(w.state.System.V()) }

// Place returns x, in the user's units.
func (w Sweep) Place() formula.Vector {
	s := w.state
	x := s.Read(w.Kernel, s.Core.X)
	for a, period := range s.Size {
		if s.Edges[a][0] == Periodic {
			wrapped := formula.IfLess(x[a], formula.Const(period), x[a], x[a].Plus(-period))
			x[a] = formula.IfLess(x[a], formula.Const(0), x[a].Plus(period), wrapped)
		}
	}
	return x.Scale(s.Dx).Add(formula.ConstVector(s.Domain.Min))
}

// RestVolume returns that of a mass of the kind.
func (w Sweep) RestVolume(mass formula.Scalar) formula.Scalar {
	return mass.Scale(1 / w.Kind.Material.Density)
}

// Slopes returns APIC's C, with zeros for what the scheme does not carry.
func (w Sweep) Slopes() formula.Matrix {
	return formula.NewMatrix(w.state.Dim, func(a, axis int) (c formula.Scalar) {
		if f := w.state.System.Slope(axis); f != nil {
			c = w.Read(Column(f, a))
		}
		return c
	})
}

// Inertial returns B = C D.
func (w Sweep) Inertial(C formula.Matrix) formula.Matrix {
	return formula.NewMatrix(w.state.Dim, func(a, axis int) formula.Scalar {
		return C.At(a, axis).Mul(w.Inertia(w.state.Stencil.Basis, axis))
	})
}

// Elastic returns the elastic deformation gradient and the material's history.
func (w Sweep) Elastic() (F formula.Matrix, q []formula.Scalar) {
	for _, f := range w.state.History[:len(w.Kind.Material.History)] {
		q = append(q, w.Read(Column(f, 0)))
	}
	return w.Matrix(w.state.Deformation), q
}

// VolumeRatio returns J, the volume over the rest volume, for an elastic deformation F.
func (w Sweep) VolumeRatio(F formula.Matrix) formula.Scalar {
	if !w.Kind.Law.Plastic {
		return F.Det()
	}
	return F.Det().Mul(w.Read(Column(w.state.Plastic, 0)))
}

// Volume returns the present one. For a mesh's vertex it is the one at the start.
func (w Sweep) Volume() formula.Scalar {
	return w.RestVolume(w.Mass()).Mul(w.VolumeRatio(w.Matrix(w.state.Deformation)))
}

// Straining returns the part of a velocity gradient that deforms the material. For a kind that only
// dilates, that is its divergence (Marquez Razon 2021, eq. 5.15). The determinant of the whole would
// make a long step of a liquid under pressure buckle, since nothing resists its shear.
func (w Sweep) Straining(L formula.Matrix) formula.Matrix {
	if !w.Kind.Dilates {
		return L
	}
	return formula.Identity(L.Dim()).Times(L.Trace().Scale(1 / float64(L.Dim())))
}

// Interpolate returns a grid field at the particles, and its gradient if the factors give one.
func (w Sweep) Interpolate(f Field, factors *core.Factors) (v formula.Vector, gradient formula.Matrix) {
	var rows [3][3]formula.Scalar
	for a := range w.state.Dim {
		v[a], rows[a] = w.Gather(f.component(a), factors)
	}
	return v, formula.NewMatrix(w.state.Dim, func(i, j int) formula.Scalar { return rows[i][j] })
}

// NewCarriers returns two passes for a force that is found outside the passes, on the particles of some
// kinds. The first interpolates a grid velocity to their speeds. The second is its transpose, for their impulses.
func (s *State) NewCarriers(velocity, speeds, impulses Field, takes func(k *Kind) bool) (gather, scatter *core.Pass) {
	gather = s.NewPass(func(w Sweep) bool {
		u, _ := w.Interpolate(velocity, s.Stencil.Weights)
		s.Write(w.Kernel, speeds, u)
		return takes(w.Kind)
	})
	scatter = s.NewPass(func(w Sweep) bool {
		w.Scatter(s.Stencil.Weights, core.Deposit{Value: s.Read(w.Kernel, impulses)})
		return takes(w.Kind)
	})
	return gather, scatter
}
