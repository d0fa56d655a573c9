package plots

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Arrows draws the vector field with components u and v, at up to 24 points a side. The legend
// gives the size of the longest arrow.
func (f *Figure) Arrows(u, v [][]float64, area Area) *Figure {
	var a arrows
	var err error
	if a.u, err = newField("the arrows' u", u, area); err != nil {
		return f.fail(err)
	}
	if a.v, err = newField("the arrows' v", v, area); err != nil {
		return f.fail(err)
	}
	if a.u.nx != a.v.nx || a.u.ny != a.v.ny {
		return f.fail(fmt.Errorf("the arrows' u is %d × %d and their v is %d × %d", a.u.nx, a.u.ny, a.v.nx, a.v.ny))
	}
	a.stride = (max(a.u.nx, a.u.ny)-1)/24 + 1
	a.visit(func(i, j int) { a.longest = max(a.longest, math.Hypot(a.u.at(i, j), a.v.at(i, j))) })
	return f.each(func(f *Figure) {
		a.key = &series{name: fmt.Sprintf("longest arrow: %#.3g", a.longest), color: color.Black, arrow: true, guide: true}
		f.cover("the arrows", a.u.area)
		f.series = append(f.series, a.key)
		f.plot.Add(a)
	})
}

type arrows struct {
	u, v    field
	stride  int
	longest float64
	key     *series
}

func (a arrows) visit(arrow func(i, j int)) {
	for i := (a.u.nx - 1) % a.stride / 2; i < a.u.nx; i += a.stride {
		for j := (a.u.ny - 1) % a.stride / 2; j < a.u.ny; j += a.stride {
			arrow(i, j)
		}
	}
}

// Plot points each arrow along the path that its vector would trace on these axes.
func (a arrows) Plot(c draw.Canvas, p *plot.Plot) {
	page := func(x, y float64) vg.Point { return vg.Point{X: c.X(p.X.Norm(x)), Y: c.Y(p.Y.Norm(y))} }
	area := a.u.area
	size := page(area.XMax, area.YMax).Sub(page(area.XMin, area.YMin))
	spacing := float64(a.stride) * min(math.Abs(float64(size.X))/float64(a.u.nx), math.Abs(float64(size.Y))/float64(a.u.ny))
	nudge := 1e-4 * min((area.XMax-area.XMin)/float64(a.u.nx), (area.YMax-area.YMin)/float64(a.u.ny))
	a.visit(func(i, j int) {
		x, y, u, v := a.u.x(float64(i)), a.u.y(float64(j)), a.u.at(i, j), a.v.at(i, j)
		speed, at := math.Hypot(u, v), page(x, y)
		if speed == 0 || !c.Contains(at) {
			return
		}
		d := page(x+nudge*(u/speed), y+nudge*(v/speed)).Sub(at)
		if n := math.Hypot(float64(d.X), float64(d.Y)); n > 0 {
			drawArrow(c, at, d.Scale(vg.Length(0.95*spacing*(speed/a.longest)/n)), a.key.color)
		}
	})
}

// drawArrow draws the vector d with its middle at a point.
func drawArrow(c draw.Canvas, at, d vg.Point, ink color.Color) {
	length := vg.Length(math.Hypot(float64(d.X), float64(d.Y)))
	if length < 0.1 {
		return
	}
	tip, tail := at.Add(d.Scale(0.5)), at.Sub(d.Scale(0.5))
	head := d.Scale(min(0.45, 4.5/length))
	neck, wing := tip.Sub(head), vg.Point{X: -head.Y, Y: head.X}.Scale(0.38)
	c.StrokeLines(draw.LineStyle{Color: ink, Width: 0.7}, []vg.Point{tail, neck})
	c.FillPolygon(ink, []vg.Point{tip, neck.Add(wing), neck.Sub(wing)})
}
