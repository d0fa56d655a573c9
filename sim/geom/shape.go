package geom

import "math"

// A Shape is a region, given by a function that is negative inside it and positive
// outside. Near the surface it should be close to the signed distance.
type Shape func(x Vec) float64

// Ball returns a sphere, which in 2D is a disc.
func Ball(centre Vec, radius float64) Shape {
	return func(x Vec) float64 { return x.Sub(centre).Norm() - radius }
}

// Cylinder returns an endless cylinder round the line through a point along a direction.
func Cylinder(point, direction Vec, radius float64) Shape {
	direction = direction.Scale(1 / direction.Norm())
	return func(x Vec) float64 { return x.Sub(point).Cross(direction).Norm() - radius }
}

// HalfSpace returns all that lies behind the plane through a point with the given
// outward normal.
func HalfSpace(point, normal Vec) Shape {
	normal = normal.Scale(1 / normal.Norm())
	return func(x Vec) float64 { return x.Sub(point).Dot(normal) }
}

// Shape returns the box as a shape. A 2D box has no end along z.
func (b Box) Shape() Shape {
	dim := b.Dim()
	return func(x Vec) float64 {
		var outside Vec
		inside := math.Inf(-1)
		for a := range dim {
			d := max(b.Min[a]-x[a], x[a]-b.Max[a])
			outside[a], inside = max(d, 0), max(inside, d)
		}
		return outside.Norm() + min(inside, 0)
	}
}

// Union returns what is in either shape.
func (s Shape) Union(t Shape) Shape { return func(x Vec) float64 { return min(s(x), t(x)) } }

// Intersect returns what is in both shapes.
func (s Shape) Intersect(t Shape) Shape { return func(x Vec) float64 { return max(s(x), t(x)) } }

// Minus returns what is in s and not in t.
func (s Shape) Minus(t Shape) Shape { return s.Intersect(t.Outside()) }

// Outside returns what is not in s.
func (s Shape) Outside() Shape { return func(x Vec) float64 { return -s(x) } }

// Gradient returns that of the shape's function at x, along the first dim axes, by central
// differences of step h. For a signed distance it is the outward normal.
func (s Shape) Gradient(x Vec, dim int, h float64) Vec {
	return Jacobian(func(x Vec) Vec { return Vec{s(x)} }, x, dim, h)[0]
}

// Torus returns a ring round an axis through a centre. radius is that of the circle along the
// middle of its tube.
func Torus(centre, axis Vec, radius, tube float64) Shape {
	axis = axis.Scale(1 / axis.Norm())
	return func(x Vec) float64 {
		x = x.Sub(centre)
		return Vec{x.Cross(axis).Norm() - radius, x.Dot(axis)}.Norm() - tube
	}
}
