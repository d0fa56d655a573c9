package plots

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// Solid fills in grey, and outlines, the region where a level set is negative, such as a flow's
// obstacles. For the outline alone, as of a free surface, use Contours with the level 0.
func (f *Figure) Solid(level plotter.GridXYZ) *Figure {
	g, err := newField("the solid's level set", level)
	if err != nil {
		return f.fail(err)
	}
	return f.each(func(f *Figure) {
		f.reach("the solid", vectors{g, g})
		f.plot.Add(solid{contours{g, []float64{0}, draw.LineStyle{Color: color.Black, Width: 0.8}}})
	})
}

var solidColor = rgb(0xA0A3A8)

type solid struct{ contours }

func (s solid) Plot(c draw.Canvas, p *plot.Plot) {
	if !isProbe(c) && s.span().lo < 0 {
		overlay(c, func(img *image.RGBA, _ float64) {
			xs := coordinates(p.X, img.Rect.Dx(), span{s.area.XMin, s.area.XMax})
			ys := coordinates(p.Y, img.Rect.Dy(), span{s.area.YMin, s.area.YMax})
			for j, y := range ys {
				for i, x := range xs {
					if finite(x+y) && s.interpolate(x, y) < 0 {
						img.SetRGBA(i, len(ys)-1-j, solidColor)
					}
				}
			}
		})
	}
	s.contours.Plot(c, p)
}

// coordinates returns the values at the middles of n pixels along an axis, or NaN outside a span.
func coordinates(a plot.Axis, n int, within span) []float64 {
	values := make([]float64, n)
	for i := range values {
		t, s := (float64(i)+0.5)/float64(n), within
		side := func(v float64) bool { return a.Norm(v) < t }
		if side(s.lo) == side(s.hi) {
			values[i] = math.NaN()
			continue
		}
		for range 40 {
			if values[i] = (s.lo + s.hi) / 2; side(values[i]) == side(s.lo) {
				s.lo = values[i]
			} else {
				s.hi = values[i]
			}
		}
	}
	return values
}
