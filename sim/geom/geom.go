package geom

import "math"

// A Vec is a point or a vector.
type Vec [3]float64

// Add returns v + w.
func (v Vec) Add(w Vec) Vec { return Vec{v[0] + w[0], v[1] + w[1], v[2] + w[2]} }

// Sub returns v - w.
func (v Vec) Sub(w Vec) Vec { return Vec{v[0] - w[0], v[1] - w[1], v[2] - w[2]} }

// Scale returns k v.
func (v Vec) Scale(k float64) Vec { return Vec{k * v[0], k * v[1], k * v[2]} }

// Dot returns the scalar product.
func (v Vec) Dot(w Vec) float64 { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }

// Cross returns the vector product v × w.
func (v Vec) Cross(w Vec) Vec {
	return Vec{v[1]*w[2] - v[2]*w[1], v[2]*w[0] - v[0]*w[2], v[0]*w[1] - v[1]*w[0]}
}

// Outer returns the matrix v wᵀ.
func (v Vec) Outer(w Vec) Mat { return Mat{w.Scale(v[0]), w.Scale(v[1]), w.Scale(v[2])} }

// Norm returns the Euclidean length.
func (v Vec) Norm() float64 { return math.Sqrt(v.Dot(v)) }

// Finite reports whether no component is NaN or infinite.
func (v Vec) Finite() bool { return 0*v[0]+0*v[1]+0*v[2] == 0 }

// A Mat is a matrix, by rows. In a velocity gradient, m[a][b] is ∂v_a/∂x_b.
type Mat [3]Vec

// Apply returns m v.
func (m Mat) Apply(v Vec) Vec { return Vec{m[0].Dot(v), m[1].Dot(v), m[2].Dot(v)} }

// A Box is the region between two corners. A box with no depth in z is 2D.
type Box struct{ Min, Max Vec }

// Square returns the 2D box [lo, hi]².
func Square(lo, hi float64) Box { return Box{Vec{lo, lo}, Vec{hi, hi}} }

// Cube returns the 3D box [lo, hi]³.
func Cube(lo, hi float64) Box { return Box{Vec{lo, lo, lo}, Vec{hi, hi, hi}} }

// Size returns the lengths of the sides.
func (b Box) Size() Vec { return b.Max.Sub(b.Min) }

// Dim returns 2 or 3.
func (b Box) Dim() int {
	if b.Min[2] == b.Max[2] {
		return 2
	}
	return 3
}
