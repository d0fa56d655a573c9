// Package rigid is the one rigid body of all solvers: its mass and inertia, its state, and how a step moves it.
package rigid

import (
	"cmp"
	"fmt"
	"math"

	"piclab/sim/geom"
)

// Exponential returns the rotation by a vector, and the matrix that takes a change of the vector to
// the small turn that follows.
func Exponential(w geom.Vec) (turn, slope geom.Mat) {
	t := w.Dot(w)
	a, b, c := 1-t/6*(1-t/20), 0.5-t/24*(1-t/30), 1.0/6-t/120*(1-t/42)
	if t > 1e-4 {
		angle := math.Sqrt(t)
		half := math.Sin(angle/2) / angle
		a, b = math.Sin(angle)/angle, 2*half*half
		c = (1 - a) / t
	}
	k := geom.Skew(w)
	kk := k.Mul(k)
	return geom.Identity().Add(k.Scale(a)).Add(kk.Scale(b)), geom.Identity().Add(k.Scale(b)).Add(kk.Scale(c))
}

// steadySpin returns the one that takes a body from one rotation to another in dt, by less than half a circle.
func steadySpin(from, to geom.Mat, dt float64) geom.Vec {
	m := to.Mul(from.T())
	w := geom.Vec{m[2][1] - m[1][2], m[0][2] - m[2][0], m[1][0] - m[0][1]}
	if n := w.Norm(); n > 0 {
		w = w.Scale(math.Atan2(n, m.Trace()-1) / n)
	}
	return w.Scale(1 / dt)
}

// PoseAt returns what the Motion of a named thing gives at a time, with its Rotation set, or an error
// if that is not a rigid motion in so many dimensions.
func PoseAt(motion func(t float64) geom.Pose, t float64, dim int, name string) (geom.Pose, error) {
	p := motion(t)
	p.Rotation = cmp.Or(p.Rotation, geom.Identity())
	skew := p.Rotation.Mul(p.Rotation.T()).Sub(geom.Identity())
	if !p.Offset.Finite() || !(skew.Dot(skew) < 1e-16 && p.Rotation.Det() > 0) || dim == 2 && (p.Offset[2] != 0 || p.Rotation[2][2] < 1-1e-12) {
		return p, fmt.Errorf("the Motion of %s gives %v at t = %g; it must be finite and rigid, as geom.Rotation is, and in 2D stay in the plane", name, p, t)
	}
	return p, nil
}

// Shift returns how far the point of a body that is at x moves, as the body goes from one pose to another.
func Shift(from, to geom.Pose, x geom.Vec) geom.Vec { return to.Apply(from.Undo(x)).Sub(x) }

// Greatest returns the greatest size, in a box, of a rigid motion's velocity or shift. It is at a corner.
func Greatest(box geom.Box, motion func(x geom.Vec) geom.Vec) (size float64) {
	ends := [2]geom.Vec{box.Min, box.Max}
	for k := range 1 << box.Dim() {
		size = max(size, motion(geom.Vec{ends[k&1][0], ends[k>>1&1][1], ends[k>>2][2]}).Norm())
	}
	return size
}
