package plots

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Arrows draws the vector field with components u and v, at up to 24 points a side. If they are
// staggered, they are interpolated to the cells' centres. The legend gives the size of the longest arrow.
func (f *Figure) Arrows(u, v plotter.GridXYZ) *Figure {
	w, err := newVectors("the arrows'", u, v)
	if err != nil {
		return f.fail(err)
	}
	a := arrows{vectors: w.closed(), cells: w.area().divide(w.u.nx, w.u.ny), stride: (max(w.u.nx, w.u.ny)-1)/24 + 1}
	a.visit(func(_, _, u, v float64) {
		if speed := math.Hypot(u, v); speed > a.longest { // and so not a gap
			a.longest = speed
		}
	})
	return f.each(func(f *Figure) {
		a.key = &series{name: fmt.Sprintf("longest arrow: %#.3g", a.longest), color: color.Black, arrow: true, guide: true}
		f.reach("the arrows", w)
		f.series = append(f.series, a.key)
		f.plot.Add(a)
	})
}

type arrows struct {
	vectors
	cells   field // with no values
	stride  int
	longest float64
	key     *series
}

// visit passes over cells a stride apart, which keep about half a stride from the edges.
func (a arrows) visit(arrow func(x, y, u, v float64)) {
	chosen := func(n int) []int {
		picks := make([]int, max(1, n/a.stride))
		for k := range picks {
			picks[k] = (n-1-(len(picks)-1)*a.stride)/2 + k*a.stride
		}
		return picks
	}
	for _, i := range chosen(a.cells.nx) {
		for _, j := range chosen(a.cells.ny) {
			x, y := a.cells.X(i), a.cells.Y(j)
			arrow(x, y, a.u.interpolate(x, y), a.v.interpolate(x, y))
		}
	}
}

// Plot points each arrow along the path that its vector would trace on these axes.
func (a arrows) Plot(c draw.Canvas, p *plot.Plot) {
	page := func(x, y float64) vg.Point { return onPage(c, p, x, y) }
	area, nx, ny := a.cells.area, float64(a.cells.nx), float64(a.cells.ny)
	size := page(area.XMax, area.YMax).Sub(page(area.XMin, area.YMin))
	spacing := float64(a.stride) * min(math.Abs(float64(size.X))/nx, math.Abs(float64(size.Y))/ny)
	nudge := 1e-4 * min((area.XMax-area.XMin)/nx, (area.YMax-area.YMin)/ny)
	a.visit(func(x, y, u, v float64) {
		speed, at := math.Hypot(u, v), page(x, y)
		if !(speed > 0) || !c.Contains(at) {
			return
		}
		d := page(x+nudge*(u/speed), y+nudge*(v/speed)).Sub(at)
		if n := math.Hypot(float64(d.X), float64(d.Y)); n > 0 {
			drawArrow(c, at, d.Scale(vg.Length(0.95*spacing*(speed/a.longest)/n)), a.key.color)
		}
	})
}

func onPage(c draw.Canvas, p *plot.Plot, x, y float64) vg.Point {
	return vg.Point{X: c.X(p.X.Norm(x)), Y: c.Y(p.Y.Norm(y))}
}

const arrowWidth, arrowHead = 0.7, 4.5 // points

// drawArrow draws the vector d with its middle at a point.
func drawArrow(c draw.Canvas, at, d vg.Point, ink color.Color) {
	length := vg.Length(math.Hypot(float64(d.X), float64(d.Y)))
	if length < 0.1 {
		return
	}
	tip, tail := at.Add(d.Scale(0.5)), at.Sub(d.Scale(0.5))
	head := d.Scale(min(0.45, arrowHead/length))
	neck, wing := tip.Sub(head), vg.Point{X: -head.Y, Y: head.X}.Scale(0.38)
	c.StrokeLines(draw.LineStyle{Color: ink, Width: arrowWidth}, []vg.Point{tail, neck})
	c.FillPolygon(ink, []vg.Point{tip, neck.Add(wing), neck.Sub(wing)})
}
