package plots

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/stream"
)

// Streamlines draws evenly spaced lines along the vector field with components u and v, which may
// be staggered. A line ends at a gap, where the flow stops, or where it comes close to another.
func (f *Figure) Streamlines(u, v plotter.GridXYZ) *Figure { return f.streamlines(u, v, nil) }

// ColorStreamlines is Streamlines in the colours of the speed, with a colour bar.
func (f *Figure) ColorStreamlines(u, v plotter.GridXYZ, scale ColorScale) *Figure {
	return f.streamlines(u, v, &scale)
}

func (f *Figure) streamlines(u, v plotter.GridXYZ, scale *ColorScale) *Figure {
	w, err := newVectors("the streamlines'", u, v)
	if err != nil {
		return f.fail(err)
	}
	l := streamlines{lines: w.trace()}
	if scale != nil {
		speeds := emptySpan()
		for _, line := range l.lines {
			for _, p := range line {
				speeds = speeds.with(p.speed)
			}
		}
		if !scale.Log {
			speeds = speeds.with(0)
		} else if speeds == emptySpan() {
			speeds = speeds.with(max(1, scale.Min))
		}
		if l.bar, err = fieldBar(*scale, "speed", speeds); err != nil {
			return f.fail(err)
		}
	}
	return f.each(func(f *Figure) {
		if f.reach("the streamlines", w); l.bar != nil {
			f.setScale(l.bar)
		}
		for _, line := range l.lines {
			f.numbers += 3 * len(line)
		}
		f.plot.Add(l)
	})
}

type flowPoint struct{ x, y, speed float64 }

// trace finds the lines in units of cells, so that they are even whatever the units of x and y.
func (w vectors) trace() [][]flowPoint {
	a := w.area()
	dx, dy := w.u.step()
	w = w.closed()
	at := func(p stream.Point) (x, y, u, v float64) {
		x, y = a.XMin+p.X*dx, a.YMin+p.Y*dy
		return x, y, w.u.interpolate(x, y), w.v.interpolate(x, y)
	}
	var fastest float64
	for _, s := range []span{w.u.span(), w.v.span()} {
		fastest = max(fastest, -s.lo, s.hi)
	}
	var lines [][]flowPoint
	for _, line := range stream.Lines((a.XMax-a.XMin)/dx, (a.YMax-a.YMin)/dy, func(p stream.Point) (stream.Point, bool) {
		_, _, u, v := at(p)
		return stream.Point{X: u / fastest, Y: v / fastest * dx / dy}, math.Abs(u)+math.Abs(v) > 1e-9*fastest
	}) {
		points := make([]flowPoint, len(line))
		for i, p := range line {
			x, y, u, v := at(p)
			points[i] = flowPoint{x, y, math.Hypot(u, v)}
		}
		lines = append(lines, points)
	}
	return lines
}

type streamlines struct {
	lines [][]flowPoint
	bar   *colorBar // nil for black
}

func (l streamlines) Plot(c draw.Canvas, p *plot.Plot) {
	style := draw.LineStyle{Width: 0.55}
	ink := func(flowPoint) color.RGBA { return rgb(0x222222) }
	if l.bar != nil {
		style.Width, ink = 0.9, func(q flowPoint) color.RGBA { return l.bar.color(q.speed) }
	}
	for _, line := range l.lines {
		page := make([]vg.Point, len(line))
		for i, q := range line {
			page[i] = vg.Point{X: c.X(p.X.Norm(q.x)), Y: c.Y(p.Y.Norm(q.y))}
		}
		for start, end := 0, 1; end < len(line); end++ {
			if end == len(line)-1 || end-start >= 500 || end-start >= 3 && ink(line[end]) != ink(line[start]) {
				style.Color = ink(line[(start+end)/2])
				c.StrokeLines(style, c.ClipLinesXY(page[start:end+1])...)
				start = end
			}
		}
		i := (len(line) - 1) / 2
		if d := page[i+1].Sub(page[i]); c.Contains(page[i]) && d != (vg.Point{}) {
			d = d.Scale(vg.Length(2 / math.Hypot(float64(d.X), float64(d.Y))))
			neck, wing := page[i].Sub(d), vg.Point{X: -d.Y, Y: d.X}.Scale(0.75)
			c.FillPolygon(ink(line[i]), c.ClipPolygonXY([]vg.Point{page[i].Add(d), neck.Add(wing), neck.Sub(wing)}))
		}
	}
}
