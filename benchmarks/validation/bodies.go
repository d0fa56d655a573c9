package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
)

func box(dim int, half float64) geom.Box {
	if dim == 2 {
		return geom.Square(-half, half)
	}
	return geom.Cube(-half, half)
}

// addedMass accelerates a ball from rest inside a fixed one, for which the added mass is known (Lamb, §93).
func addedMass() {
	const inner, outer = 0.25, 0.95
	for _, c := range [][2]int{{2, 32}, {2, 64}, {2, 128}, {3, 24}, {3, 48}} {
		dim, ratio := c[0], math.Pow(inner/outer, float64(c[0]))
		want := math.Pi * inner * inner * (1 + ratio) / (1 - ratio)
		if dim == 3 {
			want = 2 * math.Pi / 3 * inner * inner * inner * (1 + 2*ratio) / (1 - ratio)
		}
		scene := cases.Case{Domain: box(dim, 1), Boundaries: []cases.Boundary{cases.Slip(cases.AllSides)}, Obstacles: []cases.Obstacle{
			{Shape: geom.Ball(geom.Vec{}, inner), Motion: func(t float64) geom.Pose { return geom.Pose{Offset: geom.Vec{t * t / 2}} }},
			{Shape: geom.Ball(geom.Vec{}, outer).Outside()},
		}}
		setup := fluid.Setup{Case: scene, Cells: c[1], Dt: 0.02}
		_, force := record(setup, 0.3, func(f *fluid.Sim) float64 { return -must(f.Force(0))[0] / want })
		mean, deviation := stat.MeanStdDev(force, nil)
		fmt.Printf("| %dD | %g | %.3f | %.3f |", dim, inner*float64(c[1]), mean, deviation)

		// A free ball of a hundredth of the fluid's density rises at g (ρV - m)/(m + added).
		scene.Gravity, scene.Obstacles[0].Motion, scene.Obstacles[0].Density = geom.Vec{0, -1}, nil, 0.01
		ball := must(until(start(fluid.Setup{Case: scene, Cells: c[1], Dt: 0.02}), 0.2).Body(0))
		mass := 0.01 * math.Pi * math.Pow(inner, float64(dim)) * float64(dim+1) / 3
		fmt.Printf(" %.3f |\n", ball.Velocity[1]/0.2/(99*mass/(mass+want)))
	}
}

// couette turns a disc inside a fixed cylinder, and then frees one inside a cylinder that turns.
func couette() {
	const inner, outer, nu = 0.4, 0.9, 0.2
	want := 4 * math.Pi * nu * inner * inner * outer * outer / (outer*outer - inner*inner)
	for _, cells := range []int{24, 48, 96} {
		scene := cases.Case{Domain: box(2, 1), Boundaries: []cases.Boundary{cases.Slip(cases.AllSides)}, Obstacles: []cases.Obstacle{
			{Shape: geom.Ball(geom.Vec{}, inner), NoSlip: true, Motion: geom.Steady(geom.Vec{}, geom.Vec{0, 0, 1}, geom.Vec{})},
			{Shape: geom.Ball(geom.Vec{}, outer).Outside(), NoSlip: true},
		}}
		fmt.Printf("| %d |", cells)
		laplacian, full := scene, scene
		laplacian.KinematicViscosity, full.KinematicViscosityAt = nu, func(geom.Vec) float64 { return nu }
		for _, c := range []cases.Case{laplacian, full} {
			flow := until(start(fluid.Setup{Case: c, Cells: cells, CFL: 0.5}), 1.2)
			fmt.Printf(" %.3f | %.3f |", -must(flow.Torque(0, geom.Vec{}))[2]/want, must(flow.Torque(1, geom.Vec{}))[2]/want)
		}
		fmt.Println()
	}
}

// floating lets a box of 0.43 of the liquid's density settle from too high.
func floating() {
	const height, density = 0.3, 0.43
	for _, cells := range []int{32, 64} {
		hull := geom.Box{Min: geom.Vec{0.21, 0.41}, Max: geom.Vec{0.79, 0.41 + height}}
		scene := cases.Tank(geom.Square(0, 1), geom.HalfSpace(geom.Vec{0, 0.5}, geom.Vec{0, 1}))
		scene.KinematicViscosity, scene.Obstacles = 0.01, []cases.Obstacle{{Shape: hull.Shape(), Density: density, NoSlip: true}}
		flow := until(start(fluid.Setup{Case: scene, Cells: cells}), 14)
		body, level := must(flow.Body(0)), 0.2+must(flow.PressureAt(geom.Vec{0.1, 0.2}))
		fmt.Printf("| %d | %.3f |\n", cells, (level-body.Center[1]+height/2)/(density*height))
	}
}

// frames tows a disc through a periodic fluid at rest, and sends the fluid past the disc at rest.
func frames() {
	for _, noSlip := range []bool{true, false} {
		for _, cells := range []int{48, 96} {
			stream := geom.Vec{1, 0.3}
			fixed := cases.Case{
				Domain: box(2, 1), KinematicViscosity: 0.02, Velocity: func(geom.Vec, float64) geom.Vec { return stream },
				Obstacles: []cases.Obstacle{{Shape: geom.Ball(geom.Vec{}, 0.25), NoSlip: noSlip}},
			}
			towed := fixed
			towed.Velocity, towed.Obstacles = nil, []cases.Obstacle{fixed.Obstacles[0]}
			towed.Obstacles[0].Motion = geom.Steady(stream.Scale(-1), geom.Vec{}, geom.Vec{})
			fmt.Printf("| %v | %d |", noSlip, cells)
			for _, c := range []cases.Case{fixed, towed} {
				setup := fluid.Setup{Case: c, Cells: cells, Dt: 0.5 / float64(cells)}
				_, drag := record(setup, 1.5, func(f *fluid.Sim) float64 { return must(f.Force(0)).Dot(stream) })
				drag = drag[len(drag)/3:]
				change := make([]float64, len(drag)-1)
				for i := range change {
					change[i] = drag[i+1] - drag[i]
				}
				fmt.Printf(" %.4f | %.4f |", stat.Mean(drag, nil), stat.StdDev(change, nil)/math.Sqrt2)
			}
			fmt.Println()
		}
	}
}
