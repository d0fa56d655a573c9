package plots

import (
	"errors"
	"image/color"
	"math"
	"slices"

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

// trace finds the segments of a contour by marching squares. At a saddle it follows [field.interpolate].
func (g field) trace(level float64, segment func(a, b [2]float64)) {
	corners := [5][2]int{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}
	for i := range g.nx - 1 {
		for j := range g.ny - 1 {
			var cuts [4][2]float64
			n, sum, diagonals := 0, 0.0, [2]float64{1, 1}
			for k, p := range corners[:4] {
				q := corners[k+1]
				a, b := g.Z(i+p[0], j+p[1])-level, g.Z(i+q[0], j+q[1])-level
				if sum, diagonals[k%2] = sum+a, diagonals[k%2]*a; (a > 0) != (b > 0) {
					t := a / (a - b)
					cuts[n] = [2]float64{g.x(float64(i+p[0]) + t*float64(q[0]-p[0])), g.y(float64(j+p[1]) + t*float64(q[1]-p[1]))}
					n++
				}
			}
			if math.IsNaN(sum) { // a corner is a gap
				continue
			}
			if n == 4 && diagonals[0] < diagonals[1] { // a saddle that cuts off the first corner
				cuts = [4][2]float64{cuts[3], cuts[0], cuts[1], cuts[2]}
			}
			for k := 0; k < n; k += 2 {
				segment(cuts[k], cuts[k+1])
			}
		}
	}
}
