package cases

import (
	"math"

	"piclab/sim/geom"
)

// A Case is an incompressible flow in a box. Its functions are called from one
// goroutine at a time.
type Case struct {
	Name    string
	Domain  geom.Box // 2D or 3D
	Density float64  // 1 by default
	// KinematicViscosity is ν = μ/ρ. What materials and chips call Viscosity is μ.
	KinematicViscosity float64
	// KinematicViscosityAt, unless nil, replaces it with one that varies in space. It is sampled once, at the
	// cells' centres, and must be positive.
	KinematicViscosityAt func(x geom.Vec) float64

	// Boundaries apply in order, so a later one overrides an earlier. An axis whose
	// sides none names is periodic. On the other axes, what none covers is a slip wall.
	Boundaries []Boundary
	Obstacles  []Obstacle
	// Liquid is where the fluid is at first, with a free surface and nothing beyond
	// it. If nil, the fluid fills the domain at all times.
	Liquid geom.Shape

	// Smoke is where a passive smoke has density 1 at first, and SmokeSource where it has at all
	// times. The flow carries it, and does not feel it. Either may be nil.
	Smoke, SmokeSource geom.Shape

	// Velocity is the initial velocity at t = 0. If nil, the fluid starts at rest.
	Velocity func(x geom.Vec, t float64) geom.Vec
	// Exact says that Velocity is the solution at every t, so errors can be measured.
	Exact bool
	// Gradient is that of the initial velocity. If nil, it is found by differences.
	Gradient func(x geom.Vec) geom.Mat

	// Gravity is a uniform acceleration.
	Gravity geom.Vec
	// Force is a further body force per unit mass. It may be nil.
	Force func(x geom.Vec, t float64) geom.Vec
	// SteadyForce says that Force does not depend on t, so it is sampled only once.
	SteadyForce bool

	// DtPerDx gives the time step as a multiple of the cell size. By default, in a
	// periodic box with no obstacles, liquid or gravity, the fastest particle at the
	// start moves a quarter of a cell in a step. Other flows choose each step so that
	// nothing moves over half a cell.
	DtPerDx float64
	// Duration is how long a convergence study runs: 1 by default.
	Duration float64
}

// An Obstacle is a rigid solid. It is at rest, unless it has a Motion to follow, or a Density that frees it.
type Obstacle struct {
	// Shape is sampled at the grid's nodes: once, or near the surface in every step if the obstacle moves.
	Shape  geom.Shape
	NoSlip bool // if false, the fluid slides along it
	// Separates lets a liquid leave a slip obstacle, which then pushes and never pulls.
	Separates bool

	// Motion, unless nil, gives the pose of the shape at each time.
	Motion func(t float64) geom.Pose

	// Density, if set, makes it a free body, which gravity and the fluid move. It starts with the
	// Velocity and the Spin, about its centre of mass.
	Density        float64
	Velocity, Spin geom.Vec
}

// String returns the case's name.
func (c Case) String() string { return c.Name }

// onTorus has the box, density and step dt = 1/cells of Ding 2019, §3.5.1.
func onTorus(name string, domain func(lo, hi float64) geom.Box) Case {
	return Case{Name: name, Domain: domain(-math.Pi, math.Pi), Density: 3, DtPerDx: 1 / (2 * math.Pi), Duration: 1}
}

// TaylorGreen returns the steady vortices v = (-sin x cos y, cos x sin y) on
// [-π, π]², with dt = 1/cells (Ding 2019, §3.5.1).
func TaylorGreen() Case {
	c := onTorus("Taylor-Green", geom.Square)
	c.Exact = true
	c.Velocity = func(x geom.Vec, _ float64) geom.Vec {
		s, k := sincos(x)
		return geom.Vec{-s[0] * k[1], k[0] * s[1]}
	}
	c.Gradient = func(x geom.Vec) geom.Mat {
		s, k := sincos(x)
		return geom.Mat{{-k[0] * k[1], s[0] * s[1]}, {-s[0] * s[1], k[0] * k[1]}}
	}
	return c
}

// TaylorGreen3D returns the vortices of [TaylorGreen] times cos z, on [-π, π]³.
// They break up into smaller ones, so there is no exact solution; see [ABC].
func TaylorGreen3D() Case {
	c := onTorus("Taylor-Green 3D", geom.Cube)
	c.Velocity = func(x geom.Vec, _ float64) geom.Vec {
		s, k := sincos(x)
		return geom.Vec{-s[0] * k[1] * k[2], k[0] * s[1] * k[2]}
	}
	c.Gradient = func(x geom.Vec) geom.Mat {
		s, k := sincos(x)
		return geom.Mat{
			{-k[0] * k[1] * k[2], s[0] * s[1] * k[2], s[0] * k[1] * s[2]},
			{-s[0] * s[1] * k[2], k[0] * k[1] * k[2], -k[0] * s[1] * s[2]},
		}
	}
	return c
}

// ABC returns the Arnold-Beltrami-Childress flow
// v = (sin z + cos y, sin x + cos z, sin y + cos x)/2 on [-π, π]³. Its vorticity
// equals its velocity, which makes it a steady solution in 3D.
func ABC() Case {
	c := onTorus("ABC flow", geom.Cube)
	c.Exact = true
	c.Velocity = func(x geom.Vec, _ float64) geom.Vec {
		s, k := sincos(x)
		return geom.Vec{s[2] + k[1], s[0] + k[2], s[1] + k[0]}.Scale(0.5)
	}
	c.Gradient = func(x geom.Vec) geom.Mat {
		s, k := sincos(x)
		s, k = s.Scale(0.5), k.Scale(0.5)
		return geom.Mat{{0, -s[1], k[2]}, {k[0], 0, -s[2]}, {-s[0], k[1], 0}}
	}
	return c
}

func sincos(x geom.Vec) (sin, cos geom.Vec) {
	for a := range x {
		sin[a], cos[a] = math.Sincos(x[a])
	}
	return sin, cos
}
