package plots

import (
	"errors"
	"image/color"
	"math"
	"slices"

	"piclab/internal/contour"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Contours draws the lines along which a field equals each of the levels.
func (f *Figure) Contours(z plotter.GridXYZ, levels ...float64) *Figure {
	g, err := newField("the contoured field", z)
	if err == nil {
		err = checkValues("the contoured field", "levels", levels)
	}
	if err == nil && (len(levels) == 0 || len(levels) > 100) {
		err = errors.New("contours need from 1 to 100 levels")
	}
	if err != nil {
		return f.fail(err)
	}
	return f.each(func(f *Figure) {
		f.cover("the contoured field", g)
		f.plot.Add(contours{g, slices.Clone(levels), draw.LineStyle{Color: color.Black, Width: 0.6}})
	})
}

type contours struct {
	field
	levels []float64
	style  draw.LineStyle
}

func (l contours) Plot(c draw.Canvas, p *plot.Plot) {
	strokeSegments(c, p, l.style, func(segment func(a, b [2]float64)) {
		for _, level := range l.levels {
			l.trace(level, segment)
		}
	})
}

// strokeSegments draws all that list gives it, as far as they are inside the axes.
func strokeSegments(c draw.Canvas, p *plot.Plot, style draw.LineStyle, list func(segment func(a, b [2]float64))) {
	var path vg.Path
	flush := func() {
		c.SetLineStyle(style)
		c.Stroke(path)
		path = nil
	}
	list(func(a, b [2]float64) {
		for _, piece := range c.ClipLinesXY([]vg.Point{onPage(c, p, a[0], a[1]), onPage(c, p, b[0], b[1])}) {
			path.Move(piece[0])
			path.Line(piece[len(piece)-1])
		}
		if len(path) >= 1000 {
			flush()
		}
	})
	if len(path) > 0 {
		flush()
	}
}

// trace finds the segments of a contour. At a saddle it follows [field.interpolate].
func (g field) trace(level float64, segment func(a, b [2]float64)) {
	var cell contour.Cell
	for i := range g.nx - 1 {
		for j := range g.ny - 1 {
			corners := [8]float64{level - g.Z(i, j), level - g.Z(i+1, j), level - g.Z(i, j+1), level - g.Z(i+1, j+1)}
			if gap := math.IsNaN(corners[0] + corners[1] + corners[2] + corners[3]); gap || !cell.Cut(2, &corners) {
				continue
			}
			place := func(point uint8) [2]float64 {
				return [2]float64{g.x(float64(i) + cell.Points[point][0]), g.y(float64(j) + cell.Points[point][1])}
			}
			for _, piece := range cell.Surface {
				segment(place(piece[0]), place(piece[1]))
			}
		}
	}
}
