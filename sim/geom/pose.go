package geom

import "cmp"

// A Pose takes a point x of a rigid thing to Rotation x + Offset. A Rotation that is not set is none.
type Pose struct {
	Rotation Mat
	Offset   Vec
}

// Steady returns the motion that spins about a pivot, which moves with a velocity. In 2D the spin
// is Vec{0, 0, ω}.
func Steady(velocity, spin, pivot Vec) func(t float64) Pose {
	return func(t float64) Pose {
		turn := Identity()
		if spin != (Vec{}) {
			turn = Rotation(spin, spin.Norm()*t)
		}
		return Pose{turn, pivot.Add(velocity.Scale(t)).Sub(turn.Apply(pivot))}
	}
}

// Apply returns where the pose takes a point.
func (p Pose) Apply(x Vec) Vec { return cmp.Or(p.Rotation, Identity()).Apply(x).Add(p.Offset) }

// Undo returns the point that the pose takes to x.
func (p Pose) Undo(x Vec) Vec { return cmp.Or(p.Rotation, Identity()).T().Apply(x.Sub(p.Offset)) }
