package contact

import (
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/progress"
)

func TestGridWarnsOfWhatItGetsWrong(t *testing.T) {
	stack := func(method Grid, dt float64) Setup {
		setup := Setup{Method: method, Dt: dt, Gravity: down, Friction: 0.5, Obstacles: []Obstacle{{Normal: geom.Vec{0, 1}}}}
		for i := range 3 {
			cube := must(mesh.Box(geom.Cube(0, 0.3), 2)).Move(geom.Vec{0.01 * float64(i), 0.302 * float64(i)})
			setup.Bodies = append(setup.Bodies, Body{Mesh: cube, Material: material.Corotated(1000, 1e7, 0.3)})
		}
		return setup
	}
	thrown := stack(Grid{NoGrid: true}, 0.004)
	thrown.Bodies = thrown.Bodies[:1]
	thrown.Bodies[0].Velocity, thrown.Bodies[0].Material = geom.Vec{0, -2}, material.Corotated(1000, 1e8, 0.3)
	for _, c := range []struct {
		name  string
		setup Setup
		want  string
	}{
		{"a collision in free flight", gridBalls(2, Grid{}, 0.004), ""},
		{"a block on an obstacle", gridRamp(2, "plane", 0.5), ""},
		{"a stack that stands", stack(Grid{NoGrid: true}, 0.004), ""},
		{"a stiff block that is thrown down", thrown, "sees an impact a step late"},
		{"a stack on the grid", stack(Grid{}, 0.004), "brakes solids that slide"},
		{"a stack that topples", stack(Grid{NoGrid: true}, 0.01), "keep Dt under 0.007"},
	} {
		var warnings []string
		ctx := progress.WithWarnings(t.Context(), func(message string) { warnings = append(warnings, message) })
		must(0, must(New(c.setup)).RunUntil(ctx, 3*c.setup.Dt))
		if len(warnings) != min(1, len(c.want)) || !strings.Contains(strings.Join(warnings, ""), c.want) {
			t.Errorf("%s: the warnings are %q, want %q", c.name, warnings, c.want)
		}
	}
}
