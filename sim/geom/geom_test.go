package geom_test

import (
	"fmt"
	"testing"

	"piclab/sim/geom"
)

func Example() {
	spin := geom.Mat{{0, -2}, {2, 0}}
	r := geom.Vec{3, 4}
	fmt.Println(spin.Apply(r), r.Cross(spin.Apply(r))[2], r.Norm(), geom.Square(0, 1).Dim(), geom.Cube(0, 1).Dim())
	// Output: [-8 6 0] 50 5 2 3
}

func TestShapes(t *testing.T) {
	ball, box := geom.Ball(geom.Vec{1, 0}, 2), geom.Square(0, 2).Shape()
	for name, c := range map[string]struct {
		shape geom.Shape
		at    geom.Vec
		want  float64
	}{
		"ball":          {ball, geom.Vec{4, 4}, 3},
		"cylinder":      {geom.Cylinder(geom.Vec{}, geom.Vec{0, 0, 7}, 1), geom.Vec{3, 4, 9}, 4},
		"half space":    {geom.HalfSpace(geom.Vec{0, 1}, geom.Vec{0, -2}), geom.Vec{5, 3}, -2},
		"in a box":      {box, geom.Vec{0.5, 1, 9}, -0.5},
		"past a corner": {geom.Cube(0, 1).Shape(), geom.Vec{2, 3, -2}, 3},
		"union":         {ball.Union(box), geom.Vec{1, -1}, -1},
		"intersection":  {ball.Intersect(box), geom.Vec{1, -1}, 1},
		"difference":    {ball.Minus(box), geom.Vec{1, 0.5}, 0.5},
	} {
		if got := c.shape(c.at); got != c.want {
			t.Errorf("%s: the distance is %g, want %g", name, got, c.want)
		}
	}
}
