package mpm_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// Biquadratic finite elements give a 5 × 1 cantilever, in plane strain and at a Poisson's ratio of 0.499, a tip
// deflection of 720.4 ρg/E. Its bending stress is 6 ρg l² y, at l from the tip.
func TestANearlyIncompressibleBeamDoesNotLock(t *testing.T) {
	const g, h = 1e-5, 0.5 / 6
	sim := start(t, mpm.Setup{
		Domain: geom.Box{Min: geom.Vec{0, -2}, Max: geom.Vec{6, 2}}, Cells: 36, Walls: mpm.Sticky(), Gravity: geom.Vec{0, -g},
		Integrator: solver.BackwardEuler(), Dt: 300, Tolerance: 1e-4,
		Bodies: []mpm.Body{{Shape: rectangle(0, -0.5, 5, 0.5), Material: material.NeoHookean(1, 1, 0.499)}},
	})
	X, _ := sim.Particles()
	x, _ := runTo(t, sim, 900).Particles()
	var along, sag, misses []float64
	for p, sigma := range sim.Stress() {
		switch l := 5 - X[p][0]; {
		case l < 2*h:
			along, sag = append(along, l), append(sag, (X[p][1]-x[p][1])/g)
		case l > 2 && l < 3:
			misses = append(misses, (sigma[0][0]/g-6*l*l*X[p][1])/(3*l*l))
		}
	}
	tip, _ := stat.LinearRegression(along, sag, nil, false)
	reference.Near(t, "the deflection", tip, 720.4, 0.03*720.4)
	reference.Near(t, "the error of the stress", stat.StdDev(misses, nil), 0, 0.05)
}

// Prandtl's footing bears (2 + π) c. Half of it is pushed slowly into a weightless clay.
func TestAFootingBearsPrandtlsLoad(t *testing.T) {
	const c, half, speed = 1.0, 1.0, 0.02
	sim := start(t, mpm.Setup{
		Domain: geom.Box{Max: geom.Vec{4, 3}}, Cells: 48, Walls: mpm.Sticky(), Sides: mpm.Sides{Left: mpm.Slip()}, Damping: 2,
		Bodies: []mpm.Body{{Shape: rectangle(0, 0, 4, 2), Material: material.VonMises(1, 1000, 0.3, math.Sqrt(3)*c, 0)}},
		Obstacles: []mpm.Obstacle{{
			Shape: rectangle(-1, 2, half, 4), Surface: mpm.Sticky(), Motion: geom.Steady(geom.Vec{0, -speed}, geom.Vec{}, geom.Vec{}),
		}},
	})
	load := must(runTo(t, sim, 0.025/speed).Force(0))[1]
	reference.Near(t, "the pressure over c", load/half/c, 2+math.Pi, 0.08*(2+math.Pi))
	pressure := sim.Pressure()
	smooth, noise := must(sim.Smooth(pressure)), 0.0
	for p := range pressure {
		noise = math.Hypot(noise, pressure[p]-smooth[p])
	}
	reference.Near(t, "the noise of the pressure", noise/math.Sqrt(float64(len(pressure))), 0, 0.1*c)
}

// A rubber of the user's own, in 3D and with explicit steps, is pulled by a traction. Its strain is t/E, with E = 3 μ.
func TestAUsersRubberStretchesFreely(t *testing.T) {
	const mu, bulk, traction = 1.0, 100.0, 0.003
	rubber := material.Material{Name: "rubber", Density: 1, Energy: func(F formula.Matrix, _ []formula.Scalar) formula.Scalar {
		J := F.Det()
		return F.Dot(F).Mul(J.Pow(-2.0 / 3)).Plus(-3).Scale(mu / 2).Add(J.Log().Pow(2).Scale(bulk / 2))
	}}
	sim := start(t, mpm.Setup{
		Domain: geom.Cube(0, 2), Cells: 12, Sides: mpm.Sides{Left: mpm.Slip(), Bottom: mpm.Slip(), Back: mpm.Slip()}, Damping: 5,
		Bodies: []mpm.Body{{
			Shape: geom.Box{Max: geom.Vec{1, 0.5, 0.5}}.Shape(), Material: rubber,
			Loads: []mpm.SurfaceLoad{{Facing: geom.Vec{1}, Traction: geom.Vec{traction}}},
		}},
	})
	x, _ := centre(runTo(t, sim, 4))
	reference.Near(t, "the strain", 2*x[0]-1, traction*(1/(3*mu)+1/(9*bulk)), 1e-5)
	reference.Near(t, "the scatter of the pressure", stat.StdDev(sim.Pressure(), nil), 0, 0.02*traction)
}
