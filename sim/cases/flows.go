package cases

import (
	"math"

	"piclab/sim/geom"
)

// Shedding returns the vortex street of Ding 2019, §3.5.1: a unit stream along x
// through [-2, 14] × [-4, 4], past a slip disc of diameter 1/2 at the origin. The
// Strouhal number is half the frequency of shedding.
func Shedding() Case {
	stream := geom.Vec{1, 0}
	return Case{
		Name: "vortex shedding", Domain: geom.Box{Min: geom.Vec{-2, -4}, Max: geom.Vec{14, 4}},
		Boundaries: []Boundary{Slip(AllSides), Inflow(Left, stream), Outflow(Right)},
		Obstacles:  []Obstacle{{Shape: geom.Ball(geom.Vec{}, 0.25)}},
		Velocity:   func(geom.Vec, float64) geom.Vec { return stream },
	}
}

// Inlet2D returns the inlet test of Ding 2019, §3.5.2, in the unit square with slip
// walls. Fluid enters at speed 0.2 through the middle quarter of the floor, and
// leaves through an eighth at each end, until the floor is sealed at the given time:
// 80 in the thesis. The places of the patches are this package's choice.
func Inlet2D(sealed float64) Case { return inlet("inlet", geom.Square(0, 1), sealed) }

// Inlet3D is [Inlet2D] in the unit cube. The source is a square of side 1/4 in the
// middle of the floor, and the sinks are squares of side 1/8 in its corners.
func Inlet3D(sealed float64) Case { return inlet("inlet 3D", geom.Cube(0, 1), sealed) }

func inlet(name string, domain geom.Box, sealed float64) Case {
	fromCentre := func(x geom.Vec) (a, b float64) {
		a = math.Abs(x[0] - 0.5)
		if domain.Dim() == 2 {
			return a, a
		}
		return a, math.Abs(x[2] - 0.5)
	}
	source := func(x geom.Vec) float64 { a, b := fromCentre(x); return max(a, b) - 0.125 }
	sinks := func(x geom.Vec) float64 { a, b := fromCentre(x); return 0.375 - min(a, b) }
	return Case{Name: name, Domain: domain, Boundaries: []Boundary{
		Slip(AllSides), Inflow(Bottom, geom.Vec{0, 0.2}).On(source).During(0, sealed), Outflow(Bottom).On(sinks).During(0, sealed),
	}}
}

// Cavity returns the unit square with no-slip walls, whose lid slides along x at unit
// speed, at the given Reynolds number.
func Cavity(reynolds float64) Case {
	return Case{
		Name: "lid-driven cavity", Domain: geom.Square(0, 1), KinematicViscosity: 1 / reynolds,
		Boundaries: []Boundary{NoSlip(AllSides), Moving(Top, geom.Vec{1, 0})},
	}
}

// Tank returns a liquid at rest in a box with slip walls, under unit gravity along -y.
func Tank(domain geom.Box, liquid geom.Shape) Case {
	return Case{Name: "tank", Domain: domain, Boundaries: []Boundary{Slip(AllSides)}, Liquid: liquid, Gravity: geom.Vec{0, -1}}
}

// DamBreak returns the column of Martin and Moyce 1952, of width 1 and height 2, at
// the left of a [Tank] that is 8 wide and 4 high. Their time T is √2 t.
func DamBreak() Case {
	c := Tank(geom.Box{Max: geom.Vec{8, 4}}, geom.Box{Max: geom.Vec{1, 2}}.Shape())
	c.Name = "dam break"
	return c
}

// Sloshing returns the unit [Tank] with its surface at y = 1/2 + amplitude cos πx.
// Linear theory gives the period 2π/√(π tanh(π/2)) = 3.7015.
func Sloshing(amplitude float64) Case {
	c := Tank(geom.Square(0, 1), func(x geom.Vec) float64 { return x[1] - 0.5 - amplitude*math.Cos(math.Pi*x[0]) })
	c.Name = "sloshing"
	return c
}
