package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
)

// drop spins a viscous disc rigidly, held round by a central force.
func drop() {
	for _, cells := range []int{32, 64, 128} {
		c := cases.Case{
			Domain: box(2, 0.5), Boundaries: []cases.Boundary{cases.Slip(cases.AllSides)}, Liquid: geom.Ball(geom.Vec{}, 0.3),
			KinematicViscosity: 0.01, Velocity: func(x geom.Vec, _ float64) geom.Vec { return geom.Vec{-x[1], x[0]} },
			Force: func(x geom.Vec, _ float64) geom.Vec { return x.Scale(-2) }, SteadyForce: true,
		}
		flow := start(fluid.Setup{Case: c, Cells: cells})
		first := flow.Totals().Angular[2]
		fmt.Printf("| %d | %.3f | %d |\n", cells, until(flow, 2).Totals().Angular[2]/first, flow.LastSolve().Linear)
	}
}

// wave gives a standing wave's rate of decay over 2νk², which Lamb's relation (§349) puts at 0.925.
func wave() {
	const k, nu = math.Pi, 0.002
	w := math.Sqrt(k * math.Tanh(k))
	c := cases.Tank(geom.Box{Max: geom.Vec{1, 1.25}}, func(x geom.Vec) float64 { return x[1] - 1 })
	c.KinematicViscosity = nu
	c.Velocity = func(x geom.Vec, _ float64) geom.Vec {
		return geom.Vec{-math.Sin(k*x[0]) * math.Cosh(k*x[1]), math.Cos(k*x[0]) * math.Sinh(k*x[1])}.Scale(0.02 * w / math.Sinh(k))
	}
	for _, cells := range []int{32, 64} {
		times, energy := record(fluid.Setup{Case: c, Cells: cells}, 10.5*math.Pi/w, func(f *fluid.Sim) float64 { return f.Totals().Kinetic })
		at, peaks := make([]float64, 11), slices.Repeat([]float64{math.Inf(-1)}, 11)
		for i, t := range times {
			if half := min(10, int(math.Round(t*w/math.Pi))); math.Log(energy[i]) > peaks[half] {
				at[half], peaks[half] = t, math.Log(energy[i])
			}
		}
		_, slope := stat.LinearRegression(at[1:], peaks[1:], nil, false)
		fmt.Printf("| %d | %.3f |\n", cells, -slope/2/(2*nu*k*k))
	}
}

// vortices decay and drift across a periodic box, with a step in proportion to the cell.
func vortices() {
	const nu = 0.05
	stream := geom.Vec{1, 0.5}
	c := cases.Case{Domain: box(2, math.Pi), KinematicViscosity: nu, Exact: true, DtPerDx: 0.25}
	c.Velocity = func(x geom.Vec, t float64) geom.Vec {
		return stream.Add(cases.TaylorGreen().Velocity(x.Sub(stream.Scale(t)), 0).Scale(math.Exp(-2 * nu * t)))
	}
	for _, second := range []bool{false, true} {
		study := must(fluid.Convergence(ctx, fluid.Setup{Case: c, SecondOrder: second}, 16, 32, 64, 128))
		norm := fluid.GridL2
		fmt.Printf("| %v | %.2g | %.2f | %.2f |\n", second, study.Errors(norm), study.Order(norm), study.FinestOrder(norm))
	}
}

// schaferTurek is their channel, with the given speed in the middle of the inlet.
func schaferTurek(peak float64) cases.Case {
	in := func(x geom.Vec, _ float64) geom.Vec { return geom.Vec{4 * peak * x[1] * (0.41 - x[1]) / (0.41 * 0.41)} }
	return cases.Case{
		Domain: geom.Box{Max: geom.Vec{2.2, 0.41}}, KinematicViscosity: 1e-3, Velocity: in,
		Boundaries: []cases.Boundary{cases.NoSlip(cases.AllSides), cases.Inflow(cases.Left, geom.Vec{}).With(in), cases.Outflow(cases.Right)},
		Obstacles:  []cases.Obstacle{{Shape: geom.Ball(geom.Vec{0.2, 0.2}, 0.05), NoSlip: true}},
	}
}

// coefficients returns the times, and the coefficients of drag and lift, in a span of time.
func coefficients(setup fluid.Setup, speed, from, to float64) (times, drag, lift []float64) {
	flow := until(start(setup), from)
	for flow.Time() < to {
		must(0, flow.Step(ctx))
		force := must(flow.Force(0)).Scale(20 / (speed * speed))
		times, drag, lift = append(times, flow.Time()), append(drag, force[0]), append(lift, force[1])
	}
	return times, drag, lift
}

func steadyDisc() {
	for _, cells := range []int{220, 400} {
		for _, second := range []bool{false, true} {
			_, drag, lift := coefficients(fluid.Setup{Case: schaferTurek(0.3), Cells: cells, SecondOrder: second}, 0.2, 6, 8)
			fmt.Printf("| %d | %v | %.3f | %.4f | %.4f |\n", cells, second, stat.Mean(drag, nil), stat.Mean(lift, nil), stat.StdDev(lift, nil))
		}
	}
}

func sheddingDisc() {
	for _, cells := range []int{220, 440} {
		setup := fluid.Setup{Case: schaferTurek(1.5), Cells: cells, SecondOrder: true, Tolerance: 1e-6}
		times, drag, lift := coefficients(setup, 1, 4.5, 5.6)
		var rises []float64
		for i := 1; i < len(lift); i++ {
			if lift[i-1] < 0 && lift[i] >= 0 && (rises == nil || times[i] > rises[len(rises)-1]+0.2) {
				rises = append(rises, times[i])
			}
		}
		strouhal := 0.1 * float64(len(rises)-1) / (rises[len(rises)-1] - rises[0])
		fmt.Printf("| %d | %.3f | %.3f | %.3f |\n", cells/22, strouhal, slices.Max(drag), slices.Max(lift))
	}
}

// fastCavity gives the least u on the vertical centre line at Re 1000, which Ghia et al. put at -0.383.
func fastCavity() {
	for _, second := range []bool{false, true} {
		flow, least := until(start(fluid.Setup{Case: cases.Cavity(1000), Cells: 64, SecondOrder: second}), 40), 0.0
		for j := range 64 {
			least = min(least, must(flow.VelocityAt(geom.Vec{0.5, (float64(j) + 0.5) / 64}))[0])
		}
		fmt.Printf("| %v | %.3f |\n", second, least)
	}
}
