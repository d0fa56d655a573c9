package cases

import (
	"piclab/sim/geom"
)

// The scenes of Marquez Razon, §6.3 and §6.4. The thesis gives few of their sizes and speeds, so
// those that a comment does not credit to it are this package's choice.

// SmokePastCircle returns a jet of smoke that rises at unit speed through the middle fifth of the
// floor of a 1 × 2 box, and meets a disc of radius 0.1 (figure 6.5). The top is open.
func SmokePastCircle() Case {
	return jetAtBall("smoke past a circle", geom.Box{Max: geom.Vec{1, 2}}, 0.1, geom.Vec{0.5, 0.6}, 0.1)
}

// SmokeJet returns a jet of smoke, of radius 1/8, that rises at unit speed to a sphere of radius
// 0.15 in the middle of the unit cube (figure 6.10). The top is open.
func SmokeJet() Case {
	return jetAtBall("smoke jet", geom.Cube(0, 1), 0.125, geom.Vec{0.5, 0.5, 0.5}, 0.15)
}

func jetAtBall(name string, domain geom.Box, width float64, centre geom.Vec, radius float64) Case {
	nozzle := geom.Cylinder(centre, geom.Vec{0, 1}, width)
	return Case{
		Name: name, Domain: domain, Obstacles: []Obstacle{{Shape: geom.Ball(centre, radius)}},
		Boundaries:  []Boundary{Slip(AllSides), Inflow(Bottom, geom.Vec{0, 1}).On(nozzle), Outflow(Top)},
		SmokeSource: nozzle.Intersect(geom.HalfSpace(geom.Vec{0, 0.07}, geom.Vec{0, 1})),
	}
}

// SpinningDisc returns the unit square, with slip walls, in whose middle a disc of fluid of radius
// 0.2 turns at 4 radians in unit time, as in the thesis (figure 6.6). The disc holds smoke.
func SpinningDisc() Case {
	centre := geom.Vec{0.5, 0.5}
	disc := geom.Ball(centre, 0.2)
	return Case{
		Name: "spinning disc", Domain: geom.Square(0, 1), Boundaries: []Boundary{Slip(AllSides)}, Smoke: disc,
		Velocity: func(x geom.Vec, _ float64) geom.Vec {
			if disc(x) > 0 {
				return geom.Vec{}
			}
			return geom.Vec{0, 0, 4}.Cross(x.Sub(centre))
		},
		Gradient: func(x geom.Vec) geom.Mat { // differences would see the jump at the rim
			if disc(x) > 0 {
				return geom.Mat{}
			}
			return geom.Mat{{0, -4}, {4, 0}}
		},
	}
}

// Splash2D returns a disc of liquid, of radius 0.125, that falls from a height of 1.5 into a pool
// of depth 1. The [Tank] is 1 × 2, as in the thesis (figure 6.8).
func Splash2D() Case { return splash("splash", geom.Vec{1, 2}) }

// Splash3D is [Splash2D] with a sphere, in a tank of 1 × 2 × 1.
func Splash3D() Case { return splash("splash 3D", geom.Vec{1, 2, 1}) }

func splash(name string, size geom.Vec) Case {
	pool := geom.HalfSpace(geom.Vec{0, 1}, geom.Vec{0, 1})
	c := Tank(geom.Box{Max: size}, pool.Union(geom.Ball(geom.Vec{0.5, 1.5, size[2] / 2}, 0.125)))
	c.Name = name
	return c
}

// TwoDams2D returns two columns of liquid, 0.5 wide and 0.625 high, at the ends of a 2 × 1 [Tank],
// with a disc of radius 0.2 half sunk in the floor between them (figure 6.9, which has a rabbit).
func TwoDams2D() Case { return twoDams("two dams", 0) }

// TwoDams3D is [TwoDams2D] with a sphere, in a tank of depth 1. The columns fill opposite corners,
// to half that depth.
func TwoDams3D() Case { return twoDams("two dams 3D", 1) }

func twoDams(name string, depth float64) Case {
	left := geom.Box{Min: geom.Vec{-1, -1, -depth}, Max: geom.Vec{0.5, 0.625, depth / 2}}
	right := geom.Box{Min: geom.Vec{1.5, -1, depth / 2}, Max: geom.Vec{3, 0.625, 2 * depth}}
	c := Tank(geom.Box{Max: geom.Vec{2, 1, depth}}, left.Shape().Union(right.Shape()))
	c.Name, c.Obstacles = name, []Obstacle{{Shape: geom.Ball(geom.Vec{1, 0.05, depth / 2}, 0.2)}}
	return c
}
