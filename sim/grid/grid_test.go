package grid_test

import (
	"fmt"
	"math"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/verify/reference"
)

func Example() {
	g, _ := grid.New(geom.Box{Max: geom.Vec{2, 1}}, 4, grid.MAC)
	u := grid.NewField(g).Fill(func(x geom.Vec) geom.Vec { return geom.Vec{x[1], -x[0]} })
	fmt.Println(g, g.Position(0, g.Index(1, -1, 0)))
	fmt.Println(u.At(0, 1, -1, 0), u.At(1, 1, -1, 0), u.Samples(1).X(0))
	// Output:
	// 4 × 2 MAC [0.5 0.75 0]
	// 0.75 -0.75 0.25
}

func TestSlicesKeepTheirCoordinates(t *testing.T) {
	f := func(x geom.Vec) float64 { return x.Dot(geom.Vec{1, 10, 100}) }
	g := reference.Must(grid.New(geom.Box{Min: geom.Vec{1, 2, 3}, Max: geom.Vec{2, 3.5, 5}}, 2, grid.MAC))
	samples := grid.NewField(g).Fill(func(x geom.Vec) geom.Vec { return geom.Vec{0, f(x)} }).Samples(1)
	for axis, others := range [][2]int{{1, 2}, {0, 2}, {0, 1}} {
		s := reference.Must(samples.Slice(axis, 1))
		columns, rows := s.Dims()
		reference.Near(t, "points", float64(columns*rows), float64(24/(axis+2)), 0)
		for i := range columns * rows {
			var x geom.Vec
			x[others[0]], x[others[1]], x[axis] = s.X(i%columns), s.Y(i/columns), s.First[2]
			reference.Near(t, "value", s.Z(i%columns, i/columns), f(x), 0)
		}
	}
	_, err := samples.Slice(2, 4)
	reference.Refused(t, err, "use 0 to 3")
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		domain geom.Box
		cells  int
		want   string
	}{
		{geom.Square(0, 1), 0, "set Cells to a positive number"},
		{geom.Box{}, 4, "Max above Min"},
		{geom.Square(1, 0), 4, "Max above Min"},
		{geom.Square(0, math.Inf(1)), 4, "finite corners"},
		{geom.Box{Max: geom.Vec{1, 0.3}}, 4, "1.2 cells along y"},
		{geom.Cube(0, 1), 100000, "of memory"},
		{geom.Cube(0, 1), math.MaxInt, "use fewer cells"},
	} {
		_, err := grid.New(c.domain, c.cells, grid.MAC)
		reference.Refused(t, err, c.want)
	}
}
