package mpm_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mpm"
)

// drop is one of unit radius, density and tension at the origin, with so many cells to its radius.
func drop(dim, cells int, viscosity float64) mpm.Setup {
	return mpm.Setup{Domain: box(dim, -4, 4), Cells: 8 * cells, Bodies: []mpm.Body{
		{Material: material.Fluid(1, 100, viscosity), Shape: geom.Ball(geom.Vec{}, 1), Tension: 1},
	}}
}

// laplace returns the mean pressure from one time to another, over (d - 1) σ/R for the drop's volume.
func laplace(t *testing.T, setup mpm.Setup, from, to float64) float64 {
	sim, sum, dim := start(t, setup), 0.0, float64(setup.Domain.Dim())
	const frames = 20
	for frame := range frames {
		runTo(t, sim, from+(to-from)*float64(frame)/frames)
		volume, force, pressures := 0.0, 0.0, sim.Pressure()
		for p, v := range sim.Volumes() {
			volume, force = volume+v, force+v*pressures[p]
		}
		sum += force / volume * math.Pow(volume/(math.Pi*(dim+1)/3), 1/dim) / (dim - 1)
	}
	return sum / frames
}

// rayleigh returns the frequency of a 2D drop's second mode, over √(6σ/ρR³).
func rayleigh(t *testing.T, setup mpm.Setup) float64 {
	setup.Bodies[0].Flow = func(x geom.Vec) geom.Vec { return geom.Vec{0.2 * x[0], -0.2 * x[1]} }
	sim, last, crossings := start(t, setup), 0.0, 0
	for at := 0.05; at < 5; at += 0.05 {
		x, _ := runTo(t, sim, at).Particles()
		stretch := 0.0
		for _, x := range x {
			stretch += x[0]*x[0] - x[1]*x[1]
		}
		if stretch*last < 0 {
			if crossings++; crossings == 2 {
				return 2 * math.Pi / (at - 0.05*stretch/(stretch-last)) / math.Sqrt(6)
			}
		}
		last = stretch
	}
	return math.NaN()
}

// sessile is half a drop of unit radius on a floor at y = 0.
func sessile(dim, cells int, floor mpm.Surface) mpm.Setup {
	setup, below := drop(dim, cells, 0.3), geom.HalfSpace(geom.Vec{}, geom.Vec{0, 1})
	setup.Bodies[0].Shape, setup.Colliders = setup.Bodies[0].Shape.Minus(below), []mpm.Collider{{Shape: below, Surface: floor}}
	return setup
}

// angle fits a ball to the outline, clear of a floor through the origin, and returns the angle in
// degrees at which the two meet.
func angle(sim *mpm.Sim, up geom.Vec) float64 {
	var rows, squares []float64
	dim := sim.Grid().Dim()
	for _, x := range must(sim.Outline()).Vertices {
		if x.Dot(up) > 2*sim.Grid().Dx() {
			rows, squares = append(append(rows, x[:dim]...), 1), append(squares, x.Dot(x))
		}
	}
	var fit mat.VecDense
	if len(squares) == 0 || fit.SolveVec(mat.NewDense(len(squares), dim+1, rows), mat.NewVecDense(len(squares), squares)) != nil {
		return math.NaN()
	}
	centre := flat(dim, geom.Vec{fit.AtVec(0), fit.AtVec(1), fit.AtVec(2)}).Scale(0.5)
	return math.Acos(max(-1, -centre.Dot(up)/math.Sqrt(fit.AtVec(dim)+centre.Dot(centre)))) * 180 / math.Pi
}
