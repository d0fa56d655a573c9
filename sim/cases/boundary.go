package cases

import (
	"fmt"
	"strings"

	"piclab/sim/geom"
)

// Sides is a set of the domain's sides. Join them with |.
type Sides int

const (
	Left   Sides = 1 << iota // least x
	Right                    // greatest x
	Bottom                   // least y
	Top                      // greatest y
	Back                     // least z
	Front                    // greatest z

	AllSides = Left | Right | Bottom | Top | Back | Front // in 2D, the first four
)

// String lists the sides, as in "Left|Top".
func (s Sides) String() string {
	var names []string
	for i, name := range []string{"Left", "Right", "Bottom", "Top", "Back", "Front"} {
		if s&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	if s == 0 || s&^AllSides != 0 {
		return fmt.Sprintf("Sides(%d)", int(s))
	}
	return strings.Join(names, "|")
}

// A Kind is what a boundary does to the flow.
type Kind int

const (
	SlipWall   Kind = iota // no flow through it, and no drag
	NoSlipWall             // the fluid has the wall's velocity, which lies along it
	Inlet                  // the fluid has the given velocity, in or out
	Outlet                 // the pressure is zero, and the fluid leaves or enters freely
)

// A Boundary is a condition on some sides of the domain, or on a patch of them, for
// all time or a part of it. Make one with [Slip], [Separating], [NoSlip], [Moving],
// [Inflow] or [Outflow], and narrow it with its methods.
type Boundary struct {
	Kind  Kind
	Sides Sides
	// Patch holds the centres of the cell faces that the condition covers. If nil, it
	// covers them all.
	Patch geom.Shape

	// Velocity is that of a no-slip wall or an inlet. Profile, unless nil, replaces it,
	// and is called for each face in each step.
	Velocity geom.Vec
	Profile  func(x geom.Vec, t float64) geom.Vec

	// The condition holds in the steps whose midpoint is at From or later, and before
	// Until. An Until of zero means for ever.
	From, Until float64

	// Separates lets a liquid leave a slip wall, which then pushes and never pulls.
	Separates bool
}

// Slip returns walls that the fluid slides along.
func Slip(sides Sides) Boundary { return Boundary{Kind: SlipWall, Sides: sides} }

// Separating returns slip walls that a liquid can leave.
func Separating(sides Sides) Boundary { return Boundary{Kind: SlipWall, Sides: sides, Separates: true} }

// NoSlip returns walls at rest that the fluid sticks to.
func NoSlip(sides Sides) Boundary { return Boundary{Kind: NoSlipWall, Sides: sides} }

// Moving returns no-slip walls that slide in their own plane.
func Moving(sides Sides, velocity geom.Vec) Boundary {
	return Boundary{Kind: NoSlipWall, Sides: sides, Velocity: velocity}
}

// Inflow returns an inlet with the given velocity.
func Inflow(sides Sides, velocity geom.Vec) Boundary {
	return Boundary{Kind: Inlet, Sides: sides, Velocity: velocity}
}

// Outflow returns an outlet at zero pressure.
func Outflow(sides Sides) Boundary { return Boundary{Kind: Outlet, Sides: sides} }

// On returns the boundary narrowed to a patch.
func (b Boundary) On(patch geom.Shape) Boundary {
	b.Patch = patch
	return b
}

// During returns the boundary narrowed to a span of time.
func (b Boundary) During(from, until float64) Boundary {
	b.From, b.Until = from, until
	return b
}

// With returns the boundary with a velocity that varies in place and time.
func (b Boundary) With(profile func(x geom.Vec, t float64) geom.Vec) Boundary {
	b.Profile = profile
	return b
}
