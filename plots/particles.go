package plots

import (
	"context"
	"fmt"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/particles"
)

// Layout draws where a layout puts particles in a 2D grid that is from 1 to 16 cells across.
// The grid lines cross at the nodes.
func Layout(layout particles.Layout, cells int) *Figure {
	if cells < 1 || cells > 16 {
		return failed(fmt.Errorf("a layout is drawn on 1 to 16 cells across, not %d", cells))
	}
	period := max(1, layout.Period())
	side := (cells + period - 1) / period * period // whole tiles
	g, err := grid.New(geom.Square(0, float64(side)), side, grid.Collocated)
	if err != nil {
		return failed(err)
	}
	if n := layout.Count(g); n > maxMarks {
		return failed(fmt.Errorf("the layout has %.0f particles in these cells; the limit is %d", n, maxMarks))
	}
	at, err := layout.Seed(context.Background(), g)
	if err != nil {
		return failed(err)
	}
	var x, y []float64
	for _, p := range at {
		x, y = append(x, p[0]), append(y, p[1])
	}
	f := New().Title(layout.String()).XLabel("x (cells)").YLabel("y (cells)")
	lines := plotter.NewGrid()
	lines.Vertical.Color, lines.Horizontal.Color = grey, grey
	f.plot.Add(lines)
	f.add(series{x: x, y: y, radius: radiusFor(2 * len(x))})
	var nodes plot.ConstantTicks
	for i := range cells + 1 {
		nodes = append(nodes, plot.Tick{Value: float64(i), Label: strconv.Itoa(i)})
	}
	f.plot.X.Tick.Marker, f.plot.Y.Tick.Marker = nodes, nodes
	return f.XRange(0, float64(cells)).YRange(0, float64(cells)).Equal()
}
