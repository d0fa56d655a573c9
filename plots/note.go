package plots

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Note writes text beside the point (x, y): above and to the right, where there is room.
func (f *Figure) Note(x, y float64, text string) *Figure {
	if err := checkPoints(text, []float64{x}, []float64{y}); err != nil {
		return f.fail(err)
	}
	return f.each(func(f *Figure) {
		f.x.take(&f.plot.X, "note "+text, []float64{x}, true)
		f.y.take(&f.plot.Y, "note "+text, []float64{y}, true)
		f.plot.Add(note{x: x, y: y, text: text})
	})
}

type note struct {
	x, y  float64
	text  string
	below bool
}

func (n note) Plot(c draw.Canvas, p *plot.Plot) {
	at := vg.Point{X: c.X(p.X.Norm(n.x)), Y: c.Y(p.Y.Norm(n.y))}
	if !c.Contains(at) {
		return
	}
	style := textStyle(8.5, text.XCenter, text.YCenter)
	dx, dy := style.Width(n.text)/2+4, style.Height(n.text)/2+2
	if at.X+2*dx > c.Max.X {
		dx = -dx
	}
	if n.below && at.Y-2*dy > c.Min.Y || at.Y+2*dy > c.Max.Y {
		dy = -dy
	}
	centred(c, style, at.Add(vg.Point{X: dx, Y: dy}), false, n.text)
}
