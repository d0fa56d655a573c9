package plots_test

import (
	"context"
	"fmt"
	"math"

	"piclab/plots"
	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mpm"
)

func ExampleFigure_PowerLaw() {
	dx, err := []float64{0.1, 0.2, 0.4}, []float64{0.003, 0.012, 0.048}
	fmt.Println(plots.New().PowerLaw("midpoint", dx, err).XLabel("Δx").YLabel("error"))
	// Output: <figure: x: Δx; y: error; midpoint, slope 2.00>
}

func ExampleFigure_Arrows() {
	area := plots.Area{XMin: -math.Pi, XMax: math.Pi, YMin: -math.Pi, YMax: math.Pi}
	u := area.Sample(16, func(x, y float64) float64 { return -y })
	v := area.Sample(16, func(x, y float64) float64 { return x })
	speed := plots.ColorScale{Label: "speed"}
	fmt.Println(plots.New().Heatmap(area.Sample(64, math.Hypot), speed).Arrows(u, v).Equal())
	// Output: <figure: longest arrow: 4.17>
}

func ExampleFigure_Err() {
	fmt.Println(plots.New().Line("energy", []float64{0, 1}, []float64{1, math.Inf(1)}).Err())
	// Output: plots: cannot draw the figure: series "energy" has y[1] = +Inf
}

func ExampleAnimation() {
	area := plots.Area{XMin: 0, XMax: 2 * math.Pi, YMin: 0, YMax: math.Pi}
	var movie plots.Animation
	for t := range 6 {
		wave := area.Sample(32, func(x, y float64) float64 { return math.Sin(x-float64(t)) * math.Sin(y) })
		movie.Add(plots.New().Heatmap(wave, plots.ColorScale{Diverging: true}).Title(fmt.Sprint("t = ", t)))
	}
	fmt.Println(&movie) // movie.Save("wave.gif") writes it
	// Output: <animation of 6 frames, ending with: t = 5>
}

func ExampleMovie() {
	sim, err := mpm.New(mpm.Setup{
		Domain: geom.Cube(0, 1), Cells: 12, Walls: mpm.Slip(), Gravity: geom.Vec{0, -1},
		Bodies: []mpm.Body{{Name: "jelly", Shape: geom.Ball(geom.Vec{0.5, 0.5, 0.5}, 0.2), Material: material.NeoHookean(1, 10, 0.3)}},
	})
	if err != nil {
		panic(err)
	}
	fmt.Println(plots.Movie(context.Background(), sim, 0.5, 6, nil))
	// Output: <animation of 6 frames, ending with: t = 0.5; jelly> <nil>
}
