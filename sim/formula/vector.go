package formula

import "piclab/sim/geom"

// A Vector is a [geom.Vec] for each particle. In 2D its last entry is zero, as the zero Scalar is.
type Vector [3]Scalar

// ConstVector returns the vector that is v for every particle.
func ConstVector(v geom.Vec) Vector { return Vector{Const(v[0]), Const(v[1]), Const(v[2])} }

// Add returns v + w.
func (v Vector) Add(w Vector) Vector { return Vector{v[0].Add(w[0]), v[1].Add(w[1]), v[2].Add(w[2])} }

// Sub returns v - w.
func (v Vector) Sub(w Vector) Vector { return Vector{v[0].Sub(w[0]), v[1].Sub(w[1]), v[2].Sub(w[2])} }

// Times returns s v.
func (v Vector) Times(s Scalar) Vector { return Vector{s.Mul(v[0]), s.Mul(v[1]), s.Mul(v[2])} }

// Scale returns k v.
func (v Vector) Scale(k float64) Vector { return v.Times(Const(k)) }

// Dot returns v · w.
func (v Vector) Dot(w Vector) Scalar { return Dot(v[:], w[:]) }

// Cross returns v × w.
func (v Vector) Cross(w Vector) Vector { return cross(v, w) }

// Norm returns |v|. At zero it is 1e-150, so that it has a derivative and can be divided by.
func (v Vector) Norm() Scalar { return v.Dot(v).Plus(tiny * tiny).Sqrt() }

// Apply returns m v.
func (m Matrix) Apply(v Vector) Vector {
	return Vector{v.Dot(m.at[0]), v.Dot(m.at[1]), v.Dot(m.at[2])}
}
